import { show, SpanliteError } from '../../errors.js';
import { featureIndex, isFeatureIndex } from '../../geo/index.js';
import type { IndexInfo, KeyType, Store } from '../../index.js';
import type { Dataset } from './dataset.js';
import { boxDataset, boxSetDataset, intervalDataset } from './entries.js';
import { featureDataset } from './features.js';

/** Throws a message with the names that there are, if this is none of them. */
export function requireIndex(store: Store, name: string): IndexInfo {
  const indices = store.list();
  const found = indices.find((index) => index.name === name);
  if (found) return found;
  const names = indices.slice(0, 20).map((index) => show(index.name));
  throw new SpanliteError(
    'NOT_FOUND',
    `There is no index ${show(name)}. The file has ${names.join(', ') || 'none'}.`,
  );
}

export function openDataset(store: Store, name: string): Dataset {
  const { kind } = requireIndex(store, name);
  if (kind === 'segmentTree') return intervalDataset(store.segmentTree<KeyType>(name));
  if (kind === 'boxSet') return boxSetDataset(store.boxSet(name));
  if (isFeatureIndex(store, name)) return featureDataset(featureIndex(store, name));
  if (kind === 'rectangleSet') return boxDataset(store.rectangleSet(name));
  throw new SpanliteError(
    'INDEX_MISMATCH',
    `Index ${show(name)} is of the kind ${kind}, which has no intervals or boxes. Use it from a program.`,
  );
}

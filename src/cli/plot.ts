import { invalid, show, SpanliteError } from '../errors.js';
import { featureIndex, isFeatureIndex } from '../geo/index.js';
import type { KeyType, Store } from '../index.js';
import { drawMap } from './plot/map.js';
import { counted, page } from './plot/svg.js';
import { drawTracks } from './plot/tracks.js';

/** An SVG picture of an index: a map of its boxes, or coverage tracks. Its size is bounded, whatever the index's. */
export function plotIndex(store: Store, name: string): string {
  return store.snapshot(() => {
    const kind = store.list().find((index) => index.name === name)?.kind;
    if (kind === undefined) throw new SpanliteError('NOT_FOUND', `There is no index ${show(name)} to plot.`);
    if (kind !== 'segmentTree' && kind !== 'rectangleSet')
      throw invalid(`Index ${show(name)} is of the kind ${kind}; only intervals and boxes can be plotted.`);

    if (kind === 'segmentTree') {
      const tree = store.segmentTree<KeyType>(name);
      return page(name, counted(tree.size, 'interval'), tree.isEmpty ? undefined : drawTracks(tree));
    }
    const set = store.rectangleSet(name);
    const contents = isFeatureIndex(store, name)
      ? counted(featureIndex(store, name).size, 'feature')
      : counted(set.size, 'rectangle');
    return page(name, contents, set.isEmpty ? undefined : drawMap(set));
  });
}

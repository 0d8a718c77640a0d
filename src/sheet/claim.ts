import { invalid, mismatch, show, SpanliteError } from '../errors.js';
import type { RectangleSet, SegmentTree, Store } from '../index.js';
import { registryOf } from '../storage/registry.js';

/**
 * Opens an index and makes sure that it serves `purpose`, which its metadata records. A new index is claimed;
 * one that the application uses for something else is refused.
 */
export function claim<Index extends RectangleSet | SegmentTree>(
  store: Store,
  name: string,
  purpose: string,
  openIndex: () => Index,
): Index {
  if (typeof (store as Partial<Store> | undefined)?.snapshot !== 'function') {
    throw invalid(`Expected a store from open(), not ${show(store)}.`);
  }
  const mark = `spanlite/sheet ${purpose} 1`;
  const open = (): Index => {
    const index = openIndex();
    const isFree = (): boolean => index.metadata === undefined && index.isEmpty;
    // Another process may claim it while we wait for the lock.
    if (isFree()) store.transaction(() => isFree() && index.setMetadata(mark));
    if (index.metadata === mark) return index;
    throw mismatch(name, `is not a ${purpose}. Use another name`);
  };
  // A new index and its mark are one commit.
  return typeof name === 'string' && !registryOf(store).find(name) ? store.transaction(open) : open();
}

/** The error for entries that were changed through the underlying index. */
export function tampered(name: string, problem: string): SpanliteError {
  return new SpanliteError(
    'CORRUPT',
    `Index ${show(name)} was changed from outside spanlite/sheet: ${problem}. Restore a backup.`,
  );
}

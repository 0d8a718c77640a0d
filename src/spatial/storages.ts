import { EntrySet } from './entries/entry-set.js';
import type { StoredEntryIndex } from './entries/head.js';
import type { EntryStorage } from './entries/storage.js';
import { PackedStorage } from './packed/packed-storage.js';
import { RowStorage } from './rows/row-storage.js';
import { SourceStorage } from './source/source-storage.js';

const sets = new WeakMap<StoredEntryIndex, EntrySet>();

/** The one `EntrySet` of an index. */
export function entrySetOf(index: StoredEntryIndex): EntrySet {
  let set = sets.get(index);
  if (!set) sets.set(index, (set = new EntrySet(index, storageOf)));
  return set;
}

/** This is the only place that chooses a storage. */
function storageOf(set: EntrySet): EntryStorage {
  const { source, storage } = set.index.settings;
  if (source) return new SourceStorage(set, source);
  return storage === 'packed' ? new PackedStorage(set) : new RowStorage(set);
}

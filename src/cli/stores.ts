import { open, type Store, type StoreOptions } from '../index.js';
import { removeEmptyWal } from '../storage/node/connect.js';

/** Runs `work` on the store and closes it. */
export function withStore<T>(db: string, options: StoreOptions, work: (store: Store) => T): T {
  const store = open(db, options);
  try {
    return work(store);
  } finally {
    store.close();
    if (options.readonly) removeEmptyWal(db);
  }
}

/** Reads one state of a store that exists. */
export function reading<T>(db: string, work: (store: Store) => T, cacheBytes?: number): T {
  return withStore(db, { readonly: true, cacheBytes }, (store) => store.snapshot(() => work(store)));
}

/** Writes to a store that exists. A mistyped path must not become one. */
export function maintaining<T>(db: string, work: (store: Store) => T): T {
  open(db, { readonly: true }).close();
  return withStore(db, {}, work);
}

import Database from 'better-sqlite3';
import { statSync } from 'node:fs';
import { open, type Store, type StoreOptions } from '../index.js';

/** Runs `work` on the store and closes it. */
export function withStore<T>(db: string, options: StoreOptions, work: (store: Store) => T): T {
  const store = open(db, options);
  try {
    return work(store);
  } finally {
    store.close();
    if (options.readonly) removeEmptyLog(db);
  }
}

/** A read-only connection makes SQLite's two side files and cannot remove them. The last writable one to close does. */
function removeEmptyLog(db: string): void {
  if (statSync(`${db}-wal`, { throwIfNoEntry: false })?.size !== 0) return;
  let connection: Database.Database | undefined;
  try {
    connection = new Database(db, { fileMustExist: true, timeout: 0 });
    connection.pragma('schema_version');
  } catch {
    // The file is in use or not ours to write, and the side files do no harm.
  } finally {
    connection?.close();
  }
}

/** Reads one state of a store that exists. */
export function reading<T>(db: string, work: (store: Store) => T): T {
  return withStore(db, { readonly: true }, (store) => store.snapshot(() => work(store)));
}

/** Writes to a store that exists. A mistyped path must not become one. */
export function maintaining<T>(db: string, work: (store: Store) => T): T {
  open(db, { readonly: true }).close();
  return withStore(db, {}, work);
}

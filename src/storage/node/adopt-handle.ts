import { adopt } from '../sqlite/adopt.js';
import type { ConnectionSettings } from '../sqlite/connection.js';
import { type Driver, scalar } from '../sqlite/driver.js';
import { WasmDriver } from '../sqlite/sqlite-wasm.js';
import { invalid, show } from '../../errors.js';
import { BetterDriver } from './better-sqlite3.js';
import { BunDriver } from './bun-sqlite.js';
import type { OpenFile } from './connect.js';
import { NodeDriver } from './node-sqlite.js';
import { refuseSecondCopy } from './other-copies.js';

const adapted = new WeakMap<object, Driver>();

/** The driver for a handle of the application's. Stores on one handle get the same one. */
export function adapt(target: unknown): Driver {
  const handle = Object(target) as object;
  let db = adapted.get(handle);
  if (db) return db;
  if (NodeDriver.accepts(handle)) db = new NodeDriver(handle);
  else if (BetterDriver.accepts(handle)) db = new BetterDriver(handle);
  else if (BunDriver.accepts(handle)) db = new BunDriver(handle);
  else if (WasmDriver.accepts(handle)) db = new WasmDriver(handle);
  else {
    throw invalid(
      "open() takes a path, ':memory:', a better-sqlite3 Database, or a DatabaseSync of node:sqlite " +
        `(Node 22.16 or later), or a database of bun:sqlite or @sqlite.org/sqlite-wasm, not ${show(target)}.`,
    );
  }
  adapted.set(handle, db);
  return db;
}

export function adoptHandle(handle: unknown, settings: ConnectionSettings): OpenFile {
  const db = adapt(handle);
  return adopt(db, settings, () => {
    // The files of the WebAssembly build are in its own memory.
    if (db instanceof WasmDriver) return undefined;
    const file = scalar(db, "SELECT file FROM pragma_database_list WHERE name = 'main'") as string;
    if (file) refuseSecondCopy(file);
    return file || undefined;
  });
}

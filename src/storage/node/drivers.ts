import { invalid, show, SpanliteError } from '../../errors.js';
import { BetterDriver } from './better-sqlite3.js';
import type { Driver, DriverOptions } from '../sqlite/driver.js';
import { NodeDriver } from './node-sqlite.js';
import { refuseOtherCopy } from './other-copies.js';

const adapted = new WeakMap<object, Driver>();

/** The driver for a handle of the application's. Stores on one handle get the same one. */
export function adapt(target: unknown): Driver {
  const handle = Object(target) as object;
  let db = adapted.get(handle);
  if (db) return db;
  if (BetterDriver.accepts(handle)) db = new BetterDriver(handle);
  else if (NodeDriver.accepts(handle)) db = new NodeDriver(handle);
  else {
    throw invalid(
      "open() takes a path, ':memory:', a better-sqlite3 Database, or a DatabaseSync of node:sqlite " +
        `(Node 22.16 or later), not ${show(target)}.`,
    );
  }
  adapted.set(handle, db);
  return db;
}

let chosen: typeof BetterDriver | typeof NodeDriver | undefined;

/** Opens a connection with better-sqlite3, or with node:sqlite where that cannot run. */
export function openDriver(path: string, options: DriverOptions): Driver {
  const driver = (chosen ??= choose());
  if (path !== ':memory:')
    refuseOtherCopy(path, () => driver.open(path, { access: 'read', busyTimeoutMs: 0 }));
  return driver.open(path, options);
}

function choose(): typeof BetterDriver | typeof NodeDriver {
  try {
    BetterDriver.load();
    return BetterDriver;
  } catch (cause) {
    if (BetterDriver.isBundled()) {
      throw new SpanliteError(
        'IO',
        'better-sqlite3 was bundled, and cannot find its native binary from there. Make it external; in webpack, ' +
          "externals: { 'better-sqlite3': 'commonjs better-sqlite3' }.",
        { cause },
      );
    }
    if (NodeDriver.isAvailable()) return NodeDriver;
    if (cause instanceof SpanliteError) throw cause;
    throw new SpanliteError(
      'IO',
      'better-sqlite3 has no native binary for this runtime. Run "npm rebuild better-sqlite3", ' +
        'or use Node 22.16 or later, whose node:sqlite then stands in.',
      { cause },
    );
  }
}

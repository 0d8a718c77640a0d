// The platform of a browser, which has no files but those of the application's SQLite.
import { invalid, show, SpanliteError } from '../errors.js';
import { Scratch } from './browser/spill-file.js';
import { adopt } from './sqlite/adopt.js';
import type { Connection, ConnectionSettings } from './sqlite/connection.js';
import { scalar } from './sqlite/driver.js';
import { WasmDriver } from './sqlite/sqlite-wasm.js';

/** Stores on one handle share these. */
const adapted = new WeakMap<object, { db: WasmDriver; scratch: Scratch }>();

export function openConnection(target: unknown, settings: ConnectionSettings): Connection {
  const { db, scratch } = adapt(target);
  const adopted = adopt(db, settings, () => {
    if (lacksRecovery(db)) db.exec(`PRAGMA main.cache_spill = ${2 ** 31 - 1}`);
    const isInMemory = scalar(db, "SELECT file = '' FROM pragma_database_list WHERE name = 'main'");
    scratch.retain(!isInMemory && !['memdb', 'kvvfs'].includes(db.vfs));
    return undefined;
  });
  return {
    ...adopted,
    spillFile: () => scratch.spillFile(),
    watchCommits: () => ({ look: () => undefined, close() {} }),
    keepWal: () => undefined,
    async backup() {
      throw new SpanliteError(
        'UNSUPPORTED',
        'backup() needs files, which a browser lacks. Copy the database with sqlite3.capi.sqlite3_js_db_export().',
      );
    },
    close() {
      scratch.release();
      db.release();
    },
  };
}

/**
 * Before SQLite 3.54.1, an OPFS pool never rolls back the journal that a crash has left, so a worker that ends in a
 * transaction damages the file. If SQLite keeps its changed pages in memory, that can happen only during a commit.
 */
function lacksRecovery(db: WasmDriver): boolean {
  if (!db.isOnOpfs || ['opfs', 'opfs-wl'].includes(db.vfs)) return false;
  const isOld =
    String(scalar(db, 'SELECT sqlite_version()')).localeCompare('3.54.1', 'en', { numeric: true }) < 0;
  return isOld && scalar(db, 'PRAGMA main.journal_mode') !== 'wal';
}

function adapt(target: unknown): { db: WasmDriver; scratch: Scratch } {
  if (typeof target === 'string') {
    throw new SpanliteError(
      'UNSUPPORTED',
      `A browser cannot open the path ${show(target)}. Pass open() a database of @sqlite.org/sqlite-wasm.`,
    );
  }
  const handle = Object(target) as object;
  if (!WasmDriver.accepts(handle))
    throw invalid(`In a browser, open() takes a database of @sqlite.org/sqlite-wasm, not ${show(target)}.`);
  let found = adapted.get(handle);
  if (!found) {
    const db = new WasmDriver(handle);
    adapted.set(handle, (found = { db, scratch: new Scratch(db) }));
  }
  return found;
}

import {
  accessSync,
  chmodSync,
  constants,
  copyFileSync,
  existsSync,
  lstatSync,
  mkdtempSync,
  readlinkSync,
  realpathSync,
  rmSync,
  statSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { invalid, remediable, show, SpanliteError } from '../../errors.js';
import { type OwnDriver, scalar } from '../sqlite/driver.js';
import { openDriver } from './drivers.js';
import { driverCode, translate } from '../sqlite/driver-errors.js';
import { formatVersion, migrate, requireIndices } from '../schema/migrate.js';
import { removeLeftover, spillPathOf } from './spill-path.js';
import type { Connection, ConnectionSettings } from '../sqlite/connection.js';
import { sleep } from './sleep.js';

/** An open database and how it was opened. */
export interface OpenFile extends Pick<
  Connection,
  'db' | 'path' | 'shared' | 'readonly' | 'exclusive' | 'assertCurrent'
> {
  /** Set while a new exclusive file still writes through a rollback journal. */
  startWal?: () => void;
}

/** Opens a connection of our own. */
export function connect(target: string, settings: ConnectionSettings): OpenFile {
  const { readonly, exclusive } = settings;
  try {
    if (target === ':memory:') {
      return {
        db: openForWriting(target, settings),
        path: undefined,
        shared: false,
        readonly,
        exclusive: true,
      };
    }
    const path = checkPath(target);
    // SQLite takes a file of one byte for an empty database, and would overwrite it.
    if (statSync(path, { throwIfNoEntry: false })?.size === 1) {
      throw new SpanliteError('CORRUPT', `${show(target)} is not a SQLite database. Check the path.`);
    }
    const unwritable = existsSync(path) && !(isWritable(path) && isWritable(dirname(path)));
    if (unwritable && exclusive) {
      throw new SpanliteError(
        'READONLY',
        `${show(target)} cannot be locked without leave to write it and its folder. Drop the exclusive option.`,
      );
    }
    if (readonly || unwritable) return connectReadonly(path, settings);
    if (!settings.create && !existsSync(path))
      throw new SpanliteError('NOT_FOUND', `There is no file ${show(path)}. Check the path.`);
    removeLeftover(spillPathOf(path));
    const db = openForWriting(path, settings);
    const awaitsWal = exclusive && scalar(db, 'PRAGMA journal_mode') !== 'wal';
    const startWal = awaitsWal ? () => enterWalMode(db, settings) : undefined;
    return { db, path, shared: false, readonly, exclusive, startWal };
  } catch (error) {
    throw translate(error, target);
  }
}

/** Returns the real path of a database file. Its folder must exist, but the file need not. */
export function checkPath(target: string): string {
  // The driver trims names and SQLite stops at a NUL, so these would open another file.
  if (target === '' || target !== target.trim() || target.includes('\0')) {
    throw invalid(`The path ${show(target)} is empty, holds a NUL, or has white space at an end.`);
  }
  if (existsSync(target)) return realpathSync.native(target);
  if (!existsSync(dirname(target))) {
    throw new SpanliteError(
      'NOT_FOUND',
      `The folder ${show(dirname(target))} does not exist. Create it first.`,
    );
  }
  const path = join(realpathSync.native(dirname(target)), basename(target));
  // A link to a file that is yet to be made. `statSync` throws if links form a loop.
  const dangling = !statSync(path, { throwIfNoEntry: false }) && lstatSync(path, { throwIfNoEntry: false });
  return dangling ? checkPath(resolve(dirname(path), readlinkSync(path))) : path;
}

function openForWriting(path: string, settings: ConnectionSettings): OwnDriver {
  return setUp(openDriver(path, { ...settings, access: settings.create ? 'create' : 'write' }), (db) => {
    if (settings.exclusive) lockOthersOut(db);
    // This comes before any write, so that a file we refuse is left as it was.
    if (settings.create) formatVersion(db);
    else requireIndices(db);
    const isNew = path !== ':memory:' && statSync(path).size === 0;
    // A new exclusive file has no reader to protect, so its first writes need not pass through a WAL as well.
    // With a rollback journal, only full syncs keep a power cut from damaging it.
    if (isNew && settings.exclusive) setDurability(db, 'full');
    else enterWalMode(db, settings);
    // A checkpoint that is not flushed in order can damage the file, whatever the durability.
    db.exec('PRAGMA checkpoint_fullfsync = true');
    migrate(db);
  });
}

/** On macOS, a plain fsync leaves the data in the drive's cache. */
function setDurability(db: OwnDriver, durability: ConnectionSettings['durability']): void {
  db.exec(`PRAGMA synchronous = ${durability}; PRAGMA fullfsync = ${durability === 'full'}`);
}

/** In this mode SQLite never releases a lock. */
function lockOthersOut(db: OwnDriver): void {
  db.exec('PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; ROLLBACK');
}

/** The switch upgrades a read lock. So if two processes race to make it, SQLite fails at once without waiting. */
function enterWalMode(db: OwnDriver, { busyTimeoutMs, durability }: ConnectionSettings): void {
  const deadline = Date.now() + busyTimeoutMs;
  for (;;) {
    try {
      db.exec('PRAGMA journal_mode = WAL');
      return setDurability(db, durability);
    } catch (error) {
      if (!driverCode(error).startsWith('SQLITE_BUSY') || Date.now() >= deadline) throw error;
      sleep(1 + Math.random() * 10);
    }
  }
}

function connectReadonly(path: string, settings: ConnectionSettings): OpenFile {
  if (!existsSync(path)) {
    throw remediable('NOT_FOUND', `There is no file ${show(path)}.`, 'create');
  }
  try {
    const { exclusive } = settings;
    if (existsSync(`${path}-journal`) && isWritable(path) && isWritable(dirname(path))) {
      // A crash may have left a write half done, and a read-only connection cannot roll it back.
      setUp(openDriver(path, { ...settings, access: 'write' }), formatVersion).close();
    }
    return { db: openForReading(path, settings), path, shared: false, readonly: true, exclusive };
  } catch (error) {
    const needsWalFiles = /^SQLITE_(READONLY|CANTOPEN)/.test(driverCode(error)) && !isWritable(dirname(path));
    // Without its WAL or its journal, a copy would lack commits or hold half of one.
    if (!needsWalFiles || existsSync(`${path}-wal`) || existsSync(`${path}-journal`)) throw error;
    return connectToCopy(path, settings);
  }
}

function openForReading(path: string, settings: ConnectionSettings): OwnDriver {
  // Only a file that is open for writing can be locked against readers.
  return setUp(openDriver(path, { ...settings, access: settings.exclusive ? 'write' : 'read' }), (db) => {
    if (settings.exclusive) lockOthersOut(db);
    requireIndices(db);
  });
}

/**
 * SQLite cannot read a WAL database where it cannot create the WAL, and the driver has no way to pass
 * `immutable`. No WAL exists, so nobody has the file open and copying it drops no lock.
 */
function connectToCopy(path: string, settings: ConnectionSettings): OpenFile {
  const version = (): string => {
    const file = statSync(path, { throwIfNoEntry: false });
    const walSize = statSync(`${path}-wal`, { throwIfNoEntry: false })?.size ?? 0;
    return `${file?.ino} ${file?.size} ${file?.mtimeMs} ${walSize}`;
  };
  const copied = version();
  const assertCurrent = (): void => {
    if (version() === copied) return;
    throw new SpanliteError(
      'CHANGED',
      `${show(path)} changed in a folder that we cannot write. Open it again.`,
    );
  };

  const folder = mkdtempSync(join(tmpdir(), 'spanlite-'));
  const remove = (): void => rmSync(folder, { recursive: true, force: true });
  try {
    const copy = join(folder, 'copy.db');
    copyFileSync(path, copy, constants.COPYFILE_FICLONE);
    assertCurrent();
    chmodSync(copy, 0o600);
    setUp(openDriver(copy, { ...settings, access: 'write' }), (db) =>
      db.exec('PRAGMA journal_mode = DELETE'),
    ).close();
    return {
      db: openForReading(copy, settings),
      path,
      shared: false,
      readonly: true,
      exclusive: false,
      assertCurrent,
    };
  } finally {
    // An open file lives on without its name, except on Windows.
    if (process.platform === 'win32') process.once('exit', remove);
    else remove();
  }
}

/**
 * A read-only connection creates SQLite's two side files and cannot remove them. The last writable connection to
 * close does.
 */
export function removeEmptyWal(target: string): void {
  try {
    const path = checkPath(target);
    if (statSync(`${path}-wal`).size > 0) return;
    setUp(openDriver(path, { access: 'write', busyTimeoutMs: 0 }), formatVersion).close();
  } catch {
    // The file is in use, or we may not write it. The side files do no harm.
  }
}

/**
 * Moves all commits of a closed database into its main file, so that this file can be moved alone. `close` does that
 * too, but does not report a failure.
 */
export function mergeWal(path: string): void {
  if (!existsSync(`${path}-wal`)) return;
  try {
    execOnFile(path, 'PRAGMA wal_checkpoint(TRUNCATE)');
  } catch (error) {
    throw translate(error, path);
  }
}

/** Makes the next write to a database go straight into its main file, unless another connection has it open. */
export function leaveWalMode(path: string): void {
  try {
    if (existsSync(path)) execOnFile(path, 'PRAGMA journal_mode = DELETE');
  } catch (error) {
    if (!driverCode(error).startsWith('SQLITE_BUSY')) throw error;
  }
}

function execOnFile(path: string, sql: string): void {
  setUp(openDriver(path, { access: 'write', busyTimeoutMs: 0 }), (db) => db.exec(sql)).close();
}

function setUp(db: OwnDriver, prepare: (db: OwnDriver) => void): OwnDriver {
  try {
    prepare(db);
    return db;
  } catch (error) {
    db.close();
    throw error;
  }
}

function isWritable(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/*
 * POSIX locks belong to the process, so two copies of SQLite in one process do not see each other's locks. The first
 * to close assumes that it is the last user, and deletes the WAL. The other's later commits are then lost. See
 * https://sqlite.org/howtocorrupt.html, section 2.3.
 */
import { fstatSync, readdirSync, statSync, writeSync } from 'node:fs';
import { show, SpanliteError } from '../../errors.js';
import type { OwnDriver } from '../sqlite/driver.js';
import { driverCode } from '../sqlite/driver-errors.js';

/** By path, the probes that met another copy. They stay open, because closing one would drop that copy's locks. */
const heldProbes = new Map<string, OwnDriver>();

/** Throws if another copy has the database open in WAL mode. `openProbe` opens it read-only with our copy. */
export function refuseOtherCopy(path: string, openProbe: () => OwnDriver): void {
  const walIsOpen = (): boolean => descriptorsOf(`${path}-wal`).length > 0;
  let probe = heldProbes.get(path);
  if (!probe && !walIsOpen()) return;
  probe ??= openProbe();
  // One of our own threads can close and reopen the file between two checks, but is unlikely to do so three times.
  if ([1, 2, 3].every(() => walIsOpen() && !isLockedByOurCopy(probe))) {
    heldProbes.set(path, probe);
    throw refusal(path);
  }
  heldProbes.delete(path);
  probe.close();
}

/** Throws if a handle shares its database with another copy. Each copy opens the `-shm` file once, to write it. */
export function refuseSecondCopy(path: string): void {
  if (descriptorsOf(`${path}-shm`).filter(isWritable).length > 1) throw refusal(path);
}

/**
 * Asks for the exclusive lock, which a read-only connection can never get, so nothing changes. A copy that knows of
 * another connection answers BUSY by itself. Otherwise it asks the system, which refuses the read-only descriptor.
 */
function isLockedByOurCopy(probe: OwnDriver): boolean {
  try {
    probe.exec('PRAGMA locking_mode = EXCLUSIVE; PRAGMA schema_version');
    return true;
  } catch (error) {
    return !driverCode(error).startsWith('SQLITE_IOERR');
  }
}

/**
 * The descriptors of a file in this process. Windows does not list them, but its locks do not belong to the process
 * either.
 */
function descriptorsOf(path: string): number[] {
  const file = attempt(() => statSync(path, { bigint: true, throwIfNoEntry: false }));
  if (!file) return [];
  return (attempt(() => readdirSync('/dev/fd')) ?? []).map(Number).filter((descriptor) => {
    const other = attempt(() => fstatSync(descriptor, { bigint: true }));
    return other?.ino === file.ino && other.dev === file.dev;
  });
}

/** A write of no bytes changes nothing, and fails on a read-only descriptor such as the one that watches for commits. */
function isWritable(descriptor: number): boolean {
  return attempt(() => writeSync(descriptor, new Uint8Array(0), 0, 0, 0)) !== undefined;
}

function attempt<T>(look: () => T): T | undefined {
  try {
    return look();
  } catch {
    return undefined;
  }
}

function refusal(path: string): SpanliteError {
  return new SpanliteError(
    'BUSY',
    `Another copy of SQLite in this process has ${show(path)} open, and two copies lose each other's commits. ` +
      'Open the file with your own driver only, and pass that handle to open().',
  );
}

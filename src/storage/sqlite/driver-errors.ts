import { type ErrorCode, remediable, show, SpanliteError } from '../../errors.js';
import type { Driver } from './driver.js';

const BY_DRIVER_CODE: [pattern: RegExp, code: ErrorCode, advice: string][] = [
  [
    /^SQLITE_BUSY_SNAPSHOT/,
    'BUSY',
    'changed after this transaction began reading. Start the transaction again',
  ],
  // SQLite does not say why its -shm file could not grow.
  [
    /^(SQLITE_FULL|SQLITE_IOERR_SHMSIZE|ENOSPC|EDQUOT)/,
    'DISK_FULL',
    'cannot grow, because the disk is full. Free some space',
  ],
  [/^SQLITE_READONLY/, 'READONLY', 'cannot be written. Check the permissions of the file and its folder'],
  [/^SQLITE_NOTADB/, 'CORRUPT', 'is not a SQLite database, or its header is damaged. Check the path'],
  [/^SQLITE_CORRUPT/, 'CORRUPT', 'is damaged. Restore a backup, or try the .recover command of sqlite3'],
  [
    /^SQLITE_CONSTRAINT/,
    'INVALID_INPUT',
    "has a constraint or trigger of the application's that refused the write",
  ],
  [/^SQLITE_TOOBIG/, 'LIMIT', 'cannot hold so large a value. Store less at once'],
  [/^SQLITE_CANTOPEN/, 'IO', 'cannot be opened. Check that it is a file, and its permissions'],
];

/** SQLite's result codes that we tell apart. The low byte of an extended code is its primary code. */
const RESULT_CODES: Record<number, string | undefined> = {
  5: 'BUSY',
  6: 'LOCKED',
  8: 'READONLY',
  10: 'IOERR',
  11: 'CORRUPT',
  13: 'FULL',
  14: 'CANTOPEN',
  15: 'PROTOCOL',
  18: 'TOOBIG',
  19: 'CONSTRAINT',
  26: 'NOTADB',
  517: 'BUSY_SNAPSHOT',
  1555: 'CONSTRAINT_PRIMARYKEY',
  1811: 'CONSTRAINT_TRIGGER',
  2067: 'CONSTRAINT_UNIQUE',
  4874: 'IOERR_SHMSIZE',
};

/** The name of an error of SQLite or the file system. node:sqlite and the WebAssembly build have only its number. */
export function driverCode(error: unknown): string {
  const { code, resultCode, errcode = resultCode } = Object(error) as Record<string, unknown>;
  if (typeof errcode !== 'number') return typeof code === 'string' ? code : '';
  return `SQLITE_${RESULT_CODES[errcode] ?? RESULT_CODES[errcode & 0xff] ?? 'ERROR'}`;
}

/** better-sqlite3 refuses to run statements while one of the application's iterators is open. */
export function isBlockedByIterator(error: unknown): boolean {
  return String(error).includes('busy executing a query');
}

/** As `translate`, for an error of this connection. */
export function translateFrom(db: Driver, cause: unknown): SpanliteError {
  if (!isBlockedByIterator(cause) || !db.isInsideFunction?.()) return translate(cause, db.name);
  return new SpanliteError(
    'BUSY',
    'An index cannot be used inside a SQL function, an aggregate or a virtual table, because better-sqlite3 runs ' +
      'no statement there. Search first, and pass the ids to your SQL through json_each.',
    { cause },
  );
}

/** Turns an error from SQLite or the file system into ours. `file` names the database in the message. */
export function translate(cause: unknown, file: string): SpanliteError {
  if (cause instanceof SpanliteError) return cause;
  const detail = (cause as Error).message;
  const error = (code: ErrorCode, advice: string): SpanliteError =>
    new SpanliteError(code, `The database ${show(file)} ${advice} (${detail}).`, { cause });

  for (const [pattern, code, advice] of BY_DRIVER_CODE) {
    if (pattern.test(driverCode(cause))) return error(code, advice);
  }
  if (/^SQLITE_(BUSY|LOCKED|PROTOCOL)/.test(driverCode(cause))) {
    const problem = `The database ${show(file)} is locked by another writer or an exclusive store (${detail}).`;
    return remediable('BUSY', problem, 'wait', { cause });
  }
  if (isBlockedByIterator(cause))
    return error('BUSY', 'cannot be written during an iterate() on it. Use all(), or read in pages');
  if (/is not open|has been (finalized|closed)|closed database/.test(detail))
    return error('CLOSED', 'was closed. Open it again');
  if (detail.includes('no such table')) return error('NOT_FOUND', 'lacks a spanlite table. Check the path');
  return error('IO', 'could not be used');
}

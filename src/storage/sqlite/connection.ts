// What the core receives from its platform. `platform.ts` supplies it.
import type { SpillFile } from '../spill-file.js';
import type { Driver } from './driver.js';
import type { Statement } from './statement.js';

export interface ConnectionSettings {
  /** With false, a missing file, or one without our tables, is `NOT_FOUND`. */
  create: boolean;
  readonly: boolean;
  exclusive: boolean;
  durability: 'full' | 'normal';
  busyTimeoutMs: number;
}

export interface Connection {
  db: Driver;
  /** The real path of the file, beside which SQLite keeps the WAL, or undefined in memory. */
  path: string | undefined;
  /** The handle is the application's, so transactions can begin and end without our knowing. */
  shared: boolean;
  readonly: boolean;
  /** No other connection can reach the database while this one is open. */
  exclusive: boolean;
  /** Throws if the connection no longer reflects the file. */
  assertCurrent?: () => void;
  /** Returns new, empty scratch space. The caller closes it. */
  spillFile(): SpillFile;
  watchCommits(): CommitWatch;
  /** Call it before the first write. Returns undefined where the journal is not ours to manage. */
  keepWal(): WalKeeper | undefined;
  /** Copies the whole database to a file, as of one commit. */
  backup(target: string): Promise<void>;
  /** Frees what the store holds. The application's handle stays open. */
  close(): void;
}

/** Tells cheaply that nobody has committed. */
export interface CommitWatch {
  /** Returns the same token for as long as there has been no commit, or undefined if it cannot tell. */
  look(): object | undefined;
  /** Call it after closing the connection. */
  close(): void;
}

/** Lets processes take turns to write, and bounds the WAL. */
export interface WalKeeper {
  /** Runs the statement that takes the write lock. */
  begin(statement: Statement): void;
  /** Call it after each transaction that wrote. */
  ended(small: boolean): void;
}

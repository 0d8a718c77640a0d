// Lets processes share a file. A connection of our own takes turns to write, and bounds the WAL.
import { statSync } from 'node:fs';
import type { WalKeeper } from '../sqlite/connection.js';
import type { OpenFile } from './connect.js';
import { sleep } from './sleep.js';
import { driverCode } from '../sqlite/driver-errors.js';
import { scalar } from '../sqlite/driver.js';
import type { Statement } from '../sqlite/statement.js';

/**
 * A writer that has held the lock almost without a break for one turn sleeps for a pause. Waiting writers retry more
 * often than that.
 */
const TURN_MS = 200;
const PAUSE_MS = 2;
const RETRY_MS = 0.5;

/**
 * A checkpoint copies each page once, however often it was written. Regrowing a truncated WAL is also expensive. So
 * both are delayed longer as the database grows, until the WAL is this fraction of it, within bounds. Small commits
 * use the lower bound, because they seldom write a page twice and are fastest in a WAL that does not grow.
 */
const CHECKPOINT = { share: 1, least: 4 * 2 ** 20, most: 24 * 2 ** 20 };
const LIMIT = { share: 2, least: 16 * 2 ** 20, most: 56 * 2 ** 20 };

/** Reading the WAL's size costs a tenth of a small commit. */
const SMALL_COMMITS_PER_LOOK = 32;
const FIRST_WAIT_MS = 250;
const CHECKPOINT_RETRY_MS = 5;
/**
 * A rollback journal is faster for a first load, but costs a small commit three syncs. The store switches to a WAL
 * after either limit.
 */
const JOURNAL = { commits: 8, bytes: 2 ** 20 };

export class FileWalKeeper implements WalKeeper {
  readonly #timeoutMs: number;
  #turnBegan = 0;
  #lastEnded = -Infinity;
  #smallCommits = 0;
  #journalCommits = 0;
  #limitBytes = 0;
  #checkpointBytes = 0;
  /** How many times in a row readers have kept the WAL from being emptied, and its size at the last. */
  #misses = 0;
  #missedAt = 0;

  constructor(private readonly connection: OpenFile) {
    this.#timeoutMs = Number(scalar(connection.db, 'PRAGMA busy_timeout'));
    this.#fitToDatabase();
  }

  /** Takes the write lock. SQLite's own wait tries ten times a second, and would never get past a busy writer. */
  begin(statement: Statement): void {
    if (this.connection.exclusive) return void statement.run();
    const now = performance.now();
    if (now - this.#lastEnded >= PAUSE_MS) {
      this.#turnBegan = now;
    } else if (now - this.#turnBegan > TURN_MS) {
      sleep(PAUSE_MS);
      this.#turnBegan = now;
    }
    this.#withoutWaiting(() => {
      for (;;) {
        try {
          return statement.run();
        } catch (error) {
          const isLocked = /^SQLITE_BUSY(_RECOVERY)?$/.test(driverCode((error as Error).cause));
          if (!isLocked || performance.now() - now >= this.#timeoutMs) throw error;
          sleep(RETRY_MS);
          this.#turnBegan = performance.now();
        }
      }
    });
  }

  /** Call it after each transaction that wrote. */
  ended(small: boolean): void {
    if (this.connection.startWal) this.#leaveJournalIfDue();
    else if (!small || ++this.#smallCommits % SMALL_COMMITS_PER_LOOK === 0) this.#trim(small);
    this.#lastEnded = performance.now();
  }

  #leaveJournalIfDue(): void {
    const { connection } = this;
    try {
      if (++this.#journalCommits < JOURNAL.commits && statSync(connection.path ?? '').size < JOURNAL.bytes)
        return;
      connection.startWal?.();
      connection.startWal = undefined;
      this.#fitToDatabase();
    } catch {
      // The write is over, so this must not change its outcome. The next one tries again.
    }
  }

  #trim(small: boolean): void {
    const { path } = this.connection;
    if (path === undefined) return;
    try {
      const { size } = statSync(`${path}-wal`);
      if (size > this.#limitBytes) this.#empty(size);
      else this.#misses = this.#missedAt = 0;
      this.#fitToDatabase(small);
    } catch {
      // The write is over, so this must not change its outcome. The next checkpoint tries again.
    }
  }

  /**
   * SQLite restarts the WAL only when nobody is reading it, which never happens with a busy reader. So we stop
   * writing until the open snapshots have ended. New snapshots do not wait. If a snapshot outlasts the wait, the next
   * try comes when the WAL has doubled, and waits twice as long.
   */
  #empty(size: number): void {
    const { db } = this.connection;
    const isDue = size >= 2 * this.#missedAt;
    const wait = isDue
      ? Math.min(FIRST_WAIT_MS * 2 ** this.#misses, Math.max(this.#timeoutMs, FIRST_WAIT_MS))
      : 0;
    const deadline = performance.now() + wait;
    // SQLite itself waits for one lock, which a busy reader takes again at once. Each new try checks the reader's
    // snapshot instead.
    const busy = this.#withoutWaiting(() => {
      while (scalar(db, 'PRAGMA wal_checkpoint(TRUNCATE)')) {
        if (performance.now() >= deadline) return true;
        sleep(CHECKPOINT_RETRY_MS);
      }
      return false;
    });
    if (busy && isDue) [this.#misses, this.#missedAt] = [this.#misses + 1, size];
  }

  #fitToDatabase(small = false): void {
    const { db, path } = this.connection;
    const size = (path && statSync(path, { throwIfNoEntry: false })?.size) || 0;
    const fit = ({ share, least, most }: typeof LIMIT): number =>
      Math.round(Math.min(Math.max(size * share, least), most));
    const [checkpoint, limit] = [small ? CHECKPOINT.least : fit(CHECKPOINT), fit(LIMIT)];
    if (limit === this.#limitBytes && checkpoint === this.#checkpointBytes) return;
    const pages = Math.round(checkpoint / Number(scalar(db, 'PRAGMA page_size')));
    db.exec(`PRAGMA wal_autocheckpoint = ${pages}; PRAGMA journal_size_limit = ${limit}`);
    [this.#checkpointBytes, this.#limitBytes] = [checkpoint, limit];
  }

  #withoutWaiting<T>(work: () => T): T {
    const { db } = this.connection;
    db.exec('PRAGMA busy_timeout = 0');
    try {
      return work();
    } finally {
      db.exec(`PRAGMA busy_timeout = ${this.#timeoutMs}`);
    }
  }
}

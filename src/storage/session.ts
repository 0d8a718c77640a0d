import { hasCode, show, SpanliteError } from '../errors.js';
import { Budget } from './budget.js';
import { chooseFreshness, type Freshness, type Token } from './freshness.js';
import { NodeCache } from './nodes/cache.js';
import { migrate } from './schema/migrate.js';
import type { Connection } from './sqlite/connection.js';
import { Statements } from './sqlite/statement.js';
import { Transaction } from './transaction.js';

/** A connection with its statements, its node cache and its transaction. */
export class Session extends Statements {
  readonly cache: NodeCache;
  readonly transaction: Transaction;

  readonly #freshness: Freshness;
  /** Whether a query is calling the application's code while it holds nodes. */
  #refusesWrites = false;
  #wantsSmallPageCache = false;
  #pageCacheBytes = 0;

  constructor(
    readonly connection: Connection,
    cacheBytes: number,
  ) {
    super(connection.db);
    this.#freshness = chooseFreshness(connection);
    this.transaction = new Transaction(this, connection, this.#freshness);
    this.cache = new NodeCache(new Budget(cacheBytes), () => this.#fitPageCache());
    this.#fitPageCache();
  }

  /**
   * Whether a small write can join the open write without a savepoint. This needs two things: nobody else can roll
   * back a part of the transaction, and no trigger can leave a statement half done.
   */
  get canSkipSavepoint(): boolean {
    // An index with unstored changes cannot be unloaded. A savepoint stores them all.
    if (this.cache.tenants.isOverLimit) return false;
    return this.#freshness.ownsTransactions && !this.#refusesWrites && !this.transaction.mayHaveTriggers;
  }

  override get mayHaveTriggers(): boolean {
    return this.transaction.mayHaveTriggers;
  }

  protected override get needsStatementJournal(): boolean {
    return !this.transaction.isSoleWrite;
  }

  /** Returns the same token for as long as nobody else has changed what the store sees, or undefined if it cannot tell. */
  look(): Token | undefined {
    return this.transaction.epoch ?? this.#freshness.look();
  }

  /** Runs `work` against one state of the file. SQLite picks that state at the first read. */
  snapshot<T>(work: () => T): T {
    this.assertUsable();
    const reading = this.transaction.beginRead();
    if (!reading) return work();
    try {
      return work();
    } finally {
      this.transaction.endRead(reading);
    }
  }

  /** Runs `work` all or nothing: as a transaction, or as a savepoint inside one. */
  write<T>(work: () => T): T {
    this.assertWritable();
    return this.transaction.write(work);
  }

  /** Whether `tryWrite` could succeed. A write inside a snapshot would keep the write lock until that ends. */
  get mayTryWrite(): boolean {
    return !this.connection.readonly && !this.#refusesWrites && this.transaction.state !== 'reading';
  }

  /**
   * Like `write`, for work that can be left for later. It never waits for a lock. It returns false, with nothing
   * changed, if the lock is held or the file cannot be written.
   */
  tryWrite(work: () => void): boolean {
    this.assertUsable();
    if (!this.mayTryWrite) return false;
    const wasOpen = this.transaction.isOpen;
    try {
      this.transaction.writeWithoutWaiting(work);
      return true;
    } catch (error) {
      // A full disk may have undone the transaction around this write, and its owner must hear of that.
      if (hasCode(error, 'BUSY') || hasCode(error, 'READONLY') || (hasCode(error, 'DISK_FULL') && !wasOpen))
        return false;
      throw error;
    }
  }

  /** Migrates a file that has gone back to an older format since `open`. That changes the row of every index. */
  migrate(): void {
    this.assertUsable();
    try {
      if (migrate(this.db)) this.transaction.renewEpoch();
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Runs `work`, and refuses every write meanwhile. */
  withoutWrites<T>(work: () => T): T {
    const before = this.#refusesWrites;
    this.#refusesWrites = true;
    try {
      return work();
    } finally {
      this.#refusesWrites = before;
    }
  }

  /** Runs work that reads each page once, and has better use for the memory of SQLite's cache. */
  withSmallPageCache<T>(work: () => T): T {
    const before = this.#wantsSmallPageCache;
    this.#wantsSmallPageCache = true;
    this.#fitPageCache();
    try {
      return work();
    } finally {
      this.#wantsSmallPageCache = before;
      this.#fitPageCache();
    }
  }

  override assertUsable(): void {
    if (this.transaction.epoch) return;
    this.transaction.assertUsable();
    this.connection.assertCurrent?.();
  }

  /** For work that SQLite cannot do inside a transaction. */
  assertIdle(action: string): void {
    this.assertUsable();
    if (!this.transaction.isOpen) return;
    throw new SpanliteError(
      'BUSY',
      `${action} cannot run inside a transaction or a snapshot. Call it afterwards.`,
    );
  }

  assertWritable(): void {
    this.assertUsable();
    if (this.#refusesWrites)
      throw new SpanliteError('BUSY', 'A where function must not write. Collect the entries first.');
    if (!this.connection.readonly) return;
    throw new SpanliteError(
      'READONLY',
      `${show(this.db.name)} is open read-only. To write, drop the readonly option and check its permissions.`,
    );
  }

  override failed(cause: unknown): SpanliteError {
    const error = super.failed(cause);
    // After some errors SQLite rolls back by itself, and later statements would commit one by one.
    if (!this.db.inTransaction) this.transaction.fail(error);
    return error;
  }

  close(): void {
    const { state } = this.transaction;
    if (state === 'closed') return;
    if (state !== 'idle') {
      throw new SpanliteError(
        'BUSY',
        'close() cannot run inside a transaction or a snapshot. Call it afterwards.',
      );
    }
    this.transaction.close();
    this.connection.close();
    this.#freshness.close();
  }

  #fitPageCache(): void {
    const bytes = this.cache.budget.pageCache(this.#wantsSmallPageCache ? 0 : this.cache.room);
    if (this.connection.shared || bytes === this.#pageCacheBytes) return;
    try {
      this.db.exec(`PRAGMA cache_size = -${Math.round(bytes / 1024)}`);
      this.#pageCacheBytes = bytes;
    } catch {
      // It needs the schema, so it fails only where the work around it does, and must not hide that error.
    }
  }
}

import { show, SpanliteError } from '../errors.js';
import type { CommitWatch, Connection, WalKeeper } from './sqlite/connection.js';
import { atomically } from './sqlite/driver.js';
import { isBlockedByIterator, translate } from './sqlite/driver-errors.js';
import { NodeCache } from './nodes/cache.js';
import { Statements } from './sqlite/statement.js';

/** SQLite's own cache holds the entry rows that edits touch. It gets the part of our budget that the nodes leave. */
const MIN_PAGE_CACHE_BYTES = 2 ** 23;
const MAX_PAGE_CACHE_BYTES = 2 ** 28;

/** A commit of no more statements than this is a small one. */
const FEW_STATEMENTS = 32;

const FIND_TRIGGER = "SELECT 1 FROM sqlite_master WHERE type = 'trigger' AND tbl_name LIKE 'spanlite%'";

/** Something that keeps changes in memory until a commit. */
export interface Participant {
  /** Writes the changes into the open transaction. */
  flush(): void;
  /** Drops all that is held in memory, after a rollback. */
  forget(): void;
}

/** A connection, its node cache, and the transactions on it. */
export class Session extends Statements {
  readonly cache: NodeCache;
  readonly commits: CommitWatch;
  /**
   * A token for the stretch of time in which nobody else can change what we see: a transaction on a connection of
   * our own, or the life of an exclusive one. Within one epoch, one look at an index's stamp is enough.
   */
  epoch: object | undefined = undefined;

  #closed = false;
  #holdsRead = false;
  #wroteInRead = false;
  /** How many queries are calling the application's code while they hold nodes. */
  #callingOut = 0;
  /** Whether the application has triggers on our tables, once the open write has asked. */
  #hasTriggers: boolean | undefined;
  #wal: WalKeeper | undefined;
  /** How many calls of `withSmallPageCache` are under way. */
  #passes = 0;
  #pageCacheBytes = 0;
  /** For each open write, outermost first: who changed something in it. */
  readonly #frames: Set<Participant>[] = [];
  /** Why the innermost open write can no longer commit. */
  #failure: SpanliteError | undefined;
  readonly #beginRead = this.statement('BEGIN');
  readonly #beginWrite = this.statement('BEGIN IMMEDIATE');
  readonly #commit = this.statement('COMMIT');
  readonly #savepoint = this.statement('SAVEPOINT spanlite');
  readonly #release = this.statement('RELEASE spanlite');
  readonly #takeWriteLock = this.statement('DELETE FROM spanlite_migrations WHERE 0');

  constructor(
    readonly connection: Connection,
    cacheBytes: number,
  ) {
    super(connection.db);
    this.commits = connection.watchCommits();
    this.cache = new NodeCache(cacheBytes, () => this.#fitPageCache());
    this.#afterTransaction();
    this.#fitPageCache();
  }

  /** Whether reads now see one state, through a transaction of ours or of the application's. */
  get inTransaction(): boolean {
    return this.connection.shared ? this.db.inTransaction : this.#holdsRead || this.#frames.length > 0;
  }

  /**
   * Whether a write of ours is open in which a small one needs no savepoint: nobody else can roll back a part of
   * it, and no trigger can leave a statement half done.
   */
  get ownsWrite(): boolean {
    if (!this.epoch || this.#frames.length === 0 || this.#callingOut > 0) return false;
    return !this.mayHaveTriggers;
  }

  override get mayHaveTriggers(): boolean {
    return (this.#hasTriggers ??= this.statement(FIND_TRIGGER).get() !== undefined);
  }

  override journalForm<T>(journaled: T, plain: T): T {
    return this.ownsOnlyWrite ? plain : journaled;
  }

  /** Whether the open write has no other around it that could outlive its failure. */
  get ownsOnlyWrite(): boolean {
    return this.epoch !== undefined && this.#frames.length === 1;
  }

  override assertUsable(): void {
    if (this.epoch) return;
    if (this.#closed) throw new SpanliteError('CLOSED', 'The store is closed. Open it again to use it.');
    if (this.#frames.length > 0 && !this.db.inTransaction) {
      this.#failure ??= new SpanliteError('ABORTED', 'The application ended it on the shared handle.');
    }
    if (this.#failure) {
      const { code, message } = this.#failure;
      throw new SpanliteError(code, `This transaction was rolled back and cannot go on. ${message}`, {
        cause: this.#failure,
      });
    }
    this.connection.assertCurrent?.();
  }

  /** For work that SQLite cannot do inside a transaction. */
  assertIdle(action: string): void {
    this.assertUsable();
    if (!this.inTransaction) return;
    throw new SpanliteError(
      'BUSY',
      `${action} cannot run inside a transaction or a snapshot. Call it afterwards.`,
    );
  }

  assertWritable(): void {
    this.assertUsable();
    if (this.#callingOut > 0)
      throw new SpanliteError('BUSY', 'A where function must not write. Collect the entries first.');
    if (!this.connection.readonly) return;
    throw new SpanliteError(
      'READONLY',
      `${show(this.db.name)} is open read-only. To write, drop the readonly option and check its permissions.`,
    );
  }

  /** Runs work that passes over each page once, and has better use for the memory of SQLite's cache. */
  withSmallPageCache<T>(work: () => T): T {
    this.#passes++;
    this.#fitPageCache();
    try {
      return work();
    } finally {
      this.#passes--;
      this.#fitPageCache();
    }
  }

  /** Runs `work`, and refuses every write meanwhile. */
  withoutWrites<T>(work: () => T): T {
    this.#callingOut++;
    try {
      return work();
    } finally {
      this.#callingOut--;
    }
  }

  override failed(cause: unknown): SpanliteError {
    const error = super.failed(cause);
    // After some errors SQLite rolls back by itself, and later statements would commit one by one.
    if ((this.#frames.length > 0 || this.#holdsRead) && !this.db.inTransaction) this.abandon(error);
    return error;
  }

  /** Makes the innermost open write refuse all further work and roll back. */
  abandon(cause: unknown): void {
    this.#failure ??= translate(cause, this.db.name);
    this.epoch = undefined;
  }

  /** Has `participant` flushed before the open write commits, and reset if it rolls back. */
  enlist(participant: Participant): void {
    this.#frames[this.#frames.length - 1].add(participant);
  }

  /** Runs `work` as a transaction, or as a savepoint inside one. */
  write<T>(work: () => T): T {
    this.assertWritable();
    const outermost = !this.db.inTransaction;
    const runsBefore = this.runs;
    const wal = (this.#wal ??= this.connection.keepWal());
    if (outermost) {
      if (wal) wal.begin(this.#beginWrite);
      else this.#beginWrite.run();
    } else {
      // SQLite waits for another writer only if the transaction has not read yet.
      if (this.#frames.length === 0) this.#takeWriteLock.run();
      this.flush();
      this.#savepoint.run();
    }
    const changed = new Set<Participant>();
    this.#frames.push(changed);
    this.#startEpoch();
    try {
      const result = work();
      this.flush();
      (outermost ? this.#commit : this.#release).run();
      this.#frames.pop();
      if (this.#frames.length > 0) for (const participant of changed) this.enlist(participant);
      return result;
    } catch (error) {
      this.#frames.pop();
      for (const participant of changed) participant.forget();
      this.#rollBack(outermost);
      throw error;
    } finally {
      this.#afterTransaction();
      if (outermost) wal?.ended(this.runs - runsBefore <= FEW_STATEMENTS);
      else this.#wroteInRead = this.#holdsRead;
    }
  }

  /** Writes what the open write holds in memory. Each savepoint starts with this, so only the innermost has any. */
  flush(): void {
    if (this.#frames.length === 0) return;
    this.assertUsable();
    try {
      for (const participant of this.#frames[this.#frames.length - 1]) participant.flush();
    } catch (error) {
      // Memory no longer says what has yet to be stored, so nobody may catch this and commit.
      this.abandon(error);
      throw error;
    }
  }

  /** Runs `work` against one state of the file. */
  snapshot<T>(work: () => T): T {
    this.assertUsable();
    if (!this.beginRead()) return work();
    try {
      return work();
    } finally {
      this.endRead();
    }
  }

  /** Runs `work` all or nothing. On a read-only store, only the application's own writes can be in it. */
  transaction<T>(work: () => T): T {
    const { readonly, shared } = this.connection;
    if (!readonly) return this.write(work);
    return shared ? atomically(this.db, 'BEGIN', () => this.snapshotNow(work)) : this.snapshotNow(work);
  }

  /** Runs `work` against the state that the file has now. SQLite would pick it at the first read. */
  snapshotNow<T>(work: () => T): T {
    return this.snapshot(() => {
      this.statement('SELECT 1 FROM spanlite_migrations').get();
      return work();
    });
  }

  /** Begins a read transaction unless one is open. If it gives true, the caller must call `endRead`. */
  beginRead(): boolean {
    if (this.inTransaction) return false;
    try {
      this.#beginRead.run();
    } catch (error) {
      // The application's iterator, once it has given a row, holds a read transaction for us.
      if (isBlockedByIterator(error)) return false;
      throw error;
    }
    this.#holdsRead = true;
    this.#startEpoch();
    return true;
  }

  endRead(): void {
    try {
      if (this.#failure || this.db.inTransaction) this.#commit.run();
    } catch (error) {
      if (isBlockedByIterator(error)) return this.db.end('COMMIT');
      this.#rollBack(true);
      throw error;
    } finally {
      this.#holdsRead = false;
      this.#afterTransaction();
      if (this.#wroteInRead) this.#wal?.ended(false);
      this.#wroteInRead = false;
    }
  }

  close(): void {
    if (this.#closed) return;
    if (this.#frames.length > 0 || this.#holdsRead) {
      throw new SpanliteError(
        'BUSY',
        'close() cannot run inside a transaction or a snapshot. Call it afterwards.',
      );
    }
    this.#closed = true;
    this.epoch = undefined;
    this.connection.close();
    this.commits.close();
  }

  #fitPageCache(): void {
    const room = this.#passes > 0 ? 0 : this.cache.room;
    const bytes = Math.min(MIN_PAGE_CACHE_BYTES + room, MAX_PAGE_CACHE_BYTES);
    if (this.connection.shared || bytes === this.#pageCacheBytes) return;
    try {
      this.db.exec(`PRAGMA cache_size = -${Math.round(bytes / 1024)}`);
      this.#pageCacheBytes = bytes;
    } catch {
      // It needs the schema, so it fails only where the work around it does, and must not hide that error.
    }
  }

  #rollBack(outermost: boolean): void {
    // An index that was only read may have been made, or changed, by what is now undone.
    this.epoch = undefined;
    if (!this.db.open || !this.db.inTransaction) return;
    try {
      this.db.end(outermost ? 'ROLLBACK' : 'ROLLBACK TO spanlite; RELEASE spanlite');
      this.#failure = undefined;
    } catch (error) {
      this.abandon(error);
    }
  }

  #afterTransaction(): void {
    if (this.#frames.length === 0 && !this.#holdsRead) {
      this.#failure = this.#hasTriggers = undefined;
      this.epoch = this.connection.exclusive ? (this.epoch ?? {}) : undefined;
    } else if (!this.#failure) {
      this.#startEpoch();
    }
  }

  #startEpoch(): void {
    if (!this.connection.shared) this.epoch ??= {};
  }
}

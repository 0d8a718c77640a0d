// The transaction of one store, as a state machine. docs/design.md has the table of its transitions.
import { SpanliteError } from '../errors.js';
import { noteActivity } from './activity.js';
import type { Freshness, Token } from './freshness.js';
import type { Connection, WalKeeper } from './sqlite/connection.js';
import { isBlockedByIterator, translate } from './sqlite/driver-errors.js';
import { type Driver, scalar } from './sqlite/driver.js';
import type { Statement, Statements } from './sqlite/statement.js';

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

/** We have begun nothing. On a shared handle, the application may have a transaction of its own open. */
interface Idle {
  readonly name: 'idle';
}

/** Our `BEGIN` holds one state of the file. */
export interface Reading {
  readonly name: 'reading';
  readonly outer: Usable;
  /** Whether a write was made inside it. */
  wrote: boolean;
}

/** Our `BEGIN IMMEDIATE` or `SAVEPOINT` is open. */
interface Writing {
  readonly name: 'writing';
  readonly outer: Usable;
  readonly isSavepoint: boolean;
  /** Who has changed something in it, or in a write inside it that succeeded. */
  readonly changed: Set<Participant>;
  /** Whether the application has triggers on our tables. Undefined until somebody asks. */
  hasTriggers: boolean | undefined;
}

/** The innermost read or write can only roll back. */
interface Failed {
  readonly name: 'failed';
  readonly error: SpanliteError;
}

interface Closed {
  readonly name: 'closed';
}

type Usable = Idle | Reading | Writing;
type State = Usable | Failed | Closed;

const IDLE: Idle = { name: 'idle' };

/** Reads and writes nest. Each remembers the state around it, and returns to that state when it ends. */
export class Transaction {
  /**
   * Set while the store is isolated and usable. Within one epoch, one look at an index's stamp is enough.
   * Every rollback or migration ends the epoch.
   */
  epoch: Token | undefined = undefined;

  #state: State = IDLE;
  #wal: WalKeeper | undefined;
  readonly #db: Driver;
  readonly #beginRead: Statement;
  readonly #beginWrite: Statement;
  readonly #commit: Statement;
  readonly #savepoint: Statement;
  readonly #release: Statement;
  readonly #takeWriteLock: Statement;

  constructor(
    private readonly sql: Statements,
    private readonly connection: Connection,
    private readonly freshness: Freshness,
  ) {
    this.#db = connection.db;
    this.#beginRead = sql.statement('BEGIN');
    this.#beginWrite = sql.statement('BEGIN IMMEDIATE');
    this.#commit = sql.statement('COMMIT');
    this.#savepoint = sql.statement('SAVEPOINT spanlite');
    this.#release = sql.statement('RELEASE spanlite');
    this.#takeWriteLock = sql.statement('DELETE FROM spanlite_migrations WHERE 0');
    this.#enter(IDLE);
  }

  get state(): State['name'] {
    return this.#state.name;
  }

  /** Whether reads now see one state, through a transaction of ours or of the application's. */
  get isOpen(): boolean {
    return this.freshness.ownsTransactions ? this.#state !== IDLE : this.#db.inTransaction;
  }

  /** Whether a write is open, and neither another write nor the application could outlive its failure. */
  get isSoleWrite(): boolean {
    const state = this.#state;
    return state.name === 'writing' && state.outer.name !== 'writing' && this.freshness.ownsTransactions;
  }

  /** Whether the application has triggers on our tables. Outside a write, it may add one at any moment. */
  get mayHaveTriggers(): boolean {
    const state = this.#state;
    if (state.name !== 'writing') return true;
    return (state.hasTriggers ??= this.sql.statement(FIND_TRIGGER).get() !== undefined);
  }

  /** Throws in the states `failed` and `closed`. */
  assertUsable(): Usable {
    // Later statements would commit one by one.
    if (this.#state.name === 'writing' && !this.isOpen) this.fail(endedByApplication());
    const state = this.#state;
    if (state.name === 'closed')
      throw new SpanliteError('CLOSED', 'The store is closed. Open it again to use it.');
    if (state.name !== 'failed') return state;
    const { code, message } = state.error;
    throw new SpanliteError(code, `This transaction was rolled back and cannot go on. ${message}`, {
      cause: state.error,
    });
  }

  /** Makes the innermost read or write refuse all further work and roll back. Otherwise it does nothing. */
  fail(cause: unknown): void {
    if (this.#state.name === 'reading' || this.#state.name === 'writing')
      this.#enter({ name: 'failed', error: translate(cause, this.#db.name) });
  }

  /** Makes every index compare its stamp again. */
  renewEpoch(): void {
    this.epoch &&= {};
  }

  /** Has `participant` flushed before the open write commits, and reset if it rolls back. */
  enlist(participant: Participant): void {
    const state = this.assertUsable();
    if (state.name !== 'writing') throw new Error('An index was changed outside a write.');
    state.changed.add(participant);
  }

  /** Begins a read transaction unless a transaction is open. Pass the result, if there is one, to `endRead`. */
  beginRead(): Reading | undefined {
    const outer = this.assertUsable();
    if (this.isOpen) return undefined;
    try {
      this.#beginRead.run();
    } catch (error) {
      // The application's iterator, once it has returned a row, holds a read transaction for us.
      if (isBlockedByIterator(error)) return undefined;
      throw error;
    }
    const reading: Reading = { name: 'reading', outer, wrote: false };
    this.#enter(reading);
    return reading;
  }

  /** Commits the writes that were made inside the read. If the read has failed, it rolls back and throws. */
  endRead(reading: Reading): void {
    try {
      this.assertUsable();
      if (this.#db.inTransaction) this.#commit.run();
    } catch (error) {
      if (isBlockedByIterator(error)) return this.#db.end('COMMIT');
      this.#rollBack('ROLLBACK');
      throw error;
    } finally {
      this.#enter(reading.outer);
      if (reading.wrote) this.#afterWriting(false);
    }
  }

  /** Runs `work` as a transaction, or as a savepoint inside one. */
  write<T>(work: () => T): T {
    return this.#write(work, this.#walKeeper());
  }

  /** Like `write`, but a lock that is in the way gives `BUSY` at once, also at the commit. */
  writeWithoutWaiting(work: () => void): void {
    // The keeper reads the timeout when it is made.
    this.#walKeeper();
    const timeout = Number(scalar(this.#db, 'PRAGMA busy_timeout'));
    this.#setTimeout(0);
    try {
      this.#write(work, undefined);
    } finally {
      this.#setTimeout(timeout);
    }
  }

  /** Stores what the open write holds in memory. Each savepoint starts with this, so only the innermost has any. */
  flush(): void {
    const state = this.assertUsable();
    if (state.name !== 'writing') return;
    try {
      for (const participant of state.changed) participant.flush();
    } catch (error) {
      // Memory no longer says what has yet to be stored, so nobody may catch this and commit.
      this.fail(error);
      throw error;
    }
  }

  /** Call it in the state `idle`. */
  close(): void {
    this.#enter({ name: 'closed' });
  }

  #write<T>(work: () => T, turns: WalKeeper | undefined): T {
    const runsBefore = this.sql.runs;
    const writing = this.#beginWriting(turns);
    try {
      const result = work();
      this.#commitWriting(writing);
      return result;
    } catch (error) {
      this.#undoWriting(writing);
      throw error;
    } finally {
      if (writing.isSavepoint) noteActivity();
      else this.#afterWriting(this.sql.runs - runsBefore <= FEW_STATEMENTS);
    }
  }

  #beginWriting(turns: WalKeeper | undefined): Writing {
    const outer = this.assertUsable();
    const isSavepoint = this.isOpen;
    if (isSavepoint) {
      // SQLite waits for another writer only if the transaction has not read yet.
      if (outer.name !== 'writing') this.#takeWriteLock.run();
      this.flush();
      this.#savepoint.run();
    } else if (turns) {
      turns.begin(this.#beginWrite);
    } else {
      this.#beginWrite.run();
    }
    if (outer.name === 'reading') outer.wrote = true;
    const hasTriggers = outer.name === 'writing' ? outer.hasTriggers : undefined;
    const writing: Writing = { name: 'writing', outer, isSavepoint, changed: new Set(), hasTriggers };
    this.#enter(writing);
    return writing;
  }

  #commitWriting({ outer, isSavepoint, changed }: Writing): void {
    this.flush();
    (isSavepoint ? this.#release : this.#commit).run();
    if (outer.name === 'writing') for (const participant of changed) outer.changed.add(participant);
    this.#enter(outer);
  }

  #undoWriting({ outer, isSavepoint, changed }: Writing): void {
    const failure = this.#state.name === 'failed' ? this.#state.error : undefined;
    for (const participant of changed) participant.forget();
    const isUndone = this.#rollBack(isSavepoint ? 'ROLLBACK TO spanlite; RELEASE spanlite' : 'ROLLBACK');
    this.#enter(outer);
    // Without its savepoint, the transaction around it is lost too.
    if (isSavepoint && !isUndone) this.fail(failure ?? lostSavepoint());
  }

  /** Returns false if SQLite or the application has already ended the transaction, or if the rollback fails. */
  #rollBack(sql: string): boolean {
    // An index that was only read may have been made, or changed, by what is now undone.
    this.epoch = undefined;
    if (!this.#db.open || !this.#db.inTransaction) return false;
    try {
      this.#db.end(sql);
      return true;
    } catch {
      // The caller throws the error that caused the rollback.
      return false;
    }
  }

  #walKeeper(): WalKeeper | undefined {
    return (this.#wal ??= this.connection.keepWal());
  }

  #setTimeout(milliseconds: number): void {
    try {
      this.#db.exec(`PRAGMA busy_timeout = ${milliseconds}`);
    } catch (error) {
      throw this.sql.failed(error);
    }
  }

  #afterWriting(isSmall: boolean): void {
    noteActivity();
    this.#wal?.ended(isSmall);
  }

  /** Every transition goes through here. */
  #enter(state: State): void {
    this.#state = state;
    const isUsable = state.name !== 'failed' && state.name !== 'closed';
    this.epoch = isUsable && this.freshness.isIsolated(state !== IDLE) ? (this.epoch ?? {}) : undefined;
  }
}

function endedByApplication(): SpanliteError {
  return new SpanliteError('ABORTED', 'The application ended it on the shared handle.');
}

function lostSavepoint(): SpanliteError {
  return new SpanliteError('ABORTED', 'A write inside it failed, and could not be undone by itself.');
}

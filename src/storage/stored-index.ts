import type * as z from 'zod/mini';
import { remediable, show, SpanliteError } from '../errors.js';
import { parseJson } from '../util/json.js';
import { findIndex, type FoundIndex, newStamp, saveIndex, type Version } from './tables/catalog.js';
import { readRole, type Role, writeRole } from './tables/roles.js';
import type { NodeAudit } from './nodes/audit.js';
import type { NodeCodec } from './nodes/codec.js';
import type { CachedNode } from './nodes/cache.js';
import type { Tenant } from './nodes/tenants.js';
import { readJoined } from './nodes/joined-read.js';
import { type NodeHost, NodeTable } from './nodes/node-table.js';
import type { Follower } from './follower.js';
import type { Token } from './freshness.js';
import { HalfBuilt } from './half-built.js';
import type { Session } from './session.js';
import type { Participant, Reading, Transaction } from './transaction.js';
import { WordPatches } from './schema/format-1.js';
import { MIGRATIONS } from './schema/embedded-migrations.js';
import type { Statement } from './sqlite/statement.js';

/** The kinds of index, named after the methods of `Store` that open them. */
export type IndexKindName =
  'segmentTree' | 'rectangleSet' | 'boxSet' | 'aggregateTree' | 'monoidTree' | 'matrix';

/** The options of an index that are kept in the file. They never change. */
export type Settings = Record<string, Setting>;
type Setting =
  string | number | boolean | undefined | readonly Setting[] | { readonly [name: string]: Setting };

/**
 * What the storage layer needs to know of a kind of index.
 * The head is a small JSON object with the roots and totals; it is saved with every write.
 */
export interface IndexKind<
  S extends Settings = Settings,
  H extends object = object,
  N extends CachedNode = CachedNode,
> {
  readonly name: IndexKindName;
  readonly settings: z.ZodMiniType<S>;
  readonly head: z.ZodMiniType<H>;
  /** The way out of damage, to end a `CORRUPT` message with. The default is a rebuild. */
  repairAdvice?(settings: S): string | undefined;
  codec(settings: S): NodeCodec<N>;
  /** The number of entries, values or cells. */
  size(head: H): number;
  /** Loads every node through `audit`, and reports to it whatever breaks the kind's invariants. */
  check(index: StoredIndex<S, H, N>, audit: NodeAudit<N>): void;
  /** Only an index whose data lives outside our tables has one. */
  follower?(index: StoredIndex<S, H, N>): Follower | undefined;
}

/** The objects of a loaded index, with its head and the first page of its node map, but without its log. */
const LOADED_BYTES = 8192;

const NO_PATCHES = new Uint8Array(0);

const SELECT_STAMP = 'SELECT stamp FROM spanlite_indices WHERE id = ?';
const SELECT_NODE = 'SELECT bytes FROM spanlite_nodes WHERE key = ?';

/**
 * The state of an optimistic read, which starts on memory alone and without a lock.
 *
 * - `unchecked`: it has not looked at the file.
 * - `confirmed`: it has read one node, and the stamp was ours in that same statement.
 * - `stale`: it has found another stamp, so its outcome is discarded.
 * - `covered`: it runs inside the application's transaction, in which the stamp is ours.
 * - A `Reading`: it holds this read transaction, in which the stamp is ours.
 */
type Attempt = 'unchecked' | 'confirmed' | 'stale' | 'covered' | Reading;

/** What a read returns in place of its result if the follower wants to store its changes first. */
const STORE_FIRST = Symbol();

/** Ends an optimistic read that has run on stale nodes. */
const STALE = new Error('The index has changed.');

/**
 * One index of a store: its head, its nodes, and the check that keeps both in step with the file.
 *
 * It is bound to a name, so it follows an index that is dropped and made again with the same settings.
 * Use `head` and `nodes` only inside a read or a write, and keep neither beyond the call:
 *
 * - `read` suits a query that is safe to run twice. `readLocked` runs its work once, under a lock.
 * - `write` takes a savepoint. `writeSmall` avoids it where it can.
 * - `whileUnchanged` and `writeExclusive` add a guard to these, for work that calls the application's code.
 */
export class StoredIndex<
  S extends Settings = Settings,
  H extends object = object,
  N extends CachedNode = CachedNode,
>
  implements Participant, NodeHost, Tenant
{
  readonly nodes: NodeTable<N>;
  /** Names the state that memory holds, unwritten changes included. */
  stamp = NaN;
  /** Further state in memory that is written and dropped together with the head and the nodes. */
  readonly companions: { flush?(): void; forget(): void }[] = [];

  /** The index's row as the file has it while memory is valid. Undefined until it is loaded. */
  #stored: FoundIndex | undefined;
  /** Undefined if the stored head is damaged. */
  #head: H | undefined;
  /** The epoch in which memory was last found to match the file. */
  #checkedIn: Token | undefined;
  /** The commit watch's token from just before an unlocked read last found that. */
  #watchToken: Token | undefined;
  /** Undefined unless an optimistic read is under way. */
  #attempt: Attempt | undefined;
  /** How many calls are using the index's memory. It can be unloaded only while there is none. */
  #users = 0;
  /** Whether it was used since the cache last considered unloading it. */
  #wasUsed = false;
  /** The session's count of writing statements at the follower's last check. They can fire triggers that change followed data. */
  #checkedAtRuns = 0;
  readonly #follower: Follower | undefined;
  readonly #transaction: Transaction;
  readonly #selectStamp: Statement<number>;
  readonly #selectNode: Statement<unknown>;
  readonly #selectNodeIfCurrent: Statement<unknown>;
  readonly #halfBuilt: HalfBuilt;

  constructor(
    readonly session: Session,
    readonly kind: IndexKind<S, H, N>,
    readonly name: string,
    readonly settings: S,
  ) {
    this.nodes = new NodeTable(session, this, kind.codec(settings));
    this.#selectStamp = session.statement(SELECT_STAMP, 'value');
    this.#selectNode = session.statement(SELECT_NODE, 'value');
    this.#selectNodeIfCurrent = session.statement(`${SELECT_NODE} AND (${SELECT_STAMP}) = ?`, 'value');
    this.#transaction = session.transaction;
    this.#halfBuilt = HalfBuilt.on(session.db);
    this.#follower = kind.follower?.(this);
  }

  /** The index's number in this file. */
  get id(): number {
    return this.#stored?.id ?? 0;
  }

  /** Whether memory is ahead of the index's row. */
  get hasChanges(): boolean {
    return this.#stored !== undefined && this.stamp !== this.#stored.stamp;
  }

  /** Differs after every change. */
  get version(): Version {
    return this.#follower ? `${this.#stored?.stamp}:${this.#follower.version}` : this.stamp;
  }

  get size(): number {
    return this.kind.size(this.head);
  }

  /** Undefined if the head is damaged. */
  get intactHead(): H | undefined {
    return this.#head;
  }

  /** To change it, call `touch` and then assign its fields. */
  get head(): H {
    if (this.#head === undefined)
      throw this.corrupt('its row in spanlite_indices or its patch log fails its checksum');
    return this.#head;
  }

  /** Replaces the head, even a damaged one. */
  set head(head: H) {
    this.touch();
    this.#head = head;
  }

  /** What the index is used for, or undefined for a plain index. Each use reads the file. */
  get role(): Role | undefined {
    this.beforeFileRead();
    return this.#stored && readRole(this.session, this.#stored);
  }

  set role(role: Role) {
    writeRole(this.session, this.id, role);
    this.touch();
  }

  /** Whether its data can change just now without any store making a write. */
  get changesUnseen(): boolean {
    return this.#follower !== undefined && !this.isChecked;
  }

  /** Whether `read` has nothing to check just now. The hottest calls ask this to avoid making a closure. */
  get isChecked(): boolean {
    if (this.#checkedIn === undefined || this.#checkedIn !== this.#transaction.epoch) return false;
    return this.#follower === undefined || this.#checkedAtRuns === this.session.runs;
  }

  /**
   * Runs `work` against one committed state, or against the open transaction.
   * `work` must not write, and must be safe to run twice.
   */
  read<T>(work: () => T): T {
    if (this.isChecked) return this.#use(work);
    this.#assertAvailable();
    // An optimistic read that is under way checks this part of its work too.
    if (typeof this.#attempt === 'string') return work();
    // The application's transaction is left out, because asking about it is expensive on some drivers.
    const { epoch, state } = this.#transaction;
    const isUnlocked = state === 'idle' && !epoch && !this.#attempt;
    return isUnlocked && this.#stored ? this.#readOptimistically(work) : this.readLocked(work);
  }

  /** Like `read`, for work that must run only once or that reads many rows. */
  readLocked<T>(work: () => T): T {
    this.beforeFileRead();
    if (this.#follower) return this.#readFollowing(this.#follower, work, this.session.mayTryWrite);
    return this.session.snapshot(() => {
      this.#refresh();
      return this.#use(work);
    });
  }

  /** Inside a read, runs `work`, which holds nodes while it calls the caller's code. That code cannot write. */
  whileUnchanged<T>(work: () => T): T {
    const { stamp } = this;
    try {
      const result = this.session.withoutWrites(work);
      // On the application's handle, it can write past this store.
      if (this.stamp === stamp && (this.isChecked || this.#isCurrent())) return result;
      throw new SpanliteError('CHANGED', `Index ${show(this.name)} was changed by a where function.`);
    } catch (error) {
      // Nodes that were loaded after such a write would pass for current once a rollback restores our stamp.
      const hasUnstoredWrites = this.hasChanges && !this.nodes.isDraft;
      if (!hasUnstoredWrites && this.session.db.open && !this.#hasOurStamp()) this.forget();
      throw error;
    }
  }

  /** Runs `work` all or nothing. */
  write<T>(work: () => T): T {
    return this.session.write(() => {
      this.#refresh();
      this.dropDraft();
      if (this.#isOldFormat()) this.#migrateAgain();
      return this.#use(work);
    });
  }

  /**
   * Like `write`, without the savepoint that makes a loop of writes in a transaction slow.
   * `work` must finish its checks before its first `touch`, because a later error fails the whole transaction.
   */
  writeSmall<T>(work: () => T): T {
    if (!this.session.canSkipSavepoint) return this.write(work);
    this.#refresh();
    if (this.#isOldFormat()) return this.write(work);
    const before = this.stamp;
    try {
      const result = this.#use(work);
      if (this.stamp !== before) this.nodes.settle();
      return result;
    } catch (error) {
      if (this.stamp !== before) this.#transaction.fail(error);
      throw error;
    }
  }

  /** Like `write`, for work that runs the caller's code while the index is half-built. That code cannot use it. */
  writeExclusive<T>(work: () => T): T {
    return this.write(() => {
      this.#checkedIn = undefined;
      const result = this.#halfBuilt.during(this.name, work);
      if (!this.#hasOurStamp()) throw this.#partlyUndone();
      return result;
    });
  }

  /** Inside a read, runs `work`, whose changes stay in this store and never reach the file. Later drafts add to them. */
  draft(work: () => void): void {
    this.nodes.beginDraft();
    try {
      this.touch();
      work();
      this.nodes.pauseDraft();
    } catch (error) {
      this.forget();
      throw error;
    }
  }

  /** Returns memory to the stored state. Call it under a lock. */
  dropDraft(): void {
    if (this.nodes.isDraft) this.#reload();
  }

  /** Marks the index as changed by the open write or draft. */
  touch(): void {
    if (!this.hasChanges && !this.nodes.isDraft) this.#transaction.enlist(this);
    this.stamp = newStamp();
    this.#watchToken = undefined;
  }

  /** Must precede every read of the index's nodes and rows. An optimistic read takes its lock here. */
  beforeFileRead(): void {
    if (typeof this.#attempt !== 'string' || this.#attempt === 'covered') return;
    if (this.#attempt === 'stale') throw STALE;
    const reading = this.#transaction.beginRead();
    if (reading) this.#attempt = reading;
    // A transaction of ours that is open now began inside this read, and will end before it.
    else if (this.#transaction.state === 'idle' && this.#transaction.isOpen) this.#attempt = 'covered';
    if (!this.#isCurrent()) throw this.#giveUpAttempt();
    this.#markChecked();
  }

  /** Most reads that need the file need one node, which a single statement can return together with the check. */
  readNode(key: number): unknown {
    const isStampEnough = this.#attempt === 'unchecked' && !this.#follower;
    const bytes = isStampEnough && this.#selectNodeIfCurrent.get(key, this.id, this.stamp);
    if (bytes) {
      this.#attempt = 'confirmed';
      return bytes;
    }
    this.beforeFileRead();
    return this.#selectNode.get(key);
  }

  /** One result for many nodes saves the driver a statement and a buffer for each. */
  readNodes(keys: number[]): Uint8Array[] {
    const isStampEnough = this.#attempt === 'unchecked' && !this.#follower;
    if (!isStampEnough) this.beforeFileRead();
    const blobs = readJoined(this.session, keys, this.id, this.#stored?.stamp);
    if (isStampEnough && blobs.length > 0) this.#attempt = 'confirmed';
    return blobs;
  }

  /** Counts memory that the index has taken besides its nodes, or freed if `bytes` is negative. Idle indices make room. */
  reserve(bytes: number): void {
    this.#users++;
    this.session.cache.reserve(bytes);
    this.#users--;
  }

  /** Unloads the index if it is idle. Its next use loads it again. */
  shrink(): void {
    if (this.#users === 0 && !this.#wasUsed && !this.hasChanges) this.forget();
    this.#wasUsed = false;
  }

  /** `problem` completes the sentence `Index "name" is damaged: …`. */
  corrupt(problem: string): SpanliteError {
    const message = `Index ${show(this.name)} is damaged: ${problem}.`;
    const repairAdvice = this.kind.repairAdvice?.(this.settings);
    return repairAdvice
      ? new SpanliteError('CORRUPT', `${message} ${repairAdvice}`)
      : remediable('CORRUPT', message, 'repair');
  }

  flush(): void {
    const stored = this.#stored;
    if (!stored || !this.hasChanges || this.nodes.isDraft) return;
    const { stamp, nodes } = this;
    const patches = nodes.flush(stamp);
    const head = JSON.stringify(this.head);
    // A spread is slow here, and every write on a shared handle would pay for it.
    const { id, name, kind, settings, identity, format, intact } = stored;
    const row = {
      id,
      name,
      kind,
      settings,
      identity,
      format,
      intact,
      stamp,
      head,
      nextNode: nodes.nextId,
      patches,
    };
    if (!saveIndex(this.session, row, stored.stamp)) throw this.#partlyUndone();
    for (const companion of this.companions) companion.flush?.();
    this.#stored = row;
  }

  forget(): void {
    this.nodes.forget();
    if (this.#stored) this.reserve(-LOADED_BYTES);
    this.session.cache.tenants.delete(this);
    this.#stored = this.#head = this.#checkedIn = this.#watchToken = undefined;
    this.stamp = NaN;
    for (const companion of this.companions) companion.forget();
  }

  #use<T>(work: () => T): T {
    this.#users++;
    this.#wasUsed = true;
    try {
      return work();
    } finally {
      this.#users--;
    }
  }

  /** Stamps are never reused. So if the stamp is ours at any moment of the work, memory matched the file then. */
  #readOptimistically<T>(work: () => T): T {
    let token: Token | undefined;
    this.#attempt = 'unchecked' as Attempt;
    try {
      const result = this.#use(work);
      if (this.#attempt === 'unchecked') {
        // The token is taken first, so that it cannot vouch for a commit that follows the check.
        token = this.session.look();
        if ((token && token === this.#watchToken) || this.#isCurrent()) {
          this.#watchToken = token;
          return result;
        }
      } else if (this.#attempt !== 'stale') {
        return result;
      }
    } catch (error) {
      // An error from stale memory says nothing about the file.
      const attempt = this.#attempt;
      if (typeof attempt === 'object' || (attempt !== 'stale' && this.#isCurrent())) throw error;
    } finally {
      this.#leaveAttempt(undefined);
    }
    const result = this.readLocked(work);
    this.#watchToken = token;
    return result;
  }

  #readFollowing<T>(follower: Follower, work: () => T, mayStoreFirst: boolean): T {
    const result = this.session.snapshot(() =>
      this.#use(() => (this.#catchUp(follower, mayStoreFirst) ? work() : STORE_FIRST)),
    );
    if (result !== STORE_FIRST) return result;
    follower.store();
    return this.#readFollowing(follower, work, false);
  }

  #catchUp(follower: Follower, mayStoreFirst: boolean): boolean {
    if (this.isChecked) return true;
    this.#assertAvailable();
    if (!this.#isCurrent()) {
      const { stamp } = this;
      this.#refresh();
      const isBehind = this.stamp === stamp || !this.#isCurrent();
      if (isBehind && typeof this.#attempt === 'string') throw this.#giveUpAttempt();
      if (isBehind && !follower.catchUp(mayStoreFirst)) return false;
    }
    this.#markChecked();
    return true;
  }

  #markChecked(): void {
    this.#checkedIn = this.#transaction.epoch;
    this.#checkedAtRuns = this.session.runs;
  }

  #giveUpAttempt(): Error {
    this.#leaveAttempt('stale');
    return STALE;
  }

  #leaveAttempt(next: 'stale' | undefined): void {
    const attempt = this.#attempt;
    this.#attempt = next;
    if (typeof attempt === 'object') this.#transaction.endRead(attempt);
  }

  /** A write to another index stores our changes too, and the application can roll that back from a callback. */
  #partlyUndone(): SpanliteError {
    return new SpanliteError(
      'ABORTED',
      `A rollback in a callback undid a part of this write to index ${show(this.name)}, so it was rolled back. ` +
        'In callbacks, nest with store.transaction() and not with savepoints of your own.',
    );
  }

  #assertAvailable(): void {
    this.session.assertUsable();
    this.#halfBuilt.assertNot(this.name);
  }

  #isOldFormat(): boolean {
    return this.#stored !== undefined && this.#stored.format < MIGRATIONS.length;
  }

  /** An older backup was restored, or the application rolled back the transaction in which `open` migrated the file. */
  #migrateAgain(): void {
    this.session.migrate();
    this.#reload();
  }

  #isCurrent(): boolean {
    if (!this.#follower) return this.#hasOurStamp();
    return this.#stored !== undefined && this.#follower.isCurrent(this.#stored.stamp);
  }

  #hasOurStamp(): boolean {
    return this.#stored !== undefined && this.#selectStamp.get(this.id) === this.#stored.stamp;
  }

  #refresh(): void {
    if (this.isChecked) return;
    this.#assertAvailable();
    if (!this.#hasOurStamp()) {
      // A callback has come here from an optimistic read, which still holds the old nodes.
      if (typeof this.#attempt === 'string') throw this.#giveUpAttempt();
      try {
        this.#reload();
      } catch (error) {
        this.forget();
        throw error;
      }
    }
    // A follower may still have to catch up.
    this.#checkedIn = this.#follower ? undefined : this.#transaction.epoch;
  }

  /** Keeps the cached nodes that the patch log shows to be unchanged. */
  #reload(): void {
    const row = this.#findRow();
    if (this.#stored && this.nodes.isDraft) {
      this.nodes.dropDraft();
      this.stamp = this.#stored.stamp;
      this.#checkedIn = this.#watchToken = undefined;
    }
    const hasLog = row.intact && row.format > 1;
    const follows = hasLog && row.id === this.id && !this.hasChanges && this.nodes.catchUp(row.patches);
    if (follows) {
      for (const companion of this.companions) companion.forget();
    } else {
      this.forget();
      this.reserve(LOADED_BYTES);
      this.session.cache.tenants.add(this);
    }
    // The log keeps its own copy of the patches.
    this.#stored = { ...row, patches: NO_PATCHES };
    this.stamp = row.stamp;
    this.nodes.nextId = row.nextNode;
    this.nodes.wordPatches = row.format === 1 ? new WordPatches(row.patches) : undefined;
    const intact = follows || (hasLog ? this.nodes.readLog(row.patches) : row.intact);
    this.#head = intact ? this.kind.head.safeParse(parseJson(row.head)).data : undefined;
  }

  #findRow(): FoundIndex {
    const row = findIndex(this.session, this.name);
    if (!row) {
      throw new SpanliteError(
        'NOT_FOUND',
        `Index ${show(this.name)} was dropped or rolled back. Create it again.`,
      );
    }
    if (row.kind !== this.kind.name || row.settings !== JSON.stringify(this.settings)) {
      throw new SpanliteError(
        'INDEX_MISMATCH',
        `Index ${show(this.name)} was made again as another kind or with other options. Open it again.`,
      );
    }
    return row;
  }
}

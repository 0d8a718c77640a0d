import { hasCode, remediable, show, SpanliteError } from '../../errors.js';
import {
  ChangeQueue,
  type ObjectNames,
  objectNamesOf,
  type QueueState,
} from '../../storage/source/change-queue.js';
import {
  installTriggers,
  schemaVersionOf,
  type TriggerState,
  triggerStateOf,
} from '../../storage/source/installation.js';
import { Mapping, type SourceSpec } from '../../storage/source/mapping.js';
import { SourceTable } from '../../storage/source/source-table.js';
import type { Follower } from '../../storage/follower.js';
import type { ProgressOptions } from '../../util/progress.js';
import { matchesRows } from '../entries/check.js';
import type { EntrySet } from '../entries/entry-set.js';
import type { Followed, StoredEntryIndex } from '../entries/head.js';
import { applyChange, packTable } from './trees.js';

/** With this many changes in the queue, a query stores them if it can. Every new process must apply the others. */
const STORE_AFTER = 1000;
/** The queue keeps this many changes, or this share of the entries. Beyond that a rebuild is about as fast. */
const MIN_QUEUE_LIMIT = 10_000;
const QUEUE_SHARE = 1 / 4;

/** The table in one version of the schema. */
interface Known {
  version: number;
  table: SourceTable;
  triggers: TriggerState;
}

/** Keeps the trees in step with the application's table. docs/design.md explains the steps. */
export class TableFollower implements Follower {
  readonly #index: StoredEntryIndex;
  readonly #names: ObjectNames;
  readonly #queue: ChangeQueue;
  #known: Known | undefined;

  constructor(
    private readonly set: EntrySet,
    private readonly spec: SourceSpec,
  ) {
    this.#index = set.index;
    this.#names = objectNamesOf(spec.index);
    this.#queue = new ChangeQueue(set.index.session, this.#names.queue);
    // A rollback can reuse a version of the schema.
    set.index.companions.push({ forget: () => (this.#known = undefined) });
  }

  /** Use it inside a read, where the index has caught up. */
  get table(): SourceTable {
    const index = this.#index;
    index.beforeFileRead();
    return this.#knownAt(index.intactHead?.followed?.schema).table;
  }

  get version(): string {
    const { followed } = this.#index.head;
    return `${followed?.schema}:${followed?.nonce}`;
  }

  isCurrent(storedStamp: number): boolean {
    const followed = this.#index.intactHead?.followed;
    if (!followed || !this.#queue.isAt(this.#index.id, storedStamp, followed.schema, followed.nonce))
      return false;
    // A file that was restored from a dump counts its schema's versions anew, and can reach ours by chance.
    return this.#knownAt(followed.schema).triggers !== 'missing';
  }

  catchUp(mayStoreFirst: boolean): boolean {
    const index = this.#index;
    // Whatever uses a damaged head reports it.
    if (!index.intactHead) return true;
    const known = this.#look();
    const { followed } = index.head;
    const queue = followed && known.triggers !== 'missing' ? this.#queue.stateFrom(followed) : undefined;
    if (!followed || !queue) {
      if (mayStoreFirst) return false;
      this.#restore();
      return true;
    }
    if (mayStoreFirst && (!isRoutine(known, followed) || this.#isWorthStoring(queue))) return false;
    if (!queue.holdsPlace) index.dropDraft();
    index.draft(() => {
      if (!this.#follow(known, queue.holdsPlace)) packTable(this.set, known.table, {});
      index.head.followed = { ...followed, ...queue.last, schema: known.version };
    });
    return true;
  }

  store(): void {
    const index = this.#index;
    const isStored = index.session.tryWrite(() => index.write(() => this.#storeChanges()));
    if (!isStored && this.#known?.triggers === 'missing') this.#restore();
  }

  /** Packs the trees from the table, and makes sure of the queue and the triggers. Call it inside a write. */
  rebuild(options: ProgressOptions, isNew = false): void {
    const index = this.#index;
    this.#known = undefined;
    const { table } = this.#look(isNew);
    packTable(this.set, table, options);
    this.#queue.create(table.mapping.axes);
    // A power of two, so that most rebuilds leave the triggers as they are.
    const share = 2 ** Math.round(Math.log2(index.head.size * QUEUE_SHARE));
    this.#startAfresh(table, Math.max(share, MIN_QUEUE_LIMIT));
  }

  /**
   * A write inside the application's transaction would keep the write lock until that ends. It is worth that only
   * if a rollback or an overflow has made us start over, which would otherwise happen again and again.
   */
  #isWorthStoring({ holdsPlace, length }: QueueState): boolean {
    const isApplications = this.#index.session.transaction.state === 'idle';
    return length >= STORE_AFTER && !(isApplications && holdsPlace);
  }

  #storeChanges(): void {
    const { followed } = this.#index.head;
    const known = this.#look();
    const hasFollowed = followed && known.triggers !== 'missing' && this.#follow(known);
    if (hasFollowed) this.#startAfresh(known.table, followed.queueLimit);
    else this.rebuild({});
  }

  /** Without its triggers the index cannot answer at all, so this write waits for the lock. */
  #restore(): void {
    const index = this.#index;
    const lost = `Index ${show(index.name)} has lost its triggers on table ${show(this.spec.table)}, so it may be stale.`;
    if (index.session.connection.readonly) throw remediable('READONLY', lost, 'restore');
    try {
      index.write(() => this.#storeChanges());
    } catch (error) {
      if (!hasCode(error, 'BUSY') && !hasCode(error, 'READONLY')) throw error;
      const { code, message } = error;
      throw new SpanliteError(code, `${lost} Restoring them takes a write, which failed. ${message}`, {
        cause: error,
      });
    }
  }

  /** Applies the queue. Returns false if that is not enough, and the trees must be packed again. */
  #follow(known: Known, holdsPlace = false): boolean {
    const { set } = this;
    const { table } = known;
    const followed = this.#index.head.followed as Followed;
    if (!holdsPlace && !this.#queue.stateFrom(followed)?.holdsPlace) return false;
    this.#index.touch();
    for (const change of table.changes(followed.seq)) applyChange(set, change);
    return isRoutine(known, followed) || matchesRows(set, table.all(false));
  }

  /** Empties the queue, once the stored trees account for all of it. */
  #startAfresh({ mapping }: SourceTable, queueLimit: number): void {
    const index = this.#index;
    const { session } = index;
    installTriggers(session, mapping, this.#names, queueLimit);
    index.head = {
      ...index.head,
      followed: { ...this.#queue.reset(), schema: schemaVersionOf(session), queueLimit },
    };
  }

  #knownAt(version: number | undefined): Known {
    return this.#known && this.#known.version === version ? this.#known : this.#look();
  }

  #look(isNew = false): Known {
    const { session, name, intactHead } = this.#index;
    const version = schemaVersionOf(session);
    if (this.#known?.version === version) return this.#known;
    const mapping = new Mapping(session, this.spec, (problem, cause) =>
      isNew
        ? new SpanliteError('INVALID_INPUT', `Index ${show(name)} cannot be created: ${problem}.`, { cause })
        : new SpanliteError(
            'INDEX_MISMATCH',
            `Index ${show(name)} no longer fits its table: ${problem}. Restore the table, or drop the index and create it again.`,
            { cause },
          ),
    );
    const triggers = triggerStateOf(session, mapping, this.#names, intactHead?.followed?.queueLimit ?? 0);
    return (this.#known = { version, table: new SourceTable(session, mapping, this.#queue.table), triggers });
  }
}

/** Whether the queue tells all. While the schema was changing, the triggers may have been absent or outdated. */
function isRoutine({ version, triggers }: Known, followed: Followed): boolean {
  return triggers === 'current' && version === followed.schema;
}

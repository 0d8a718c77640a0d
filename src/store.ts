import * as z from 'zod/mini';
import { openMonoid } from './arrays/monoid/kind.js';
import { MonoidTree, type MonoidTreeOptions } from './arrays/monoid/monoid-tree.js';
import { AggregateTree, type AggregateTreeOptions } from './arrays/aggregate/aggregate-tree.js';
import { openNumbers } from './arrays/aggregate/kind.js';
import { BoxSet } from './spatial/box-set/box-set.js';
import type { Axes, AxisType, BoxSetOptions } from './spatial/box-set/types.js';
import { boxSetKind, openEntries, rectangleSetKind, segmentTreeKind } from './spatial/kinds.js';
import { hasCode, invalid, show } from './errors.js';
import { findProblems, openAnyKind, sizeOf } from './inspect.js';
import { Matrix } from './arrays/matrix/matrix.js';
import { openMatrix } from './arrays/matrix/open.js';
import type { MatrixOptions } from './arrays/matrix/types.js';
import { RectangleSet, type RectangleSetOptions } from './spatial/rectangle-set/rectangle-set.js';
import { RangeMap, type RangeMapOptions } from './spatial/segment-tree/range-map.js';
import { SegmentTree } from './spatial/segment-tree/segment-tree.js';
import type { KeyType, SegmentTreeOptions } from './spatial/segment-tree/types.js';
import type { Source } from './spatial/source/types.js';
import type { Requirements } from './spatial/types.js';
import { indexNames, readAnything } from './storage/tables/catalog.js';
import { openConnection } from './storage/platform.js';
import { atomically } from './storage/sqlite/driver.js';
import type { Handle } from './storage/sqlite/handles.js';
import { listedRole } from './storage/tables/roles.js';
import type { IndexKindName } from './storage/stored-index.js';
import { backup, compact } from './storage/maintenance.js';
import { Registry, REGISTRY } from './storage/registry.js';
import { Session } from './storage/session.js';
import { parse } from './util/validate.js';
import { isDeferred } from './util/values.js';

/** Options of `open`. */
export interface StoreOptions {
  /**
   * The memory for all that the store caches, across its indices. The default is 64 MiB. On a connection of its own,
   * SQLite's cache of pages takes 8 MiB beside it, and whatever of it is unused.
   */
  cacheBytes?: number;
  /** With false, a missing file, or a database without spanlite's tables, is `NOT_FOUND` and is left unchanged. */
  create?: boolean;
  /** Never write, create or migrate. A file that you may not write is opened this way in any case. */
  readonly?: boolean;
  /** `'full'`, the default, survives power loss; `'normal'` survives a process crash. Ignored for a handle. */
  durability?: 'full' | 'normal';
  /** How long to wait for another writer before `BUSY`. The default is 5,000. Ignored for a handle. */
  busyTimeoutMs?: number;
  /**
   * Makes this store the file's only user until it closes, so that queries skip the check for other writers.
   * Others get `BUSY`, and so does this call if others have the file open. Not for a handle.
   */
  exclusive?: boolean;
}

/** One index, as `Store.list` describes it. */
export interface IndexInfo {
  /** The name that opens it. */
  name: string;
  /** The method of `Store` that opens it. */
  kind: IndexKindName;
  /** The number of entries, values or cells. Undefined if damage hides it. */
  size: number | undefined;
  /** The options that are kept in the file. */
  options: Record<string, string | number | boolean | undefined> & {
    /** Of a box set. */
    axes?: AxisType[];
    /** Of an index on the application's table. */
    source?: Source;
  };
  /** Present if the index belongs to a feature index, a workbook or a range map. Open it as that. */
  role?: 'features' | 'workbook' | 'rangeMap';
}

/** What `Store.verify` found. */
export interface VerifyResult {
  /** Whether it found nothing wrong. */
  ok: boolean;
  /** A sentence for each fault, up to 50 for an index. */
  problems: string[];
}

/** The state of the node cache. The counts run from `open`. */
export interface StoreStats {
  /** The bytes that it holds now: nodes, patch logs, group names and the geometry of features. */
  cacheBytes: number;
  /** How often a node was found in it. */
  cacheHits: number;
  /** How many nodes were loaded from the file. */
  nodesRead: number;
  /** How many nodes were written in full, and not as a patch. */
  nodesWritten: number;
}

/** Keeps an async function from compiling, by asking for an argument that cannot be given. */
type RefuseAsync<Later> = [Later] extends [never]
  ? []
  : 0 extends 1 & Later
    ? []
    : [theFunctionMustNotBeAsync: never];

const storeOptions = z.strictObject({
  cacheBytes: z._default(z.number().check(z.nonnegative()), 64 * 2 ** 20),
  create: z._default(z.boolean(), true),
  readonly: z._default(z.boolean(), false),
  exclusive: z._default(z.boolean(), false),
  durability: z._default(z.enum(['full', 'normal']), 'full'),
  busyTimeoutMs: z._default(z.int32().check(z.nonnegative()), 5000),
});

/**
 * Opens a store on a file, on `':memory:'`, or on the application's own connection. It leaves the settings of such a
 * connection alone, and `close` leaves it open.
 *
 * @example
 * ```ts
 * import { open } from 'spanlite';
 *
 * const store = open(':memory:', { cacheBytes: 2 ** 24 });
 * store.list(); // => []
 * store.close();
 * ```
 */
export function open(target: string | Handle, options: StoreOptions = {}): Store {
  const settings = parse(storeOptions, options, 'store options');
  return new Store(new Session(openConnection(target, settings), settings.cacheBytes), settings.create);
}

/**
 * The named indices of one SQLite database. `open` makes one.
 *
 * @example
 * ```ts
 * import { open } from 'spanlite';
 *
 * const store = open(':memory:');
 * store.rectangleSet('shapes').insert(0, 0, 10, 10, 'logo');
 * store.list().map(({ name, size }) => [name, size]); // => [['shapes', 1]]
 * store.verify(); // => { ok: true, problems: [] }
 * ```
 */
export class Store {
  /** @internal */
  readonly [REGISTRY]: Registry;
  readonly #session: Session;

  /** @internal */
  constructor(session: Session, createsTables: boolean) {
    this.#session = session;
    this[REGISTRY] = new Registry(session, createsTables);
  }

  /**
   * Opens or creates an index of intervals.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   *
   * const stays = open(':memory:').segmentTree('stays', { key: 'date', require: { id: 'string', finite: true } });
   * stays.insert('2026-03-02', '2026-03-05', 'Ada');
   * stays.get('Ada')?.end.getUTCDate(); // => 5
   * ```
   */
  segmentTree<K extends KeyType = 'number', Data = unknown, const R extends Requirements = Requirements>(
    name: string,
    options?: SegmentTreeOptions<K, Data, R>,
  ): SegmentTree<K, Data, R> {
    return new SegmentTree(openEntries(this[REGISTRY], segmentTreeKind, name, options));
  }

  /**
   * Opens or creates an index of rectangles.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   *
   * const cells = open(':memory:').rectangleSet('cells', { bounds: 'closed' });
   * cells.insert(0, 0, 2, 2, 'header');
   * cells.search(2, 2); // => ['header']
   * ```
   */
  rectangleSet<Data = unknown, const R extends Requirements = Requirements>(
    name: string,
    options?: RectangleSetOptions<Data, R>,
  ): RectangleSet<Data, R> {
    return new RectangleSet(openEntries(this[REGISTRY], rectangleSetKind, name, options));
  }

  /**
   * Opens or creates an index of boxes with two to five axes, each of numbers or of dates.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   *
   * const zones = open(':memory:').boxSet('zones', { axes: ['number', 'number', 'date'] });
   * zones.insert([2.2, 48.8, '2026-07-14'], [2.4, 48.9, '2026-07-15'], 'parade');
   * zones.search([2.3, 48.87, '2026-07-14T10:00Z']); // => ['parade']
   * ```
   */
  boxSet<
    const A extends Axes = readonly AxisType[],
    Data = unknown,
    const R extends Requirements = Requirements,
  >(name: string, options?: BoxSetOptions<A, Data, R>): BoxSet<A, Data, R> {
    return new BoxSet(openEntries(this[REGISTRY], boxSetKind, name, options));
  }

  /**
   * Opens or creates a map from ranges of keys to values.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   *
   * const rates = open(':memory:').rangeMap('rates');
   * rates.set(0, 24, 'night');
   * rates.set(7, 22, 'day');
   * rates.get(22); // => 'night'
   * ```
   */
  rangeMap<K extends KeyType = 'number', Value = unknown>(
    name: string,
    options?: RangeMapOptions<K, Value>,
  ): RangeMap<K, Value> {
    return new RangeMap(this[REGISTRY], name, options);
  }

  /** Opens or creates an array of numbers with range minimum, maximum and sum. */
  aggregateTree(name: string, options?: AggregateTreeOptions): AggregateTree {
    return new AggregateTree(openNumbers(this[REGISTRY], name, options));
  }

  /** Opens or creates an array with range queries by the caller's own `merge`. */
  monoidTree<T, Op = never>(name: string, options: MonoidTreeOptions<T, Op>): MonoidTree<T, Op> {
    return new MonoidTree(openMonoid(this[REGISTRY], name, options));
  }

  /** Opens or creates a grid of empty, boolean, integer, numeric and string cells. */
  matrix(name: string, options?: MatrixOptions): Matrix {
    return new Matrix(this[REGISTRY], openMatrix(this[REGISTRY], name, options));
  }

  /**
   * Runs `fn` all or nothing, across indices, and returns its result. Transactions nest. `fn` must not be async.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   *
   * const store = open(':memory:');
   * const shifts = store.segmentTree('shifts');
   * store.transaction(() => {
   *   shifts.insert(6, 14, 'early');
   *   shifts.insert(14, 22, 'late');
   * });
   * shifts.size; // => 2
   * ```
   */
  transaction<T, Later = never>(fn: () => T | PromiseLike<Later>, ..._: RefuseAsync<Later>): T;
  transaction<T>(fn: () => T): T {
    const work = synchronous(fn, 'transaction');
    const { db, readonly, shared } = this.#session.connection;
    if (!readonly) return this.#session.write(work);
    // On a read-only store, only the application's own writes can be in it.
    return shared ? atomically(db, 'BEGIN', () => this.#snapshot(work)) : this.#snapshot(work);
  }

  /**
   * Runs `fn` against one state of the file. Queries in it skip their check for other writers. Writes in `fn` commit
   * when it ends, even if it throws. They throw `BUSY` if another writer has committed since it began. `fn` must not
   * be async.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   *
   * const store = open(':memory:');
   * const shifts = store.segmentTree('shifts');
   * shifts.insert(6, 14, 'early');
   * store.snapshot(() => [5, 6].map((hour) => shifts.search(hour))); // => [[], ['early']]
   * ```
   */
  snapshot<T, Later = never>(fn: () => T | PromiseLike<Later>, ..._: RefuseAsync<Later>): T;
  snapshot<T>(fn: () => T): T {
    return this.#snapshot(synchronous(fn, 'snapshot'));
  }

  /** The indices, by name. */
  list(): IndexInfo[] {
    this[REGISTRY].restoreTables();
    return this.#session.snapshot(() => indexNames(this.#session).map((name) => this.#describe(name)));
  }

  /** Deletes an index, and returns whether it existed. Its space is reused. `compact` returns that space to the file system. */
  drop(name: string): boolean {
    return this[REGISTRY].drop(name);
  }

  /** Reads the whole file, or one index, and reports all that is damaged or inconsistent. */
  verify(name?: string): VerifyResult {
    const problems = findProblems(this[REGISTRY], name);
    return { ok: problems.length === 0, problems };
  }

  /** The state of the node cache. */
  stats(): StoreStats {
    this.#session.assertUsable();
    const { bytes, hits, nodesRead, nodesWritten } = this.#session.cache;
    return { cacheBytes: bytes, cacheHits: hits, nodesRead, nodesWritten };
  }

  /**
   * Returns unused space to the file system, by SQLite's `VACUUM` of the whole database.
   * It refuses if that would renumber the rowids of one of your tables.
   */
  compact(): void {
    compact(this.#session);
  }

  /** Copies the whole database, as of one commit, to `path`, replacing a database that is there. Writes can continue meanwhile. */
  backup(path: string): Promise<void> {
    return backup(this.#session, path);
  }

  /** Closes the store. Calling it again does nothing. */
  close(): void {
    this.#session.close();
    this[REGISTRY].forgetAll();
  }

  /** Closes the store at the end of a `using` block. */
  [Symbol.dispose](): void {
    this.close();
  }

  /** Reads at once, because SQLite picks the state of a snapshot at its first read. */
  #snapshot<T>(work: () => T): T {
    return this.#session.snapshot(() => {
      readAnything(this.#session);
      return work();
    });
  }

  /** One damaged index must not hide the others. */
  #describe(name: string): IndexInfo {
    try {
      const index = openAnyKind(this[REGISTRY], name);
      const options = JSON.parse(JSON.stringify(index.settings)) as IndexInfo['options'];
      const role = listedRole(this[REGISTRY].roleOf(name));
      return { name, kind: index.kind.name, size: sizeOf(index), options, ...(role && { role }) };
    } catch (error) {
      if (!hasCode(error, 'CORRUPT') && !hasCode(error, 'NOT_FOUND')) throw error;
      return { name, kind: this[REGISTRY].find(name)?.kind as IndexKindName, size: undefined, options: {} };
    }
  }
}

/** What an async function does after its first `await` would happen outside the transaction. */
function synchronous<T>(fn: () => T, method: string): () => T {
  const refusal = (): Error =>
    invalid(`${method}() takes a synchronous function. Await first, and then call it.`);
  if (typeof fn !== 'function') throw invalid(`${method}() takes a function, not ${show(fn)}.`);
  if (isDeferred(fn)) throw refusal();
  return () => {
    const result = fn();
    if (typeof (result as PromiseLike<unknown> | undefined)?.then === 'function') throw refusal();
    return result;
  };
}

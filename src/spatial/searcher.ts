import type { Forest } from '../rtree/forest.js';
import type { BoxNode } from '../rtree/node.js';
import { type Metric, NearestSearch, type NearEntry } from '../rtree/query/nearest.js';
import type { BoxQuery } from '../rtree/query/query.js';
import { search } from '../rtree/query/search.js';
import { everywhere } from '../rtree/space.js';
import { countMatches } from '../rtree/query/visit.js';
import { remediable, show } from '../errors.js';
import type { Coordinate } from '../storage/tables/entry-table.js';
import type { Label } from '../util/labels.js';
import { type Filter, parseDistance, parseFilter, parseQuery, parseWhere, type Where } from './arguments.js';
import type { EntrySet } from './entries/entry-set.js';
import { entryAt, findEntries } from './entries/find.js';
import { LAST_UNPOOLED, NO_GROUP, POOLED, queryOfAll } from './entries/groups.js';
import type { StoredEntryIndex } from './entries/head.js';
import { assertNoFeatures, removeMatches } from './entries/remove-range.js';
import { MinLength } from './min-length.js';
import { rebuild } from './load/rebuild.js';

type Aim = Pick<Filter, 'group'> & Partial<Filter>;

export const NEAREST_OPTIONS = ['limit', 'maxDistance', 'group', 'minLength', 'where'];

/** Runs queries on the trees of one index. It builds them first if their build was deferred. */
export class Searcher {
  /** The box of the next `search` or `count`. It is reused, so that a query allocates only its result. */
  readonly box: Float64Array;
  readonly #query: BoxQuery;
  readonly #index: StoredEntryIndex;
  readonly #forest: Forest;

  constructor(readonly set: EntrySet) {
    this.#index = set.index;
    this.#forest = set.forest;
    this.#query = queryOfAll(everywhere(set.shape.space));
    this.box = this.#query.box;
  }

  /** Returns a new query, for a result that outlives the call. Without a range it covers everything. */
  rangeQuery(range: Coordinate[] | undefined, filter: Aim): BoxQuery {
    const { shape } = this.set;
    const query = queryOfAll(everywhere(shape.space));
    if (range) shape.toBox(range, query.box);
    return this.#aim(query, filter, range && shape.isEmpty(range));
  }

  /** On a line: checks a caller's point, and makes it the box of the next `search` or `count`. */
  placeKey(point: unknown): void {
    const { axes, space } = this.set.shape;
    const { keys } = axes[0];
    const key = keys.parse(point, 'point');
    keys.write(this.box, 0, key);
    keys.write(this.box, space.limbs, key);
  }

  /** Runs `work` as a read, with the trees built. It must not return undefined. */
  read<T>(work: () => T): T {
    const index = this.#index;
    return index.read(() => (index.head.pending ? undefined : work())) ?? this.#buildThen(work);
  }

  search(filter: Filter, isEmpty = false): Label[] {
    const index = this.#index;
    if (index.isChecked && !index.head.pending) return this.#search(filter, isEmpty);
    return this.#readAndSearch(filter, isEmpty);
  }

  /** The whole entries that match. */
  find(filter: Filter, where: Where | undefined, isEmpty = false): object[] {
    const { set } = this;
    if (!where)
      return this.read(() => findEntries(set, this.#aim(this.#query, filter, isEmpty), filter.limit));
    const query = queryOfAll(this.box.slice());
    return this.readOnce(() => findEntries(set, this.#aim(query, filter, isEmpty), filter.limit, where));
  }

  /** Like `read`, for work that calls the caller's `where`. It runs once, and nothing in it can write. */
  readOnce<T>(work: () => T): T {
    const index = this.#index;
    const guarded = (): T => index.whileUnchanged(work);
    return index.readLocked(() => (index.head.pending ? undefined : guarded())) ?? this.#buildThen(guarded);
  }

  count(filter: Filter, isEmpty = false): number {
    const index = this.#index;
    if (index.isChecked && !index.head.pending) return this.#count(filter, isEmpty);
    return this.read(() => this.#count(filter, isEmpty));
  }

  /** Removes what a search of the range finds, all or nothing, and returns how many. */
  remove(values: unknown[], query: unknown): number {
    const { set } = this;
    const range = set.shape.parseRange(values);
    const filter = parseQuery(query);
    // A storage that cannot be written refuses here, before the write begins.
    set.storage.writer();
    return this.#index.write(() => {
      assertNoFeatures(set);
      this.read(() => true);
      return removeMatches(set, this.rangeQuery(range, filter), filter.limit);
    });
  }

  /** `given` has passed `checkOptions`. */
  nearest(metric: Metric, given: Record<string, unknown>): NearEntry[] {
    const where = parseWhere(given.where);
    const filter = parseFilter(given);
    const limit = given.limit === undefined ? 1 : filter.limit;
    const maxDistance =
      given.maxDistance === undefined ? Infinity : parseDistance(given.maxDistance, 'maxDistance');
    if (!where) {
      return this.read(() =>
        new NearestSearch(this.#forest, this.#aim(this.#query, filter), metric, limit, maxDistance).run(),
      );
    }
    const accepts = (leaf: BoxNode, slot: number, distance: Coordinate): unknown =>
      where(entryAt(this.set, leaf, slot), distance);
    return this.readOnce(() =>
      new NearestSearch(
        this.#forest,
        this.rangeQuery(undefined, filter),
        metric,
        limit,
        maxDistance,
        accepts,
      ).run(),
    );
  }

  #readAndSearch(filter: Filter, isEmpty: boolean): Label[] {
    return this.read(() => this.#search(filter, isEmpty));
  }

  #search(filter: Filter, isEmpty: boolean): Label[] {
    return search(this.#forest, this.#aim(this.#query, filter, isEmpty), filter.limit);
  }

  #count(filter: Filter, isEmpty: boolean): number {
    return countMatches(this.#forest, this.#aim(this.#query, filter, isEmpty), filter.limit);
  }

  /** Applies the filter to the query. An empty range, or a group without entries, gets a number that no group has. */
  #aim(query: BoxQuery, { group, relation = 'overlaps', minLength = 0 }: Aim, isEmpty = false): BoxQuery {
    query.relation = relation;
    query.minLength = minLength > 0 ? new MinLength(this.set, minLength) : undefined;
    query.groups = undefined;
    if (isEmpty) {
      query.groupLow = query.groupHigh = NO_GROUP;
    } else if (group === undefined) {
      query.groupLow = POOLED;
      query.groupHigh = LAST_UNPOOLED;
    } else if (typeof group === 'object') {
      this.#aimAtList(query, group);
    } else {
      query.groupLow = query.groupHigh = this.set.groups.numberOf(group) ?? NO_GROUP;
    }
    return query;
  }

  /** A pooled group is searched under its own number, so no entry is found twice. */
  #aimAtList(query: BoxQuery, names: readonly Label[]): void {
    const numbers = names.map((name) => this.set.groups.numberOf(name)).filter((each) => each !== undefined);
    const groups = Int32Array.from(numbers).sort();
    query.groupLow = groups.at(0) ?? NO_GROUP;
    query.groupHigh = groups.at(-1) ?? NO_GROUP;
    if (groups.length > 1) query.groups = groups;
  }

  #buildThen<T>(work: () => T): T {
    const index = this.#index;
    if (index.session.connection.readonly) {
      throw remediable(
        'READONLY',
        `Index ${show(index.name)} awaits a build, and the store is read-only.`,
        'build',
      );
    }
    return index.write(() => {
      // Another process may have built it while we waited for the lock.
      if (index.head.pending) rebuild(this.set, {});
      return work();
    });
  }
}

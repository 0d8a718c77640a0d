import { invalid, show } from '../../errors.js';
import { parseFilter, parseFindQuery, parseQuery } from '../arguments.js';
import { EntryIndex } from '../entry-index.js';
import { joinable, overlappingIds } from '../pairs.js';
import { NEAREST_OPTIONS } from '../searcher.js';
import { coordinatesIn } from '../summary/coordinates.js';
import { aggregateIn, histogramOf } from '../summary/summaries.js';
import type { Aggregate, BinOptions, Coordinates, Histogram } from '../summary/types.js';
import type {
  Entry,
  EntryChanges,
  FindQuery,
  IdOf,
  InsertExtras,
  JoinOptions,
  NearestOptions,
  Neighbor,
  Query,
  Requirements,
} from '../types.js';
import { capacityCheck } from './capacity.js';
import { coverage, depths, gaps, merged, peak } from './coverage.js';
import { LineMetric } from './line-metric.js';
import { scanRows } from './scan.js';
import { shortestMatch } from './sweep.js';
import type {
  CapacityOption,
  DepthOptions,
  DepthRun,
  Distance,
  GapOptions,
  Interval,
  IntervalInput,
  Key,
  KeyInput,
  KeyType,
  MergedSpan,
  MergeOptions,
  NearestRangeOptions,
  PeakOptions,
  ScanOptions,
} from './types.js';
import { checkOptions } from '../../util/validate.js';

const WRITE_OPTIONS = ['data', 'group', 'capacity'];
const NEAREST_RANGE_OPTIONS = [...NEAREST_OPTIONS, 'side'];

/**
 * A persistent index of intervals, kept as a one-dimensional R-tree. `Store.segmentTree` opens one.
 *
 * @example
 * ```ts
 * import { open } from 'spanlite';
 * const stays = open(':memory:').segmentTree('stays', { key: 'date' });
 * stays.insert('2026-03-01', '2026-03-08', 'Ada', { group: 101 });
 * stays.search('2026-03-02', { group: 101 }); // => ['Ada']
 * ```
 */
export class SegmentTree<
  K extends KeyType = 'number',
  Data = unknown,
  R extends Requirements = Requirements,
> extends EntryIndex<Interval<K, R>, Data, R, IntervalInput<K>> {
  /** The type of the keys. */
  get key(): K {
    return this.searcher.set.index.settings.key as K;
  }

  /**
   * Adds an entry. Returns false, and changes nothing, if the id already exists.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * const tree = open(':memory:').segmentTree('genes');
   * tree.insert(100, 200, 'a', { group: 'chr1', data: { strand: '+' } }); // => true
   * ```
   */
  insert(
    begin: KeyInput<K>,
    end: KeyInput<K>,
    id: IdOf<R>,
    ...extras: InsertExtras<Data, R, CapacityOption>
  ): boolean {
    const { capacity, data, group } = checkOptions(extras[0], WRITE_OPTIONS);
    return this.insertAt([begin, end], id, { data, group }, capacityCheck(this.searcher, capacity));
  }

  /** Moves an entry. Returns false if there is no such id. An omitted `data` or `group` stays as it is. */
  update(
    begin: KeyInput<K>,
    end: KeyInput<K>,
    id: IdOf<R>,
    changes?: EntryChanges<Data> & CapacityOption,
  ): boolean {
    const { capacity, data, group } = checkOptions(changes, WRITE_OPTIONS);
    return this.updateAt([begin, end], id, { data, group }, capacityCheck(this.searcher, capacity));
  }

  /**
   * Returns the ids of the entries that contain the point, in any order.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * const tree = open(':memory:').segmentTree('genes');
   * tree.insert(100, 200, 'a');
   * tree.search(100); // => ['a']
   * ```
   */
  search(point: KeyInput<K>, query?: Query): IdOf<R>[] {
    const filter = parseQuery(query);
    this.searcher.placeKey(point);
    return this.searcher.search(filter) as IdOf<R>[];
  }

  /**
   * Returns the whole entries that `search` finds. The caller may change the objects.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * const tree = open(':memory:').segmentTree('genes');
   * tree.insert(100, 200, 'a');
   * tree.insert(150, 300, 'b');
   * tree.find(160, { where: ({ end }) => end < 250 }); // => [{ id: 'a', begin: 100, end: 200 }]
   * ```
   */
  find(
    point: KeyInput<K>,
    query?: FindQuery<Entry<Interval<K, R>, Data, R>>,
  ): Entry<Interval<K, R>, Data, R>[] {
    const [filter, where] = parseFindQuery(query);
    this.searcher.placeKey(point);
    return this.searcher.find(filter, where) as Entry<Interval<K, R>, Data, R>[];
  }

  /** Returns the whole entries that `searchRange` finds. The caller may change the objects. */
  findRange(
    begin: KeyInput<K>,
    end: KeyInput<K>,
    query?: FindQuery<Entry<Interval<K, R>, Data, R>>,
  ): Entry<Interval<K, R>, Data, R>[] {
    return this.findIn([begin, end], query);
  }

  /**
   * Returns the ids of the entries that overlap the range, or that match `relation`, in any order.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * const tree = open(':memory:').segmentTree('genes');
   * tree.insert(100, 200, 'a');
   * tree.insert(150, 300, 'b');
   * tree.searchRange(0, 250, { relation: 'within' }); // => ['a']
   * ```
   */
  searchRange(begin: KeyInput<K>, end: KeyInput<K>, query?: Query): IdOf<R>[] {
    return this.searchIn([begin, end], query);
  }

  /** Returns how many ids `searchRange` would return. Subtrees inside the range are counted without being read. */
  count(begin: KeyInput<K>, end: KeyInput<K>, query?: Query): number {
    return this.countIn([begin, end], query);
  }

  /**
   * Adds up the weights of the entries that `searchRange` finds. Subtrees inside the range are not read.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * const tree = open(':memory:').segmentTree('spans');
   * tree.insert(0, 30, 'a');
   * tree.insert(10, 15, 'b');
   * tree.aggregate(0, 100); // => { count: 2, sum: 2, min: 1, max: 1 }
   * ```
   */
  aggregate(begin: KeyInput<K>, end: KeyInput<K>, query?: Query): Aggregate {
    return aggregateIn(this.searcher, [begin, end], query);
  }

  /**
   * Divides a finite range into at most a million equal, half-open bins, and adds up the weights in each.
   * An entry counts in every bin that it overlaps.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * const tree = open(':memory:').segmentTree('spans');
   * tree.insert(0, 30, 'a');
   * tree.insert(10, 15, 'b');
   * [...tree.histogram(0, 40, 4).count]; // => [1, 2, 1, 0]
   * ```
   */
  histogram(begin: KeyInput<K>, end: KeyInput<K>, bins: number, options?: BinOptions): Histogram {
    return histogramOf(this.searcher, [begin, end], bins, options);
  }

  /**
   * Returns the ids, begins and ends of the entries that `searchRange` finds. It reads no payload. Bigint keys are
   * `UNSUPPORTED`.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * const tree = open(':memory:').segmentTree('spans');
   * tree.insert(0, 30, 'a');
   * tree.insert(10, 15, 'b');
   * [...tree.coordinatesIn(20, 100).values]; // => [0, 30]
   * ```
   */
  coordinatesIn(begin: KeyInput<K>, end: KeyInput<K>, query?: Query): Coordinates<IdOf<R>> {
    return coordinatesIn(this.searcher, [begin, end], query) as Coordinates<IdOf<R>>;
  }

  /** Returns whether `searchRange` would return any id. It stops at the first. */
  intersects(begin: KeyInput<K>, end: KeyInput<K>, query?: Query): boolean {
    return this.countIn([begin, end], query, 1) > 0;
  }

  /**
   * Removes the entries that `searchRange` finds, all or nothing, and returns how many. Entries that lie across an end
   * of the range are removed whole, unless `relation` is `'within'`.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * const tree = open(':memory:').segmentTree('genes');
   * tree.insert(100, 200, 'a');
   * tree.insert(150, 300, 'b');
   * tree.removeRange(0, 250, { relation: 'within' }); // => 1
   * ```
   */
  removeRange(begin: KeyInput<K>, end: KeyInput<K>, query?: Query): number {
    return this.searcher.remove([begin, end], query);
  }

  /** Yields every entry, ordered by group and then by begin. If the index changes, the next step throws `CHANGED`. */
  scan(options?: ScanOptions<K>): Generator<Entry<Interval<K, R>, Data, R>, void, undefined>;
  /**
   * Yields the entries that `searchRange` finds, ordered by group and then by begin. With `order: 'begin'` they are
   * ordered by begin across groups, and `after` and `limit` divide them into pages.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * const tree = open(':memory:').segmentTree('shifts');
   * tree.insert(14, 22, 'late', { group: 'Ada' });
   * tree.insert(6, 14, 'early', { group: 'Ben' });
   * const [first] = tree.scan(0, 24, { order: 'begin', limit: 1 });
   * const [second] = tree.scan(0, 24, { order: 'begin', limit: 1, after: first });
   * [first.id, second.id]; // => ['early', 'late']
   * ```
   */
  scan(
    begin: KeyInput<K>,
    end: KeyInput<K>,
    options?: ScanOptions<K>,
  ): Generator<Entry<Interval<K, R>, Data, R>, void, undefined>;
  scan(...args: unknown[]): Generator<Entry<Interval<K, R>, Data, R>, void, undefined> {
    const range = args.length > 1 ? this.shape.parseRange([args[0], args[1]]) : undefined;
    return this.entriesOf(...scanRows(this.searcher, range, args[range ? 2 : 0]));
  }

  /**
   * Returns the entries nearest to the point, ordered by distance and then by id.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * const tree = open(':memory:').segmentTree('genes');
   * tree.insert(100, 200, 'a');
   * tree.nearest(90); // => [{ id: 'a', distance: 10 }]
   * ```
   */
  nearest(
    point: KeyInput<K>,
    options?: NearestOptions<Distance<K>, Entry<Interval<K, R>, Data, R>>,
  ): Neighbor<Distance<K>, IdOf<R>>[] {
    const key = this.shape.axes[0].keys.parse(point, 'point');
    const given = checkOptions(options, NEAREST_OPTIONS);
    return this.searcher.nearest(new LineMetric(this.shape, key, key), given) as Neighbor<
      Distance<K>,
      IdOf<R>
    >[];
  }

  /**
   * Like `nearest`, from a range. The distance is the gap, and 0 where they overlap or touch.
   * A range of no length is a point.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * const tree = open(':memory:').segmentTree('genes');
   * tree.insert(100, 200, 'a');
   * tree.nearestRange(250, 260, { side: 'before' }); // => [{ id: 'a', distance: 50 }]
   * ```
   */
  nearestRange(
    begin: KeyInput<K>,
    end: KeyInput<K>,
    options?: NearestRangeOptions<K, Entry<Interval<K, R>, Data, R>>,
  ): Neighbor<Distance<K>, IdOf<R>>[] {
    const [from, to] = this.shape.parseRange([begin, end]);
    const given = checkOptions(options, NEAREST_RANGE_OPTIONS);
    const { side } = given;
    if (side !== undefined && side !== 'before' && side !== 'after')
      throw invalid(`side must be 'before' or 'after', not ${show(side)}.`);
    return this.searcher.nearest(new LineMetric(this.shape, from, to, side), given) as Neighbor<
      Distance<K>,
      IdOf<R>
    >[];
  }

  /**
   * Returns the shortest entry that contains the point. In a routing table, that is the longest prefix. Ties go to
   * the least id.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * const tree = open(':memory:').segmentTree('genes');
   * tree.insert(100, 200, 'a');
   * tree.insert(150, 300, 'b');
   * tree.narrowest(160); // => { id: 'a', begin: 100, end: 200 }
   * ```
   */
  narrowest(
    point: KeyInput<K>,
    options?: Pick<Query, 'group' | 'minLength'>,
  ): Entry<Interval<K, R>, Data, R> | undefined {
    const { searcher } = this;
    const { set } = searcher;
    const filter = parseFilter(checkOptions(options, ['group', 'minLength']));
    this.searcher.placeKey(point);
    const [found] = searcher.read(() => {
      const query = searcher.rangeQuery(undefined, filter);
      query.box.set(searcher.box);
      const place = shortestMatch(set, query);
      return place ? [set.toEntry(set.rowAt(place))] : [];
    });
    return found as Entry<Interval<K, R>, Data, R> | undefined;
  }

  /**
   * Yields `[id here, id in other]` for each pair of entries that overlap, in any order. The other tree may be in any
   * store, and must have the same keys and bounds. If either changes, the next step throws `CHANGED`.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * const store = open(':memory:');
   * const [genes, reads] = [store.segmentTree('genes'), store.segmentTree('reads')];
   * genes.insert(100, 200, 'a');
   * reads.insert(190, 240, 1);
   * [...genes.join(reads)]; // => [['a', 1]]
   * ```
   */
  join<OtherData, Other extends Requirements>(
    other: SegmentTree<K, OtherData, Other>,
    options?: JoinOptions,
  ): Generator<[IdOf<R>, IdOf<Other>], void, undefined> {
    return overlappingIds(this.searcher, joinable(other), options) as Generator<[IdOf<R>, IdOf<Other>]>;
  }

  /**
   * Yields each pair of different entries that overlap, once and with the lesser id first.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * const tree = open(':memory:').segmentTree('genes');
   * tree.insert(100, 200, 'a');
   * tree.insert(150, 300, 'b');
   * [...tree.overlappingPairs()]; // => [['a', 'b']]
   * ```
   */
  overlappingPairs(options?: JoinOptions): Generator<[IdOf<R>, IdOf<R>], void, undefined> {
    return overlappingIds(this.searcher, undefined, options) as Generator<[IdOf<R>, IdOf<R>]>;
  }

  /**
   * Yields the union of the entries that overlap the range, as spans ordered by group and then by begin. Without a
   * range it takes all entries. Entries that touch, or lie within `maxGap`, form one span. Spans are not clipped to
   * the range.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * const tree = open(':memory:').segmentTree('genes');
   * tree.insert(100, 200, 'a');
   * tree.insert(150, 300, 'b');
   * [...tree.merged()]; // => [{ begin: 100, end: 300, count: 2 }]
   * ```
   */
  merged(
    begin?: KeyInput<K>,
    end?: KeyInput<K>,
    options?: MergeOptions<K>,
  ): Generator<MergedSpan<K>, void, undefined>;
  /** The same for the whole line. */
  merged(options: MergeOptions<K>): Generator<MergedSpan<K>, void, undefined>;
  merged(...args: unknown[]): Generator<MergedSpan<K>, void, undefined> {
    return merged(this.searcher, args) as Generator<MergedSpan<K>>;
  }

  /**
   * Yields the longest runs that have one depth other than 0. They are ordered by group and then by begin, and
   * clipped to the range.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * const tree = open(':memory:').segmentTree('genes');
   * tree.insert(100, 200, 'a');
   * tree.insert(150, 300, 'b');
   * [...tree.depths(160, 250)]; // => [{ begin: 160, end: 200, depth: 2 }, { begin: 200, end: 250, depth: 1 }]
   * ```
   */
  depths(
    begin?: KeyInput<K>,
    end?: KeyInput<K>,
    options?: DepthOptions,
  ): Generator<DepthRun<K>, void, undefined>;
  /** The same for the whole line. */
  depths(options: DepthOptions): Generator<DepthRun<K>, void, undefined>;
  depths(...args: unknown[]): Generator<DepthRun<K>, void, undefined> {
    return depths(this.searcher, args) as Generator<DepthRun<K>>;
  }

  /**
   * Returns the length of the part of the range that at least one entry covers. Without `group`, all groups count. A
   * length is `end - begin`, whatever the bounds.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * const tree = open(':memory:').segmentTree('genes');
   * tree.insert(100, 200, 'a');
   * tree.insert(150, 300, 'b');
   * tree.coverage(0, 250); // => 150
   * ```
   */
  coverage(begin: KeyInput<K>, end: KeyInput<K>, options?: Pick<PeakOptions, 'group'>): Distance<K> {
    return coverage(this.searcher, this.shape.parseRange([begin, end]), options) as Distance<K>;
  }

  /**
   * Yields the stretches of the range that no entry covers, in order. With `below`, it yields those whose depth is
   * less than that. Without `group`, the entries of all groups count together.
   *
   * Gaps are in the index's own bounds, so each can be inserted as it is.
   * With closed bounds, a gap runs from the first free key to the last.
   * Between `[1, 4]` and `[7, 9]` that is `[5n, 6n]` for bigints. Dates step by a millisecond, and numbers by one
   * double, which makes it `[4.000000000000001, 6.999999999999999]`.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * const tree = open(':memory:').segmentTree('genes');
   * tree.insert(100, 200, 'a');
   * [...tree.gaps(0, 150)]; // => [{ begin: 0, end: 100 }]
   * ```
   */
  gaps(
    begin: KeyInput<K>,
    end: KeyInput<K>,
    options?: GapOptions<K>,
  ): Generator<Interval<K>, void, undefined> {
    return gaps(this.searcher, this.shape.parseRange([begin, end]), options) as Generator<Interval<K>>;
  }

  /**
   * Returns the greatest number of entries that cover one point of the range, and the first such point. If no entry
   * covers any, the point is `begin`. With closed bounds, entries that only touch both cover the point where they
   * touch.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * const tree = open(':memory:').segmentTree('genes');
   * tree.insert(100, 200, 'a');
   * tree.insert(150, 300, 'b');
   * tree.peak(0, 1000); // => { depth: 2, at: 150 }
   * ```
   */
  peak(begin: KeyInput<K>, end: KeyInput<K>, options?: PeakOptions): { depth: number; at: Key<K> } {
    return peak(this.searcher, this.shape.parseRange([begin, end]), options) as { depth: number; at: Key<K> };
  }

  /** @internal */
  protected override coordinatesOf({ begin, end }: IntervalInput<K>): unknown[] {
    return [begin, end];
  }
}

import { invalid, show } from '../../errors.js';
import { type Segment, streamSegments } from '../../rtree/query/stream.js';
import { lazyResult } from '../../storage/lazy-result.js';
import type { Coordinate, EntryRow } from '../../storage/tables/entry-table.js';
import {
  type Filter,
  type GroupFilter,
  parseDistance,
  parseFilter,
  parseFindQuery,
  parseGroup,
  parseQuery,
} from '../arguments.js';
import { EntryIndex } from '../entry-index.js';
import { joinable, overlappingIds } from '../pairs.js';
import { NEAREST_OPTIONS } from '../searcher.js';
import type {
  Entry,
  EntryChanges,
  FindQuery,
  Group,
  IdOf,
  InsertExtras,
  JoinOptions,
  NearestOptions,
  Neighbor,
  Query,
  Requirements,
} from '../types.js';
import { parseSweep, segmentsByGroup, sweepGroups } from './by-group.js';
import { LineMetric } from './line-metric.js';
import { coveredLength, findDepths, findGaps, mergeSegments, shortestMatch } from './sweep.js';
import type {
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
} from './types.js';
import { checkOptions } from '../../util/validate.js';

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
   * Gives false, and changes nothing, if the id is already there.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * const tree = open(':memory:').segmentTree('genes');
   * tree.insert(100, 200, 'a', { group: 'chr1', data: { strand: '+' } }); // => true
   * ```
   */
  insert(begin: KeyInput<K>, end: KeyInput<K>, id: IdOf<R>, ...extras: InsertExtras<Data, R>): boolean {
    return this.insertAt([begin, end], id, extras[0]);
  }

  /** Moves an entry. Gives false if it is not there. Omitted `data` and `group` stay. */
  update(begin: KeyInput<K>, end: KeyInput<K>, id: IdOf<R>, changes?: EntryChanges<Data>): boolean {
    return this.updateAt([begin, end], id, changes);
  }

  /**
   * The ids of the entries that hold the point, in no promised order.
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
    this.#placePoint(point);
    return this.searcher.search(filter) as IdOf<R>[];
  }

  /**
   * The whole entries that `search` finds. The objects are the caller's own.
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
    this.#placePoint(point);
    return this.searcher.find(filter, where) as Entry<Interval<K, R>, Data, R>[];
  }

  /** The whole entries that `searchRange` finds. The objects are the caller's own. */
  findRange(
    begin: KeyInput<K>,
    end: KeyInput<K>,
    query?: FindQuery<Entry<Interval<K, R>, Data, R>>,
  ): Entry<Interval<K, R>, Data, R>[] {
    return this.findIn([begin, end], query);
  }

  /**
   * The ids of the entries that overlap the range, or lie to it as `relation` says, in no promised order.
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

  /** How many ids `searchRange` would give. Subtrees inside the range are counted without being read. */
  count(begin: KeyInput<K>, end: KeyInput<K>, query?: Query): number {
    return this.countIn([begin, end], query);
  }

  /** Whether `searchRange` would give any id. It stops at the first. */
  intersects(begin: KeyInput<K>, end: KeyInput<K>, query?: Query): boolean {
    return this.countIn([begin, end], query, 1) > 0;
  }

  /** Every entry, lazily, by group and then by begin. If the index changes, the next step throws `CHANGED`. */
  scan(query?: Query): Generator<Entry<Interval<K, R>, Data, R>, void, undefined>;
  /** The entries that `searchRange` finds, lazily, by group and then by begin. */
  scan(
    begin: KeyInput<K>,
    end: KeyInput<K>,
    query?: Query,
  ): Generator<Entry<Interval<K, R>, Data, R>, void, undefined>;
  scan(...args: unknown[]): Generator<Entry<Interval<K, R>, Data, R>, void, undefined> {
    const range = args.length > 1 ? this.shape.parseRange([args[0], args[1]]) : undefined;
    const filter = parseQuery(args[range ? 2 : 0]);
    return this.entriesOf(this.#rowsIn(range, filter), filter.limit);
  }

  /**
   * The entries nearest to the point, nearest first and ties by id.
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
   * The shortest entry that holds the point, ties by id: the longest prefix of a routing table.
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
    this.#placePoint(point);
    const [found] = searcher.read(() => {
      const query = searcher.rangeQuery(undefined, filter);
      query.box.set(searcher.box);
      const place = shortestMatch(set, query);
      return place ? [set.toEntry(set.rowAt(place))] : [];
    });
    return found as Entry<Interval<K, R>, Data, R> | undefined;
  }

  /**
   * `[id here, id in other]` for each pair of entries that overlap, lazily, in no promised order. The other tree
   * may be in any store, and must have the same keys and bounds. If either changes, the next step throws `CHANGED`.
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
   * Each pair of different entries that overlap, once and with the lesser id first, lazily.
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
   * The union of the entries that meet the range, or of all, lazily, by group and in order. Entries that touch,
   * or lie within `maxGap`, are one span. Spans are not clipped to the range.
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
    const [range, given] = parseSweep(this.shape, args, ['maxGap', 'group']);
    const maxGap = parseDistance(given.maxGap ?? 0, 'maxGap');
    return sweepGroups(
      this.searcher,
      range,
      parseGroup(given.group),
      (segments) => mergeSegments(this.shape, segments, maxGap),
      (begin, end, count) => ({ begin, end, count }),
    ) as Generator<MergedSpan<K>>;
  }

  /**
   * The longest runs of one depth above 0, lazily, by group and in order, clipped to the range.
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
    options?: { group?: Group | readonly Group[] },
  ): Generator<DepthRun<K>, void, undefined>;
  /** The same for the whole line. */
  depths(options: { group?: Group | readonly Group[] }): Generator<DepthRun<K>, void, undefined>;
  depths(...args: unknown[]): Generator<DepthRun<K>, void, undefined> {
    const [range, given] = parseSweep(this.shape, args, ['group']);
    return sweepGroups(
      this.searcher,
      range,
      parseGroup(given.group),
      (segments) => findDepths(this.shape, segments, range),
      (begin, end, depth) => ({ begin, end, depth }),
    ) as Generator<DepthRun<K>>;
  }

  /**
   * How much of the range lies in at least one entry, of any group unless one is given.
   * A length is `end - begin`, whatever the bounds.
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
  coverage(
    begin: KeyInput<K>,
    end: KeyInput<K>,
    options?: { group?: Group | readonly Group[] },
  ): Distance<K> {
    const range = this.shape.parseRange([begin, end]);
    const group = parseGroup(checkOptions(options, ['group']).group);
    return this.searcher.read(() =>
      coveredLength(this.shape, this.#segmentsIn(range, group), range),
    ) as Distance<K>;
  }

  /**
   * The stretches of the range that no entry covers, lazily and in order. They are in the index's own bounds,
   * so each can be inserted as it is: with closed bounds, a gap runs from the first free key to the last.
   * Between `[1, 4]` and `[7, 9]` that is `[5n, 6n]` for bigints. Dates step by a millisecond, and numbers by one
   * double, which gives `[4.000000000000001, 6.999999999999999]`.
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
    const { shape, searcher } = this;
    const range = shape.parseRange([begin, end]);
    const given = checkOptions(options, ['minLength', 'group']);
    const minLength = parseDistance(given.minLength ?? 0, 'minLength');
    const gaps = findGaps(shape, this.#segmentsIn(range, parseGroup(given.group)), range, minLength);
    function* intervals(): Generator<Interval<K>> {
      for (const gap of gaps) yield shape.format(gap, {} as Interval<K>);
    }
    return searcher.read(() => lazyResult(searcher.set.index, intervals()));
  }

  /**
   * The most entries that cover one point of the range, and the first such point; `begin` if none does.
   * With closed bounds, entries that only touch both cover the point where they touch.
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
  peak(
    begin: KeyInput<K>,
    end: KeyInput<K>,
    options?: { group?: Group | readonly Group[] },
  ): { depth: number; at: Key<K> } {
    const range = this.shape.parseRange([begin, end]);
    const group = parseGroup(checkOptions(options, ['group']).group);
    return this.searcher.read(() => {
      let deepest = { begin: range[0], count: 0 };
      for (const run of findDepths(this.shape, this.#segmentsIn(range, group), range))
        if (run.count > deepest.count) deepest = run;
      return { depth: deepest.count, at: this.shape.axes[0].keys.format(deepest.begin) as Key<K> };
    });
  }

  /** @internal */
  protected override coordinatesOf({ begin, end }: IntervalInput<K>): unknown[] {
    return [begin, end];
  }

  #placePoint(point: unknown): void {
    const { space } = this.shape;
    const { keys } = this.shape.axes[0];
    const key = keys.parse(point, 'point');
    keys.write(this.searcher.box, 0, key);
    keys.write(this.searcher.box, space.limbs, key);
  }

  *#rowsIn(range: Coordinate[] | undefined, filter: Filter): Generator<EntryRow> {
    const { set } = this.searcher;
    for (const [, segments] of segmentsByGroup(set, this.searcher.rangeQuery(range, filter), filter.group))
      for (const segment of segments) yield set.rowAt(segment);
  }

  *#segmentsIn(range: Coordinate[], group: GroupFilter): Generator<Segment> {
    const query = this.searcher.rangeQuery(range, { group });
    yield* streamSegments(this.searcher.set.forest, query, this.shape.axes[0].keys.read);
  }
}

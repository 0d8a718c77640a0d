import { invalid, show } from '../../errors.js';
import type { Metric } from '../../rtree/query/nearest.js';
import { checkOptions } from '../../util/validate.js';
import { parseFindQuery, parseQuery } from '../arguments.js';
import { joinable, overlappingIds } from '../pairs.js';
import { BoxIndex } from '../rectangle-set/box-index.js';
import { EuclideanMetric } from '../rectangle-set/euclidean-metric.js';
import { type MetricOption, parseMetric } from '../rectangle-set/sphere-metric.js';
import { NEAREST_OPTIONS } from '../searcher.js';
import { coordinatesIn } from '../summary/coordinates.js';
import { aggregateIn, gridOf } from '../summary/summaries.js';
import type { Aggregate, BinOptions, Coordinates, Grid } from '../summary/types.js';
import type {
  EntryChanges,
  FindQuery,
  IdOf,
  InsertExtras,
  JoinOptions,
  Neighbor,
  Query,
  Requirements,
} from '../types.js';
import { MAX_AXES } from './box-shape.js';
import { keptWithin, sphereMetric } from './metrics.js';
import type { Axes, AxisType, Box, BoxEntry, BoxInput, BoxNearestOptions, CornerInput } from './types.js';

const POINT_KEYS = Array.from({ length: MAX_AXES }, (_, axis) => `On axis ${axis}, point[${axis}]`);
const RANGE_OPTIONS = [...NEAREST_OPTIONS, 'within'];
const POINT_OPTIONS = [...RANGE_OPTIONS, 'metric'];

/**
 * A persistent index of boxes with two to five axes, such as longitude, latitude and time. It has the methods of
 * `RectangleSet`, with a list for a point and two lists for a box. `Store.boxSet` opens one.
 *
 * @example
 * ```ts
 * import { open } from 'spanlite';
 * const fixes = open(':memory:').boxSet('fixes', { axes: ['number', 'number', 'date'], bounds: 'closed' });
 * const fix = [2.35, 48.85, new Date('2026-03-02T09:30Z')];
 * fixes.insert(fix, fix, 'van 7');
 * fixes.searchRange([2, 48, '2026-03-02'], [3, 49, '2026-03-03']); // => ['van 7']
 * ```
 */
export class BoxSet<
  A extends Axes = readonly AxisType[],
  Data = unknown,
  R extends Requirements = Requirements,
> extends BoxIndex<Box<A, R>, Data, R, BoxInput<A>> {
  /** The type of key on each axis. */
  get axes(): AxisType[] {
    return this.shape.axes.map(({ key }) => key as AxisType);
  }

  /**
   * Adds an entry. Returns false, and changes nothing, if the id already exists.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * const scene = open(':memory:').boxSet('scene', { axes: 3 });
   * scene.insert([0, 0, 0], [2, 1, 1], 'desk', { data: { color: 'oak' } }); // => true
   * ```
   */
  insert(min: CornerInput<A>, max: CornerInput<A>, id: IdOf<R>, ...extras: InsertExtras<Data, R>): boolean {
    return this.insertAt(this.#keysOf(min, max), id, extras[0]);
  }

  /** Moves an entry. Returns false if the id does not exist. An omitted `data` or `group` stays as it is. */
  update(min: CornerInput<A>, max: CornerInput<A>, id: IdOf<R>, changes?: EntryChanges<Data>): boolean {
    return this.updateAt(this.#keysOf(min, max), id, changes);
  }

  /**
   * Returns the ids of the entries that contain the point, in any order.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * const scene = open(':memory:').boxSet('scene', { axes: 3 });
   * scene.insert([0, 0, 0], [2, 1, 1], 'desk');
   * scene.search([1, 0.5, 0.5]); // => ['desk']
   * ```
   */
  search(point: CornerInput<A>, query?: Query): IdOf<R>[] {
    const filter = parseQuery(query);
    this.searcher.box.set(this.#rangeAt(point, false));
    return this.searcher.search(filter) as IdOf<R>[];
  }

  /** Returns the whole entries that `search` finds. The caller may change the objects. */
  find(point: CornerInput<A>, query?: FindQuery<BoxEntry<A, Data, R>>): BoxEntry<A, Data, R>[] {
    const [filter, where] = parseFindQuery(query);
    this.searcher.box.set(this.#rangeAt(point, false));
    return this.searcher.find(filter, where) as BoxEntry<A, Data, R>[];
  }

  /** Returns the ids of the entries that overlap the window, or that match `relation`, in any order. */
  searchRange(min: CornerInput<A>, max: CornerInput<A>, query?: Query): IdOf<R>[] {
    return this.searchIn(this.#keysOf(min, max), query);
  }

  /**
   * Returns the whole entries that `searchRange` finds. The caller may change the objects.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * const scene = open(':memory:').boxSet('scene', { axes: 3 });
   * scene.insert([0, 0, 0], [2, 1, 1], 'desk');
   * scene.findRange([1, 0, 0], [9, 9, 9]); // => [{ id: 'desk', min: [0, 0, 0], max: [2, 1, 1] }]
   * ```
   */
  findRange(
    min: CornerInput<A>,
    max: CornerInput<A>,
    query?: FindQuery<BoxEntry<A, Data, R>>,
  ): BoxEntry<A, Data, R>[] {
    return this.findIn(this.#keysOf(min, max), query);
  }

  /** Returns how many ids `searchRange` would return. Subtrees inside the window are counted without being read. */
  count(min: CornerInput<A>, max: CornerInput<A>, query?: Query): number {
    return this.countIn(this.#keysOf(min, max), query);
  }

  /** Adds up the weights of the entries that `searchRange` finds. Subtrees inside the box are not read. */
  aggregate(min: CornerInput<A>, max: CornerInput<A>, query?: Query): Aggregate {
    return aggregateIn(this.searcher, this.#keysOf(min, max), query);
  }

  /**
   * Divides the first two axes into equal, half-open cells, row by row, and adds up the weights in each. An entry
   * counts once, in the cell that holds its centre, if it overlaps the box on the other axes.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * const fixes = open(':memory:').boxSet('fixes', { axes: 3, bounds: 'closed' });
   * fixes.insert([3, 1, 50], [3, 1, 50], 'van');
   * [...fixes.grid([0, 0, 0], [4, 4, 60], 2, 2).count]; // => [0, 1, 0, 0]
   * ```
   */
  grid(min: CornerInput<A>, max: CornerInput<A>, columns: number, rows: number, options?: BinOptions): Grid {
    return gridOf(this.searcher, this.#keysOf(min, max), { columns, rows }, options);
  }

  /** Returns the ids of the entries that `searchRange` finds, and each one's `min` and `max`. It reads no payload. */
  coordinatesIn(min: CornerInput<A>, max: CornerInput<A>, query?: Query): Coordinates<IdOf<R>> {
    return coordinatesIn(this.searcher, this.#keysOf(min, max), query) as Coordinates<IdOf<R>>;
  }

  /** Returns whether `searchRange` would return any id. It stops at the first. */
  intersects(min: CornerInput<A>, max: CornerInput<A>, query?: Query): boolean {
    return this.countIn(this.#keysOf(min, max), query, 1) > 0;
  }

  /** Removes the entries that `searchRange` finds, all or nothing, and returns how many. */
  removeRange(min: CornerInput<A>, max: CornerInput<A>, query?: Query): number {
    return this.searcher.remove(this.#keysOf(min, max), query);
  }

  /** Yields every entry, in the order of `RectangleSet.scan`. If the index changes, the next step throws `CHANGED`. */
  scan(query?: Query): Generator<BoxEntry<A, Data, R>, void, undefined>;
  /** Yields the entries that `searchRange` finds. If the index changes, the next step throws `CHANGED`. */
  scan(
    min: CornerInput<A>,
    max: CornerInput<A>,
    query?: Query,
  ): Generator<BoxEntry<A, Data, R>, void, undefined>;
  scan(...args: unknown[]): Generator<BoxEntry<A, Data, R>, void, undefined> {
    if (args.length <= 1 && !isList(args[0])) return this.scanIn(undefined, args[0]);
    return this.scanIn(this.#keysOf(args[0], args[1]), args[2]);
  }

  /**
   * Returns the entries nearest to the point, nearest first and ties by id. An axis given as `null` does not count
   * in the distance. A date axis counts in milliseconds. With `metric: 'sphere'`, the first two axes are longitude
   * and latitude, and any further axis that counts is taken to be in metres.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * const scene = open(':memory:').boxSet('scene', { axes: 3 });
   * scene.insert([0, 0, 0], [2, 1, 1], 'desk');
   * scene.insert([4, 4, 3], [5, 5, 4], 'lamp');
   * const within = { min: [-9, -9, 0], max: [9, 9, 2] };
   * scene.nearest([5, 5, null], { within }); // => [{ id: 'desk', distance: 5 }]
   * ```
   */
  nearest(
    point: CornerInput<A, null>,
    options?: BoxNearestOptions<A, BoxEntry<A, Data, R>> & MetricOption,
  ): Neighbor<number, IdOf<R>>[] {
    const given = checkOptions(options, POINT_OPTIONS);
    const range = this.#rangeAt(point, true);
    const isSphere = parseMetric(given.metric) === 'sphere';
    return this.#nearest(
      isSphere ? sphereMetric(this.shape, range) : new EuclideanMetric(this.shape, range),
      given,
    );
  }

  /** Like `nearest`, from a box. The distance is the gap, and 0 where they overlap or touch. `null` is an open side. */
  nearestRange(
    min: CornerInput<A, null>,
    max: CornerInput<A, null>,
    options?: BoxNearestOptions<A, BoxEntry<A, Data, R>>,
  ): Neighbor<number, IdOf<R>>[] {
    const { shape } = this;
    const keys = this.#keysOf(min, max).map((key, i) => (key === null ? this.#openSide(i) : key));
    const metric = new EuclideanMetric(shape, shape.parseRange(keys) as number[]);
    return this.#nearest(metric, checkOptions(options, RANGE_OPTIONS));
  }

  /**
   * Yields `[id here, id in other]` for each pair of entries that overlap, in any order. The other set may be in any
   * store, and must have the same axes and bounds. If either changes, the next step throws `CHANGED`.
   */
  join<OtherAxes extends Axes, OtherData, Other extends Requirements>(
    other: BoxSet<OtherAxes, OtherData, Other>,
    options?: JoinOptions,
  ): Generator<[IdOf<R>, IdOf<Other>], void, undefined> {
    return overlappingIds(this.searcher, joinable(other), options) as Generator<[IdOf<R>, IdOf<Other>]>;
  }

  /** @internal */
  protected override coordinatesOf({ min, max }: BoxInput<A>): unknown[] {
    return this.#keysOf(min, max);
  }

  #nearest(metric: Metric, given: Record<string, unknown>): Neighbor<number, IdOf<R>>[] {
    if (given.within === undefined) return this.nearestBy(metric, given);
    const { min, max } = Object(given.within) as Partial<BoxInput<A>>;
    const keys = [
      ...Array.from(this.#listOf(min, 'within.min')),
      ...Array.from(this.#listOf(max, 'within.max')),
    ];
    return this.nearestBy(keptWithin(metric, this.shape, keys), given);
  }

  /** The keys of both corners in one new list. Only their number is checked. */
  #keysOf(min: unknown, max: unknown): unknown[] {
    const low = this.#listOf(min, 'min');
    const high = this.#listOf(max, 'max');
    const keys = new Array<unknown>(2 * low.length);
    for (let axis = 0; axis < low.length; axis++) {
      keys[axis] = low[axis];
      keys[low.length + axis] = high[axis];
    }
    return keys;
  }

  /** Checks a point, and returns it as a closed range. */
  #rangeAt(point: unknown, allowsNull: boolean): number[] {
    const { axes } = this.shape;
    const list = this.#listOf(point, 'The point');
    const range = new Array<number>(2 * axes.length);
    for (let axis = 0; axis < axes.length; axis++) {
      const key =
        allowsNull && list[axis] === null ? undefined : axes[axis].keys.parse(list[axis], POINT_KEYS[axis]);
      range[axis] = (key ?? -Infinity) as number;
      range[axes.length + axis] = (key ?? Infinity) as number;
    }
    return range;
  }

  #openSide(coordinate: number): number {
    return coordinate < this.shape.axes.length ? -Infinity : Infinity;
  }

  #listOf(value: unknown, name: string): ArrayLike<unknown> {
    const { length } = this.shape.axes;
    if (isList(value) && value.length === length) return value;
    const wanted = `${name} must be a list of ${length} keys, one for each axis (${this.axes.join(', ')})`;
    if (!isList(value)) throw invalid(`${wanted}, not ${show(value)}.`);
    const fault = value.length < length ? `axis ${value.length} has no key` : `there is no axis ${length}`;
    throw invalid(`${wanted}. It has ${value.length}, and ${fault}.`);
  }
}

function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
}

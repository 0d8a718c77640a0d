import { streamPlaces } from '../../rtree/query/stream.js';
import { type Filter, parseFindQuery, parseQuery } from '../arguments.js';
import { EntryIndex } from '../entry-index.js';
import { parseNumber } from '../keys.js';
import { joinable, overlappingIds } from '../pairs.js';
import { NEAREST_OPTIONS } from '../searcher.js';
import type {
  Entry,
  EntryChanges,
  EntryExtras,
  EntryIndexOptions,
  FindQuery,
  Id,
  IdOf,
  InsertExtras,
  JoinOptions,
  NearestOptions,
  Neighbor,
  Query,
  Requirements,
} from '../types.js';
import type { Coordinate, EntryRow } from '../../storage/tables/entry-table.js';
import { PlaneMetric } from './plane-metric.js';
import { type MetricOption, parseMetric, SphereMetric } from './sphere-metric.js';
import { checkOptions } from '../../util/validate.js';

const POINT_OPTIONS = [...NEAREST_OPTIONS, 'metric'];

/** The corners of a rectangle. `±Infinity` is an open side. */
export interface Rectangle {
  /** The least x. */
  x1: number;
  /** The least y. */
  y1: number;
  /** The greatest x, which only closed bounds include. */
  x2: number;
  /** The greatest y, which only closed bounds include. */
  y2: number;
}

/** An entry of a rectangle set. */
export interface RectangleEntry<Data = unknown> extends Rectangle, EntryExtras<Data> {
  /** Unique in the index. */
  id: Id;
}

/** Options of `Store.rectangleSet`. */
export type RectangleSetOptions<Data = unknown, R extends Requirements = Requirements> = EntryIndexOptions<
  Data,
  R
>;

/**
 * A persistent index of rectangles, kept as an R-tree. `Store.rectangleSet` opens one.
 *
 * @example
 * ```ts
 * import { open } from 'spanlite';
 * const set = open(':memory:').rectangleSet('rooms');
 * set.insert(0, 0, 4, 3, 'hall');
 * set.search(1, 1); // => ['hall']
 * ```
 */
export class RectangleSet<Data = unknown, R extends Requirements = Requirements> extends EntryIndex<
  Rectangle,
  Data,
  R
> {
  /**
   * Gives false, and changes nothing, if the id is already there.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * const set = open(':memory:').rectangleSet('rooms');
   * set.insert(0, 0, 4, 3, 'hall', { group: 'ground floor', data: { seats: 40 } }); // => true
   * ```
   */
  insert(
    x1: number,
    y1: number,
    x2: number,
    y2: number,
    id: IdOf<R>,
    ...extras: InsertExtras<Data, R>
  ): boolean {
    return this.insertAt([x1, y1, x2, y2], id, extras[0]);
  }

  /** Moves an entry. Gives false if it is not there. Omitted `data` and `group` stay. */
  update(x1: number, y1: number, x2: number, y2: number, id: IdOf<R>, changes?: EntryChanges<Data>): boolean {
    return this.updateAt([x1, y1, x2, y2], id, changes);
  }

  /**
   * The ids of the entries that hold the point, in no promised order.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * const set = open(':memory:').rectangleSet('rooms');
   * set.insert(0, 0, 4, 3, 'hall');
   * set.search(4, 3); // => []
   * ```
   */
  search(x: number, y: number, query?: Query): IdOf<R>[] {
    const filter = parseQuery(query);
    this.#placePoint(x, y);
    return this.searcher.search(filter) as IdOf<R>[];
  }

  /**
   * The whole entries that `search` finds. The objects are the caller's own.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * const set = open(':memory:').rectangleSet('rooms');
   * set.insert(0, 0, 4, 3, 'hall');
   * set.find(1, 1); // => [{ id: 'hall', x1: 0, y1: 0, x2: 4, y2: 3 }]
   * ```
   */
  find(x: number, y: number, query?: FindQuery<Entry<Rectangle, Data, R>>): Entry<Rectangle, Data, R>[] {
    const [filter, where] = parseFindQuery(query);
    this.#placePoint(x, y);
    return this.searcher.find(filter, where) as Entry<Rectangle, Data, R>[];
  }

  /** The whole entries that `searchRange` finds. The objects are the caller's own. */
  findRange(
    x1: number,
    y1: number,
    x2: number,
    y2: number,
    query?: FindQuery<Entry<Rectangle, Data, R>>,
  ): Entry<Rectangle, Data, R>[] {
    return this.findIn([x1, y1, x2, y2], query);
  }

  /**
   * The ids of the entries that overlap the window, or lie to it as `relation` says, in no promised order.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * const set = open(':memory:').rectangleSet('rooms');
   * set.insert(0, 0, 4, 3, 'hall');
   * set.searchRange(3, 2, 9, 9); // => ['hall']
   * ```
   */
  searchRange(x1: number, y1: number, x2: number, y2: number, query?: Query): IdOf<R>[] {
    return this.searchIn([x1, y1, x2, y2], query);
  }

  /** How many ids `searchRange` would give. Subtrees inside the window are counted without being read. */
  count(x1: number, y1: number, x2: number, y2: number, query?: Query): number {
    return this.countIn([x1, y1, x2, y2], query);
  }

  /** Whether `searchRange` would give any id. It stops at the first. */
  intersects(x1: number, y1: number, x2: number, y2: number, query?: Query): boolean {
    return this.countIn([x1, y1, x2, y2], query, 1) > 0;
  }

  /**
   * Every entry, lazily, by id: integers ascending, then strings by code point. With a `group` or a window,
   * no order is promised. If the index changes, the next step throws `CHANGED`.
   */
  scan(query?: Query): Generator<Entry<Rectangle, Data, R>, void, undefined>;
  /** The entries that `searchRange` finds, lazily. If the index changes, the next step throws `CHANGED`. */
  scan(
    x1: number,
    y1: number,
    x2: number,
    y2: number,
    query?: Query,
  ): Generator<Entry<Rectangle, Data, R>, void, undefined>;
  scan(...args: unknown[]): Generator<Entry<Rectangle, Data, R>, void, undefined> {
    const range = args.length > 1 ? this.shape.parseRange([args[0], args[1], args[2], args[3]]) : undefined;
    const filter = parseQuery(args[range ? 4 : 0]);
    return this.entriesOf(this.#rowsIn(range, filter), filter.limit);
  }

  /**
   * The entries nearest to the point, on the plane or the sphere, nearest first and ties by id.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * const set = open(':memory:').rectangleSet('rooms');
   * set.insert(0, 0, 4, 3, 'hall');
   * set.nearest(7, 7); // => [{ id: 'hall', distance: 5 }]
   * ```
   */
  nearest(
    x: number,
    y: number,
    options?: NearestOptions<number, Entry<Rectangle, Data, R>> & MetricOption,
  ): Neighbor<number, IdOf<R>>[] {
    const given = checkOptions(options, POINT_OPTIONS);
    const Metric = parseMetric(given.metric) === 'sphere' ? SphereMetric : PlaneMetric;
    const metric = new Metric(this.shape, parseNumber(x, 'x'), parseNumber(y, 'y'));
    return this.searcher.nearest(metric, given) as Neighbor<number, IdOf<R>>[];
  }

  /**
   * Like `nearest` on the plane, from a box. The distance is the gap, and 0 where they overlap or touch.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * const set = open(':memory:').rectangleSet('rooms');
   * set.insert(0, 0, 4, 3, 'hall');
   * set.nearestRange(6, 0, 9, 9); // => [{ id: 'hall', distance: 2 }]
   * ```
   */
  nearestRange(
    x1: number,
    y1: number,
    x2: number,
    y2: number,
    options?: NearestOptions<number, Entry<Rectangle, Data, R>>,
  ): Neighbor<number, IdOf<R>>[] {
    this.shape.parseRange([x1, y1, x2, y2]);
    const metric = new PlaneMetric(this.shape, x1, y1, x2, y2);
    return this.searcher.nearest(metric, checkOptions(options, NEAREST_OPTIONS)) as Neighbor<
      number,
      IdOf<R>
    >[];
  }

  /**
   * `[id here, id in other]` for each pair of entries that overlap, lazily, in no promised order. The other set
   * may be in any store, and must have the same bounds. If either changes, the next step throws `CHANGED`.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * const store = open(':memory:');
   * const [rooms, desks] = [store.rectangleSet('rooms'), store.rectangleSet('desks')];
   * rooms.insert(0, 0, 4, 3, 'hall');
   * desks.insert(1, 1, 2, 2, 7);
   * [...rooms.join(desks)]; // => [['hall', 7]]
   * ```
   */
  join<OtherData, Other extends Requirements>(
    other: RectangleSet<OtherData, Other>,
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
   * const set = open(':memory:').rectangleSet('rooms');
   * set.insert(0, 0, 4, 3, 'hall');
   * set.insert(3, 0, 6, 3, 'bar');
   * [...set.overlappingPairs()]; // => [['bar', 'hall']]
   * ```
   */
  overlappingPairs(options?: JoinOptions): Generator<[IdOf<R>, IdOf<R>], void, undefined> {
    return overlappingIds(this.searcher, undefined, options) as Generator<[IdOf<R>, IdOf<R>]>;
  }

  /** @internal */
  protected override coordinatesOf({ x1, y1, x2, y2 }: Rectangle): unknown[] {
    return [x1, y1, x2, y2];
  }

  #placePoint(x: number, y: number): void {
    const { box } = this.searcher;
    box[0] = box[2] = parseNumber(x, 'x');
    box[1] = box[3] = parseNumber(y, 'y');
  }

  *#rowsIn(range: Coordinate[] | undefined, filter: Filter): Generator<EntryRow> {
    const { searcher } = this;
    const { set } = searcher;
    if (!range && filter.group === undefined && filter.relation !== 'contains' && filter.minLength <= 0)
      return yield* set.storage.all(true);
    for (const place of streamPlaces(set.forest, searcher.rangeQuery(range, filter))) yield set.rowAt(place);
  }
}

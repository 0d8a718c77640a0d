import type { RectangleSource } from '../source/types.js';
import { parseFindQuery, parseQuery } from '../arguments.js';
import { parseNumber } from '../keys.js';
import { joinable, overlappingIds } from '../pairs.js';
import { NEAREST_OPTIONS } from '../searcher.js';
import { coordinatesIn } from '../summary/coordinates.js';
import { aggregateIn, gridOf } from '../summary/summaries.js';
import type { Aggregate, BinOptions, Coordinates, Grid } from '../summary/types.js';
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
import { BoxIndex } from './box-index.js';
import { EuclideanMetric } from './euclidean-metric.js';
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
export interface RectangleSetOptions<
  Data = unknown,
  R extends Requirements = Requirements,
> extends EntryIndexOptions<Data, R> {
  /** Makes it an index on a table of yours, which it then follows. */
  source?: RectangleSource;
}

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
export class RectangleSet<Data = unknown, R extends Requirements = Requirements> extends BoxIndex<
  Rectangle,
  Data,
  R
> {
  /**
   * Adds an entry. Returns false, and changes nothing, if the id already exists.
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

  /** Moves an entry. Returns false if the id does not exist. An omitted `data` or `group` stays as it is. */
  update(x1: number, y1: number, x2: number, y2: number, id: IdOf<R>, changes?: EntryChanges<Data>): boolean {
    return this.updateAt([x1, y1, x2, y2], id, changes);
  }

  /**
   * Returns the ids of the entries that contain the point, in any order.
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
   * Returns the whole entries that `search` finds. The caller may change the objects.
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

  /** Returns the whole entries that `searchRange` finds. The caller may change the objects. */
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
   * Returns the ids of the entries that overlap the window, or that match `relation`, in any order.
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

  /** Returns how many ids `searchRange` would return. Subtrees inside the window are counted without being read. */
  count(x1: number, y1: number, x2: number, y2: number, query?: Query): number {
    return this.countIn([x1, y1, x2, y2], query);
  }

  /**
   * Adds up the weights of the entries that `searchRange` finds. Subtrees inside the window are not read.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * const set = open(':memory:').rectangleSet('rooms', { weight: 'seats' });
   * set.insert(0, 0, 4, 2, 'hall', { data: { seats: 40 } });
   * set.aggregate(0, 0, 9, 9); // => { count: 1, sum: 40, min: 40, max: 40 }
   * ```
   */
  aggregate(x1: number, y1: number, x2: number, y2: number, query?: Query): Aggregate {
    return aggregateIn(this.searcher, [x1, y1, x2, y2], query);
  }

  /**
   * Divides a finite window into at most a million equal, half-open cells, row by row from `y1`, and adds up the
   * weights in each. An entry counts once, in the cell that holds its centre.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * const set = open(':memory:').rectangleSet('rooms');
   * set.insert(0, 0, 4, 2, 'hall');
   * [...set.grid(0, 0, 4, 4, 2, 2).count]; // => [0, 1, 0, 0]
   * ```
   */
  grid(
    x1: number,
    y1: number,
    x2: number,
    y2: number,
    columns: number,
    rows: number,
    options?: BinOptions,
  ): Grid {
    return gridOf(this.searcher, [x1, y1, x2, y2], { columns, rows }, options);
  }

  /**
   * Returns the ids and corners of the entries that `searchRange` finds. It reads no payload.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * const set = open(':memory:').rectangleSet('rooms');
   * set.insert(0, 0, 4, 2, 'hall');
   * [...set.coordinatesIn(0, 0, 9, 9).values]; // => [0, 0, 4, 2]
   * ```
   */
  coordinatesIn(x1: number, y1: number, x2: number, y2: number, query?: Query): Coordinates<IdOf<R>> {
    return coordinatesIn(this.searcher, [x1, y1, x2, y2], query) as Coordinates<IdOf<R>>;
  }

  /** Returns whether `searchRange` would return any id. It stops at the first. */
  intersects(x1: number, y1: number, x2: number, y2: number, query?: Query): boolean {
    return this.countIn([x1, y1, x2, y2], query, 1) > 0;
  }

  /** Removes the entries that `searchRange` finds, all or nothing, and returns how many. */
  removeRange(x1: number, y1: number, x2: number, y2: number, query?: Query): number {
    return this.searcher.remove([x1, y1, x2, y2], query);
  }

  /**
   * Yields every entry, ordered by id: integers ascending, then strings by code point. The order is unspecified with
   * a `group` or a window, and in a packed index. If the index changes, the next step
   * throws `CHANGED`.
   */
  scan(query?: Query): Generator<Entry<Rectangle, Data, R>, void, undefined>;
  /** Yields the entries that `searchRange` finds. If the index changes, the next step throws `CHANGED`. */
  scan(
    x1: number,
    y1: number,
    x2: number,
    y2: number,
    query?: Query,
  ): Generator<Entry<Rectangle, Data, R>, void, undefined>;
  scan(...args: unknown[]): Generator<Entry<Rectangle, Data, R>, void, undefined> {
    return args.length > 1
      ? this.scanIn([args[0], args[1], args[2], args[3]], args[4])
      : this.scanIn(undefined, args[0]);
  }

  /**
   * Returns the entries nearest to the point, on the plane or the sphere, nearest first and ties by id.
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
    const isSphere = parseMetric(given.metric) === 'sphere';
    x = parseNumber(x, 'x');
    y = parseNumber(y, 'y');
    const metric = isSphere
      ? new SphereMetric(this.shape, x, y)
      : new EuclideanMetric(this.shape, [x, y, x, y]);
    return this.nearestBy(metric, given);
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
    const metric = new EuclideanMetric(this.shape, this.shape.parseRange([x1, y1, x2, y2]) as number[]);
    return this.nearestBy(metric, checkOptions(options, NEAREST_OPTIONS));
  }

  /**
   * Yields `[id here, id in other]` for each pair of entries that overlap, in any order. The other set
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

  /** @internal */
  protected override coordinatesOf({ x1, y1, x2, y2 }: Rectangle): unknown[] {
    return [x1, y1, x2, y2];
  }

  #placePoint(x: number, y: number): void {
    const { box } = this.searcher;
    box[0] = box[2] = parseNumber(x, 'x');
    box[1] = box[3] = parseNumber(y, 'y');
  }
}

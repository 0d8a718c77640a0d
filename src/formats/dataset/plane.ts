// Files and the command see a box set as rectangles on its first two axes, each with keys on further axes.
import type {
  BoxEntry,
  BoxSet,
  Coordinates,
  FindQuery,
  Id,
  InsertManyOptions,
  JoinOptions,
  MetricOption,
  NearestOptions,
  Neighbor,
  Query,
  Rectangle,
  RectangleEntry,
  RectangleSet,
  SummaryOptions,
} from '../../index.js';
import { step } from '../parse/layouts/layout.js';
import type { AnyKey } from '../parse/keys/spelling.js';

/** A rectangle's entry. In a box set, `further` has a begin and an end for each axis after the second. */
export type PlaneEntry = RectangleEntry & { further?: AnyKey[] };

/** A rectangle set, or a box set in its place. */
export type Plane = RectangleSet | BoxSetPlane;

type Key = number | Date;
type Window = [x1: number, y1: number, x2: number, y2: number];

/** The methods of `RectangleSet`, on the entries of a box set that overlap one range of its third axis. */
export class BoxSetPlane {
  /** The least and the greatest keys of the further axes that a query covers. */
  readonly #low: Key[];
  readonly #high: Key[];

  /** Without a `range`, all entries are seen. A range of zero length is a point. */
  constructor(
    readonly set: BoxSet,
    private readonly range?: AnyKey[],
  ) {
    this.#low = set.axes.slice(2).map(() => -Infinity);
    this.#high = set.axes.slice(2).map(() => Infinity);
    if (!range) return;
    const [begin, end] = range;
    this.#low[0] = begin as Key;
    this.#high[0] = (set.bounds === 'closed' || begin < end ? end : step(end, 1)) as Key;
  }

  get name(): string {
    return this.set.name;
  }

  get bounds(): BoxSet['bounds'] {
    return this.set.bounds;
  }

  get entrySet(): BoxSet['entrySet'] {
    return this.set.entrySet;
  }

  get size(): number {
    return this.range ? this.count(-Infinity, -Infinity, Infinity, Infinity) : this.set.size;
  }

  get isEmpty(): boolean {
    return this.size === 0;
  }

  get leafCount(): number {
    return this.set.leafCount;
  }

  /** The extent of the whole set, whatever the range. */
  get extent(): (Rectangle & { further: AnyKey[] }) | undefined {
    const { extent } = this.set;
    return extent && flattened(extent);
  }

  groups(): ReturnType<BoxSet['groups']> {
    return this.set.groups();
  }

  has(id: Id): boolean {
    return this.set.has(id);
  }

  get(id: Id): PlaneEntry | undefined {
    const entry = this.set.get(id);
    return entry && flattened(entry);
  }

  insertMany(entries: Iterable<PlaneEntry>, options?: InsertManyOptions): number {
    function* boxes(): Generator<BoxEntry> {
      for (const { id, x1, y1, x2, y2, further = [], group, data } of entries) {
        const [begin, end] = further as Key[];
        yield { id, min: [x1, y1, begin], max: [x2, y2, end], group, data };
      }
    }
    return this.set.insertMany(boxes(), options);
  }

  searchRange(x1: number, y1: number, x2: number, y2: number, query?: Query): Id[] {
    return this.set.searchRange(...this.#corners(x1, y1, x2, y2), query);
  }

  findRange(x1: number, y1: number, x2: number, y2: number, query?: Query): PlaneEntry[] {
    return this.set.findRange(...this.#corners(x1, y1, x2, y2), query as FindQuery<BoxEntry>).map(flattened);
  }

  count(x1: number, y1: number, x2: number, y2: number, query?: Query): number {
    return this.set.count(...this.#corners(x1, y1, x2, y2), query);
  }

  /** The values have all axes of the set. */
  coordinatesIn(x1: number, y1: number, x2: number, y2: number): Coordinates {
    return this.set.coordinatesIn(...this.#corners(x1, y1, x2, y2));
  }

  *scan(...args: [] | [...Window, query?: Query]): Generator<PlaneEntry, void, undefined> {
    const [x1 = -Infinity, y1 = -Infinity, x2 = Infinity, y2 = Infinity, query] = args;
    const isWhole = args.length === 0 && !this.range;
    for (const entry of isWhole ? this.set.scan() : this.set.scan(...this.#corners(x1, y1, x2, y2), query))
      yield flattened(entry);
  }

  nearest(x: number, y: number, options: NearestOptions<number, PlaneEntry> & MetricOption): Neighbor[] {
    return this.set.nearest([x, y, ...this.#low.map(() => null)], this.#nearOptions(options));
  }

  nearestRange(
    x1: number,
    y1: number,
    x2: number,
    y2: number,
    options: NearestOptions<number, PlaneEntry>,
  ): Neighbor[] {
    const ignored = this.#low.map(() => null);
    return this.set.nearestRange([x1, y1, ...ignored], [x2, y2, ...ignored], this.#nearOptions(options));
  }

  /** The upper nodes also cover entries outside the range. So with a range, the entries themselves are read. */
  summarize({ limit = 1000 }: SummaryOptions): (Rectangle & { count: number })[] {
    if (!this.range) return this.set.summarize({ limit }).map(flattened);
    const most = Math.ceil(this.size / limit);
    const boxes: (Rectangle & { count: number })[] = [];
    for (const { x1, y1, x2, y2 } of this.scan()) {
      const last = boxes.at(-1);
      if (!last || last.count === most) boxes.push({ x1, y1, x2, y2, count: 1 });
      else
        boxes[boxes.length - 1] = {
          x1: Math.min(x1, last.x1),
          y1: Math.min(y1, last.y1),
          x2: Math.max(x2, last.x2),
          y2: Math.max(y2, last.y2),
          count: last.count + 1,
        };
    }
    return boxes;
  }

  #corners(...[x1, y1, x2, y2]: Window): [Key[], Key[]] {
    return [
      [x1, y1, ...this.#low],
      [x2, y2, ...this.#high],
    ];
  }

  #nearOptions<Options extends NearestOptions<number, PlaneEntry>>({ where, ...options }: Options): object {
    const [min, max] = this.#corners(-Infinity, -Infinity, Infinity, Infinity);
    return {
      ...options,
      where: where && ((entry: BoxEntry, distance: number) => where(flattened(entry), distance)),
      within: this.range && { min, max },
    };
  }
}

/** The part of a plane that overlaps a range of its third axis. Without a range, that is the plane itself. */
export function during(plane: Plane, range: AnyKey[] | undefined): Plane {
  return range && plane instanceof BoxSetPlane ? new BoxSetPlane(plane.set, range) : plane;
}

/** The pairs of entries that overlap on every axis. Without `b`, the pairs within `a`. */
export function joinPlanes(a: Plane, b: Plane | undefined, options: JoinOptions): Iterable<Id[]> {
  const [left, right] = [a, b].map((plane) =>
    plane instanceof BoxSetPlane ? plane.set : plane,
  ) as RectangleSet[];
  return b ? left.join(right, options) : left.overlappingPairs(options);
}

function flattened<Rest extends object>({
  min,
  max,
  ...rest
}: Rest & { min: Key[]; max: Key[] }): Omit<Rest, 'min' | 'max'> & Rectangle & { further: AnyKey[] } {
  const [x1, y1, ...lows] = min as number[];
  const [x2, y2, ...highs] = max as number[];
  return { ...rest, x1, y1, x2, y2, further: lows.flatMap((low, axis) => [low, highs[axis]]) };
}

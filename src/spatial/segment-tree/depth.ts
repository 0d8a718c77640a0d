// The depth of a key is the number of entries that hold it, or the sum of their weights.
import type { Segment } from '../../rtree/query/stream.js';
import type { Coordinate } from '../../storage/tables/entry-table.js';
import { ExactSum } from '../../util/exact-sum.js';
import { Heap } from '../../util/heap.js';
import type { Shape } from '../shape.js';
import type { CountedRange, Stretch } from './sweep.js';

type Line = Pick<Shape, 'axes' | 'closed'>;

/** The entries that hold the key at which a sweep stands. An entry's exit is the first key after it. */
interface Cover {
  readonly depth: number;
  readonly nextExit: Coordinate | undefined;
  /** An entry without an exit stays to the end of the sweep, and takes no memory. */
  enter(weight: number, exit: Coordinate | undefined): void;
  /** Removes the entry with the next exit. */
  leave(): void;
}

class CountingCover implements Cover {
  depth = 0;
  readonly #exits = new Heap<Coordinate>((a, b) => a < b);

  get nextExit(): Coordinate | undefined {
    return this.#exits.size > 0 ? this.#exits.top : undefined;
  }

  enter(_weight: number, exit: Coordinate | undefined): void {
    this.depth++;
    if (exit !== undefined) this.#exits.push(exit);
  }

  leave(): void {
    this.depth--;
    this.#exits.pop();
  }
}

class WeighingCover implements Cover {
  readonly #sum = new ExactSum();
  readonly #exits = new Heap<{ exit: Coordinate; weight: number }>((a, b) => a.exit < b.exit);

  get depth(): number {
    return this.#sum.value;
  }

  get nextExit(): Coordinate | undefined {
    return this.#exits.size > 0 ? this.#exits.top.exit : undefined;
  }

  enter(weight: number, exit: Coordinate | undefined): void {
    this.#sum.add(weight);
    if (exit !== undefined) this.#exits.push({ exit, weight });
  }

  leave(): void {
    this.#sum.add(-this.#exits.pop().weight);
  }
}

/** Divides the whole range into the longest runs of one depth, including 0. Every segment must meet the range. */
export function* findDepths(
  { axes: [{ keys }], closed }: Line,
  segments: Iterable<Pick<Segment, 'first' | 'last' | 'weight'>>,
  [begin, end]: Coordinate[],
  weighted: boolean,
): Generator<CountedRange> {
  const cover: Cover = weighted ? new WeighingCover() : new CountingCover();
  let run = { begin, count: 0 };
  const starts = segments[Symbol.iterator]();

  for (let start = starts.next(); ;) {
    const entry = start.done ? undefined : start.value.first > begin ? start.value.first : begin;
    const { nextExit } = cover;
    const at = entry === undefined || (nextExit !== undefined && nextExit < entry) ? nextExit : entry;
    if (at === undefined) break;
    while (cover.nextExit === at) cover.leave();
    for (; !start.done && start.value.first <= at; start = starts.next()) {
      const { last, weight } = start.value;
      const exit = keys.next(last);
      cover.enter(weight, (closed ? last >= end : exit >= end) ? undefined : exit);
    }
    const count = cover.depth;
    if (count === run.count) continue;
    if (at > begin) yield { begin: run.begin, end: closed ? keys.previous(at) : at, count: run.count };
    run = { begin: at, count };
  }
  yield { begin: run.begin, end, count: run.count };
}

/** The first of the deepest runs. */
export function deepest(runs: Iterable<CountedRange>): CountedRange {
  let best: CountedRange | undefined;
  for (const run of runs) if (!best || run.count > best.count) best = run;
  return best as CountedRange;
}

export function* withoutZero(runs: Iterable<CountedRange>): Generator<CountedRange> {
  for (const run of runs) if (run.count !== 0) yield run;
}

/** The keys whose depth is at least `least`. */
export function* atLeast(
  { axes: [{ keys }], closed }: Line,
  runs: Iterable<CountedRange>,
  least: number,
): Generator<Stretch> {
  for (const { begin, end, count } of runs)
    if (count >= least) yield { first: begin, last: closed ? end : keys.previous(end) };
}

import { twoSumError } from '../../util/double-double.js';
import type { Forest } from '../forest.js';
import { type BoxNode, RUN, TOTAL } from '../node.js';
import { lowestBit } from '../space.js';

/** The number of entries, and the sum and the extremes of their weights. */
export type Totals<T> = Record<'count' | 'sum' | 'min' | 'max', T>;

/** The number of bits in each mask of a run's slots. */
const BITS_SET = new Uint8Array(2 ** RUN);
for (let mask = 1; mask < BITS_SET.length; mask++) BITS_SET[mask] = BITS_SET[mask >> 1] + (mask & 1);

export function tallyFor(forest: Forest, cells: number): Tally {
  return forest.layout.weighted ? new WeightedTally(cells) : new Tally(cells);
}

/** Adds up entries in numbered cells. Every weight is 1. */
export class Tally {
  protected readonly counts: Float64Array;

  constructor(cells: number) {
    this.counts = new Float64Array(cells);
  }

  /** Adds all that lies in or below the slots from `first` up to `end`. Returns the number of entries. */
  add(cell: number, node: BoxNode, first: number, end: number): number {
    let count = node.level === 0 ? end - first : 0;
    if (node.level > 0) for (let slot = first; slot < end; slot++) count += node.ref(slot, TOTAL);
    this.counts[cell] += count;
    return count;
  }

  /** Adds the runs of a leaf that have a bit. */
  addRuns(cell: number, leaf: BoxNode, runs: number): void {
    while (runs !== 0) {
      // Adding the lowest bit carries past all the bits that adjoin it.
      const carried = runs + (runs & -runs);
      this.add(cell, leaf, lowestBit(runs) * RUN, Math.min(lowestBit(carried) * RUN, leaf.count));
      runs &= carried;
    }
  }

  /** Adds the slots of a leaf that have a bit, counted from `first`. */
  addSome(cell: number, _leaf: BoxNode, _first: number, slots: number): void {
    this.counts[cell] += BITS_SET[slots];
  }

  /** Adds the contents of another cell. */
  addCell(cell: number, other: number): void {
    this.counts[cell] += this.counts[other];
  }

  /** The results for the cells from `first` on. */
  totals(first = 0): Totals<Float64Array> {
    const count = this.counts.slice(first);
    const min = new Float64Array(count.length).fill(Infinity);
    const max = new Float64Array(count.length).fill(-Infinity);
    for (let cell = 0; cell < count.length; cell++) if (count[cell] > 0) min[cell] = max[cell] = 1;
    return { count, sum: count.slice(), min, max };
  }
}

/** Keeps each sum's rounding errors beside it, so that the result does not depend on the shape of the tree. */
class WeightedTally extends Tally {
  readonly #sums = new Float64Array(this.counts.length);
  readonly #errors = new Float64Array(this.counts.length);
  readonly #mins = new Float64Array(this.counts.length).fill(Infinity);
  readonly #maxes = new Float64Array(this.counts.length).fill(-Infinity);

  override add(cell: number, node: BoxNode, first: number, end: number): number {
    for (let slot = first; slot < end; slot++)
      this.#include(cell, node.sumAt(slot), node.sumErrorAt(slot), node.minAt(slot), node.maxAt(slot));
    return super.add(cell, node, first, end);
  }

  override addSome(cell: number, leaf: BoxNode, first: number, slots: number): void {
    for (; slots !== 0; slots &= slots - 1)
      this.add(cell, leaf, first + lowestBit(slots), first + lowestBit(slots) + 1);
  }

  override addCell(cell: number, other: number): void {
    this.#include(cell, this.#sums[other], this.#errors[other], this.#mins[other], this.#maxes[other]);
    super.addCell(cell, other);
  }

  override totals(first = 0): Totals<Float64Array> {
    const sum = this.#sums.slice(first);
    // The error of a sum that has overflowed is NaN.
    for (let i = 0; i < sum.length; i++) sum[i] += this.#errors[first + i] || 0;
    return {
      count: this.counts.slice(first),
      sum,
      min: this.#mins.slice(first),
      max: this.#maxes.slice(first),
    };
  }

  #include(cell: number, term: number, error: number, min: number, max: number): void {
    const sum = this.#sums[cell] + term;
    this.#errors[cell] += twoSumError(this.#sums[cell], term, sum) + error;
    this.#sums[cell] = sum;
    if (min < this.#mins[cell]) this.#mins[cell] = min;
    if (max > this.#maxes[cell]) this.#maxes[cell] = max;
  }
}

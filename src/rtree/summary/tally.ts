import type { Forest } from '../forest.js';
import { type BoxNode, TOTAL } from '../node.js';

/** The number of entries, and the sum and the extremes of their weights. */
export type Totals<T> = Record<'count' | 'sum' | 'min' | 'max', T>;

export function tallyFor(_: Forest, cells: number): Tally {
  return new Tally(cells);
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

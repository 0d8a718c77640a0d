const SLABS = 32;
/** A mask of this many bits is a small integer to V8. */
const MAX_RUNS = 30;

/**
 * Divides a piece into horizontal slabs. It records which runs of edges enter each slab, so that a ray skips the
 * others.
 */
export class Slabs {
  /** The edges in each run. Edge i ends at vertex i, so edge 0 closes the loop. */
  readonly runLength: number;
  readonly #masks: number[] = new Array<number>(SLABS).fill(0);
  readonly #low: number;
  readonly #scale: number;

  constructor(xy: Float64Array) {
    let [low, high] = [xy[1], xy[1]];
    for (let i = 3; i < xy.length; i += 2) {
      low = Math.min(low, xy[i]);
      high = Math.max(high, xy[i]);
    }
    this.#low = low;
    this.#scale = Math.min(SLABS / (high - low), Number.MAX_VALUE);
    this.runLength = Math.ceil(xy.length / (2 * MAX_RUNS));
    for (let edge = 0, from = this.#slabOf(xy[xy.length - 1]); 2 * edge < xy.length; edge++) {
      const to = this.#slabOf(xy[2 * edge + 1]);
      for (let slab = Math.min(from, to); slab <= Math.max(from, to); slab++)
        this.#masks[slab] |= 1 << (edge / this.runLength);
      from = to;
    }
  }

  /** A bit for each run that may reach this y. */
  runsAt(y: number): number {
    return this.#masks[this.#slabOf(y)];
  }

  /** Despite rounding, the result never falls as y rises. So no edge is missed. */
  #slabOf(y: number): number {
    return Math.max(Math.min((y - this.#low) * this.#scale, SLABS - 1), 0) | 0;
  }
}

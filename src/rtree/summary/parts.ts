import { WIDE_LINE } from '../spaces.js';

/** A box is small if it is at most this share of a bin. Counting larger ones whole would make a timeline look striped. */
const SMALL = 1 / 2;

/** A range of a line, divided into equal, half-open bins. */
export interface Bins {
  readonly count: number;
  /** The bin that holds the coordinate at `at`: -1 below the range, and `count` above it. */
  indexAt(boxes: Float64Array, at: number): number;
  /** Whether all of the box at `at` lies in a bin. */
  holds(bin: number, boxes: Float64Array, at: number): boolean;
  /** Sets bit k if the k-th of `length` boxes from `at` on overlaps the bin. */
  overlapMask(bin: number, boxes: Float64Array, at: number, length: number): number;
  /** The bin that holds the centre of the box at `at` if the box is small, and otherwise -1. */
  indexIfSmall(boxes: Float64Array, at: number): number;
}

/**
 * A range of doubles, divided into equal, half-open parts.
 * Arithmetic only guesses a coordinate's part. The stored edges decide, so rounding cannot misplace it.
 */
export class Parts implements Bins {
  readonly count: number;
  /** The width of one part, roughly. It is finite. */
  readonly width: number;
  readonly #scale: number;

  /** `edges` holds the low edge of each part, and then the end of the range. */
  constructor(readonly edges: Float64Array) {
    this.count = edges.length - 1;
    const width = (edges[this.count] - edges[0]) / this.count;
    this.width = Math.min(width, Number.MAX_VALUE / this.count);
    this.#scale = 1 / width;
  }

  /** The part that holds `x`: -1 below the range or for NaN, and `count` above the range. */
  indexOf(x: number): number {
    const { edges, count } = this;
    const guess = ((x - edges[0]) * this.#scale) | 0;
    if (guess >= 0 && guess < count && edges[guess] <= x && x < edges[guess + 1]) return guess;
    return this.#search(x);
  }

  /** Whether there is such a part, and all from `low` to `high` lies in it. */
  covers(part: number, low: number, high: number): boolean {
    return part >= 0 && part < this.count && this.edges[part] <= low && high < this.edges[part + 1];
  }

  holds(bin: number, boxes: Float64Array, at: number): boolean {
    return this.edges[bin] <= boxes[at] && boxes[at + 1] < this.edges[bin + 1];
  }

  overlapMask(bin: number, boxes: Float64Array, at: number, length: number): number {
    const begin = this.edges[bin];
    const end = this.edges[bin + 1];
    let mask = 0;
    for (let k = 0; k < length; k++, at += 2) mask |= (+(boxes[at] < end) & +(boxes[at + 1] >= begin)) << k;
    return mask;
  }

  indexAt(boxes: Float64Array, at: number): number {
    return this.indexOf(boxes[at]);
  }

  indexIfSmall(boxes: Float64Array, at: number): number {
    return boxes[at + 1] - boxes[at] <= this.width * SMALL
      ? this.indexOf(middleOf(boxes[at], boxes[at + 1]))
      : -1;
  }

  #search(x: number): number {
    const { edges, count } = this;
    if (!(x >= edges[0])) return -1;
    return x >= edges[count] ? count : lastEdgeWhere(count, (edge) => edges[edge] <= x);
  }
}

/** Bins on a line of bigint keys, where each edge takes several doubles. */
export class WideBins implements Bins {
  readonly count: number;
  readonly #small: number;

  constructor(private readonly edges: Float64Array) {
    const last = edges.length - WIDE_LINE.limbs;
    this.count = last / WIDE_LINE.limbs;
    this.#small = (WIDE_LINE.difference(edges, last, edges, 0) / this.count) * SMALL;
  }

  holds(bin: number, boxes: Float64Array, at: number): boolean {
    return this.#past(bin, boxes, at) >= 0 && this.#past(bin + 1, boxes, at + WIDE_LINE.limbs) < 0;
  }

  overlapMask(bin: number, boxes: Float64Array, at: number, length: number): number {
    const { limbs, stride } = WIDE_LINE;
    let mask = 0;
    for (let k = 0; k < length; k++, at += stride)
      mask |= +(this.#past(bin + 1, boxes, at) < 0 && this.#past(bin, boxes, at + limbs) >= 0) << k;
    return mask;
  }

  indexAt(boxes: Float64Array, at: number): number {
    return lastEdgeWhere(this.count, (edge) => this.#past(edge, boxes, at) >= 0);
  }

  indexIfSmall(boxes: Float64Array, at: number): number {
    const length = WIDE_LINE.difference(boxes, at + WIDE_LINE.limbs, boxes, at);
    if (length > this.#small) return -1;
    return lastEdgeWhere(this.count, (edge) => this.#past(edge, boxes, at) >= -length / 2);
  }

  /** How far the coordinate at `at` lies above an edge. */
  #past(edge: number, boxes: Float64Array, at: number): number {
    return WIDE_LINE.difference(boxes, at, this.edges, edge * WIDE_LINE.limbs);
  }
}

/** It does not overflow. It is infinite or NaN if an end is open. */
export function middleOf(low: number, high: number): number {
  const middle = (low + high) / 2;
  return middle - middle === 0 ? middle : low / 2 + high / 2;
}

/** The last edge from 0 to `count` that passes the test, or -1. It is a binary search. */
function lastEdgeWhere(count: number, passes: (edge: number) => boolean): number {
  let low = -1;
  for (let high = count + 1; high - low > 1;) {
    const middle = (low + high) >> 1;
    if (passes(middle)) low = middle;
    else high = middle;
  }
  return low;
}

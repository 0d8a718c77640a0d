import { partsAlong, sideOf } from '../space.js';
import { Partitioner } from './partition.js';

/** Entries looked at to pick the axis of a cut, and to learn the scale of a group. */
const AXIS_SAMPLE = 16;
const SCALE_SAMPLE = 64;

/** Cuts boxes of two or more axes as a k-d tree does: each cut goes across the axis on which they are spread most. */
export class BoxPartitioner extends Partitioner {
  /** For each axis, the length that counts as one unit when the axes are compared. */
  readonly #scales = new Float64Array(this.space.axes).fill(1);
  /** For each axis, the median side of the boxes. */
  readonly #sides = new Float64Array(this.space.axes);

  /**
   * Leaves come out in the proportions of the data as a whole, or of its boxes where those are large, because a cut
   * across long boxes separates nothing.
   */
  override measure(low: number, high: number, leaves: number): void {
    const { space, order } = this;
    const { boxes, stride } = this.records;
    const size = Math.min(SCALE_SAMPLE, high - low);
    const sample = Array.from(
      { length: size },
      (_, i) => stride * order[low + Math.floor((i * (high - low)) / size)],
    );
    for (let axis = 0; axis < space.axes; axis++) {
      const begins = Float64Array.from(sample, (at) => boxes[at + axis]).sort();
      const sides = Float64Array.from(sample, (at) => sideOf(space, boxes, at, axis)).sort();
      const spread = space.difference(begins, size - 1 - (size >> 3), begins, size >> 3);
      this.#sides[axis] = sides[size >> 1];
      this.#scales[axis] = spread / partsAlong(space, axis, leaves) + sides[size >> 1] || Number.MIN_VALUE;
    }
  }

  override prepare(low: number, high: number, leaves: number): void {
    if (leaves > 1) this.measure(low, high, leaves);
  }

  protected override cutPrepared(low: number, high: number, position: number): number {
    return this.cut(low, high, position);
  }

  protected override chooseAxis(low: number, high: number): number {
    const axis = this.space.axes > 2 ? this.#axisForBalance(low, high) : undefined;
    const separates = axis !== undefined && this.#spread(low, high, axis) > this.#sides[axis];
    return separates ? axis : this.#widestAxis(low, high, -1);
  }

  /**
   * Keeps time at half of the cuts, and any other axis at no more than half. The spread alone would not do that,
   * because GPS fixes crowd into towns but fill the whole year. Returns undefined if the cuts are in balance.
   */
  #axisForBalance(low: number, high: number): number | undefined {
    const { cutsAbove } = this;
    const { timeAxis } = this.space;
    let total = 0;
    for (let axis = 0; axis < cutsAbove.length; axis++) total += cutsAbove[axis];
    if (timeAxis !== undefined && 2 * cutsAbove[timeAxis] < total) return timeAxis;
    for (let axis = 0; axis < cutsAbove.length; axis++)
      if (2 * cutsAbove[axis] > total) return this.#widestAxis(low, high, axis);
    return undefined;
  }

  #widestAxis(low: number, high: number, except: number): number {
    let best = except === 0 ? 1 : 0;
    let widest = 0;
    for (let axis = 0; axis < this.space.axes; axis++) {
      const spread = axis === except ? 0 : this.#spread(low, high, axis) / this.#scales[axis];
      if (!(spread > widest)) continue;
      best = axis;
      widest = spread;
    }
    return best;
  }

  #spread(low: number, high: number, axis: number): number {
    const begins = this.begins[axis];
    const step = Math.ceil((high - low) / AXIS_SAMPLE);
    let least = Infinity;
    let greatest = -Infinity;
    for (let i = low; i < high; i += step) {
      const begin = begins[i];
      if (begin < least) least = begin;
      if (begin > greatest) greatest = begin;
    }
    return greatest > least ? greatest - least : 0;
  }
}

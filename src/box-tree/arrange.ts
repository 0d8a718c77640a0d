import type { Records } from './records.js';
import { sideOf, type Space } from './space.js';

/** Entries looked at to pick the axis of a cut, and to learn the scale of a group. */
const AXIS_SAMPLE = 16;
const SCALE_SAMPLE = 64;

/** Entries compare by the begin on one axis, then by each double of their box, then by tag. */
export function compareRecords(a: Records, i: number, b: Records, j: number, axis: number): number {
  const { stride } = a;
  for (let k = -1; k < stride; k++) {
    const column = k < 0 ? axis : k;
    const x = a.boxes[i * stride + column];
    const y = b.boxes[j * stride + column];
    if (x !== y) return x < y ? -1 : 1;
  }
  return a.refs[2 * i] - b.refs[2 * j];
}

/**
 * Orders entries in memory for packing, by cutting them in two at a rank, again and again.
 * Ranks, unlike a grid, are not flattened by an outlier.
 */
export class Arranger {
  /** The entries' positions in `records`, in their order so far. */
  order = new Int32Array(0);

  #records: Records;
  #keys = new Float64Array(0);
  /** For each axis, the length that counts as one unit when the axes are compared. */
  readonly #scales = [1, 1];

  constructor(
    private readonly space: Space,
    records: Records,
  ) {
    this.#records = records;
  }

  /** Starts on new entries, ordered by group. */
  reset(records: Records): void {
    const { count, refs } = records;
    this.#records = records;
    if (this.order.length < count) {
      this.order = new Int32Array(count);
      this.#keys = new Float64Array(count);
    }
    let least = Infinity;
    let greatest = -Infinity;
    for (let i = 0; i < count; i++) {
      this.order[i] = i;
      least = Math.min(least, refs[2 * i + 1]);
      greatest = Math.max(greatest, refs[2 * i + 1]);
    }
    if (least === greatest) return;
    if (greatest - least < count) this.#countingSortByGroup(least, greatest);
    else this.order.subarray(0, count).sort((i, j) => refs[2 * i + 1] - refs[2 * j + 1]);
  }

  groupAt(position: number): number {
    return this.#records.refs[2 * this.order[position] + 1];
  }

  /**
   * Learns the units of the axes from a range of one group. Leaves come out in the proportions of the data as a
   * whole, or of its boxes where those are large: cutting across long boxes separates nothing.
   */
  measure(low: number, high: number, leaves: number): void {
    const { space, order } = this;
    if (space.axes === 1) return;
    const { boxes } = this.#records;
    const size = Math.min(SCALE_SAMPLE, high - low);
    const sample = Array.from(
      { length: size },
      (_, i) => 4 * order[low + Math.floor((i * (high - low)) / size)],
    );
    for (let axis = 0; axis < 2; axis++) {
      const begins = Float64Array.from(sample, (at) => boxes[at + axis]).sort();
      const sides = Float64Array.from(sample, (at) => sideOf(space, boxes, at, axis)).sort();
      const spread = space.difference(begins, size - 1 - (size >> 3), begins, size >> 3);
      this.#scales[axis] = spread / Math.sqrt(leaves) + sides[size >> 1] || Number.MIN_VALUE;
    }
  }

  /** Moves the entries of a range that come before `position` to its front, and gives the axis of the cut. */
  cut(low: number, high: number, position: number): number {
    const axis = this.space.axes === 2 && this.#spread(low, high, 1) > this.#spread(low, high, 0) ? 1 : 0;
    this.#select(low, high, position, axis, -1);
    return axis;
  }

  /** Cuts a range into `parts` of whole units, as even as can be, and calls `each` on them in order. */
  divide(
    low: number,
    high: number,
    unit: number,
    parts: number,
    each?: (low: number, high: number) => void,
  ): void {
    if (parts === 1) return each?.(low, high);
    const firstParts = parts >> 1;
    const middle = low + unit * Math.round((Math.ceil((high - low) / unit) * firstParts) / parts);
    this.cut(low, high, middle);
    this.divide(low, middle, unit, firstParts, each);
    this.divide(middle, high, unit, parts - firstParts, each);
  }

  #spread(low: number, high: number, axis: number): number {
    const { boxes } = this.#records;
    const step = Math.ceil((high - low) / AXIS_SAMPLE);
    let least = Infinity;
    let greatest = -Infinity;
    for (let i = low; i < high; i += step) {
      const begin = boxes[4 * this.order[i] + axis];
      if (begin < least) least = begin;
      if (begin > greatest) greatest = begin;
    }
    return greatest > least ? (greatest - least) / this.#scales[axis] || 0 : 0;
  }

  /** Quickselect in the order of `compareRecords`, one key at a time: `step` -1 is the axis, and the last is the tag. */
  #select(low: number, high: number, position: number, axis: number, step: number): void {
    const { order } = this;
    const keys = this.#keys;
    const { boxes, refs, stride } = this.#records;
    const column = step < 0 ? axis : step;
    if (step < stride) for (let i = low; i < high; i++) keys[i] = boxes[order[i] * stride + column];
    else for (let i = low; i < high; i++) keys[i] = refs[2 * order[i]];

    for (let round = 0; position > low && position < high; round++) {
      const pivot = choosePivot(keys, low, high, position, round);
      const below = partitionBelow(keys, order, low, high, pivot);
      if (position <= below) {
        high = below;
      } else if (below > low) {
        low = below;
      } else {
        // The pivot is the least key. Only now do its equals matter.
        const equal = partitionEqual(keys, order, low, high, pivot);
        if (position < equal)
          return step < stride ? this.#select(low, equal, position, axis, step + 1) : undefined;
        low = equal;
      }
    }
  }

  #countingSortByGroup(least: number, greatest: number): void {
    const { count, refs } = this.#records;
    const starts = new Int32Array(greatest - least + 2);
    for (let i = 0; i < count; i++) starts[refs[2 * i + 1] - least + 1]++;
    for (let group = 1; group < starts.length; group++) starts[group] += starts[group - 1];
    for (let i = 0; i < count; i++) this.order[starts[refs[2 * i + 1] - least]++] = i;
  }
}

const pivotSample = new Float64Array(255);

/** A key that is likely to lie near `position`. The samples move with `round`, so no input stays unlucky. */
function choosePivot(keys: Float64Array, low: number, high: number, position: number, round: number): number {
  const length = high - low;
  const phase = (0.5 + round * 0.618034) % 1;
  if (length < 2048) {
    const third = length / 3;
    const a = keys[low + Math.floor(third * phase)];
    const b = keys[low + Math.floor(third * (1 + phase))];
    const c = keys[low + Math.floor(third * (2 + phase))];
    return a < b ? (b < c ? b : a < c ? c : a) : a < c ? a : b < c ? c : b;
  }
  const size = pivotSample.length;
  for (let i = 0; i < size; i++) pivotSample[i] = keys[low + Math.floor(((i + phase) * length) / size)];
  // Aiming a little towards the middle leaves the position in the smaller part.
  const share = (position - low) / length;
  return pivotSample.sort()[Math.floor((share + (0.5 - share) * 0.06) * size)];
}

/** Has no branch that depends on a key, which a processor would mispredict half of the time. */
function partitionBelow(
  keys: Float64Array,
  order: Int32Array,
  low: number,
  high: number,
  pivot: number,
): number {
  let end = low;
  for (let i = low; i < high; i++) {
    const key = keys[i];
    const entry = order[i];
    keys[i] = keys[end];
    order[i] = order[end];
    keys[end] = key;
    order[end] = entry;
    end += +(key < pivot);
  }
  return end;
}

function partitionEqual(
  keys: Float64Array,
  order: Int32Array,
  low: number,
  high: number,
  pivot: number,
): number {
  let end = low;
  for (let i = low; i < high; i++) {
    if (keys[i] !== pivot) continue;
    const entry = order[i];
    keys[i] = keys[end];
    order[i] = order[end];
    keys[end] = pivot;
    order[end++] = entry;
  }
  return end;
}

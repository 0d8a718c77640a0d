import { nextUp } from '../../util/doubles.js';
import { BucketSorter } from './bucket-sort.js';
import type { Records } from './records.js';
import type { Space } from '../space.js';

/**
 * Orders entries in memory for packing, by recursively cutting them in two. Each cut is at a rank such as the median,
 * so outliers and infinite boxes cannot unbalance it.
 */
export abstract class Partitioner {
  /** The entries' positions in `records`, in their order so far. */
  order = new Int32Array(0);

  /** For each axis, the entries' begins. They move with `order`, because fetching them at random is far slower. */
  protected begins: Float64Array[] = [];
  /** For each axis, how many of the cuts that led to the current range went across it. */
  protected readonly cutsAbove: Int32Array;

  constructor(
    protected readonly space: Space,
    protected records: Records,
  ) {
    this.cutsAbove = new Int32Array(space.axes);
  }

  /** Starts on new entries, ordered by group. */
  reset(records: Records): void {
    const { count, boxes, refs, stride } = records;
    this.records = records;
    if (this.order.length < count) {
      // As large as the records can get, so that a longer part does not leave these arrays behind as garbage.
      const room = refs.length / 2;
      this.order = new Int32Array(room);
      this.begins = Array.from({ length: this.space.axes }, () => new Float64Array(room));
    }
    let least = Infinity;
    let greatest = -Infinity;
    for (let i = 0; i < count; i++) {
      this.order[i] = i;
      least = Math.min(least, refs[2 * i + 1]);
      greatest = Math.max(greatest, refs[2 * i + 1]);
    }
    const { order } = this;
    if (greatest - least >= count) order.subarray(0, count).sort((i, j) => refs[2 * i + 1] - refs[2 * j + 1]);
    else if (least < greatest) this.#countingSortByGroup(least, greatest);
    this.begins.forEach((begins, axis) => {
      for (let i = 0; i < count; i++) begins[i] = boxes[order[i] * stride + axis];
    });
  }

  groupAt(position: number): number {
    return this.records.refs[2 * this.order[position] + 1];
  }

  /** Measures the scale of each axis in a range of one group, which will fill this many leaves. */
  abstract measure(low: number, high: number, leaves: number): void;

  /** Prepares a range of one group for `divide`. */
  abstract prepare(low: number, high: number, leaves: number): void;

  /** Moves the entries of a range that come before `position` to its front, and returns the axis of the cut. */
  cut(low: number, high: number, position: number): number {
    const axis = this.chooseAxis(low, high);
    this.#select(low, high, position, axis, 0);
    return axis;
  }

  /** Cuts a prepared range into `parts` of whole units, as evenly as possible, and calls `each` on them in order. */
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
    const axis = this.cutPrepared(low, high, middle);
    this.cutsAbove[axis]++;
    this.divide(low, middle, unit, firstParts, each);
    this.divide(middle, high, unit, parts - firstParts, each);
    this.cutsAbove[axis]--;
  }

  protected abstract chooseAxis(low: number, high: number): number;

  /** Like `cut`, for a part of a range that `prepare` has seen. */
  protected abstract cutPrepared(low: number, high: number, position: number): number;

  /** Quickselect in the order of `compareRecords`. `step` counts the keys on which the whole range has tied. */
  #select(low: number, high: number, position: number, axis: number, step: number): void {
    const keys = this.begins[axis];
    for (let round = 0; position > low && position < high; round++) {
      const pivot = choosePivot(keys, low, high, position, round);
      const below = partition(this.begins, axis, this.order, low, high, pivot);
      if (position <= below) {
        high = below;
      } else if (below > low) {
        low = below;
      } else {
        // The pivot is the least key. Only now do its equals matter.
        const equal =
          pivot === Infinity ? high : partition(this.begins, axis, this.order, low, high, nextUp(pivot));
        if (position < equal) return this.#breakTie(low, equal, position, axis, step);
        low = equal;
      }
    }
  }

  /** Selects by the next key, which temporarily overwrites the tied one. */
  #breakTie(low: number, high: number, position: number, axis: number, step: number): void {
    const { boxes, refs, stride } = this.records;
    if (step > stride) return;
    const { order } = this;
    const keys = this.begins[axis];
    const tied = keys[low];
    for (let i = low; i < high; i++)
      keys[i] = step < stride ? boxes[order[i] * stride + step] : refs[2 * order[i]];
    this.#select(low, high, position, axis, step + 1);
    keys.fill(tied, low, high);
  }

  #countingSortByGroup(least: number, greatest: number): void {
    const { count, refs } = this.records;
    const starts = new Int32Array(greatest - least + 2);
    for (let i = 0; i < count; i++) starts[refs[2 * i + 1] - least + 1]++;
    for (let group = 1; group < starts.length; group++) starts[group] += starts[group - 1];
    for (let i = 0; i < count; i++) this.order[starts[refs[2 * i + 1] - least]++] = i;
  }
}

/** Orders a line by begin. One sort is quicker than all the cuts. */
export class LinePartitioner extends Partitioner {
  #sorter: BucketSorter | undefined;

  override measure(): void {
    // One axis needs no unit.
  }

  override prepare(low: number, high: number): void {
    if (this.#sorter?.order !== this.order) this.#sorter = new BucketSorter(this.order, this.begins[0]);
    this.#sorter.sort(this.records, low, high);
  }

  protected override chooseAxis(): number {
    return 0;
  }

  protected override cutPrepared(): number {
    // The range is sorted.
    return 0;
  }
}

const pivotSample = new Float64Array(255);

/**
 * A key that is likely to lie near `position`. The samples change with `round`, so no input keeps getting bad pivots.
 */
function choosePivot(keys: Float64Array, low: number, high: number, position: number, round: number): number {
  const length = high - low;
  const phase = ((128 + round * 159) & 255) / 256;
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

/** Moves the entries whose begin on `axis` is below the pivot to the front, and returns where they end. */
function partition(
  begins: Float64Array[],
  axis: number,
  order: Int32Array,
  low: number,
  high: number,
  pivot: number,
): number {
  const axes = begins.length;
  const keys = begins[axis];
  const others = axes > 1 ? begins[(axis + 1) % axes] : undefined;
  for (let further = 2; further < axes; further++)
    follow(begins[(axis + further) % axes], keys, low, high, pivot);
  let end = low;
  // Swapping every time avoids a branch that would be mispredicted for half of the keys.
  for (let i = low; i < high; i++) {
    const key = keys[i];
    const entry = order[i];
    keys[i] = keys[end];
    keys[end] = key;
    order[i] = order[end];
    order[end] = entry;
    if (others !== undefined) {
      const other = others[i];
      others[i] = others[end];
      others[end] = other;
    }
    end += +(key < pivot);
  }
  return end;
}

/** Makes the swaps in `values` that `partition` is about to make in `keys`. */
function follow(values: Float64Array, keys: Float64Array, low: number, high: number, pivot: number): void {
  for (let i = low, end = low; i < high; i++) {
    const value = values[i];
    values[i] = values[end];
    values[end] = value;
    end += +(keys[i] < pivot);
  }
}

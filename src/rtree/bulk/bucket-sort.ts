import { compareRecords, type Records } from './records.js';

const MAX_BUCKETS = 2048;
/** A range up to this long is sorted by insertion. */
const SHORT = 16;
/** Larger keys are clamped to this when buckets are chosen, so that the width of a range is finite. */
const FAR = 1e307;

/**
 * A recursive bucket sort in the order of `compareRecords`, with buckets of equal width. An outlier costs one more
 * round, in which the other entries get all the buckets.
 */
export class BucketSorter {
  readonly #spareOrder: Int32Array;
  readonly #spareKeys: Float64Array;
  /** For each depth of the recursion, where its buckets end. */
  readonly #bucketEnds: Int32Array[] = [];

  /** `keys` holds the begin of each entry of `order`. A sort overwrites those that tie. */
  constructor(
    readonly order: Int32Array,
    private readonly keys: Float64Array,
  ) {
    this.#spareOrder = new Int32Array(order.length);
    this.#spareKeys = new Float64Array(order.length);
  }

  /** `column` counts the doubles of a box on which the whole range has tied. */
  sort(records: Records, low: number, high: number, column = 0, depth = 0): void {
    const { keys, order } = this;
    if (high - low <= SHORT) return this.#insertionSort(records, low, high);
    let least = keys[low];
    let greatest = least;
    for (let i = low + 1; i < high; i++) {
      if (keys[i] < least) least = keys[i];
      if (keys[i] > greatest) greatest = keys[i];
    }
    if (least === greatest) return this.#breakTie(records, low, high, column + 1, depth);

    const buckets = Math.min(high - low, MAX_BUCKETS);
    const scale = (buckets - 1) / (near(greatest) - near(least));
    if (scale === Infinity) {
      order.subarray(low, high).sort((i, j) => compareRecords(records, i, records, j, 0));
      return;
    }
    const ends = (this.#bucketEnds[depth] ??= new Int32Array(MAX_BUCKETS));
    this.#deal(low, high, near(least), scale, ends, buckets);
    for (let bucket = 0, first = low; bucket < buckets; first = ends[bucket++]) {
      const length = ends[bucket] - first;
      if (length > SHORT) this.sort(records, first, ends[bucket], column, depth + 1);
      else if (length > 1) this.#insertionSort(records, first, ends[bucket]);
    }
  }

  #deal(low: number, high: number, least: number, scale: number, ends: Int32Array, buckets: number): void {
    const { keys, order } = this;
    const spareKeys = this.#spareKeys;
    const spareOrder = this.#spareOrder;
    for (let bucket = 0; bucket < buckets; bucket++) ends[bucket] = 0;
    for (let i = low; i < high; i++) {
      spareKeys[i - low] = keys[i];
      spareOrder[i - low] = order[i];
      ends[((near(keys[i]) - least) * scale) | 0]++;
    }
    for (let bucket = 0, first = low; bucket < buckets; bucket++) {
      const length = ends[bucket];
      ends[bucket] = first;
      first += length;
    }
    for (let i = 0; i < high - low; i++) {
      const to = ends[((near(spareKeys[i]) - least) * scale) | 0]++;
      keys[to] = spareKeys[i];
      order[to] = spareOrder[i];
    }
  }

  /** Sorts by the next double of the boxes or, after the last, by tag. */
  #breakTie(records: Records, low: number, high: number, column: number, depth: number): void {
    const { keys, order } = this;
    const { boxes, refs, stride } = records;
    if (column > stride) return;
    for (let i = low; i < high; i++)
      keys[i] = column < stride ? boxes[order[i] * stride + column] : refs[2 * order[i]];
    this.sort(records, low, high, column, depth);
  }

  #insertionSort(records: Records, low: number, high: number): void {
    const { keys, order } = this;
    for (let i = low + 1; i < high; i++) {
      const key = keys[i];
      const entry = order[i];
      let to = i;
      for (; to > low && keys[to - 1] >= key; to--) {
        if (keys[to - 1] === key && compareRecords(records, order[to - 1], records, entry, 0) <= 0) break;
        keys[to] = keys[to - 1];
        order[to] = order[to - 1];
      }
      keys[to] = key;
      order[to] = entry;
    }
  }
}

function near(key: number): number {
  return key > FAR ? FAR : key < -FAR ? -FAR : key;
}

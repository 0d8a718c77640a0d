import { CompensatedSum, DoubleDouble, twoSumError } from '../../util/double-double.js';

/** Values whose relative difference is below this are summed as distances from the first. */
const CLOSE = 2 ** -10;

const shifted = new DoubleDouble();

/**
 * The sum of `count` values, kept as `pivot * count + high + low`. The pivot is near the values.
 *
 * An add changes only the pivot. So a huge add that is later subtracted again costs no precision. After an infinite
 * value or an overflow, the result is NaN or infinite and must not be used.
 */
export class ShiftedSum extends CompensatedSum {
  pivot = 0;
  count = 0;

  /** Starts again with `count` zeros. */
  reset(count = 0): this {
    this.pivot = 0;
    this.high = this.low = 0;
    this.count = count;
    return this;
  }

  /** Starts again with some values of a leaf. */
  scan(highs: Float64Array, lows: Float64Array | undefined, from: number, to: number): this {
    const first = highs[from];
    const reach = Math.abs(first) * CLOSE;
    let close = from + 1;
    while (close < to && Math.abs(highs[close] - first) <= reach) close++;
    this.reset(to - from).pivot = close === to ? first : 0;
    this.addAll(highs, from, to, this.pivot);
    if (lows) for (let i = from; i < to; i++) this.add(lows[i]);
    return this;
  }

  /** Adds the total of more values. */
  merge(pivot: number, high: number, low: number, count: number): this {
    if (this.count === 0) {
      this.pivot = pivot;
    } else if (Math.abs(pivot) < Math.abs(this.pivot)) {
      this.#addDistance(this.pivot, pivot, this.count);
      this.pivot = pivot;
    } else if (pivot !== this.pivot) {
      this.#addDistance(pivot, this.pivot, count);
    }
    this.add(high);
    this.low += low;
    this.count += count;
    return this;
  }

  /** Adds a total that `store` wrote. */
  mergeStored(row: Float64Array, at: number, count: number): this {
    return this.merge(row[at], row[at + 1], row[at + 2], count);
  }

  /** Adds `high + low` to each value. */
  shift(high: number, low: number): this {
    if (high === 0) return this;
    this.pivot = shifted.set(this.pivot, 0).add(high, low).high;
    this.addProduct(shifted.low, this.count);
    return this;
  }

  store(row: Float64Array, at: number): void {
    row[at] = this.pivot;
    row[at + 1] = this.high;
    row[at + 2] = this.low;
  }

  /** Moves the whole sum into `high` and `low`. */
  dropPivot(): void {
    this.addProduct(this.pivot, this.count);
    this.pivot = 0;
  }

  /** The sum as one double. */
  round(): number {
    this.dropPivot();
    return this.high + this.low;
  }

  #addDistance(value: number, pivot: number, count: number): void {
    const distance = value - pivot;
    this.addProduct(distance, count);
    this.addProduct(twoSumError(value, -pivot, distance), count);
  }
}

// Arithmetic with about 30 digits, from error-free transformations of doubles.

const SPLITTER = 2 ** 27 + 1;

/** Knuth's TwoSum. Returns the exact rounding error of `sum`, which is `a + b`. */
export function twoSumError(a: number, b: number, sum: number): number {
  const partOfB = sum - a;
  return a - (sum - partOfB) + (b - partOfB);
}

/** Compares two double-doubles. */
export function isGreater(high: number, low: number, otherHigh: number, otherLow: number): boolean {
  return high > otherHigh || (high === otherHigh && low > otherLow);
}

/** A number as two doubles: the nearest one, and what is left over. */
export class DoubleDouble {
  high = 0;
  low = 0;

  set(high: number, low: number): this {
    this.high = high;
    this.low = low;
    return this;
  }

  /** An infinity stays as it is. */
  add(high: number, low: number): this {
    const highs = this.high + high;
    if (!Number.isFinite(highs)) return this.set(highs, 0);
    const carry = twoSumError(this.high, high, highs);
    if (low === 0 && this.low === 0) return this.set(highs, carry);
    const lows = this.low + low;
    const middle = carry + lows;
    const most = highs + middle;
    const rest =
      twoSumError(highs, middle, most) +
      (twoSumError(carry, lows, middle) + twoSumError(this.low, low, lows));
    return this.set(most + rest, twoSumError(most, rest, most + rest));
  }

  /** Sets this number to the other one, if that is greater. */
  raise(high: number, low: number): void {
    if (isGreater(high, low, this.high, this.low)) this.set(high, low);
  }

  store(row: Float64Array, at: number): void {
    row[at] = this.high;
    row[at + 1] = this.low;
  }
}

/** A compensated sum: `high` is the plain sum, and `low` collects its rounding errors. The result is `high + low`. */
export class CompensatedSum {
  high = 0;
  low = 0;

  add(term: number): void {
    const sum = this.high + term;
    this.low += twoSumError(this.high, term, sum);
    this.high = sum;
  }

  /** Adds some values, subtracting `offset` from each. Local variables make it faster than a loop of `add`. */
  addAll(values: Float64Array, from: number, to: number, offset = 0): void {
    let { high, low } = this;
    for (let i = from; i < to; i++) {
      const term = values[i] - offset;
      const sum = high + term;
      low += twoSumError(high, term, sum);
      high = sum;
    }
    this.high = high;
    this.low = low;
  }

  /** Dekker's product: halves of 26 bits multiply without rounding. */
  addProduct(value: number, count: number): void {
    if (value === 0) return;
    const product = value * count;
    if ((value | 0) === value && Math.abs(product) < 2 ** 53) return this.add(product);
    const scale = Math.abs(value) > 1e290 ? 2 ** 32 : 1;
    const valueHigh = upperHalf(value / scale) * scale;
    const valueLow = value - valueHigh;
    const countHigh = upperHalf(count);
    const countLow = count - countHigh;
    this.add(product);
    this.low +=
      valueHigh * countHigh - product + valueHigh * countLow + valueLow * countHigh + valueLow * countLow;
  }
}

/** Veltkamp's split. */
function upperHalf(value: number): number {
  const spread = value * SPLITTER;
  return spread - (spread - value);
}

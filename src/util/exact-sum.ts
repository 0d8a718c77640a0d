import { twoSumError } from './double-double.js';

/** Terms of at least this size are summed apart and scaled down, so that no partial sum overflows. */
const HUGE = 2 ** 900;
const SCALE = 2 ** 100;

/** A sum of finite doubles without rounding errors. Adding a term and later its negative restores the old sum. */
export class ExactSum {
  readonly #ordinary: number[] = [];
  readonly #huge: number[] = [];

  add(term: number): void {
    if (Math.abs(term) < HUGE) grow(this.#ordinary, term);
    else grow(this.#huge, term / SCALE);
  }

  get value(): number {
    return nearest(this.#huge) * SCALE + nearest(this.#ordinary);
  }
}

/** Adds a term to one of Shewchuk's expansions: doubles in rising magnitude whose bits do not overlap. */
function grow(parts: number[], term: number): void {
  let length = 0;
  for (let i = 0; i < parts.length; i++) {
    const sum = term + parts[i];
    const error = twoSumError(term, parts[i], sum);
    if (error !== 0) parts[length++] = error;
    term = sum;
  }
  if (term !== 0) parts[length++] = term;
  while (parts.length > length) parts.pop();
}

/** The double that is nearest to an expansion. It depends only on the exact sum, not on how the parts divide it. */
function nearest(parts: number[]): number {
  let total = 0;
  for (let i = parts.length - 1; i >= 0; i--) {
    const sum = total + parts[i];
    const error = twoSumError(total, parts[i], sum);
    total = sum;
    if (error === 0) continue;
    // If the sum lay halfway between two doubles, the next part decides.
    const other = sum + 2 * error;
    return i > 0 && parts[i - 1] > 0 === error > 0 && other - sum === 2 * error ? other : sum;
  }
  return total;
}

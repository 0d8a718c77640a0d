/** Multiplying by this and adding moves a double by exactly one step, unless the product underflows. */
const ONE_STEP = 2 ** -53 + 2 ** -105;
const SAFE_FROM_UNDERFLOW = 2 ** -960;

const float = new Float64Array(1);
const bits = new BigInt64Array(float.buffer);

/** The smallest double above `x`. Infinity is unchanged. */
export function nextUp(x: number): number {
  const magnitude = Math.abs(x);
  if (magnitude >= SAFE_FROM_UNDERFLOW && magnitude < Infinity) return x + magnitude * ONE_STEP;
  if (x === 0) return Number.MIN_VALUE;
  if (x === Infinity) return x;
  float[0] = x;
  bits[0] += x > 0 ? 1n : -1n;
  return float[0] + 0;
}

/** The largest double below `x`. -Infinity is unchanged. */
export function nextDown(x: number): number {
  return 0 - nextUp(-x);
}

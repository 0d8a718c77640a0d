// Tests of a value's type that also hold for a value of another realm, such as a frame or a test runner's sandbox.

export function isDate(value: unknown): value is Date {
  if (typeof value !== 'object' || tagOf(value) !== 'Date') return false;
  try {
    Date.prototype.getTime.call(value);
    return true;
  } catch {
    return false;
  }
}

export function isTypedArray(value: unknown): value is ArrayBufferView & ArrayLike<number | bigint> {
  return ArrayBuffer.isView(value) && 'length' in value;
}

/** Whether a call returns before the function's body has run to its end: it is async, or a generator. */
export function isDeferred(fn: unknown): boolean {
  return /^(Async|Generator|AsyncGenerator)Function$/.test(tagOf(fn));
}

/** Compares primitives, arrays, plain objects, dates, sets and maps by content. Only an array's order counts. */
export function isDeepEqual(a: unknown, b: unknown): boolean {
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null) return Object.is(a, b);
  if (tagOf(a) !== tagOf(b)) return false;
  if (isDate(a)) return Object.is(+a, +b);
  if (a instanceof Set || a instanceof Map) return hasSameMembers([...a], [...(b as Iterable<unknown>)]);
  const [left, right] = [a, b] as Record<string, unknown>[];
  const keys = Object.keys(left);
  return (
    keys.length === Object.keys(right).length &&
    keys.every((key) => Object.hasOwn(right, key) && isDeepEqual(left[key], right[key]))
  );
}

function hasSameMembers(members: unknown[], unmatched: unknown[]): boolean {
  for (const member of members) {
    const at = unmatched.findIndex((other) => isDeepEqual(member, other));
    if (at < 0) return false;
    unmatched.splice(at, 1);
  }
  return unmatched.length === 0;
}

/** The name of a built-in type, such as `'Date'` or `'Int32Array'`. */
export function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice('[object '.length, -1);
}

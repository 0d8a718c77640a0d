/** An id or a group. */
export type Label = string | number;

/** Integers before strings. */
export function compareIds(a: Label, b: Label): number {
  if (typeof a !== typeof b) return typeof a === 'number' ? -1 : 1;
  return a < b ? -1 : a > b ? 1 : 0;
}

/** Integers before strings, and strings by code point, as SQLite orders UTF-8. */
export function compareByCodePoint(a: Label, b: Label): number {
  if (typeof a === 'number' || typeof b === 'number') return compareIds(a, b);
  const length = Math.min(a.length, b.length);
  let i = 0;
  while (i < length && a.charCodeAt(i) === b.charCodeAt(i)) i++;
  return Math.sign((a.codePointAt(i) ?? -1) - (b.codePointAt(i) ?? -1));
}

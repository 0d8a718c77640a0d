import { isClock, kindOf } from './spelling.js';

/** A range that is written in one cell. A blank end is unbounded. */
export interface RangeText {
  begin: string;
  end: string;
  /** Its brackets, such as `[)`, if it has any. */
  brackets?: string;
  /** Whether it can hardly be anything else. `(1,2)` may be a point, and `1-2` a score. */
  isCertain: boolean;
}

/** PostgreSQL's range literals, which are also the notation of mathematics and pandas. */
const BRACKETED = /^([[(])\s*"?([^",]*)"?\s*,\s*"?([^",]*)"?\s*([\])])$/;
/** Tried in turn, because dates have dashes and slashes of their own. */
const SEPARATORS = [/\s*(?:\.\.|–|—|--)\s*|\s+(?:-|to)\s+/, /\//, /(?<=[\dm])-(?=\d)/i];

/** Undefined if the text is no range. */
export function splitRange(text: string): RangeText | undefined {
  if (text.length > 200) return undefined;
  const isTime = (end: string): boolean => kindOf(end) === 'date' || isClock(end);
  const [, open, begin, end, close] = BRACKETED.exec(text) ?? [];
  if (open && [begin, end].every((each) => kindOf(each.trim()) || /^(-?inf(inity)?)?$/i.test(each))) {
    const brackets = open + close;
    const isCertain = brackets === '[)' || brackets === '(]' || isTime(begin) || isTime(end);
    return { begin: begin.trim(), end: end.trim(), brackets, isCertain };
  }
  for (const separator of SEPARATORS) {
    const ends = text.split(separator);
    if (ends.length !== 2) continue;
    // ISO 8601 allows a duration for the end.
    const isCertain = isTime(ends[0]) && (isTime(ends[1]) || /^P[\dT]/.test(ends[1]));
    if (isCertain || (!text.includes('/') && ends.every((each) => kindOf(each) === 'number')))
      return { begin: ends[0], end: ends[1], isCertain };
  }
  return undefined;
}

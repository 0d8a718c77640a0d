import { type Clock, clockIn, spell } from './dates.js';
import { isClock, kindOf } from './spelling.js';

/** A range that is written in one cell. A blank end is unbounded. */
export interface RangeText {
  begin: string;
  end: string;
  /** Its brackets, such as `[)`, if it has any. */
  brackets?: string;
  /** Whether it is surely a range. `(1,2)` may be a point, and `1-2` a score. */
  isCertain: boolean;
}

/** PostgreSQL's range literals, which are also the notation of mathematics and pandas. */
const BRACKETED = /^([[(])\s*"?([^",]*)"?\s*,\s*"?([^",]*)"?\s*([\])])$/;
/** Tried in turn, because dates have dashes and slashes of their own. */
const SEPARATORS = [/\s*(?:\.\.|–|—|--)\s*|\s+(?:-|to)\s+/, /\//, /(?<=[\dm])-(?=\d)/i];

/** The offsets west of Greenwich that inhabited places use. */
const WESTERN_OFFSET = /^((0\d|1[01]):00|0[2349]:30)$/;

/** Splits a day with its hours, such as `2026-03-03 09:00-17:00`. It is not certain if the end may be an offset. */
export function splitHours(text: string): RangeText | undefined {
  const { date = '', time = '' } = (text.length <= 200 && spell(text)) || {};
  const [, start, end] =
    /^(.*?\d.*?)-(\d.*)$/.exec(time.replace(/^ (\d\d)(\d\d)-(\d\d)(\d\d)$/, ' $1:$2-$3:$4')) ?? [];
  // Offsets from before standard time have seconds.
  if (end === undefined || !isClock(end) || /^\d\d:\d\d:(?!00)\d\d$/.test(end)) return undefined;
  const isMachineWritten = /^\d{4}/.test(date) ? /^.\d\d:/.test(start) : /:\d\d:| $/.test(start);
  return { begin: date + start.trimEnd(), end, isCertain: !(isMachineWritten && WESTERN_OFFSET.test(end)) };
}

/**
 * Copies what only one end of a range says to the other end: the PM of `1:00 - 3:00 PM`, or the offset of
 * `09:00+01:00/17:00`. Both ends must already have their day.
 */
export function completeEnds(beginText: string, endText: string): [begin: string, end: string] {
  const [begin, end] = [clockIn(beginText), clockIn(endText)];
  if (!begin || !end || (!begin.half === !end.half && !begin.zone === !end.zone)) return [beginText, endText];
  const isOneDay = spell(beginText)?.date === spell(endText)?.date;
  // From 11 to 1 PM passes noon, so the other end is in the other half of the day.
  const minutesOf = ({ hour, minute }: Clock): number => (hour % 12) * 60 + minute;
  const changesHalf = minutesOf(begin) >= minutesOf(end);
  const complete = (own: Clock, other: Clock): string => {
    const borrows = isOneDay && other.half && own.hour >= 1 && own.hour <= 12;
    const half = own.half ?? (borrows ? ((other.half === 'a') === changesHalf ? 'p' : 'a') : undefined);
    return `${own.head} ${half ? `${half}m ` : ''}${own.zone || other.zone}`.trimEnd();
  };
  return [complete(begin, end), complete(end, begin)];
}

/** Returns undefined if the text is not a range. */
export function splitRange(text: string): RangeText | undefined {
  if (text.length > 200) return undefined;
  const isTime = (end: string): boolean => kindOf(end) === 'date' || isClock(end);
  const [, open, begin, end, close] = BRACKETED.exec(text) ?? [];
  if (open && [begin, end].every((each) => kindOf(each.trim()) || /^(-?inf(inity)?)?$/i.test(each))) {
    const brackets = open + close;
    const isCertain = brackets === '[)' || brackets === '(]' || isTime(begin) || isTime(end);
    return { begin: begin.trim(), end: end.trim(), brackets, isCertain };
  }
  const hours = splitHours(text);
  if (hours) return hours.isCertain ? hours : undefined;
  for (const separator of SEPARATORS) {
    const ends = text.split(separator);
    if (ends.length !== 2) continue;
    // In 9-5pm, the start is an hour too.
    if (/^\d\d?$/.test(ends[0]) && /m\.?$/i.test(ends[1]) && isClock(ends[1])) ends[0] += ':00';
    // ISO 8601 allows a duration for the end.
    const isCertain = isTime(ends[0]) && (isTime(ends[1]) || /^P[\dT]/.test(ends[1]));
    if (isCertain || (!text.includes('/') && ends.every((each) => kindOf(each) === 'number')))
      return { begin: ends[0], end: ends[1], isCertain };
  }
  return undefined;
}

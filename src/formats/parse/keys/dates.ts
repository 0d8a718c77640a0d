import { invalid, show } from '../../../errors.js';
import { AdviceError, option, say } from '../../advice.js';
import { Unsettled } from '../../faults.js';
import { type Duration, type TimeUnit, UNIT_MS } from './durations.js';
import { plainNumber } from './numbers.js';
import { DAY, MINUTE, readOffset, Zone } from './zone.js';

/** Whether `01/02/2026` has the day or the month first. */
export type DateOrder = 'dmy' | 'mdy';

/** A date as it is written. */
interface Spelled {
  year: number;
  month: number;
  day: number;
  /** The text does not say which is which: `month` is its first number and `day` its second. */
  unordered: boolean;
  /** What follows the date; empty without a time. */
  time: string;
}

const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
);
/** What `Date` reads rightly. It would take 30 February for a day in March. */
const STRICT_INSTANT = /^\d{4}-\d\d-([01]\d|2[0-8])T\d\d:\d\d:\d\d(\.\d{3})?(Z|[+-]\d\d:\d\d)$/;
/** The ways to write a day, each with the order of its parts. With `?`, the day and month may be swapped. */
const DAY_SPELLINGS: [pattern: RegExp, parts: string][] = [
  [/^(\d{4}|[+-]\d{6})([-/.])(\d\d?)\2(\d\d?)(?!\d)/, 'y-md'],
  [/^(\d{4})(\d\d)(\d\d)(?=T| \d\d?:|$)/, 'ymd'],
  [/^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d)/, 'm?dy'],
  [/^(\d\d?)(?:st|nd|rd|th|\.)?[ /-]?([a-z]{3,9})\.?,?[ /-]?(\d{4}|\d\d)(?!\d)/i, 'dmy'],
  [/^([a-z]{3,9})\.?[ -](\d\d?)(?:st|nd|rd|th)?,?[ -](\d{4}|\d\d)(?!\d)/i, 'mdy'],
];
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;
const TIME =
  /^(?:T|:|,?\s+(?:at )?)(\d\d?)(?::?(\d\d)(?::?(\d\d)(?:[.,](\d+))?)?)?\s*(?:([ap])\.?m\.?)?\s*(.*)$/i;
/** A date that lost its format in a spreadsheet: days since 30 December 1899. Five digits are 1927 to 2173. */
export const SERIAL_DAY = /^(\d{5})(?:[.,](\d+))?$/;
const SERIAL_EPOCH = Date.UTC(1899, 11, 30);
/** The calendar repeats after 400 years. */
const ERA = 146_097 * DAY;

export const ORDER_ADVICE = say`Pass ${option('dateOrder', 'dmy')} or ${option('dateOrder', 'mdy')}.`;

/** Takes a date apart, or gives undefined if the text does not begin with one. */
export function spell(whole: string): Spelled | undefined {
  const text = /^\d{4}/.test(whole) ? whole : whole.replace(/\s+/g, ' ').replace(WEEKDAY, '');
  for (const [pattern, parts] of DAY_SPELLINGS) {
    const match = pattern.exec(text);
    if (!match) continue;
    const year = match[parts.indexOf('y') + 1];
    const month = match[parts.indexOf('m') + 1];
    if (month.length > 2 && monthOf(month) === 0) continue;
    return {
      // As POSIX reads two digits: 69 to 99 are in the 1900s.
      year: Number(year) + (year.length > 2 ? 0 : Number(year) < 69 ? 2000 : 1900),
      month: month.length > 2 ? monthOf(month) : Number(month),
      day: Number(match[parts.indexOf('d') + 1]),
      unordered: parts.includes('?'),
      time: text.slice(match[0].length),
    };
  }
  return undefined;
}

/** The day, if the text is one, alone or with the midnight that spreadsheets add. */
export function dayIn(text: string): string | undefined {
  const day = text.replace(/[ T](0?0:00(:00(\.0+)?)?Z?|12:00(:00)? AM)$/, '');
  return spell(day)?.time === '' ? day : undefined;
}

/** The date that a spreadsheet's count of days stands for, in ISO 8601. */
export function serialDay(text: string): string | undefined {
  const [, days, fraction] = SERIAL_DAY.exec(text) ?? [];
  if (days === undefined) return undefined;
  // Spreadsheets write too few digits for anything finer than seconds.
  const seconds = Math.round((Number(`${days}.${fraction ?? 0}`) * DAY) / 1000);
  return new Date(SERIAL_EPOCH + seconds * 1000).toISOString().slice(0, fraction ? 19 : 10);
}

/** The only order in which the date exists, if there is just one. */
export function orderOf({ unordered, month, day }: Spelled): DateOrder | undefined {
  if (!unordered || month > 12 === day > 12) return undefined;
  return month > 12 ? 'dmy' : 'mdy';
}

/** Reads dates and times as instants. */
export class DateReader {
  /** Whether a value so far had digits below the millisecond, which a `Date` cannot hold. */
  droppedDigits = false;
  /** Whether a value so far had no offset of its own. */
  usedZone = false;
  readonly zone: Zone;

  constructor(
    private readonly spelling: {
      tz?: string;
      dateOrder?: DateOrder;
      takesSerials?: boolean;
      epochUnit?: TimeUnit;
    },
  ) {
    this.zone = new Zone(spelling.tz);
  }

  /**
   * With `wholeDay`, a date without a time gives the last millisecond of that day. `later` reads a time that the
   * clocks show twice as the second, or moves it to the next day.
   */
  read(text: string, wholeDay: boolean, later?: 'hour' | 'day'): Date {
    const quick = STRICT_INSTANT.test(text) ? new Date(text) : undefined;
    if (quick && !Number.isNaN(quick.getTime())) return quick;
    const { epochUnit, takesSerials } = this.spelling;
    const count =
      epochUnit && plainNumber(text, text.includes(',') && !/,\d{3}\b/.test(text) ? 'comma' : 'point');
    if (count) return checked(this.#whole(Number(count) * UNIT_MS[epochUnit]), text);
    const date = spell((takesSerials && serialDay(text)) || text);
    if (!date) {
      const advice = /^\d{9,}(\.\d+)?$/.test(text)
        ? say`If it is time since 1970, import with ${option('key', 'date')} and ${option('unit', text.search(/\.|$/) > 11 ? 'ms' : 's')}`
        : 'Write it like 2026-01-31 or 2026-01-31T09:30:00Z';
      throw new AdviceError(say`${show(text)} is not a date. ${advice}.`);
    }
    const midnight = this.#midnight(date, text) + (later === 'day' ? DAY : 0);
    if (date.time !== '') return checked(this.#instant(midnight, date.time, text, later === 'hour'), text);
    return checked(wholeDay ? this.#local(midnight + DAY) - 1 : this.#local(midnight), text);
  }

  /** `text` is the length as it was written. */
  add(date: Date, { days, ms }: Duration, text: string): Date {
    return checked(days > 2e8 ? NaN : this.zone.addDays(date.getTime(), days) + this.#whole(ms), text);
  }

  /** Cuts to whole milliseconds, once the error of a product such as 1.1 × 3,600,000 is rounded off. */
  #whole(ms: number): number {
    const whole = Math.floor(Number(ms.toFixed(3)));
    if (ms - whole > 1e-3) this.droppedDigits = true;
    return whole;
  }

  #midnight(date: Spelled, text: string): number {
    const order = date.unordered ? (this.spelling.dateOrder ?? orderOf(date)) : 'mdy';
    if (!order && date.month !== date.day && date.month <= 12) {
      throw new Unsettled(say`${show(text)} may have the day or the month first. ${ORDER_ADVICE}`);
    }
    const [month, day] = order === 'dmy' ? [date.day, date.month] : [date.month, date.day];
    // Date.UTC puts the years below 100 in the 1900s.
    const eras = date.year < 100 ? 1 : 0;
    const year = date.year + 400 * eras;
    const midnight = Date.UTC(year, month - 1, day);
    if (month < 1 || month > 12 || day < 1 || midnight >= Date.UTC(year, month, 1)) {
      const reading = date.unordered && order ? say` in the order ${order} (see ${option('dateOrder')})` : '';
      throw new AdviceError(say`${show(text)} is not a day of the calendar${reading}.`);
    }
    return midnight - eras * ERA;
  }

  #instant(midnight: number, time: string, text: string, isLater: boolean): number {
    const [, hours, minutes = '0', seconds = '0', fraction = '', half, zone] = TIME.exec(time) ?? [];
    const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
    const clock =
      (hour * 60 + Number(minutes)) * MINUTE +
      Number(seconds) * 1000 +
      Number(fraction.slice(0, 3).padEnd(3, '0'));
    if (!(clock <= DAY) || Number(minutes) > 59 || Number(seconds) > 60 || (half && Number(hours) > 12))
      throw invalid(`${show(text)} has no valid time of day. Write it like 09:30 or 09:30:00.`);
    if (fraction.length > 3 && /[1-9]/.test(fraction.slice(3))) this.droppedDigits = true;
    if (zone === '') return this.#local(midnight + clock, isLater);
    const offset = readOffset(zone.replace(/ (UTC|\(.*\))$|\[.*\]$/, ''));
    if (offset !== undefined) return midnight + clock - offset;
    throw new AdviceError(
      say`${show(text)} ends in ${show(zone)}, which is no offset. Write one like -07:00, or drop it and pass ${option('tz')}.`,
    );
  }

  #local(wall: number, isLater = false): number {
    this.usedZone = true;
    return Number.isNaN(wall) ? wall : this.zone.instantOf(wall, isLater);
  }
}

function checked(instant: number, text: string): Date {
  const date = new Date(instant);
  if (Number.isNaN(date.getTime())) throw invalid(`${show(text)} is outside the range of dates.`);
  return date;
}

/** From 1; 0 for a word that is no month. */
function monthOf(name: string): number {
  return MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1;
}

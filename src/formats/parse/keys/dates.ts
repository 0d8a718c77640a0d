import { invalid, show } from '../../../errors.js';
import { AdviceError, option, say } from '../../advice.js';
import { Unsettled } from '../../faults.js';
import { type Duration, type TimeUnit, UNIT_MS } from './durations.js';
import { plainNumber } from './numbers.js';
import { DAY, MINUTE, readOffset, Zone, zoneNamed } from './zone.js';

/** Whether `01/02/2026` has the day or the month first. */
export type DateOrder = 'dmy' | 'mdy';

/** A date as it is written. */
interface Spelled {
  /** NaN if the text has only a day and a time, as in a system log. */
  year: number;
  month: number;
  day: number;
  /** The text does not say which number is the month. Then `month` is the first number and `day` the second. */
  unordered: boolean;
  /** The text of the day. */
  date: string;
  /** The text after the day. It is empty if there is no time. */
  time: string;
}

const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
);
/** Text that `Date` reads correctly. It would read 30 February as a day in March. */
const STRICT_INSTANT = /^\d{4}-\d\d-([01]\d|2[0-8])T\d\d:\d\d:\d\d(\.\d{3})?(Z|[+-](0\d|1[0-2]):\d\d)$/;
/** The ways to write a day, each with the order of its parts. With `?`, the day and month may be swapped. */
const DAY_SPELLINGS: [pattern: RegExp, parts: string][] = [
  [/^(\d{4}|[+-]\d{6})([-/.])(\d\d?)\2(\d\d?)(?!\d)/, 'y-md'],
  [/^(\d{4})(\d\d)(\d\d)(?=T| \d\d?:|$)/, 'ymd'],
  [/^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d)/, 'm?dy'],
  [/^(\d\d?)(?:st|nd|rd|th|\.)?[ /-]?([a-z]{3,9})\.?,?[ /-]?(\d{4}|\d\d)(?!\d)/i, 'dmy'],
  // "March 3-15" is a range of days, and not a day in 2015.
  [/^([a-z]{3,9})\.?(?: (?!\w+-)|-)(\d\d?)(?:st|nd|rd|th)?,?[ -](\d{4}|\d\d)(?!\d)/i, 'mdy'],
];
/** A day and a month that a time follows directly: `Mar 3 09:15`. Unix tools write the year after the time. */
const TIME_BEFORE_YEAR =
  /^([a-z]{3,9}\.? \d\d?(?:st|nd|rd|th)?|\d\d?(?:st|nd|rd|th|\.)?[ -]?[a-z]{3,9}\.?|\d\d?(?:\/\d\d?|\. ?\d\d?\.))(,? (?:at )?(?:\d\d?(?:[:h]\d| ?[ap]\.?m)|0\d{3}$).*?)(?:,? (\d{4})((?: .*)?))?$/i;
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;
const TIME =
  /^(?:T|:(?=\d\d:\d\d:\d\d)|,?\s+(?:at )?)(\d\d?)(?::?(\d\d)(?::?(\d\d)(?:[.,](\d+))?)?)?\s*(?:([ap])\.?m\.?)?\s*(.*)$/i;
/** A date that lost its format in a spreadsheet: days since 30 December 1899. Five digits are 1927 to 2173. */
export const SERIAL_DAY = /^(\d{5})(?:[.,](\d+))?$/;
/** What programs write after an offset to name its zone: `CET`, `(Central European Time)` or `[Europe/Paris]`. */
const ZONE_REMARK = /(?<=\d) [A-Z]{3,5}$| UTC$| \([^()]*\)$|(?<=[\dZ])(\[[^[\]]+\])+$/;
const HOUR = 60 * MINUTE;
const SERIAL_EPOCH = Date.UTC(1899, 11, 30);
/** The calendar repeats after 400 years. */
const ERA = 146_097 * DAY;

export const ORDER_ADVICE = say`Pass ${option('dateOrder', 'dmy')} or ${option('dateOrder', 'mdy')}.`;

/** Splits a date into its parts. Returns undefined if the text does not begin with a date. */
export function spell(whole: string): Spelled | undefined {
  if (/^\d{4}/.test(whole)) return spellWithYear(whole);
  const text = whole.replace(/\s+/g, ' ').replace(WEEKDAY, '');
  const [, day, time, year, rest = ''] = TIME_BEFORE_YEAR.exec(text) ?? [];
  if (day === undefined) return spellWithYear(text);
  const date = spellWithYear(`${day}${day.includes('/') ? '/' : ' '}${year ?? '2000'}${time}${rest}`);
  return date && year === undefined ? { ...date, year: NaN } : date;
}

/** The time of day in a date, as it is written. */
export interface Clock {
  /** The text up to the last digit of the time. */
  head: string;
  hour: number;
  minute: number;
  /** `a` or `p`, if the time has AM or PM. */
  half: string | undefined;
  /** The rest of the text, which is an offset, a zone or nothing. */
  zone: string;
}

/** Returns undefined unless the text is a date with a time. */
export function clockIn(text: string): Clock | undefined {
  const date = spell(text);
  const match = date && TIME.exec(date.time);
  if (!match) return undefined;
  const [, hours, minutes = 0, , , half, zone] = match;
  const digits = date.time.slice(0, date.time.length - zone.length).replace(/\D*$/, '');
  return {
    head: date.date + digits,
    hour: Number(hours),
    minute: Number(minutes),
    half: half?.toLowerCase(),
    zone,
  };
}

function spellWithYear(text: string): Spelled | undefined {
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
      date: match[0],
      time: text.slice(match[0].length),
    };
  }
  return undefined;
}

/** Returns the day if the text is a day, either alone or with the midnight that spreadsheets add. */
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
  /** Whether a value so far was read in `zone`, because it had no offset or zone of its own. */
  usedZone = false;
  /** Whether a value so far was read in the zone of its row. */
  usedRowZone = false;
  /** The zone that the current row names, or blank. It replaces `zone` until it is set again. */
  rowZone = '';
  readonly zone: Zone;

  constructor(
    private readonly spelling: {
      tz?: string;
      dateOrder?: DateOrder;
      takesSerials?: boolean;
      epochUnit?: TimeUnit;
      hasLateHours?: boolean;
    },
  ) {
    this.zone = new Zone(spelling.tz);
  }

  /**
   * With `wholeDay`, a date without a time means the last millisecond of that day. With `later: 'hour'`, a time
   * that occurs twice is the second one. With `later: 'day'`, the time moves to the next day.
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
    if (Number.isNaN(date.year)) throw invalid(`${show(text)} has no year. Add it, as in 2026-01-31 09:30.`);
    const midnight = this.#midnight(date, text) + (later === 'day' ? DAY : 0);
    if (date.time !== '') return checked(this.#instant(midnight, date.time, text, later === 'hour'), text);
    return checked(wholeDay ? this.#local(midnight + DAY) - 1 : this.#local(midnight), text);
  }

  /** `text` is the length as it was written. */
  add(date: Date, { days, ms }: Duration, text: string): Date {
    const zone = days === 0 ? this.zone : this.#currentZone();
    return checked(days > 2e8 ? NaN : zone.addDays(date.getTime(), days) + this.#whole(ms), text);
  }

  /** Truncates to whole milliseconds, after rounding off the error of a product such as 1.1 × 3,600,000. */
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
    const latest = this.spelling.hasLateHours ? 2 * DAY - 1 : DAY;
    if (!(clock <= latest) || Number(minutes) > 59 || Number(seconds) > 60 || (half && Number(hours) > 12))
      throw invalid(`${show(text)} has no valid time of day. Write it like 09:30 or 09:30:00.`);
    if (fraction.length > 3 && /[1-9]/.test(fraction.slice(3))) this.droppedDigits = true;
    if (zone === '') return this.#local(midnight + clock, isLater);
    const offset = readOffset(zone.replace(ZONE_REMARK, ''));
    // 9-11 is a range of hours.
    const isHours = /^,? (at )?\d\d?-/.test(time);
    if (offset !== undefined && isRealOffset(offset) && !isHours) return midnight + clock - offset;
    const named = /^\[?[a-z]+\/|^\[UTC\]$/i.test(zone) && zoneNamed(zone.replace(/^\[(.*)\]$/, '$1'));
    if (named) return named.instantOf(midnight + clock, isLater);
    throw new AdviceError(
      say`${show(text)} ends in ${show(zone)}, which is not an offset or a zone. Write one like -07:00 or Europe/Paris, or drop it and pass ${option('tz')}.`,
    );
  }

  #local(wall: number, isLater = false): number {
    if (this.rowZone === '') this.usedZone = true;
    else this.usedRowZone = true;
    return Number.isNaN(wall) ? wall : this.#currentZone().instantOf(wall, isLater);
  }

  #currentZone(): Zone {
    const zone = this.rowZone === '' ? this.zone : zoneNamed(this.rowZone);
    if (zone) return zone;
    throw new AdviceError(
      say`The row's time zone ${show(this.rowZone)} is unknown or ambiguous. Write it like Europe/Paris or +01:00. If no row has such a name, ${option('tz')} sets one zone for all rows.`,
    );
  }
}

/** Zones run from -12:00 to +14:00. Local mean times, which have seconds, went a little further. */
function isRealOffset(offset: number): boolean {
  return offset % MINUTE === 0 ? offset >= -12 * HOUR && offset <= 14 * HOUR : Math.abs(offset) < 16 * HOUR;
}

function checked(instant: number, text: string): Date {
  const date = new Date(instant);
  if (Number.isNaN(date.getTime())) throw invalid(`${show(text)} is outside the range of dates.`);
  return date;
}

/** Returns 1 to 12, or 0 for a word that is not a month. */
function monthOf(name: string): number {
  return MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1;
}

import { invalid, show } from '../../../errors.js';
import { option, say } from '../../advice.js';
import { Unsettled } from '../../faults.js';
import { type DecimalMark, marksOf, plainNumber, unclearMark } from './numbers.js';
import { DAY, MINUTE } from './zone.js';

/** The units that a bare length among dates can have. */
export const TIME_UNITS = ['ms', 's', 'min', 'h', 'd'] as const;

/** The unit of a bare length of time. */
export type TimeUnit = (typeof TIME_UNITS)[number];

export const UNIT_MS: Record<TimeUnit, number> = { ms: 1, s: 1000, min: MINUTE, h: 60 * MINUTE, d: DAY };

const UNIT_WORDS: Record<TimeUnit, RegExp> = {
  ms: /^(ms|msecs?|millis|milliseconds?)$/,
  s: /^(s|secs?|seconds?|sekunden)$/,
  min: /^(mins?|minute[sn]?)$/,
  h: /^(h|hrs?|hours?|std|stunden)$/,
  d: /^(d|days?|nights?|tage)$/,
};

/** Days are counted separately, because a day on which the clocks change does not have 24 hours. */
export interface Duration {
  days: number;
  ms: number;
}

const AMOUNT = String.raw`(\d+(?:[., ']\d{3})*(?:[.,]\d+)?)`;
/** Each captures weeks, days, hours, minutes, seconds and milliseconds, or only the first few of them. */
const DURATION_SPELLINGS = [
  // 26:30:00, and with days as PostgreSQL, Python and .NET write them
  String.raw`()(?:(\d+)(?: ?d(?:ays?)?,? |\.(?=.*:.*:)))?(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?`,
  // ISO 8601. Months and years have no fixed length, so they must be 0.
  `P(?=.*\\d)(?:0+Y)?(?:0+M)?(?:${AMOUNT}W)?(?:${AMOUNT}D)?(?:T(?:${AMOUNT}H)?(?:${AMOUNT}M)?(?:${AMOUNT}S)?)?`,
  // 1h 30m, 90 minutes
  '(?=\\d)(?:0 years?,? )?(?:0 mon(?:th)?s?,? )?' +
    ['w|weeks?', 'd|days?|nights?', 'h|hrs?|hours?', 'm|mins?|minutes?', 's|secs?|seconds?', 'ms']
      .map((unit) => `(?:${AMOUNT} ?(?:${unit})\\.?,? ?)?`)
      .join(''),
].map((pattern) => new RegExp(`^${pattern}$`, 'i'));

/** The unit that one of a column's words names, as in `duration_minutes`. */
export function unitAmong(words: string[]): TimeUnit | undefined {
  if (words.join('').includes('mmss') && !words.some((word) => /^hh?/.test(word))) return 'min';
  return TIME_UNITS.find((unit) => words.some((word) => UNIT_WORDS[unit].test(word)));
}

/**
 * Reads a length of time. `unit` is the unit of a bare number. With `min` or `s`, `1:30` is a minute and a half.
 * Unless `isMarkSure`, an amount such as `1,440` is refused.
 */
export function readDuration(
  text: string,
  unit: TimeUnit | undefined,
  mark: DecimalMark,
  isMarkSure = true,
): Duration {
  const bare = plainNumber(text, mark) === undefined ? NaN : amountOf(text, mark, isMarkSure);
  if (bare >= 0) {
    if (!unit)
      throw new Unsettled(
        say`The length ${show(text)} has no unit. Pass ${option('unit')} with ms, s, min, h or d.`,
      );
    return unit === 'd' && Number.isInteger(bare)
      ? { days: bare, ms: 0 }
      : { days: 0, ms: bare * UNIT_MS[unit] };
  }
  const [, minutes, seconds] =
    ((unit === 'min' || unit === 's') && /^(\d+):([0-5]\d(?:\.\d+)?)$/.exec(text)) || [];
  if (minutes) return { days: 0, ms: Number(minutes) * MINUTE + Number(seconds) * 1000 };
  const match = DURATION_SPELLINGS.map((pattern) => pattern.exec(text)).find(Boolean);
  if (!match)
    throw invalid(`${show(text)} is not a length of time. Write it like 1:30:00, 90 min or PT1H30M.`);
  // Clocks and ISO 8601 have no thousands, so there either mark begins a fraction.
  const hasThousands = !/^P|:/i.test(text);
  const [w, d, h, min, s, ms = 0] = match
    .slice(1)
    .map((amount) =>
      !amount ? 0 : hasThousands ? amountOf(amount, mark, isMarkSure) : Number(amount.replace(',', '.')),
    );
  if (Number.isNaN(w + d + h + min + s + ms))
    throw invalid(`${show(text)} has an amount that is not a number.`);
  const days = 7 * w + d;
  return { days: Math.floor(days), ms: (days % 1) * DAY + (h * 60 + min) * MINUTE + s * 1000 + ms };
}

function amountOf(text: string, mark: DecimalMark, isMarkSure: boolean): number {
  const marks = marksOf(text);
  if (marks.length === 2 && !isMarkSure) throw new Unsettled(unclearMark(text));
  return Number(plainNumber(text, marks.length === 1 ? marks[0] : mark));
}

import { nextDown, nextUp } from '../util/doubles.js';
import { invalid, show } from '../errors.js';
import type { Coordinate } from '../storage/tables/entry-table.js';
import { isDate } from '../util/values.js';

export type KeyName = 'number' | 'date' | 'bigint';

/** Converts one type of key between the caller, the entry rows and the nodes. */
export interface KeyCodec {
  /** Checks a caller's value. `name` is the argument's name, for the message. */
  parse(value: unknown, name: string): Coordinate;
  format(key: Coordinate): number | bigint | Date;
  write(box: Float64Array, at: number, key: Coordinate): void;
  /** Writes a coordinate that is below the key, and above every smaller key. */
  writeBelow(box: Float64Array, at: number, key: Coordinate): void;
  /** The greatest key that is not above the coordinate. */
  read(box: Float64Array, at: number): Coordinate;
  next(key: Coordinate): Coordinate;
  previous(key: Coordinate): Coordinate;
}

const MAX_TIME = 8.64e15;
const MIN_BIGINT = -(2n ** 127n);
const MAX_BIGINT = 2n ** 128n;

const numberKeys: KeyCodec = {
  parse: parseNumber,
  format: (key) => key,
  write(box, at, key) {
    box[at] = key as number;
  },
  writeBelow(box, at, key) {
    box[at] = nextDown(key as number);
  },
  read: (box, at) => box[at],
  next: (key) => nextUp(key as number),
  previous: (key) => nextDown(key as number),
};

const dateKeys: KeyCodec = {
  ...numberKeys,
  parse(value, name) {
    if (isOpenEnd(value)) return value;
    const time = timeOf(value);
    if (!Number.isNaN(time)) return time;
    throw invalid(
      `${name} must be a valid Date, a Temporal.Instant or ZonedDateTime, ±Infinity, or ISO 8601 text that is a day alone or has an offset ` +
        `(2026-03-02, 2026-03-02T09:00+01:00), not ${show(value)}.`,
    );
  },
  format: (key) => (isOpenEnd(key) ? key : new Date(Number(key))),
  read: (box, at) => Math.floor(box[at]),
  next: (key) => (key >= MAX_TIME ? Infinity : Math.max((key as number) + 1, -MAX_TIME)),
  previous: (key) => (key <= -MAX_TIME ? -Infinity : Math.min((key as number) - 1, MAX_TIME)),
};

const bigintKeys: KeyCodec = {
  parse(value, name) {
    if (isOpenEnd(value)) return value;
    if (typeof value !== 'bigint')
      throw invalid(`${name} must be a bigint or ±Infinity, not ${show(value)}.`);
    if (value < MIN_BIGINT || value > MAX_BIGINT)
      throw invalid(`${name} must be from -2^127 to 2^128, not ${show(value)}.`);
    return value;
  },
  format: (key) => key,
  write: writeWide,
  writeBelow(box, at, key) {
    writeWide(box, at, typeof key === 'bigint' ? key : nextDown(key));
    if (typeof key === 'bigint') box[at + 2] -= 0.5;
  },
  read(box, at) {
    if (Math.abs(box[at]) >= Number.MAX_VALUE) return box[at];
    return BigInt(box[at]) + BigInt(box[at + 1]) + BigInt(Math.floor(box[at + 2]));
  },
  next: (key) => (key >= MAX_BIGINT ? Infinity : typeof key === 'bigint' ? key + 1n : MIN_BIGINT),
  previous: (key) => (key <= MIN_BIGINT ? -Infinity : typeof key === 'bigint' ? key - 1n : MAX_BIGINT),
};

export const KEYS: Record<KeyName, KeyCodec> = { number: numberKeys, date: dateKeys, bigint: bigintKeys };

export function parseNumber(value: unknown, name: string): number {
  // Adding zero turns -0 into 0.
  if (typeof value === 'number' && !Number.isNaN(value)) return value + 0;
  throw invalid(`${name} must be a number, not ${show(value)}.`);
}

/** `high - low`, where either may be an open end. */
export function distanceBetween(low: Coordinate, high: Coordinate): Coordinate {
  if (typeof low === 'bigint' && typeof high === 'bigint') return high - low;
  return low === high ? 0 : Number(high) - Number(low);
}

const DAY = /^(\d{4}|[+-]\d{6})-(\d\d)-(\d\d)(?:[Tt ](.+))?$|^(\d{4})(\d\d)(\d\d)[Tt](.+)$/;
const CLOCK = /^(\d\d)(?::?(\d\d)(?::?(\d\d)(?:[.,](\d+))?)?)?(?:[Zz]|([+-]\d\d)(?::?(\d\d))?)$/;
/** The zone and calendar that RFC 9557 allows after an offset. The offset alone decides the instant. */
const ANNOTATIONS =
  /(?<=[Zz\d])(?:\[!?(?:[A-Za-z][\w+/-]*|[+-]\d\d(?::?\d\d)?)\])?(?:\[!?u-ca=[a-z\d-]+\])?$/;

/** Returns the milliseconds since 1970, or NaN if the value is not an instant. */
function timeOf(value: unknown): number {
  if (value instanceof Date || isDate(value)) return value.getTime();
  if (typeof value === 'string') return parseInstant(value);
  // Temporal's classes may come from a polyfill, so `instanceof` cannot recognize them.
  const time = (value as { epochMilliseconds?: unknown } | null | undefined)?.epochMilliseconds;
  return typeof time === 'number' && Number.isInteger(time) && Math.abs(time) <= MAX_TIME ? time + 0 : NaN;
}

/** Returns NaN unless the text names one instant. `Date.parse` alone would accept 30 February and local times. */
function parseInstant(text: string): number {
  const [, year, month, day, time = '00Z'] = DAY.exec(text)?.filter((part) => part !== undefined) ?? [];
  const clock = CLOCK.exec(time.endsWith(']') ? time.replace(ANNOTATIONS, '') : time);
  const date = `${year}-${month}-${day}`;
  if (!clock || new Date(`${date}T00:00Z`).getUTCDate() !== Number(day)) return NaN;
  const [, hour, minute = '00', second = '00', fraction = '0', zoneHour = '+00', zoneMinute = '00'] = clock;
  return Date.parse(`${date}T${hour}:${minute}:${second}.${fraction.slice(0, 3)}${zoneHour}:${zoneMinute}`);
}

function isOpenEnd(value: unknown): value is number {
  return value === Infinity || value === -Infinity;
}

function writeWide(box: Float64Array, at: number, key: Coordinate): void {
  box[at] = Number(key);
  const rest = typeof key === 'bigint' ? key - BigInt(box[at]) : 0n;
  box[at + 1] = Number(rest);
  box[at + 2] = Number(rest - BigInt(box[at + 1]));
}

/*
 * SQL that converts a value of the application's table to a key, a label or a weight. Each yields NULL for a value
 * that is none. The triggers and our own reads use the same SQL, so they cannot disagree about a row.
 *
 * Other programs run this SQL too, so it uses only what every build of SQLite has had for years.
 */
import { MAX_NAME_LENGTH } from '../../util/validate.js';

export const INFINITY = '9e999';
const MAX_TIME = 8.64e15;
const UNIX_EPOCH_DAY = 2440587.5;

/** One way in which a table stores keys. `x` is an SQL expression. */
export interface KeySql {
  /** Completes "… must be". */
  readonly expected: string;
  /** Advice for a caller who may have chosen the wrong type of key. */
  readonly hint?: string;
  /** The key, as a number or as the decimal text of a bigint. */
  read(x: string): string;
  /** A value that SQL orders as the keys are ordered. */
  order(x: string): string;
  /** The `order` of an open end. */
  readonly openEnd: string;
}

export function keySqlOf(key: 'number' | 'date' | 'bigint', unit: 's' | 'ms' | undefined): KeySql {
  if (key === 'bigint') return BIGINT;
  if (key === 'number') {
    const hint = "If the column holds dates, set the key type to 'date'.";
    return { ...numeric('a number that a double holds exactly', exactNumber), hint };
  }
  if (unit === undefined)
    return numeric('a date such as 2026-03-02T09:00Z (for numbers, set unit)', dateText);
  return unit === 's'
    ? numeric('a number of seconds since 1970', (x) => time(x, 1000, `round(${x} * 1e6) / 1000`))
    : numeric('a number of milliseconds since 1970', (x) => time(x, 1, x));
}

/** An id or a group. */
export function labelSql(x: string): string {
  return byType(x, {
    integer: when(isSafe(x), x),
    // A driver may bind every number as a double, which a column without a type keeps as one.
    real: when(`${isSafe(x)} AND ${x} = CAST(${x} AS INTEGER)`, `CAST(${x} AS INTEGER)`),
    text: when(`length(CAST(${x} AS BLOB)) <= ${MAX_NAME_LENGTH}`, x),
  });
}

export const LABEL_EXPECTED = `a safe integer, or text of up to ${MAX_NAME_LENGTH} bytes`;

export function weightSql(x: string): string {
  return byType(x, { integer: `${x} + 0.0`, real: when(`abs(${x}) < ${INFINITY}`, x) });
}

export function isSafe(x: string): string {
  return `${x} BETWEEN ${Number.MIN_SAFE_INTEGER} AND ${Number.MAX_SAFE_INTEGER}`;
}

export function when(condition: string, value: string): string {
  return `CASE WHEN ${condition} THEN ${value} END`;
}

function byType(x: string, values: Partial<Record<'integer' | 'real' | 'text', string>>): string {
  const branches = Object.entries(values).map(([type, value]) => `WHEN '${type}' THEN ${value}`);
  return `CASE typeof(${x}) ${branches.join(' ')} END`;
}

function numeric(expected: string, read: (x: string) => string): KeySql {
  return { expected, read, order: read, openEnd: INFINITY };
}

function exactNumber(x: string): string {
  return byType(x, { real: x, integer: when(`${x} + 0.0 = ${x}`, `${x} + 0.0`) });
}

/** `milliseconds` may have a fraction, which is cut off as `new Date` does. */
function time(x: string, scale: number, milliseconds: string): string {
  const inRange = `${x} BETWEEN ${-MAX_TIME / scale} AND ${MAX_TIME / scale}`;
  return byType(x, {
    integer: when(inRange, `${x} * ${scale}.0`),
    real: `CASE WHEN ${inRange} THEN CAST(${milliseconds} AS INTEGER) + 0.0 WHEN abs(${x}) = ${INFINITY} THEN ${x} END`,
  });
}

function digits(count: number): string {
  return '[0-9]'.repeat(count);
}

function dateText(x: string): string {
  // `julianday` alone would take 'now', a bare time and 30 February.
  const day = `substr(${x}, 1, 10)`;
  const isDay = `${x} GLOB '${digits(4)}-*' AND (substr(${x}, 9, 2) < '29' OR date(${day}, '+0 days') = ${day})`;
  // It cannot read the offsets +01 and +0100, and its versions round digits beyond the millisecond differently.
  const zone = `ltrim(substr(${x}, 12), '0123456789:.,')`;
  const clock = `upper(substr(${x}, 1, min(23, length(${x}) - length(${zone}))))`;
  const offset = `CASE length(${zone}) WHEN 3 THEN ${zone} || ':00' WHEN 5 THEN substr(${zone}, 1, 3) || ':' || substr(${x}, -2) ELSE ${zone} END`;
  const plain = when(`substr(${x}, 20, 5) NOT GLOB '.${digits(4)}'`, `julianday(${x})`);
  const days = `coalesce(${plain}, julianday(replace(${clock}, ',', '.') || ${offset}))`;
  return byType(x, {
    text: when(isDay, `round((${days} - ${UNIX_EPOCH_DAY}) * 86400000)`),
    real: when(`abs(${x}) = ${INFINITY}`, x),
  });
}

/** Of 2^128. */
const WIDE_DIGITS = 39;
const CHUNK_DIGITS = 13;

const BIGINT: KeySql = {
  expected: 'an integer, or the decimal text of one from -2^127 to 2^128',
  read: (x) => wide(x, `CAST(${x} AS TEXT)`, x),
  order(x) {
    // Each chunk of digits takes the sign, and an offset that makes it positive again.
    const chunks = [0, 1, 2].map(
      (i) =>
        `${10 ** CHUNK_DIGITS} + (1 - 2 * (${x} GLOB '-*')) * substr(${padded(x)}, ${1 + i * CHUNK_DIGITS}, ${CHUNK_DIGITS})`,
    );
    const text = `printf('${`%0${CHUNK_DIGITS + 1}d`.repeat(3)}', ${chunks.join(', ')})`;
    return wide(x, text, `CASE WHEN ${x} > 0 THEN 'z' ELSE '' END`);
  },
  openEnd: "'z'",
};

function padded(x: string): string {
  return `substr('${'0'.repeat(WIDE_DIGITS)}' || ltrim(${x}, '-'), -${WIDE_DIGITS})`;
}

function wide(x: string, finite: string, infinite: string): string {
  const isDecimal = `(${x} GLOB '[0-9]*' OR ${x} GLOB '-[0-9]*') AND substr(${x}, 2) NOT GLOB '*[^0-9]*'`;
  const greatest = `CASE WHEN ${x} GLOB '-*' THEN '${2n ** 127n}' ELSE '${2n ** 128n}' END`;
  const inRange = `length(ltrim(${x}, '-0')) <= ${WIDE_DIGITS} AND ${padded(x)} <= ${greatest}`;
  const isInteger = `typeof(${x}) = 'integer' OR typeof(${x}) = 'text' AND ${isDecimal} AND ${inRange}`;
  return `CASE WHEN ${isInteger} THEN ${finite} WHEN typeof(${x}) = 'real' AND abs(${x}) = ${INFINITY} THEN ${infinite} END`;
}

// Times that are spread over several columns, as in time sheets, or that are written as bare numbers.
import { show } from '../../../errors.js';
import { type Note, option, say } from '../../advice.js';
import { InputError } from '../../faults.js';
import { dayIn, SERIAL_DAY, serialDay } from '../keys/dates.js';
import type { TimeUnit } from '../keys/durations.js';
import { isClock, type Keys } from '../keys/spelling.js';
import { holds, nameOf, simplify, type Table } from '../tables/table.js';
import type { Cursor, Layout } from './layout.js';
import { appliesTo, type ZoneColumn, zoneNotes, zonesOf } from './zones.js';

/** 0830 or 8.30, which are also numbers. */
const BARE_CLOCK = /^([01]?\d|2[0-4])\.?[0-5]\d$/;

/** One end of an interval: a column, and if that holds times of day, the column with their day. */
export interface End {
  column: number;
  day?: number;
  /** The first of these that is not blank has its zone. */
  zones: ZoneColumn[];
}

/** Numbers count as times of day if one has a leading zero, or if a column of days has the same name. */
export function holdsClocks(table: Table, column: number): boolean {
  if (holds(table, column, isClock)) return true;
  if (!holds(table, column, (text) => BARE_CLOCK.test(text))) return false;
  if (table.values[column].some((text) => /^0\d/.test(text))) return dayColumns(table).length > 0;
  return /time|zeit/i.test(table.names[column]) && namesake(table, column, dayColumns(table)) !== undefined;
}

const daysByTable = new WeakMap<Table, number[]>();

export function dayColumns(table: Table): number[] {
  const isDay = (column: number) => (text: string) =>
    dayIn(text) ?? (/date|datum/i.test(table.names[column]) && SERIAL_DAY.test(text));
  const days =
    daysByTable.get(table) ?? [...table.names.keys()].filter((column) => holds(table, column, isDay(column)));
  daysByTable.set(table, days);
  return days;
}

/** The column with the times of day that belong to a column of days. */
export function clockBeside(table: Table, day: number): number | undefined {
  const clock = namesake(table, day, [...table.names.keys()]);
  if (clock === undefined || !holdsClocks(table, clock)) return undefined;
  const isDay = (text: string): unknown => dayIn(text) ?? SERIAL_DAY.test(text);
  return table.values[day].length === 0 || holds(table, day, isDay) ? clock : undefined;
}

/** Returns the column of a start, with the columns of its day and its zone if it has them. */
export function startAt(table: Table, column: number, isClockColumn = holdsClocks(table, column)): End {
  const zones = zonesOf(table, column, 'start');
  if (!isClockColumn) return { column, zones };
  const days = dayColumns(table).filter((day) => day !== column);
  const before = table.isNamed ? undefined : days.findLast((day) => day < column);
  const plain = days.find((day) => stemOf(table.names[day]) === '');
  const day = namesake(table, column, days) ?? before ?? plain ?? (days.length === 1 ? days[0] : undefined);
  if (day !== undefined) return { column, day, zones };
  const found =
    days.length > 1
      ? 'Several columns hold days. Call the right one "date"'
      : say`No column holds their day. Add one, or name other columns with ${option('begin')}`;
  throw new InputError(
    { file: table.file },
    say`The column ${show(table.names[column])} holds times of day. ${found}.`,
  );
}

/** Returns the column of an end, with its own day if it has one. Without its own zone it has the start's. */
export function endAt(table: Table, column: number, start: End): End {
  const zones = zonesOf(table, column, 'end', start.zones);
  if (start.day === undefined) return { column, zones };
  const days = dayColumns(table).filter((day) => day !== column);
  const blank = [...table.names.keys()].filter((day) => table.values[day].length === 0);
  const own = table.isNamed
    ? namesake(table, column, [...days, ...blank])
    : days.find((day) => day === column - 1);
  return { column, day: own === start.day ? undefined : own, zones };
}

/** Joins a time of day to its day. Returns the day alone for a blank time, and any other text unchanged. */
export function onDay(dayText: string, time: string): string {
  const day = dayIn(dayText) ?? serialDay(dayText) ?? dayText;
  if (time === '') return day;
  if (BARE_CLOCK.test(time)) return `${day} ${time.replace(/\.?(\d\d)$/, ':$1')}`;
  return isClock(time) ? `${day} ${time.replace(/h$|\s?uhr$/i, '').replace(/h/i, ':')}` : time;
}

/** Makes the keys that are read next use the zone that the row names for this end. */
export function useZone({ keys, row }: Cursor, { zones }: End): void {
  if (keys.spelling.key !== 'date') return;
  const zone = zones.find((each) => appliesTo(keys, each) && row.cells[each.column]?.trim());
  keys.dates.rowZone = zone ? row.cells[zone.column].trim() : '';
}

/**
 * Returns the text of one end, and switches to its zone. It is blank if the day is blank. It is also blank if the
 * time is, unless the row may be `ofWholeDays`.
 */
export function textAt(cursor: Cursor, end: End, ofWholeDays = false): string {
  const { column, day } = end;
  useZone(cursor, end);
  if (day === undefined) return cursor.text(column);
  const dayText = cursor.text(day);
  if (dayText === '') return '';
  const time = cursor.text(column);
  return time === '' && !ofWholeDays ? '' : onDay(dayText, time);
}

export function cellsOf(...ends: End[]): Pick<Layout, 'columns' | 'keyCells' | 'implies'> {
  const columns = ends.flatMap(({ column, day }) => (day === undefined ? [column] : [day, column]));
  if (ends[0].day === undefined) return { columns, keyCells: { columns } };
  const keyCells = { columns: ends.flatMap(({ day }) => day ?? []) };
  return { columns, keyCells, implies: { key: 'date', dateOnly: false, hasLateHours: true } };
}

export function describeEnd(table: Table, { column, day }: End): string {
  return day === undefined ? nameOf(table, column) : `${nameOf(table, day)} and ${nameOf(table, column)}`;
}

/** The unit in which all these numbers would be times from 2001 to 2039. */
export function epochUnitOf(texts: string[]): TimeUnit | undefined {
  const within = (scale: number): boolean =>
    texts.every((text) => Number(text) >= 1e9 * scale && Number(text) < 2.2e9 * scale);
  return texts.length === 0 ? undefined : within(1) ? 's' : within(1000) ? 'ms' : undefined;
}

/** Whether all these numbers would be days from 1982 to 2064 in a spreadsheet. */
export function areSerialDays(texts: string[]): boolean {
  return texts.length > 0 && texts.every((text) => SERIAL_DAY.test(text) && /^[3-5]/.test(text));
}

/** Points out columns and numbers that may be times but were not read as times. */
export function timeNotes(table: Table, start: End, keys: Keys, end?: End): Note[] {
  const { spelling } = keys;
  const texts = table.values[start.column];
  if (spelling.key === 'number') {
    const unit = epochUnitOf(texts);
    const mayBeHours = holds(table, start.column, (text) => /^([01]?\d|2[0-4])([.,]?\d\d?)?$/.test(text));
    const [day] = mayBeHours ? dayColumns(table) : [];
    return [
      unit &&
        say`The numbers may be time since 1970; ${option('key', 'date')} ${option('unit', unit)} reads them that way.`,
      areSerialDays(texts) &&
        say`The numbers may be a spreadsheet's count of days; ${option('key', 'date')} reads them that way.`,
      day !== undefined &&
        `The days in ${nameOf(table, day)} are not part of the key. If the numbers are times of day, write them like 08:30.`,
    ];
  }
  const clock =
    spelling.key === 'date' && start.day === undefined ? clockBeside(table, start.column) : undefined;
  const endClock = end && (clockBeside(table, end.column) ?? end.column);
  return [
    clock !== undefined &&
      say`The times in ${table.names[clock]} are not part of the key; ${option('begin', table.names[clock])}${endClock === undefined ? '' : say` ${option('end', table.names[endClock])}`} reads them with their days.`,
    ...zoneNotes(table, keys, [...start.zones, ...(end?.zones ?? [])]),
  ];
}

/** Finds another column whose name is the same apart from words such as "date" and "time". */
function namesake({ names, isNamed }: Table, column: number, among: number[]): number | undefined {
  const stem = stemOf(names[column]);
  return isNamed ? among.find((other) => other !== column && stemOf(names[other]) === stem) : undefined;
}

function stemOf(name: string): string {
  return simplify(name)
    .replace(/date|datum|day|fecha|time|uhrzeit|zeit|heure|hora|hour|(?<=ed)(on|at)$/g, '')
    .replace(/^ende$/, 'end');
}

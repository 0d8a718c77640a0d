import { invalid, show } from '../../../errors.js';
import { counted, type Note, option, say } from '../../advice.js';
import { InputError } from '../../faults.js';
import { clockIn, spell } from '../keys/dates.js';
import { completeEnds, splitHours, splitRange } from '../keys/ranges.js';
import { type AnyKey, isClock, type Keys, kindOf } from '../keys/spelling.js';
import { holds, simplify, type Table } from '../tables/table.js';
import { AllDayReader } from './all-day.js';
import { type Cursor, endsNote, type Layout, reversed, step } from './layout.js';
import { after } from './lengths.js';
import {
  cellsOf,
  describeEnd,
  type End,
  endAt,
  onDay,
  startAt,
  textAt,
  timeNotes,
  useZone,
} from './times.js';
import { zoneNotes } from './zones.js';

/** Two columns, each of which may have its day in another column. `closed` is the option, if it was given. */
export function endsLayout(table: Table, [from, to]: number[], closed: boolean | undefined): Layout {
  const start = startAt(table, from);
  const end = endAt(table, to, start);
  const ends = new EndsReader(start, end);
  const allDay = new AllDayReader(table, start, end, closed);
  const isOfAddresses = [from, to].every((column) => holdsAddressIntegers(table, column));
  const endsOnLastDay =
    /^last(day|date|night)$|^(day|date)last$/.test(simplify(table.names[to])) &&
    holds(table, to, (text) => spell(text)?.time === '');
  const cells = cellsOf(start, end);
  return {
    description: `begin ${describeEnd(table, start)}, end ${describeEnd(table, end)}`,
    ...cells,
    implies: {
      hasLateHours: holds(table, to, isClock),
      ...cells.implies,
      ...((isOfAddresses || endsOnLastDay) && { closed: true }),
    },
    read(cursor) {
      const wholeDays = allDay.read(cursor);
      if (wholeDays) return wholeDays;
      const hasOwnDay = end.day !== undefined && cursor.text(end.day) !== '';
      const beginText = textAt(cursor, start, hasOwnDay);
      const day = start.day === undefined || hasOwnDay ? undefined : cursor.text(start.day);
      return ends.read(cursor, beginText, hasOwnDay ? textAt(cursor, end, true) : cursor.text(to), day);
    },
    notes: (keys) => [
      ...ends.notes(keys),
      allDay.note(),
      isOfAddresses &&
        keys.spelling.closed &&
        say`The column names suggest ranges of addresses, which include their last address; ${option('closed', false)} excludes it.`,
      ...timeNotes(table, start, keys, end),
    ],
  };
}

/** Whether most cells are ranges. One that is surely a day with its hours shows that the similar ones are too. */
export function holdsRanges(table: Table, column: number): boolean {
  const hasHours = (): boolean => table.values[column].some((text) => splitHours(text)?.isCertain);
  return holds(table, column, splitRange) || (holds(table, column, splitHours) && hasHours());
}

/**
 * Whether cells such as `2026-03-03 09:00-11:00` are hours, and not times with an offset. If both readings are
 * plausible for every row, the option `tz` decides for hours, and without it the file is refused.
 */
export function holdsHours(table: Table, column: number, hasZone: boolean): boolean {
  const isPlausible = (text: string): boolean => {
    const { begin = '', end = '' } = splitHours(text) ?? {};
    const hours = (parseInt(end) - (clockIn(begin)?.hour ?? NaN) + 24) % 24;
    return / \d\d:\d\d$/.test(begin) && !text.includes(' -') && hours <= 12;
  };
  const texts = table.values[column];
  if (texts.length === 0 || !texts.every(isPlausible)) return false;
  if (hasZone) return true;
  const name = table.isNamed ? table.names[column] : String(column + 1);
  throw new InputError(
    { file: table.file },
    say`${show(texts[0])} may be a range of hours, or a time with an offset. For hours, name their zone with ${option('tz')}. For an offset, pass ${option('begin', name)} ${option('end', name)}.`,
  );
}

/** One cell with both ends, such as PostgreSQL writes. */
export function rangeLayout(table: Table, column: number): Layout {
  const start = startAt(
    table,
    column,
    holds(table, column, (text) => isClock(splitRange(text)?.begin ?? '')),
  );
  const ends = new EndsReader(start, start);
  let hasBrackets = false;
  const split = (text: string): string[] => {
    const { begin = text, end = '' } = splitRange(text) ?? splitHours(text) ?? {};
    return end.startsWith('P') ? [begin] : [begin, end];
  };
  return {
    description: `ranges in ${describeEnd(table, start)}`,
    ...cellsOf(start),
    ...(start.day === undefined && { keyCells: { columns: [column], split } }),
    read(cursor) {
      const { keys } = cursor;
      const day = start.day === undefined ? undefined : cursor.text(start.day);
      const text = cursor.text(column);
      const range =
        splitRange(text) ??
        splitHours(text) ??
        (kindOf(text) ? { begin: text, end: text, brackets: undefined } : undefined);
      if (!range)
        throw invalid(
          text === 'empty' ? 'The range is empty.' : `${show(text)} is not a range. Write it like [1,5).`,
        );
      const beginText = day === undefined ? range.begin : onDay(day, range.begin);
      if (!range.brackets && !range.end.startsWith('P')) return ends.read(cursor, beginText, range.end, day);
      useZone(cursor, start);
      let begin = beginText === '' ? -Infinity : keys.begin(beginText);
      if (!range.brackets) return [begin, after(keys, begin, range.end)];
      hasBrackets = true;
      // A day that is included counts in full.
      const last = (text: string, key: AnyKey): AnyKey =>
        key instanceof Date ? keys.dates.read(text, true) : key;
      if (range.brackets[0] === '(') begin = step(last(range.begin, begin), 1);
      const first = range.end === '' ? Infinity : keys.begin(range.end);
      const past = range.brackets[1] === ']' ? step(last(range.end, first), 1) : first;
      if (begin > past) throw reversed(range.begin, range.end);
      return [begin, keys.spelling.closed && begin < past ? step(past, -1) : past];
    },
    notes: (keys) => [
      ...(hasBrackets ? ['The brackets of each range say which of its ends it includes.'] : ends.notes(keys)),
      ...(keys.spelling.key === 'date' ? zoneNotes(table, keys, start.zones) : []),
    ],
  };
}

/** One key, or one day, in each row. */
export function keyLayout(table: Table, column: number): Layout {
  const start = startAt(table, column);
  return {
    description: describeEnd(table, start),
    ...cellsOf(start),
    read(cursor) {
      const text = textAt(cursor, start);
      return [cursor.keys.begin(text), cursor.keys.end(text)];
    },
    notes: (keys) => timeNotes(table, start, keys),
  };
}

/** Reads a start and an end, and counts the rows that the user should be told about. */
class EndsReader {
  readonly #counts = { rows: 0, zeroLength: 0, open: 0, days: 0, adjoining: 0, repeated: 0, overnight: 0 };
  #lastEnd: AnyKey = NaN;

  constructor(
    private readonly start: End,
    private readonly end: End,
  ) {}

  /** `day` is the day of the start, if the end has none of its own. */
  read(cursor: Cursor, beginText: string, endText: string, day?: string): AnyKey[] {
    const { keys } = cursor;
    const counts = this.#counts;
    // An end may be a time alone, although its start has the day in the same cell.
    if (day === undefined && keys.spelling.key === 'date' && isClock(endText)) day = spell(beginText)?.date;
    const dated = day === undefined || endText === '' ? endText : onDay(day, endText);
    const sharesDay = dated !== endText;
    const isOneCell = this.start === this.end && keys.spelling.key === 'date';
    const [first, text] = sharesDay || isOneCell ? completeEnds(beginText, dated) : [beginText, dated];
    useZone(cursor, this.start);
    cursor.column =
      this.start.day !== undefined && !cursor.row.cells[this.start.day] ? this.start.day : this.start.column;
    const begin = keys.begin(first);
    useZone(cursor, this.end);
    cursor.column = this.end.column;
    let end = keys.end(text);
    if (begin > end && end instanceof Date) {
      end = keys.dates.read(text, keys.spelling.closed, 'hour');
      if (begin <= end) counts.repeated++;
      else if (sharesDay) {
        end = keys.dates.read(text, false, 'day');
        counts.overnight++;
      }
    }
    if (begin > end) throw reversed(beginText, endText);
    counts.rows++;
    if (begin >= end) counts.zeroLength++;
    if (end === Infinity) counts.open++;
    if (end instanceof Date && !keys.spelling.epochUnit && !sharesDay && !/\d:\d|T\d/.test(text))
      counts.days++;
    if (typeof begin === 'number' && begin - 1 === this.#lastEnd) counts.adjoining++;
    this.#lastEnd = end;
    return [begin, end];
  }

  notes(keys: Keys): Note[] {
    const { closed, dateOnly } = keys.spelling;
    const { rows, zeroLength, open, days, adjoining, repeated, overnight } = this.#counts;
    const have = (count: number): string => counted(count, 'row has', 'rows have');
    return [
      overnight > 0 &&
        `${have(overnight)} an end time before the start time, so the end was moved to the next day.`,
      repeated > 0 &&
        `${have(repeated)} an end in the hour that the clocks repeat, which was read as the second occurrence.`,
      !closed && zeroLength > 0 && `${have(zeroLength)} zero length. Each is stored as a point.`,
      open > 0 && `${have(open)} an open end.`,
      endsNote(keys, dateOnly || days > 0),
      !closed &&
        adjoining * 2 > rows &&
        say`Most rows begin 1 past the end of the row before, so their ends may be meant to be included (${option('closed')}).`,
    ];
  }
}

/** Such as `ip_from` and `endIpNum`. */
function holdsAddressIntegers(table: Table, column: number): boolean {
  const rest = simplify(table.names[column]).replace(
    /from|to|start|begin|end|first|last|range|num(ber)?|int(eger)?|long|dec(imal)?/g,
    '',
  );
  return /^ip(v[46])?(addr(ess)?)?$/.test(rest) && holds(table, column, (text) => /^\d+$/.test(text));
}

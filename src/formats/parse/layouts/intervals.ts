import { invalid, show } from '../../../errors.js';
import { counted, type Note, option, say } from '../../advice.js';
import { spell } from '../keys/dates.js';
import { splitRange } from '../keys/ranges.js';
import { type AnyKey, isClock, type Keys, kindOf } from '../keys/spelling.js';
import { holds, simplify, type Table } from '../tables/table.js';
import { endsNote, type Layout, reversed, step } from './layout.js';
import { after } from './lengths.js';
import { cellsOf, describeEnd, endAt, onDay, startAt, textAt, timeNotes } from './times.js';

/** Two columns, each of which may have its day in another. */
export function endsLayout(table: Table, [from, to]: number[]): Layout {
  const start = startAt(table, from);
  const end = endAt(table, to, start);
  const ends = new EndReader();
  const isOfAddresses = [from, to].every((column) => holdsAddressIntegers(table, column));
  return {
    description: `begin ${describeEnd(table, start)}, end ${describeEnd(table, end)}`,
    ...cellsOf(start, end),
    ...(isOfAddresses && { implies: { closed: true } }),
    read(cursor) {
      const hasOwnDay = end.day !== undefined && cursor.text(end.day) !== '';
      const beginText = textAt(cursor, start, hasOwnDay);
      const begin = cursor.keys.begin(beginText);
      const day = start.day === undefined || hasOwnDay ? undefined : cursor.text(start.day);
      const endText = hasOwnDay ? textAt(cursor, end, true) : cursor.text(to);
      return [begin, ends.read(cursor.keys, begin, beginText, endText, day)];
    },
    notes: (keys) => [
      ...ends.notes(keys),
      isOfAddresses &&
        keys.spelling.closed &&
        say`The columns are named as addresses, whose ranges hold their last one; ${option('closed', false)} leaves ends out.`,
      ...timeNotes(table, start, keys, end),
    ],
  };
}

/** One cell with both ends, such as PostgreSQL writes. */
export function rangeLayout(table: Table, column: number): Layout {
  const start = startAt(
    table,
    column,
    holds(table, column, (text) => isClock(splitRange(text)?.begin ?? '')),
  );
  const ends = new EndReader();
  let hasBrackets = false;
  const split = (text: string): string[] => {
    const { begin = text, end = '' } = splitRange(text) ?? {};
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
        splitRange(text) ?? (kindOf(text) ? { begin: text, end: text, brackets: undefined } : undefined);
      if (!range)
        throw invalid(
          text === 'empty' ? 'The range is empty.' : `${show(text)} is not a range. Write it like [1,5).`,
        );
      const beginText = day === undefined ? range.begin : onDay(day, range.begin);
      let begin = beginText === '' ? -Infinity : keys.begin(beginText);
      if (range.end.startsWith('P')) return [begin, after(keys, begin, range.end, undefined)];
      if (!range.brackets) return [begin, ends.read(keys, begin, beginText, range.end, day)];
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
    notes: (keys) =>
      hasBrackets ? ['The brackets of each range say which of its ends it includes.'] : ends.notes(keys),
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

/** Reads ends, and counts those that the user should hear of. */
class EndReader {
  readonly #counts = { rows: 0, zeroLength: 0, open: 0, days: 0, adjoining: 0, repeated: 0, overnight: 0 };
  #lastEnd: AnyKey = NaN;

  /** `day` is that of the start, if the end has none of its own. */
  read(keys: Keys, begin: AnyKey, beginText: string, endText: string, day?: string): AnyKey {
    const counts = this.#counts;
    // An end may be a time alone, although its start has the day in the same cell.
    if (day === undefined && begin instanceof Date && isClock(endText))
      day = beginText.slice(0, beginText.length - (spell(beginText)?.time.length ?? 0));
    const text = day === undefined || endText === '' ? endText : onDay(day, endText);
    let end = keys.end(text);
    if (begin > end && end instanceof Date) {
      end = keys.dates.read(text, keys.spelling.closed, 'hour');
      if (begin <= end) counts.repeated++;
      else if (text !== endText) {
        end = keys.dates.read(text, false, 'day');
        counts.overnight++;
      }
    }
    if (begin > end) throw reversed(beginText, endText);
    counts.rows++;
    if (begin >= end) counts.zeroLength++;
    if (end === Infinity) counts.open++;
    if (end instanceof Date && !keys.spelling.epochUnit && text === endText && !/\d:\d|T\d/.test(text))
      counts.days++;
    if (typeof begin === 'number' && begin - 1 === this.#lastEnd) counts.adjoining++;
    return (this.#lastEnd = end);
  }

  notes(keys: Keys): Note[] {
    const { closed, dateOnly } = keys.spelling;
    const { rows, zeroLength, open, days, adjoining, repeated, overnight } = this.#counts;
    const have = (count: number): string => counted(count, 'row has', 'rows have');
    return [
      overnight > 0 &&
        `${have(overnight)} an end time before the start time, which was read as on the next day.`,
      repeated > 0 &&
        `${have(repeated)} an end in the hour that the clocks repeat, which was read as its second time.`,
      !closed && zeroLength > 0 && `${have(zeroLength)} zero length. Each is stored as a point.`,
      open > 0 && `${have(open)} an open end.`,
      endsNote(keys, dateOnly || days > 0),
      !closed &&
        adjoining * 2 > rows &&
        say`Most rows begin 1 past the end of the row before, so their ends may be meant as included (${option('closed')}).`,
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

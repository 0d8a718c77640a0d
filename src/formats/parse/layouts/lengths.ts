import { invalid, show } from '../../../errors.js';
import { counted, option, say } from '../../advice.js';
import { Unsettled } from '../../faults.js';
import { readDuration, type TimeUnit, unitAmong } from '../keys/durations.js';
import { markShownBy } from '../keys/guess.js';
import { type DecimalMark, readInteger } from '../keys/numbers.js';
import type { AnyKey, Keys } from '../keys/spelling.js';
import { holds, nameOf, type Table, wordsOf } from '../tables/table.js';
import { decimalSum, type Layout, step } from './layout.js';
import { areSerialDays, cellsOf, describeEnd, epochUnitOf, startAt, textAt, timeNotes } from './times.js';

/** A start and a length. The entry has exactly that length, with closed or half-open bounds. */
export function lengthLayout(
  table: Table,
  [from, column]: number[],
  givenUnit: TimeUnit | undefined,
  givenMark: DecimalMark | undefined,
): Layout {
  const start = startAt(table, from);
  const [startUnit, ownUnit] = [from, column].map((each) => unitAmong(wordsOf(table.names[each])));
  // Where the start is time since 1970, the given unit is that of the start.
  const unitFor = ({ spelling }: Keys): TimeUnit | undefined =>
    spelling.epochUnit ? (ownUnit ?? givenUnit) : (givenUnit ?? ownUnit);
  const areDays = !startUnit && areSerialDays(table.values[from]);
  const numberUnit = areDays ? 'd' : (epochUnitOf(table.values[from]) ?? startUnit);
  const mark = givenMark ?? markOfLengths(table, column);
  let open = 0;
  const cells = cellsOf(start);
  return {
    description: `begin ${describeEnd(table, start)}, length ${nameOf(table, column)}`,
    ...cells,
    columns: [...cells.columns, column],
    read(cursor) {
      const { keys } = cursor;
      const begin = keys.begin(textAt(cursor, start));
      const { key, mayRound } = keys.spelling;
      if (key === 'number' && !mayRound && numberUnit && ownUnit && numberUnit !== ownUnit) {
        const meaning = areDays
          ? say`a spreadsheet's count of days, pass ${option('key', 'date')}`
          : say`time since 1970, pass ${option('key', 'date')} ${option('unit', numberUnit)}`;
        throw new Unsettled(
          say`The length is in ${ownUnit}, but the start seems to be in another unit. If the start is ${meaning}; otherwise ${option('key', 'number')}.`,
        );
      }
      const end = after(keys, begin, cursor.text(column), unitFor(keys), mark);
      if (end === Infinity) open++;
      return [begin, end];
    },
    notes(keys) {
      const unit = keys.spelling.key === 'date' && unitFor(keys);
      const isShortClock = holds(table, column, (text) => /^\d+:\d\d$/.test(text));
      return [
        open > 0 && `${counted(open, 'row has', 'rows have')} no length, which means an open end.`,
        unit && `A length without a unit is in ${unit}.`,
        isShortClock &&
          unit !== 'min' &&
          unit !== 's' &&
          say`A length such as 1:30 is hours and minutes; ${option('unit', 'min')} reads minutes and seconds.`,
        ...timeNotes(table, start, keys),
      ];
    },
  };
}

/** Returns undefined if the file does not show whether a length such as `1,440 min` has a fraction or thousands. */
function markOfLengths({ values, delimiter }: Table, column: number): DecimalMark | undefined {
  const texts = values[column].filter((text) => !/^P|:/i.test(text));
  const shown = markShownBy(texts.flatMap((text) => text.match(/\d[\d.,]*\d/g) ?? []));
  if (shown || delimiter === ';') return shown ?? markShownBy(values.flat());
  return texts.some((text) => /\d,\d.*[a-z]/i.test(text)) ? undefined : 'point';
}

/** Returns the end that is a length after `begin`. A blank length is an open end. `mark` is that of a duration. */
export function after(keys: Keys, begin: AnyKey, text: string, unit?: TimeUnit, mark?: DecimalMark): AnyKey {
  const { key, closed, decimal = 'point' } = keys.spelling;
  if (keys.isOpen(text)) return Infinity;
  if (begin === -Infinity || begin === Infinity) throw invalid('A length needs a finite start.');
  let end: AnyKey;
  if (key === 'date')
    end = keys.dates.add(
      begin as Date,
      readDuration(text.slice(0, 200), unit, mark ?? decimal, mark !== undefined),
      text,
    );
  else {
    const length = key === 'number' ? (keys.begin(text) as number) : readInteger(text, decimal);
    if (!(length >= 0)) throw invalid(`The length ${show(text)} is negative.`);
    if (length === Infinity) return length;
    const areWhole = typeof begin === 'bigint' || (Number.isInteger(begin) && Number.isInteger(length));
    // Reading the sum as a key checks that it is exact and in range.
    if (areWhole)
      return keys.begin(
        String(BigInt(begin as number) + BigInt(length as number) - (closed && length > 0 ? 1n : 0n)),
      );
    end = decimalSum(begin as number, length as number);
  }
  return closed && begin < end ? step(end, -1) : end;
}

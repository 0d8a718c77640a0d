import { show } from '../../../errors.js';
import { option, say } from '../../advice.js';
import { InputError } from '../../faults.js';
import { placeOf, type Row, SAMPLE_ROWS, type Table } from '../tables/table.js';
import { type DateOrder, ORDER_ADVICE, orderOf, SERIAL_DAY, spell } from './dates.js';
import { type DecimalMark, isWideInteger, marksOf, plainNumber, unclearMark } from './numbers.js';
import { type KeyKind, kindOf, type Spelling } from './spelling.js';

/** A sorted log can have very many rows before its first day after the 12th. */
const DATE_ORDER_ROWS = 200_000;

const COMPACT_DAY = /^[12]\d{3}(0[1-9]|1[0-2])[0-3]\d$/;

interface Cell {
  text: string;
  row: Row;
  column: number;
}

/** Where a table's keys are written. */
export interface KeyCells {
  columns: number[];
  /** The keys in one of those cells, if it is not one key. */
  split?(text: string): string[];
}

/** Completes a spelling from the first keys. `lastOrder` is used if they do not show the order of day and month. */
export function guessSpelling(
  table: Table,
  where: KeyCells,
  given: Partial<Spelling>,
  lastOrder?: DateOrder,
): Spelling {
  const cells = cellsOf(table, where, SAMPLE_ROWS);
  let key = given.key ?? guessKind(table, cells);
  const closed = key === 'ip' || given.closed === true;
  const mark = given.decimal ?? guessMark(table, key === 'date' || key === 'ip' ? [] : cells);
  const decimal = mark ?? 'point';
  if (key === 'date') {
    const dateOrder = given.dateOrder ?? guessDateOrder(table, where, cells) ?? lastOrder;
    // Among dates that are written out, the unit is that of a length.
    const isCounted = cells.some(({ text }) => kindOf(text) === 'number' && !COMPACT_DAY.test(text));
    const epochUnit = isCounted ? given.epochUnit : undefined;
    const hasTime = ({ text }: Cell): unknown => spell(text)?.time ?? /^\d+[.,]/.test(text);
    const dateOnly = given.dateOnly ?? (cells.length > 0 && !epochUnit && !cells.some(hasTime));
    return { ...given, key, closed, decimal, dateOrder, dateOnly, epochUnit };
  }
  if (
    !given.key &&
    key === 'number' &&
    cells.some(({ text }) => isWideInteger(plainNumber(text, decimal) ?? ''))
  )
    key = 'bigint';
  return {
    ...given,
    key,
    closed,
    decimal,
    dateOnly: undefined,
    epochUnit: undefined,
    markIsOpen: mark === undefined,
    refusesIntegers: given.refusesIntegers ?? (key === 'ip' && !given.key),
  };
}

function cellsOf(table: Table, { columns, split = (text) => [text] }: KeyCells, rows: number): Cell[] {
  return table.rows
    .peek(rows)
    .flatMap((row) =>
      columns.flatMap((column) =>
        split(row.cells[column]?.trim() ?? '').map((text) => ({ text, row, column })),
      ),
    )
    .filter(({ text }) => text !== '');
}

/** Dates may be written as numbers, which only the name of their column reveals. */
function guessKind(table: Table, cells: Cell[]): KeyKind {
  const kind = commonestKind(cells.map(({ text }) => text));
  const columns = [...new Set(cells.map(({ column }) => column))];
  const inDateColumns = columns.every((column) => /date|datum/i.test(table.names[column]));
  if (kind !== 'number' || cells.length === 0 || !inDateColumns) return kind;
  if (cells.every(({ text }) => COMPACT_DAY.test(text))) return 'date';
  if (!cells.every(({ text }) => SERIAL_DAY.test(text))) return kind;
  const [{ text, row, column }] = cells;
  throw new InputError(
    placeOf(table, row, column),
    say`${show(text)} may be a spreadsheet's count of days since 1900. Pass ${option('key', 'date')} if it is, or else ${option('key', 'number')}.`,
  );
}

function commonestKind(texts: string[]): KeyKind {
  const kinds = texts.map(kindOf);
  const count = (kind: KeyKind): number => kinds.filter((each) => each === kind).length;
  return (['number', 'date', 'ip'] as const).reduce((best, kind) =>
    count(kind) >= Math.max(count(best), 1) ? kind : best,
  );
}

function guessDateOrder(table: Table, where: KeyCells, sample: Cell[]): DateOrder | undefined {
  if (!sample.some(({ text }) => spell(text)?.unordered)) return undefined;
  const orderIn = ({ text }: Cell): DateOrder | undefined => {
    const date = spell(text);
    return date && orderOf(date);
  };
  const first = sample.find(orderIn) ?? cellsOf(table, where, DATE_ORDER_ROWS).find(orderIn);
  const order = first && orderIn(first);
  const other = sample.find((cell) => (orderIn(cell) ?? order) !== order);
  if (!first || !other) return order;
  throw new InputError(
    placeOf(table, other.row, other.column),
    say`${show(other.text)} has its day and month in another order than ${show(first.text)} on line ${first.row.line}. ${ORDER_ADVICE}`,
  );
}

/** Returns undefined if semicolons hint at a decimal comma, but no number shows a mark yet. */
function guessMark(table: Table, cells: Cell[]): DecimalMark | undefined {
  const shown = markShownBy(cells.map(({ text }) => text));
  if (shown) return table.ownMark ?? shown;
  const open = cells.find(({ text }) => marksOf(text).length === 2);
  const { delimiter } = table;
  const everyCell = (): string[] => table.values.flat();
  if (!open) return delimiter === ';' ? markShownBy(everyCell()) : 'point';
  const hasPoint = open.text.includes('.');
  if (hasPoint && delimiter !== ';') return 'point';
  const elsewhere = markShownBy(everyCell());
  if (elsewhere) return table.ownMark ?? elsewhere;
  // Files use semicolons between fields when the comma is the decimal mark.
  if (delimiter === ';' && !hasPoint) return 'comma';
  throw new InputError(placeOf(table, open.row, open.column), unclearMark(open.text));
}

/** Returns the decimal mark that most of the unambiguous numbers use. */
export function markShownBy(texts: string[]): DecimalMark | undefined {
  const marks = texts.map(marksOf).filter(({ length }) => length === 1);
  if (marks.length === 0) return undefined;
  return marks.filter(([mark]) => mark === 'comma').length * 2 > marks.length ? 'comma' : 'point';
}

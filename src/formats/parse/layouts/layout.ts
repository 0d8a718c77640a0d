import { invalid, show, type SpanliteError } from '../../../errors.js';
import { nextDown, nextUp } from '../../../util/doubles.js';
import { type Note, option, say } from '../../advice.js';
import { unguardFormula } from '../../spreadsheet.js';
import type { KeyCells } from '../keys/guess.js';
import type { AnyKey, Keys, Spelling } from '../keys/spelling.js';
import type { Row } from '../tables/table.js';

/** How the cells of a row make its coordinates. */
export interface Layout {
  /** Such as `begin from, end to`. */
  description: string;
  /** The columns that hold the keys. They do not become data. */
  columns: number[];
  /** The cells that show how the keys are spelled, if that is not all of `columns`. */
  keyCells?: KeyCells;
  /** The settings that follow from the layout itself. */
  implies?: Partial<Spelling>;
  /** Begin and end, or x1, y1, x2 and y2. */
  read(cursor: Cursor): AnyKey[];
  /** What the user should know, once the rows are read. */
  notes(keys: Keys): Note[];
}

/** Reads the cells of the current row, and remembers the last column so that an error can name it. */
export class Cursor {
  row: Row = { line: 0, length: 0, cells: [] };
  column: number | undefined;
  /** Whether the row had zero length, and was widened by one base on each side. */
  isWidened = false;

  constructor(
    readonly keys: Keys,
    private readonly isExport: boolean,
  ) {}

  text(column: number): string {
    this.column = column;
    const text = this.row.cells[column]?.trim() ?? '';
    return this.isExport ? unguardFormula(text) : text;
  }
}

export function reversed(begin: string, end: string): SpanliteError {
  return invalid(`The end ${show(end)} is before the start ${show(begin)}. Swap them.`);
}

/** The sum of two decimal numbers, without the error of binary fractions: 0.1 + 0.2 is 0.3. */
export function decimalSum(a: number, b: number): number {
  const short = (x: number): number => Number(x.toPrecision(15));
  const sum = a + b;
  return Number.isInteger(sum) || short(a) !== a || short(b) !== b ? sum : short(sum);
}

/** The next key above or below. */
export function step(key: AnyKey, by: 1 | -1): AnyKey {
  if (typeof key === 'bigint') return key + BigInt(by);
  if (key instanceof Date) return new Date(key.getTime() + by);
  return !Number.isFinite(key) ? key : by > 0 ? nextUp(key) : nextDown(key);
}

export function endsNote({ spelling }: Keys, endsOnDays = false): Note {
  if (spelling.closed) return endsOnDays ? 'All of the end day is included.' : 'Ends are included.';
  return endsOnDays
    ? say`The end day is left out; ${option('closed')} includes all of it.`
    : say`Ends are left out; ${option('closed')} includes them.`;
}

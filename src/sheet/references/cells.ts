// The row and column of a reference, in A1 and in R1C1 notation.
import { SpanliteError } from '../../errors.js';
import { parse } from '../../util/validate.js';
import { checkWhole, type RcAddress } from '../shapes.js';
import { columnUpperBound, rowUnset } from '../types.js';
import { type Context, type Syntax, syntaxName } from './context.js';

/** A row or a column: a position or an offset, and whether it is a position. */
type Part = readonly [value: number, absolute: boolean];

const UNSET: Part = [rowUnset, false];
const A1 = /^(?:(\$?)([a-z]+))?(?:(\$?)([1-9]\d*))?$/i;
const R1C1 = /^(R(\d+)?|R\[([+-]?\d+)\])?(C(\d+)?|C\[([+-]?\d+)\])?$/i;
const LETTERS = 26;
const CODE_OF_A = 65;

/** The heading of a column: `'AA'` for 26, or `'27'` in R1C1. */
export function getColumnName(column: number, syntax: Syntax = 'excelA1'): string {
  if (checkWhole(column, 'column') < 0 || column > columnUpperBound) {
    throw new SpanliteError(
      'OUT_OF_RANGE',
      `Column ${column} has no name. Columns run from 0 to ${columnUpperBound}.`,
    );
  }
  return parse(syntaxName, syntax, 'syntax') === 'excelR1C1' ? String(column + 1) : toLetters(column);
}

/** Returns undefined for text that names no row or column of the sheet. An axis that it omits is unset. */
export function parseCell(text: string, context: Context): RcAddress | undefined {
  if (text === '') return undefined;
  const [row, column] = (context.syntax === 'excelR1C1' ? parseR1C1 : parseA1)(text, context);
  return row && column && { row: row[0], column: column[0], absRow: row[1], absColumn: column[1] };
}

function parseA1(text: string, { origin, size }: Context): (Part | undefined)[] {
  const match = A1.exec(text);
  if (!match) return [];
  const [, columnMark, letters, rowMark, digits] = match;
  const part = (position: number, mark: string, base: number, count: number): Part | undefined => {
    if (position >= count) return undefined;
    return mark ? [position, true] : [position - base, false];
  };
  return [
    digits ? part(Number(digits) - 1, rowMark, origin.row, size.rows) : UNSET,
    letters ? part(fromLetters(letters), columnMark, origin.column, size.cols) : UNSET,
  ];
}

function parseR1C1(text: string, { size }: Context): (Part | undefined)[] {
  const match = R1C1.exec(text);
  if (!match) return [];
  const part = ([written, number, offset = '0']: string[], count: number): Part | undefined => {
    if (!written) return UNSET;
    // Adding zero turns -0 into 0.
    const found: Part = number ? [Number(number) - 1, true] : [Number(offset) + 0, false];
    return fits(found, count) ? found : undefined;
  };
  return [part(match.slice(1, 4), size.rows), part(match.slice(4), size.cols)];
}

/** Leaves out an unset axis, and throws for a cell that `parseCell` would not read back. */
export function printCell(cell: RcAddress, { syntax, origin, size }: Context): string {
  const print = (axis: 'row' | 'column', absolute: boolean, count: number): string => {
    const value = cell[axis];
    if (value === rowUnset) return '';
    const position = absolute ? value : origin[axis] + value;
    if (!fits(syntax === 'excelR1C1' ? [value, absolute] : [position, true], count)) {
      throw new SpanliteError(
        'OUT_OF_RANGE',
        `The reference leads to ${axis} ${position}, but a sheet has ${axis}s 0 to ${count - 1}. Check the origin and the size.`,
      );
    }
    if (syntax !== 'excelR1C1')
      return (absolute ? '$' : '') + (axis === 'row' ? position + 1 : toLetters(position));
    return (axis === 'row' ? 'R' : 'C') + (absolute ? value + 1 : value === 0 ? '' : `[${value}]`);
  };
  const row = print('row', cell.absRow, size.rows);
  const column = print('column', cell.absColumn, size.cols);
  return syntax === 'excelR1C1' ? row + column : column + row;
}

function fits([value, absolute]: Part, count: number): boolean {
  return value < count && value > (absolute ? -1 : -count);
}

function toLetters(column: number): string {
  const last = String.fromCharCode(CODE_OF_A + (column % LETTERS));
  return column < LETTERS ? last : toLetters(Math.floor(column / LETTERS) - 1) + last;
}

function fromLetters(letters: string): number {
  let number = 0;
  for (const letter of letters.toUpperCase())
    number = number * LETTERS + letter.charCodeAt(0) - CODE_OF_A + 1;
  return number - 1;
}

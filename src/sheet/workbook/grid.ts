/*
 * A workbook's sheets lie side by side in one matrix. Numbers and booleans are stored as they are. A string has a
 * tag in front, which lets one read tell a cell's type and value:
 *
 *   'text      a string          =          a formula without a result
 *   ='text     a string result   =n1.5      a numeric result
 *   =btrue     a boolean result  =eNAME     an error
 */
import { invalid, show, SpanliteError } from '../../errors.js';
import type { CellValue, Matrix, MatrixPosition } from '../../index.js';
import { EXCEL_SIZE } from '../references/context.js';
import type { AbsAddress, AbsRange } from '../shapes.js';
import { type FormulaError, getFormulaErrorName } from '../types.js';

/** What the application calculated for a formula. */
export type FormulaResult = boolean | number | string | { readonly error: FormulaError };

/** What a cell holds. */
export type Contents =
  | { readonly type: 'empty'; readonly value: null }
  | { readonly type: 'boolean'; readonly value: boolean }
  | { readonly type: 'numeric'; readonly value: number }
  | { readonly type: 'string'; readonly value: string }
  | { readonly type: 'formula'; readonly value: FormulaResult | null };

/** One cell of a workbook. Test `type` to narrow `value`, which for a formula is its result, or null. */
export type WorkbookCell = Contents & {
  /** The row, from 0. */
  readonly row: number;
  /** The column, from 0. */
  readonly column: number;
};

export const MAX_SHEETS = 65536;
export const GRID_SIZE = { rows: EXCEL_SIZE.rows, cols: EXCEL_SIZE.cols * MAX_SHEETS };
export const NO_RESULT = '=';
/** With its tag, it fits a cell of a matrix. */
const MAX_TEXT_LENGTH = 1_000_000;

export function gridPosition({ sheet, row, column }: AbsAddress): MatrixPosition {
  return { row, col: sheet * EXCEL_SIZE.cols + column };
}

export function addressAt(row: number, col: number): AbsAddress {
  return { sheet: Math.floor(col / EXCEL_SIZE.cols), row, column: col % EXCEL_SIZE.cols };
}

export function fillRange(grid: Matrix, { first, last }: AbsRange, value: CellValue): void {
  const { row, col } = gridPosition(first);
  const values = first.row === last.row ? value : new Array<CellValue>(last.row - row + 1).fill(value);
  for (let i = 0; i <= last.column - first.column; i++) grid.set(row, col + i, values);
}

/** It writes only to the columns that hold something. */
export function emptyRange(grid: Matrix, { first, last }: AbsRange): void {
  const columns = new Set<number>();
  for (const { type, col } of grid.blocks(gridPosition(first), gridPosition(last)))
    if (type !== 'empty') columns.add(col);
  for (const col of columns) grid.setEmpty(first.row, col, last.row - first.row + 1);
}

export function encodeConstant(value: unknown): boolean | number | string {
  if (typeof value === 'boolean' || typeof value === 'number') return value;
  if (typeof value !== 'string')
    throw invalid(`A value is a boolean, a number or a string, not ${show(value)}.`);
  if (value.length <= MAX_TEXT_LENGTH) return `'${value}`;
  throw new SpanliteError(
    'LIMIT',
    `The string ${show(value)} has ${value.length} characters; a cell holds ${MAX_TEXT_LENGTH}.`,
  );
}

export function encodeResult(result: FormulaResult): string {
  if (typeof result === 'object' && result !== null && 'error' in result) {
    if (getFormulaErrorName(result.error) !== '') return `=e${result.error}`;
    throw invalid('"noError" is not a result. Pass the value itself.');
  }
  const value = encodeConstant(result);
  if (typeof value === 'number') return `=n${Object.is(value, -0) ? '-0' : value}`;
  return typeof value === 'boolean' ? `=b${value}` : `=${value}`;
}

export function decodeCell(stored: CellValue): Contents {
  if (stored === null) return { type: 'empty', value: null };
  if (typeof stored === 'number') return { type: 'numeric', value: stored };
  if (typeof stored === 'boolean') return { type: 'boolean', value: stored };
  if (stored[0] !== '=') return { type: 'string', value: stored.slice(1) };
  return { type: 'formula', value: decodeResult(stored[1], stored.slice(2)) };
}

function decodeResult(tag: string | undefined, text: string): FormulaResult | null {
  if (tag === 'n') return Number(text);
  if (tag === 'b') return text === 'true';
  if (tag === 'e') return { error: text as FormulaError };
  return tag === undefined ? null : text;
}

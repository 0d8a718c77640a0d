import { invalid, show, SpanliteError } from '../../errors.js';
import type { MatrixPosition, MatrixSize } from './types.js';

export function outOfRange(message: string): SpanliteError {
  return new SpanliteError('OUT_OF_RANGE', message);
}

export function showSize({ rows, cols }: MatrixSize): string {
  return `${rows} × ${cols}`;
}

export function checkSize(rows: number, cols: number): MatrixSize {
  for (const count of [rows, cols]) {
    if (!Number.isInteger(count) || count < 0)
      throw invalid(`The number of rows and of columns must be an integer from 0, not ${show(count)}.`);
  }
  if (![rows, cols, rows * cols].every(Number.isSafeInteger)) {
    throw new SpanliteError(
      'LIMIT',
      `A matrix of ${showSize({ rows, cols })} is too large. It can have 2^53 - 1 cells at most.`,
    );
  }
  // Adding zero turns -0 into 0.
  return { rows: rows + 0, cols: cols + 0 };
}

export function checkLine(size: MatrixSize, what: 'row' | 'column', line: number): void {
  if (!Number.isInteger(line)) throw invalid(`The ${what} must be an integer, not ${show(line)}.`);
  if (line >= 0 && line < (what === 'row' ? size.rows : size.cols)) return;
  throw outOfRange(`A matrix of ${showSize(size)} has no ${what} ${line}. Count from 0, or resize() it.`);
}

/** The index of a cell when the cells are counted column by column. */
export function indexOf(size: MatrixSize, row: number, col: number): number {
  checkLine(size, 'row', row);
  checkLine(size, 'column', col);
  return col * size.rows + row;
}

export function positionOf({ rows }: MatrixSize, index: number): MatrixPosition {
  const row = index % rows;
  return { row, col: (index - row) / rows };
}

export function checkPosition(position: MatrixPosition | undefined): MatrixPosition {
  const { row, col } = position ?? {};
  if (row !== undefined && col !== undefined) return { row, col };
  throw invalid(`A position is an object with a row and a col, not ${show(position)}.`);
}

/** Takes a cell from the front of a method's arguments. It is given as a position, or as a row and a column. */
export function takeCell(args: unknown[]): MatrixPosition {
  if (typeof args[0] === 'object') return checkPosition(args.shift() as MatrixPosition);
  return { row: args.shift() as number, col: args.shift() as number };
}

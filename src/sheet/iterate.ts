import * as z from 'zod/mini';
import type { ValueOf } from '../arrays/matrix/types.js';
import { invalid, show } from '../errors.js';
import type { CellType, Matrix, MatrixPosition } from '../index.js';
import { parse } from '../util/validate.js';
import { checkOneSheet, limitsOf } from './ranges.js';
import { type AbsRcAddress, type AbsRcRange, checkCells } from './shapes.js';
import { columnUnset, type RcDirection, rowUnset } from './types.js';

/** One cell of a matrix. Test `type` to narrow `value`. */
export type RangeCell = {
  [T in CellType]: {
    /** The row, from 0. */
    readonly row: number;
    /** The column, from 0. */
    readonly column: number;
    /** What the cell holds. */
    readonly type: T;
    /** Null for an empty cell. */
    readonly value: ValueOf<T>;
  };
}[CellType];

/** Options of `iterateRange`. */
export interface IterateOptions {
  /** The default is `'horizontal'`, row by row. `'vertical'` is the order of storage, and faster. */
  direction?: RcDirection;
  /** Leave out the empty cells, without visiting them. */
  skipEmpty?: boolean;
}

const iterateOptions = z.strictObject({
  direction: z._default(z.enum(['horizontal', 'vertical']), 'horizontal'),
  skipEmpty: z._default(z.boolean(), false),
});

const WHOLE_SHEET = { row: rowUnset, column: columnUnset };
/** Row by row, a band of rows is read and then sorted. It holds this many cells, or fewer if they are long strings. */
const BAND_WEIGHT = 2 ** 16;
const CHARACTERS_PER_WEIGHT = 64;

type Area = [start: MatrixPosition, end: MatrixPosition];

/**
 * Iterates over a range, or the whole matrix, lazily and in bounded memory. The matrix is the sheet, so the range's
 * sheet number is ignored, and whole rows and columns end at its edge. If it changes, the iterator throws `CHANGED`.
 *
 * @example
 * ```ts
 * import { open } from 'spanlite';
 * import { iterateRange } from 'spanlite/sheet';
 *
 * const matrix = open(':memory:').matrix('cells', { rows: 2, cols: 2, values: ['A1', 'A2', 'B1', null] });
 * Array.from(iterateRange(matrix), (cell) => cell.value); // => ['A1', 'B1', 'A2', null]
 * ```
 */
export function iterateRange(
  matrix: Matrix,
  range: AbsRcRange | AbsRcAddress = WHOLE_SHEET,
  options: IterateOptions = {},
): Generator<RangeCell, void, undefined> {
  if (typeof (matrix as Partial<Matrix> | undefined)?.blocks !== 'function') {
    throw invalid(`iterateRange() takes a matrix, not ${show(matrix)}.`);
  }
  const { direction, skipEmpty } = parse(iterateOptions, options, 'iterateRange options');
  const checked = checkOneSheet(checkCells(range, { flags: false }), 'range');
  const { rows, cols } = matrix.size();
  const [top, bottom] = limitsOf(checked, 'row', 0, rows - 1);
  const [left, right] = limitsOf(checked, 'column', 0, cols - 1);
  if (bottom < 0 || right < 0) return (function* () {})();

  const area: Area = [matrix.position(top, left), matrix.position(bottom, right)];
  const [corner] = matrix.blocks(area[0], area[0]);
  const filled = direction === 'vertical' ? byColumn(matrix, area) : byRow(matrix, area);
  const cells = skipEmpty ? filled : withEmptyCells(filled, area, direction);
  return whileUnchanged(cells, corner.values[Symbol.iterator]());
}

/** The cells that are not empty. */
function* byColumn(matrix: Matrix, area: Area): Generator<RangeCell> {
  for (const { type, row: top, col: column, values } of matrix.blocks(...area)) {
    let row = top;
    for (const value of values) yield { row: row++, column, type, value } as RangeCell;
  }
}

/** The cells that are not empty. The bands grow and shrink with how full the rows are. */
function* byRow(matrix: Matrix, [start, end]: Area): Generator<RangeCell> {
  for (let row = start.row, height = Infinity; row <= end.row;) {
    height = Math.min(height, end.row - row + 1);
    const cells = byColumn(matrix, [
      { ...start, row },
      { ...end, row: row + height - 1 },
    ]);
    const band: RangeCell[] = [];
    let weight = 0;
    for (const cell of cells) {
      weight += 1 + (cell.type === 'string' ? cell.value.length / CHARACTERS_PER_WEIGHT : 0);
      // One row is in order as it is, however wide.
      if (height === 1) yield cell;
      else if (weight > BAND_WEIGHT) break;
      else band.push(cell);
    }
    if (height > 1 && weight > BAND_WEIGHT) {
      height = Math.ceil(height / 8);
      continue;
    }
    yield* band.sort((a, b) => a.row - b.row);
    row += height;
    if (weight < BAND_WEIGHT / 4) height *= 2;
  }
}

function* withEmptyCells(
  filled: Iterator<RangeCell>,
  [start, end]: Area,
  direction: RcDirection,
): Generator<RangeCell> {
  let next = filled.next();
  for (let { row, col: column } = start; row <= end.row && column <= end.col;) {
    if (!next.done && next.value.row === row && next.value.column === column) {
      yield next.value;
      next = filled.next();
    } else {
      yield { row, column, type: 'empty', value: null };
    }
    if (direction === 'vertical') {
      if (row++ === end.row) [row, column] = [start.row, column + 1];
    } else if (column++ === end.col) {
      [row, column] = [row + 1, start.col];
    }
  }
}

/**
 * A walk throws `CHANGED` if its matrix changes; this extends that to a series of walks. `probe` is over the values
 * of an earlier block, so its step throws as soon as the store has made or read a newer state.
 */
function* whileUnchanged(
  cells: Iterator<RangeCell>,
  probe: Iterator<unknown>,
): Generator<RangeCell, void, undefined> {
  for (;;) {
    let step: IteratorResult<RangeCell>;
    try {
      step = cells.next();
    } finally {
      // If the matrix has shrunk, this also puts CHANGED in place of OUT_OF_RANGE.
      probe.next();
    }
    if (step.done) return;
    yield step.value;
  }
}

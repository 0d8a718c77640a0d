import type { Version } from '../../storage/tables/catalog.js';
import { invalid, show, SpanliteError } from '../../errors.js';
import { checkPosition, indexOf, outOfRange, positionOf, takeCell } from './coordinates.js';
import { areEqual } from './reshape.js';
import { RunCursor } from './tree/lookup.js';
import { cellCount, type StoredMatrix, typeBit } from './tree/node.js';
import { valueAt } from './tree/run.js';
import type { CellType, CellValue, MatrixBlock, MatrixPosition, MatrixSize, ValueOf } from './types.js';
import { checkType, type TypedValue } from './values.js';
import { walk } from './walk.js';

/** The arguments that name a cell. */
export type CellArguments = [row: number, col: number] | [position: MatrixPosition];

/** The first and the last cell of a part of a matrix. Without them, the whole matrix is meant. */
type Corners = [] | [start: MatrixPosition, end: MatrixPosition];

/** The methods of `Matrix` that change nothing. */
export abstract class MatrixReader {
  /** @internal */
  protected readonly stored: StoredMatrix;
  #end: MatrixPosition | undefined;

  /** @internal */
  constructor(stored: StoredMatrix) {
    this.stored = stored;
  }

  /** The matrix's name in its store. */
  get name(): string {
    return this.stored.name;
  }

  /** An opaque value to compare with `===`. It differs after every change to the index, by any process. */
  get version(): Version {
    return this.stored.read(() => this.stored.stamp);
  }

  /** The number of rows. */
  get rows(): number {
    return this.size().rows;
  }

  /** The number of columns. */
  get cols(): number {
    return this.size().cols;
  }

  /** The numbers of rows and columns. */
  size(): MatrixSize {
    const { rows, cols } = this.stored.read(() => this.stored.head);
    return { rows, cols };
  }

  /** Whether there are no cells at all. Empty cells count as cells. */
  empty(): boolean {
    return cellCount(this.size()) === 0;
  }

  /** Whether the matrix has cells, and each is a number, an integer or a boolean. It reads no node. */
  numeric(): boolean {
    return this.stored.read(() => {
      const { head } = this.stored;
      if (head.root?.start !== 0 || head.root.end !== cellCount(head)) return false;
      return (head.root.types & (typeBit('empty') | typeBit('string'))) === 0;
    });
  }

  /** Whether both have the same size, types and values. As with `===`, NaN differs from NaN and -0 equals 0. */
  equals(other: MatrixReader): boolean {
    const [a, b] = [this.stored, MatrixReader.storedOf(other, 'equals')];
    return a.readLocked(() => b.readLocked(() => areEqual(a, b)));
  }

  /** The value of a cell, or null if it is empty. */
  get(...cell: CellArguments): CellValue;
  /** The value of a cell that must have exactly this type. Any other type throws `TYPE_MISMATCH`. */
  get<T extends CellType>(...args: [...CellArguments, type: T]): ValueOf<T>;
  get(...args: unknown[]): CellValue {
    const position = takeCell(args);
    const expected = checkType(args[0] as CellType | undefined, true);
    const { type, value } = this.#cellAt(position);
    if (expected === undefined || type === expected) return value;
    throw new SpanliteError(
      'TYPE_MISMATCH',
      `${showCell(position)} is of type "${type}", not "${expected}". Ask getType() first, or use get() without a type.`,
    );
  }

  /** The type of a cell. */
  getType(...cell: CellArguments): CellType {
    return this.#cellAt(takeCell(cell)).type;
  }

  /** A cell as a number: 1 or 0 for a boolean, and 0 for a string or an empty cell. */
  getNumeric(...cell: CellArguments): number {
    return toNumber(this.#cellAt(takeCell(cell)));
  }

  /** Like `getNumeric`, but rounded toward zero. It throws `OUT_OF_RANGE` for NaN and for numbers beyond 32 bits. */
  getInteger(...cell: CellArguments): number {
    const position = takeCell(cell);
    const value = toNumber(this.#cellAt(position));
    if ((value | 0) === Math.trunc(value)) return value | 0;
    throw outOfRange(`${showCell(position)} holds ${value}, which no 32-bit integer can. Use getNumeric().`);
  }

  /** Whether `getNumeric` returns anything but zero. */
  getBoolean(...cell: CellArguments): boolean {
    return this.getNumeric(...cell) !== 0;
  }

  /** The value of a string cell. Any other type throws `TYPE_MISMATCH`. */
  getString(...cell: CellArguments): string {
    return this.get(takeCell(cell), 'string');
  }

  /** The position of a cell that exists. It accepts mdds's hint argument, and ignores it. */
  position(
    ...args: [row: number, col: number] | [hint: MatrixPosition, row: number, col: number]
  ): MatrixPosition {
    const [row, col] = args.slice(typeof args[0] === 'object' ? 1 : 0) as number[];
    indexOf(this.size(), row, col);
    return { row, col };
  }

  /** The row and column of a position, which may be the end position. */
  matrixPosition(position: MatrixPosition): MatrixPosition {
    const { row, col } = checkPosition(position);
    return row === 0 && col === this.cols ? { row, col } : this.position(row, col);
  }

  /** The position below this one, or the top of the next column. After the last cell it is `endPosition()`. */
  nextPosition(position: MatrixPosition): MatrixPosition {
    const { row, col } = checkPosition(position);
    const size = this.size();
    const next = indexOf(size, row, col) + 1;
    return next < cellCount(size) ? positionOf(size, next) : this.endPosition();
  }

  /**
   * Row 0 of the column after the last. It is the same object until the size changes, so you can compare it with
   * `===`.
   */
  endPosition(): MatrixPosition {
    const { cols } = this;
    if (this.#end?.col !== cols) this.#end = Object.freeze({ row: 0, col: cols });
    return this.#end;
  }

  /**
   * Returns the blocks lazily, column by column. A block is a longest sequence of cells of one type. Without corners,
   * a block can continue into the next column. With corners, it ends with its column.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   *
   * const grid = open(':memory:').matrix('grid', { rows: 2, cols: 2, values: ['a', 1, 2, null] });
   * Array.from(grid.blocks(), ({ type, size }) => `${size} ${type}`); // => ['1 string', '2 numeric', '1 empty']
   * ```
   */
  blocks(...[start, end]: Corners): Generator<MatrixBlock, void, undefined> {
    return walk([this.stored], start, end, ([block]) => block);
  }

  /** Like `blocks`, for two matrices side by side. A pair of blocks ends wherever either matrix changes type. */
  parallelBlocks(
    right: MatrixReader,
    ...[start, end]: Corners
  ): Generator<[MatrixBlock, MatrixBlock], void, undefined> {
    const matrices = [this.stored, MatrixReader.storedOf(right, 'parallelBlocks')];
    return walk(matrices, start, end, (pair) => pair as [MatrixBlock, MatrixBlock]);
  }

  /** Calls `visit` with each of `blocks`, and returns `visit`. A write to this matrix ends the walk with `CHANGED`. */
  walk<Visit extends (block: MatrixBlock) => unknown>(visit: Visit, ...corners: Corners): Visit;
  /** Calls `visit` with each pair of `parallelBlocks`, and returns `visit`. */
  walk<Visit extends (left: MatrixBlock, right: MatrixBlock) => unknown>(
    visit: Visit,
    right: MatrixReader,
    ...corners: Corners
  ): Visit;
  walk(visit: (...blocks: MatrixBlock[]) => unknown, ...rest: unknown[]): unknown {
    if (typeof visit !== 'function') throw invalid(`walk() takes a function first, not ${show(visit)}.`);
    const matrices = [this.stored];
    if (rest[0] instanceof MatrixReader) matrices.push((rest.shift() as MatrixReader).stored);
    const [start, end] = rest as Corners;
    for (const blocks of walk(matrices, start, end, (all) => all)) visit(...blocks);
    return visit;
  }

  /** @internal */
  protected static storedOf(matrix: unknown, method: string): StoredMatrix {
    if (matrix instanceof MatrixReader) return matrix.stored;
    throw invalid(`${method}() takes a matrix, not ${show(matrix)}.`);
  }

  #cellAt({ row, col }: MatrixPosition): TypedValue {
    const { stored } = this;
    return stored.read(() => {
      const index = indexOf(stored.head, row, col);
      const run = new RunCursor(stored).at(index);
      return { type: run.type, value: valueAt(run, index) };
    });
  }
}

function toNumber({ type, value }: TypedValue): number {
  return type === 'string' ? 0 : Number(value);
}

function showCell({ row, col }: MatrixPosition): string {
  return `The cell at row ${row}, column ${col}`;
}

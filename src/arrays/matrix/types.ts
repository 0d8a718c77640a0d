import type { OpenOptions } from '../../util/validate.js';

/** The type of a cell that holds a value. An `'integer'` is a signed 32-bit integer. A `'numeric'` is any double. */
export type ValueType = 'boolean' | 'integer' | 'numeric' | 'string';

/** The type of a cell. */
export type CellType = 'empty' | ValueType;

/** The contents of a cell. It is null if the cell is empty. */
export type CellValue = boolean | number | string | null;

/** What a cell of type `T` holds. */
export type ValueOf<T extends CellType> = {
  empty: null;
  boolean: boolean;
  integer: number;
  numeric: number;
  string: string;
}[T];

/** The coordinates of a cell, from 0. */
export interface MatrixPosition {
  /** The row, from the top. */
  readonly row: number;
  /** The column, from the left. */
  readonly col: number;
}

/** The dimensions of a matrix. */
export interface MatrixSize {
  /** The number of rows. */
  readonly rows: number;
  /** The number of columns. */
  readonly cols: number;
}

/** Options of `Store.matrix`. They shape a new matrix, and never change one that exists. */
export interface MatrixOptions extends OpenOptions {
  /** The number of rows. An existing matrix must have this size now, or have been created with it. */
  rows?: number;
  /** The number of columns, under the same rule. Without `rows` and `cols` a new matrix is 0 × 0. */
  cols?: number;
  /** The value of every cell of a new matrix. By default they are empty. */
  fill?: CellValue;
  /** Exactly `rows * cols` values for a new matrix, column by column. */
  values?: Iterable<CellValue>;
  /** The type of `fill` or `values`. Without it a number is `'numeric'`. */
  type?: ValueType;
}

/**
 * The values of a block. They are read when you iterate. You can do that any number of times, until the matrix
 * changes.
 */
export interface CellValues<Value, Chunk> extends Iterable<Value> {
  /**
   * Returns the same values in arrays of up to a few thousand, which you may keep. `reuse` is faster, but then each
   * array may be overwritten by the next.
   */
  chunks(options?: { reuse?: boolean }): Generator<Chunk, void, undefined>;
}

/** Consecutive cells of one type, from the cell at `row` and `col`. */
interface TypedBlock<T extends CellType, Chunk> extends MatrixPosition {
  /** The type of every cell. */
  readonly type: T;
  /** How many cells of this type come directly before. It is 0 unless the walk has cut the block. */
  readonly offset: number;
  /** The number of cells. */
  readonly size: number;
  /** An empty block has none. */
  readonly values: CellValues<NonNullable<ValueOf<T>>, Chunk>;
}

/** What a walk reports. Test `type` to narrow `values`. */
export type MatrixBlock =
  | TypedBlock<'empty', never>
  | TypedBlock<'boolean', boolean[]>
  | TypedBlock<'integer', Int32Array>
  | TypedBlock<'numeric', Float64Array>
  | TypedBlock<'string', string[]>;

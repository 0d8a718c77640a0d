import { invalid, show } from '../../errors.js';
import { type Registry, registryOf } from '../../storage/registry.js';
import { checkLine, checkSize, indexOf, takeCell } from './coordinates.js';
import { type CellArguments, MatrixReader } from './matrix-reader.js';
import { createCopy, emptyRow, overlay, overwrite, reset, resize, swap } from './reshape.js';
import { transpose } from './transpose.js';
import type { StoredMatrix } from './tree/node.js';
import { emptyRun, type Run } from './tree/run.js';
import { writeRuns } from './tree/writer.js';
import type { CellValue, MatrixPosition, ValueType } from './types.js';
import { checkRoom, fillWith, Series, topLeft, toTypedValue, wrapping } from './values.js';

/** An array up to this long is checked before it is written, which saves a savepoint. */
const SHORT_SERIES = 1024;

/**
 * A grid of empty, boolean, integer, numeric and string cells, ordered column by column. `Store.matrix` opens one.
 *
 * A number is stored as `'numeric'`, unless the method's `type` is `'integer'` or it comes in an `Int32Array`.
 * Null empties a cell.
 *
 * @example
 * ```ts
 * import { open } from 'spanlite';
 *
 * const grid = open(':memory:').matrix('grid', { rows: 2, cols: 2, values: ['a', 1, 2, null] });
 * grid.set(1, 1, true);
 * grid.getType(1, 1); // => 'boolean'
 * grid.transpose().get(0, 1); // => 1
 * ```
 */
export class Matrix extends MatrixReader {
  readonly #registry: Registry;

  /** @internal */
  constructor(registry: Registry, stored: StoredMatrix) {
    super(stored);
    this.#registry = registry;
  }

  /**
   * Sets one cell, or one cell for each value of a list. A list fills the column downward and continues in the next
   * columns. It returns the position of the first cell. An iterable is read lazily, in bounded memory, and must not
   * use this matrix.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   *
   * const grid = open(':memory:').matrix('grid', { rows: 2, cols: 2 });
   * grid.set(1, 0, [7, 8], 'integer');
   * grid.get(0, 1, 'integer'); // => 8
   * ```
   */
  set(...args: [...CellArguments, value: CellValue | Iterable<CellValue>, type?: ValueType]): MatrixPosition {
    const { stored } = this;
    const { row, col } = takeCell(args);
    const [value, type] = args as unknown as [unknown, ValueType?];
    if (typeof value === 'object' && value !== null && Symbol.iterator in value) {
      const series = new Series(value as Iterable<CellValue>, type);
      this.#writeSeries(series, () => wrapping(stored.head, indexOf(stored.head, row, col), series));
    } else {
      const cell = toTypedValue(value, type);
      stored.writeSmall(() => {
        const index = indexOf(stored.head, row, col);
        writeRuns(stored, [fillWith(cell, index, index + 1)]);
      });
    }
    return { row, col };
  }

  /**
   * Sets a column from its top. Extra values are not read. If there are too few, the remaining cells stay as they
   * are.
   */
  setColumn(col: number, values: Iterable<CellValue>, type?: ValueType): void {
    const series = new Series(values, type);
    this.#writeSeries(series, () => {
      const { head } = this.stored;
      checkLine(head, 'column', col);
      return series.runs(col * head.rows, head.rows);
    });
  }

  /**
   * Empties `length` cells, or one by default. It goes down the column and continues in the next columns. It returns
   * the position of the first cell.
   */
  setEmpty(...args: [...CellArguments, length?: number]): MatrixPosition {
    const { stored } = this;
    const { row, col } = takeCell(args);
    const [length = 1] = args as unknown as [number?];
    if (!Number.isInteger(length) || length < 1)
      throw invalid(`The length must be an integer from 1, not ${show(length)}.`);
    const work = (): void => {
      const index = indexOf(stored.head, row, col);
      checkRoom(stored.head, index, length);
      writeRuns(stored, [emptyRun(index, index + length)]);
    };
    if (length === 1) stored.writeSmall(work);
    else this.stored.write(work);
    return { row, col };
  }

  /** Empties every cell of a column. */
  setColumnEmpty(col: number): void {
    this.stored.write(() => {
      const { head } = this.stored;
      checkLine(head, 'column', col);
      writeRuns(this.stored, [emptyRun(col * head.rows, (col + 1) * head.rows)]);
    });
  }

  /** Empties every cell of a row. */
  setRowEmpty(row: number): void {
    this.stored.write(() => {
      checkLine(this.stored.head, 'row', row);
      emptyRow(this.stored, row);
    });
  }

  /**
   * Changes the size. Cells keep their coordinates, and new ones get `fill`. If either number is 0, the size becomes
   * 0 × 0.
   */
  resize(rows: number, cols: number, fill: CellValue = null, type?: ValueType): void {
    const size = checkSize(rows, cols);
    const cell = toTypedValue(fill, type);
    this.stored.write(() => resize(this.stored, size, cell));
  }

  /** Turns the rows into columns, in bounded memory, and returns this matrix. */
  transpose(): this {
    this.stored.write(() => transpose(this.stored));
    return this;
  }

  /** Copies the top-left cells that both matrices have from `source`. Empty cells are copied too. */
  copy(source: Matrix): void;
  /** Overwrites the top-left `rows` × `cols` cells with exactly that many values, column by column. */
  copy(rows: number, cols: number, values: Iterable<CellValue>, type?: ValueType): void;
  copy(first: Matrix | number, cols?: number, values?: Iterable<CellValue>, type?: ValueType): void {
    const { stored } = this;
    if (cols === undefined) {
      this.#writeWith(first, 'copy', (source) =>
        stored.write(() => source.readLocked(() => overlay(stored, source, source.head))),
      );
    } else {
      const area = checkSize(first as number, cols);
      const series = new Series(values as Iterable<CellValue>, type);
      this.#writeSeries(series, () => topLeft(stored.head, area, series));
    }
  }

  /** Copies the size and the cells of `source`, which may be in another store. */
  assign(source: Matrix): void {
    this.#writeWith(source, 'assign', (other) => overwrite(this.stored, other));
  }

  /**
   * Makes an independent copy and returns it. The name must not be in use. The copy goes into `store`, or by default
   * into this matrix's store.
   */
  copyTo(name: string, store?: { matrix(name: string): Matrix }): Matrix {
    const registry = store === undefined ? this.#registry : registryOf(store);
    return new Matrix(registry, createCopy(registry, name, this.stored));
  }

  /** Exchanges the size and the cells with `other`, which may be in another store. Both keep their names. */
  swap(other: Matrix): void {
    this.#writeWith(other, 'swap', (stored) => swap(this.stored, stored, other.#registry));
  }

  /** Makes the matrix 0 × 0. It works on a damaged one too. */
  clear(): void {
    this.stored.write(() => reset(this.stored, { rows: 0, cols: 0 }));
  }

  #writeSeries(series: Series, runs: () => Iterable<Run>): void {
    const { stored } = this;
    if ((series.length ?? Infinity) <= SHORT_SERIES) {
      stored.writeSmall(() => writeRuns(stored, [...runs()]));
    } else {
      stored.writeExclusive(() => writeRuns(stored, runs()));
    }
  }

  /** Runs a write that involves another matrix. It does nothing if that is this matrix. */
  #writeWith(matrix: unknown, method: string, work: (other: StoredMatrix) => void): void {
    const { session, name } = this.stored;
    const other = Matrix.storedOf(matrix, method);
    session.assertWritable();
    if (other.session.db === session.db && other.name === name) return;
    work(other);
  }
}

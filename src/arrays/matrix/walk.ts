import { hasCode, invalid, show, SpanliteError } from '../../errors.js';
import { checkPosition, indexOf, positionOf, showSize } from './coordinates.js';
import { blockAt, type CellSpan, RunCursor } from './tree/lookup.js';
import { cellCount, type StoredMatrix } from './tree/node.js';
import { cut, gather, type Run, type ValueList } from './tree/run.js';
import type { CellValue, CellValues, MatrixBlock, MatrixPosition, MatrixSize } from './types.js';

/** A chunk ends at the first of these limits. The second one only counts for long strings. */
const CHUNK_CELLS = 8192;
const CHUNK_BYTES = 2 ** 20;

/** One matrix's place in a walk. */
class Walker {
  readonly size: MatrixSize;
  readonly matrix: PinnedMatrix;
  #index = 0;
  #block: CellSpan = { start: 0, end: 0, type: 'empty' };

  constructor(stored: StoredMatrix) {
    const { rows, cols, stamp } = stored.read(() => ({ ...stored.head, stamp: stored.stamp }));
    this.size = { rows, cols };
    this.matrix = new PinnedMatrix(stored, stamp);
  }

  /** Moves forward to a cell, and returns how many cells its block has from there on. */
  moveTo(index: number): number {
    this.#index = index;
    if (index < this.#block.end) this.matrix.check();
    else this.#block = this.matrix.read((stored) => blockAt(stored, index));
    return this.#block.end - index;
  }

  report(size: number): MatrixBlock {
    const index = this.#index;
    const { type, start } = this.#block;
    const { row, col } = positionOf(this.size, index);
    const values = new BlockValues(this.matrix, index, type === 'empty' ? index : index + size);
    return { type, row, col, offset: index - start, size, values } as MatrixBlock;
  }
}

/**
 * Walks matrices side by side, and cuts wherever one of them changes type. For each cut it yields what `combine`
 * returns for the blocks. The arguments are checked at once, and the blocks are read lazily.
 */
export function walk<T>(
  matrices: StoredMatrix[],
  start: MatrixPosition | undefined,
  end: MatrixPosition | undefined,
  combine: (blocks: MatrixBlock[]) => T,
): Generator<T, void, undefined> {
  const walkers = matrices.map((matrix) => new Walker(matrix));
  const { row, col, rows, cols } =
    start === undefined && end === undefined
      ? wholeArea(walkers)
      : areaBetween(walkers, checkPosition(start), checkPosition(end));
  return (function* () {
    for (let column = col; column < col + cols; column++) {
      for (let done = 0, size = 0; done < rows; done += size) {
        size = rows - done;
        for (const walker of walkers)
          size = Math.min(size, walker.moveTo(column * walker.size.rows + row + done));
        yield combine(walkers.map((walker) => walker.report(size)));
      }
    }
    for (const walker of walkers) walker.matrix.check();
  })();
}

type Area = MatrixPosition & MatrixSize;

/** All the cells as one long column, so that no block is cut at a column's end. */
function wholeArea([{ size }, ...others]: Walker[]): Area {
  for (const other of others) {
    if (other.size.rows === size.rows && other.size.cols === size.cols) continue;
    throw invalid(
      `Matrices of ${showSize(size)} and ${showSize(other.size)} cannot be walked together. Pass corners that fit both.`,
    );
  }
  return { row: 0, col: 0, rows: cellCount(size), cols: 1 };
}

function areaBetween(walkers: Walker[], start: MatrixPosition, end: MatrixPosition): Area {
  for (const { size } of walkers) for (const { row, col } of [start, end]) indexOf(size, row, col);
  if (start.row > end.row || start.col > end.col) {
    throw invalid(
      `The corners (${start.row}, ${start.col}) and (${end.row}, ${end.col}) are reversed. Pass the top left one first.`,
    );
  }
  return { ...start, rows: end.row - start.row + 1, cols: end.col - start.col + 1 };
}

/** A matrix as it was when a walk began. It holds no lock, and throws `CHANGED` once that state is gone. */
class PinnedMatrix {
  constructor(
    private readonly stored: StoredMatrix,
    private readonly stamp: number,
  ) {}

  read<T>(work: (stored: StoredMatrix) => T): T {
    const { stored } = this;
    try {
      return stored.read(() => {
        if (stored.stamp !== this.stamp) throw this.#changed();
        return work(stored);
      });
    } catch (error) {
      throw hasCode(error, 'NOT_FOUND') || hasCode(error, 'INDEX_MISMATCH') ? this.#changed() : error;
    }
  }

  check(): void {
    this.read(() => undefined);
  }

  /** It detects only this store's own writes, and is cheap enough to call for every value. */
  checkOwnWrites(): void {
    if (this.stored.stamp !== this.stamp) this.check();
  }

  #changed(): SpanliteError {
    return new SpanliteError(
      'CHANGED',
      `Matrix ${show(this.stored.name)} changed during a walk. Write after the walk, or use snapshot() against other writers.`,
    );
  }
}

/** The values of the cells from `start` up to `end`, which are all of one type. */
class BlockValues implements CellValues<CellValue, ValueList> {
  readonly #matrix: PinnedMatrix;
  readonly #start: number;
  readonly #end: number;

  constructor(matrix: PinnedMatrix, start: number, end: number) {
    this.#matrix = matrix;
    this.#start = start;
    this.#end = end;
  }

  [Symbol.iterator](): Iterator<CellValue> {
    return new ValueIterator(this.#matrix, this.chunks({ reuse: true }));
  }

  *chunks(options?: { reuse?: boolean }): Generator<ValueList, void, undefined> {
    let spare: ArrayBuffer | undefined;
    for (let at = this.#start; at < this.#end;) {
      if (options?.reuse && this.#end - at > CHUNK_CELLS) spare ??= new ArrayBuffer(8 * CHUNK_CELLS);
      const chunk = this.#matrix.read((stored) => gather(runsOfChunk(stored, at, this.#end), spare));
      at += chunk.length;
      yield chunk;
    }
    this.#matrix.checkOwnWrites();
  }
}

/** Written by hand because V8 inlines it into the caller's loop, which it cannot do with a generator. */
class ValueIterator implements Iterator<CellValue> {
  #chunk: ValueList = new Float64Array(0);
  #at = 0;

  constructor(
    private readonly matrix: PinnedMatrix,
    private readonly chunks: Iterator<ValueList, void>,
  ) {}

  next(): IteratorResult<CellValue> {
    this.matrix.checkOwnWrites();
    const done = this.#at === this.#chunk.length && !this.#refill();
    // With undefined as the last value, V8 would box every number.
    return { done, value: done ? 0 : this.#chunk[this.#at++] };
  }

  #refill(): boolean {
    const step = this.chunks.next();
    if (step.done) return false;
    this.#chunk = step.value;
    this.#at = 0;
    return true;
  }
}

function runsOfChunk(matrix: StoredMatrix, start: number, end: number): Run[] {
  const cursor = new RunCursor(matrix);
  const runs: Run[] = [];
  const limit = Math.min(start + CHUNK_CELLS, end);
  for (let at = start, bytes = 0; at < limit && bytes < CHUNK_BYTES;) {
    const run = cursor.at(at);
    // Cutting a list would copy it twice, so it is left for the next chunk.
    if (at > start && Math.min(run.end, end) > limit) break;
    runs.push(run.start === at && run.end <= limit ? run : cut(run, at, Math.min(run.end, limit)));
    bytes += run.bytes;
    at = run.end;
  }
  return runs;
}

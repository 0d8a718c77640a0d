import { show, SpanliteError } from '../../errors.js';
import type { Registry } from '../../storage/registry.js';
import { matrixKind } from './kind.js';
import { RunCursor } from './tree/lookup.js';
import { cellCount, type MatrixHead, type StoredMatrix } from './tree/node.js';
import { emptyRun, isSameRepeat, valueAt } from './tree/run.js';
import { freeSubtree } from './tree/splice.js';
import { Writer, writeRuns } from './tree/writer.js';
import type { MatrixSize } from './types.js';
import { fillWith, type TypedValue } from './values.js';

/** Drops every node, and leaves empty cells. It works on a damaged matrix too. */
export function reset(matrix: StoredMatrix, { rows, cols }: MatrixSize): void {
  matrix.nodes.clear();
  matrix.head = { rows, cols, root: null };
}

/** `source` must be another matrix. */
function assign(matrix: StoredMatrix, source: StoredMatrix): void {
  reset(matrix, source.head);
  overlay(matrix, source, source.head);
}

export function resize(matrix: StoredMatrix, size: MatrixSize, fill: TypedValue): void {
  const old = matrix.head;
  const [before, after] = [cellCount(old), cellCount(size)];
  if (after === 0) return reset(matrix, { rows: 0, cols: 0 });
  if (size.rows === old.rows) {
    if (after < before) writeRuns(matrix, [emptyRun(after, before)]);
    matrix.head = { ...size, root: old.root };
    if (after > before) writeRuns(matrix, [fillWith(fill, before, after)]);
  } else {
    // Every cell after the first column moves, so a new tree grows beside the old one.
    matrix.head = { ...size, root: null };
    writeRuns(matrix, [fillWith(fill, 0, after)]);
    overlay(matrix, matrix, old);
    if (old.root) freeSubtree(matrix, old.root);
  }
}

export function emptyRow(matrix: StoredMatrix, row: number): void {
  overlay(matrix, matrix, { rows: 1, cols: matrix.head.cols, root: null }, row);
}

/**
 * Copies the tree under `from`, whose nodes are in `source`, over the cells of `matrix`. It starts at row `top` of
 * the first column, and copies as much as fits. It skips columns in which both repeat the same value or are empty.
 */
export function overlay(matrix: StoredMatrix, source: StoredMatrix, from: MatrixHead, top = 0): void {
  const { rows, cols } = matrix.head;
  const height = Math.min(from.rows, rows - top);
  const width = height === 0 ? 0 : Math.min(from.cols, cols);
  const cursor = new RunCursor(source, from);
  const writer = new Writer(matrix);
  if (height === rows && height === from.rows) {
    writer.copy(cursor, 0, width * rows, 0);
    return writer.flush();
  }
  for (let col = 0, done; col < width; col += done) {
    const read = col * from.rows;
    const write = col * rows + top;
    const run = cursor.at(read);
    done = run.values ? 0 : Math.min(columnsWithin(run.end - read, height, from.rows), width - col);
    if (done > 0 && height === rows) {
      writer.put(fillWith(run, write, write + done * rows));
    } else if (done > 0) {
      const old = new RunCursor(matrix).at(write);
      done = isSameRepeat(old, run) ? Math.min(columnsWithin(old.end - write, height, rows), done) : 0;
    }
    if (done > 0) continue;
    writer.copy(cursor, read, read + height, write);
    done = 1;
  }
  writer.flush();
}

/** How many columns of `rows` cells have their first `height` cells among the first `cells`. */
function columnsWithin(cells: number, height: number, rows: number): number {
  return Math.floor((cells - height) / rows) + 1;
}

export function areEqual(a: StoredMatrix, b: StoredMatrix): boolean {
  if (a.head.rows !== b.head.rows || a.head.cols !== b.head.cols) return false;
  const [left, right] = [new RunCursor(a), new RunCursor(b)];
  for (let at = 0, end, cells = cellCount(a.head); at < cells; at = end) {
    const [x, y] = [left.at(at), right.at(at)];
    if (x.type !== y.type) return false;
    end = Math.min(x.end, y.end);
    const compared = x.values || y.values ? end : at + 1;
    for (let i = at; i < compared; i++) if (valueAt(x, i) !== valueAt(y, i)) return false;
  }
  return true;
}

/** Makes a new matrix with the size and the cells of `source`. */
export function createCopy(registry: Registry, name: string, source: StoredMatrix): StoredMatrix {
  return registry.session.write(() =>
    source.readLocked(() => {
      const { rows, cols } = source.head;
      const copy = registry.createCopy(matrixKind, name, { rows, cols }, { rows, cols, root: null });
      copy.write(() => assign(copy, source));
      return copy;
    }),
  );
}

/**
 * Exchanges two matrices through a spare copy of `b` in its store.
 *
 * Two files cannot commit together. The file of `b` commits first, with the spare copy, so that no failure loses any
 * cells.
 */
export function swap(a: StoredMatrix, b: StoredMatrix, registryOfB: Registry): void {
  const isOneTransaction = a.session.db === b.session.db;
  // A rollback in one store could not undo the other's half.
  if (!isOneTransaction) for (const { session } of [a, b]) session.assertIdle('swap() between two stores');
  let committedSpare: StoredMatrix | undefined;
  try {
    a.write(() => {
      const spare = b.write(() => {
        const copy = createCopy(registryOfB, spareName(registryOfB), b);
        overwrite(b, a);
        overwrite(a, copy);
        return copy;
      });
      if (isOneTransaction) registryOfB.drop(spare.name);
      else committedSpare = spare;
    });
  } catch (error) {
    if (committedSpare) undo(b, committedSpare, registryOfB);
    throw error;
  }
  try {
    if (committedSpare) registryOfB.drop(committedSpare.name);
  } catch (error) {
    // The swap has committed, so it must not be reported as failed. The spare only takes space.
    if (!(error instanceof SpanliteError)) throw error;
  }
}

export function overwrite(matrix: StoredMatrix, source: StoredMatrix): void {
  matrix.write(() => source.readLocked(() => assign(matrix, source)));
}

function undo(matrix: StoredMatrix, spare: StoredMatrix, registry: Registry): void {
  try {
    matrix.write(() => {
      overwrite(matrix, spare);
      registry.drop(spare.name);
    });
  } catch (cause) {
    throw new SpanliteError(
      'IO',
      `swap() failed half-way. The former cells of ${show(matrix.name)} are in the matrix ${show(spare.name)} beside it; assign() them back.`,
      { cause },
    );
  }
}

function spareName(registry: Registry): string {
  for (let i = 1; ; i++) if (!registry.find(`spanlite swap ${i}`)) return `spanlite swap ${i}`;
}

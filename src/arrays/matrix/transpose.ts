/*
 * A transposed run begins at each cell that differs from its left neighbour. So those cells, sorted by their new
 * place, describe the whole result. The work is proportional to what is stored before and after.
 */
import { CellSorter } from './cell-sorter.js';
import { reset } from './reshape.js';
import { RunCursor } from './tree/lookup.js';
import { cellCount, type StoredMatrix } from './tree/node.js';
import { isSameRepeat, list, repeat, valueAt } from './tree/run.js';
import { Writer } from './tree/writer.js';
import type { CellType, CellValue } from './types.js';

const WAITING_NUMBERS = 8192;

export function transpose(matrix: StoredMatrix): void {
  const { rows, cols, root } = matrix.head;
  if (!root || rows === 1 || cols === 1) {
    matrix.head = { rows: cols, cols: rows, root };
    return;
  }
  const file = matrix.session.connection.spillFile();
  try {
    const sorter = new CellSorter(file);
    collectRunStarts(matrix, sorter);
    reset(matrix, { rows: cols, cols: rows });
    writeFromRunStarts(matrix, sorter);
  } finally {
    file.close();
  }
}

function collectRunStarts(matrix: StoredMatrix, sorter: CellSorter): void {
  const { rows, cols } = matrix.head;
  const cells = cellCount(matrix.head);
  const [cursor, neighbors] = [new RunCursor(matrix), new RunCursor(matrix)];

  /** `shift` is the distance from a cell to the one that will come before it. */
  function collect(from: number, to: number, shift?: number): void {
    for (let at = from, end; at < to; at = end) {
      const run = cursor.at(at);
      end = Math.min(run.end, to);
      // Comparing listed values would save nothing: they are stored one by one anyway.
      if (!run.values && shift !== undefined) {
        const neighbor = neighbors.at(at + shift);
        end = Math.min(end, neighbor.end - shift);
        if (isSameRepeat(run, neighbor)) continue;
      }
      for (let i = at; i < end; i++) {
        const row = i % rows;
        sorter.add(row * cols + (i - row) / rows, run.type, valueAt(run, i));
      }
    }
  }

  collect(0, 1);
  // A cell of the first column will follow the last cell of the row above.
  collect(1, rows, cells - rows - 1);
  collect(rows, cells, -rows);
}

function writeFromRunStarts(matrix: StoredMatrix, sorter: CellSorter): void {
  const writer = new Writer(matrix);
  // Single numbers are collected here, so that most cells of a dense matrix do not need a run of their own.
  const numbers = new Float64Array(WAITING_NUMBERS);
  let waiting = 0;
  let start = 0;
  let type: CellType = 'empty';
  let value: CellValue = null;

  function putWaiting(end: number): void {
    const values =
      type === 'integer' ? new Int32Array(numbers.subarray(0, waiting)) : numbers.slice(0, waiting);
    writer.put(list(end - waiting, type, values));
    waiting = 0;
  }

  function startRun(index: number, nextType: CellType, nextValue: CellValue): void {
    if (index === start + 1 && typeof value === 'number') {
      numbers[waiting++] = value;
      if (nextType !== type || waiting === numbers.length) putWaiting(index);
    } else if (index > start) {
      if (waiting > 0) putWaiting(start);
      writer.put(repeat(start, index, type, value));
    }
    start = index;
    type = nextType;
    value = nextValue;
  }

  sorter.drain(startRun);
  startRun(cellCount(matrix.head), 'empty', null);
  writer.flush();
}

import Database from 'better-sqlite3';
import { statSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import type { CellValue, Matrix } from 'spanlite';
import { CellSorter } from '../../../src/arrays/matrix/cell-sorter.js';
import { TemporaryFile } from '../../../src/storage/node/spill-file.js';
import { Random } from '../../support/random.js';
import { expectSound, tempPath, testStore, times, uncheckedStore } from '../../support/stores.js';

const SHEET = { rows: 2 ** 20, cols: 2 ** 14 };
/** Any work for each row, or for each column, would never end. */
const VAST = { rows: 2 ** 26 + 1, cols: 2 ** 26 + 3 };

function storeWithGauge(cacheBytes?: number) {
  const path = tempPath();
  const store = testStore(path, { cacheBytes });
  const db = new Database(path);
  onTestFinished(() => void db.close());
  const select = db.prepare('SELECT count(*) AS nodes, total(length(bytes)) AS bytes FROM spanlite_nodes');
  return { store, stored: () => select.get() as { nodes: number; bytes: number } };
}

function scatter(matrix: Matrix, count: number) {
  const random = new Random(count);
  const { rows, cols } = matrix.size();
  const corners = [
    { row: 0, col: 0, value: 'first' },
    { row: rows - 1, col: cols - 1, value: 'last' },
  ];
  const inner = times(count - 2, (i) => ({
    row: 1 + random.int(rows - 2),
    col: 1 + random.int(cols - 2),
    value: [i + 0.5, `text ${i}`, true][i % 3],
  }));
  const cells = [...corners, ...inner];
  for (const cell of cells) matrix.set(cell, cell.value);
  return cells;
}

function* valuesOf(matrix: Matrix) {
  for (const block of matrix.blocks()) yield* block.values;
}

/** The place of the first value that is not as expected, or else the number of values. */
function firstMismatch(matrix: Matrix, expected: (i: number) => CellValue) {
  let i = 0;
  for (const value of valuesOf(matrix)) {
    if (value !== expected(i)) break;
    i++;
  }
  return i;
}

test('a full-size sheet with 1,000 cells stays far under 1 MB', () => {
  const path = tempPath();
  const store = uncheckedStore(path);
  const cells = store.transaction(() => scatter(store.matrix('sheet', SHEET), 1000));
  store.close();
  expect(statSync(path).size).toBeLessThan(100_000);
  const sheet = testStore(path).matrix('sheet');
  expect(cells.map((cell) => sheet.get(cell))).toEqual(cells.map(({ value }) => value));
});

test.each([null, 7])('work on a vast matrix filled with %s follows what is stored', (fill) => {
  const { store, stored } = storeWithGauge();
  const matrix = store.matrix('m', { ...VAST, fill });
  const cells = store.transaction(() => scatter(matrix, 300));
  const values = cells.map(({ value }) => value);
  const original = matrix.copyTo('original');

  matrix.transpose();
  expect(cells.map(({ row, col }) => matrix.get(col, row))).toEqual(values);
  expect(matrix.transpose().equals(original)).toBe(true);

  matrix.resize(VAST.rows + 5, VAST.cols + 5, fill);
  expect(cells.map((cell) => matrix.get(cell))).toEqual(values);
  const target = store.matrix('target', { ...matrix.size(), fill });
  target.copy(original);
  expect(target.equals(matrix)).toBe(true);
  matrix.resize(VAST.rows, VAST.cols);
  expect(matrix.equals(original)).toBe(true);

  const blocks = [...matrix.parallelBlocks(original)];
  expect(blocks.reduce((sum, [{ size }]) => sum + size, 0)).toBe(VAST.rows * VAST.cols);
  expect(stored().bytes).toBeLessThan(50_000);
});

test('emptying a row of a vast sparse matrix visits only its cells', () => {
  const store = testStore();
  const matrix = store.matrix('m', VAST);
  const cells = store.transaction(() => scatter(matrix, 100));
  matrix.setRowEmpty(VAST.rows - 1);
  expect(cells.filter((cell) => matrix.get(cell) === null)).toEqual([cells[1]]);
});

test('the last cell of the largest matrix has its exact place', () => {
  const size = { rows: 441_650_591, cols: 20_394_401 };
  expect(size.rows * size.cols).toBe(Number.MAX_SAFE_INTEGER);
  const path = tempPath();
  const matrix = testStore(path).matrix('m', size);
  matrix.set(size.rows - 2, size.cols - 1, [1, 2]);
  matrix.transpose();
  const reader = testStore(path).matrix('m');
  expect([3, 2, 1].map((back) => reader.get(size.cols - 1, size.rows - back))).toEqual([null, 1, 2]);
});

test('cells of alternating types share nodes, and emptying them gives the nodes back', () => {
  const { store, stored } = storeWithGauge();
  const matrix = store.matrix('m', { rows: 6000, cols: 1 });
  const order = new Random(2).shuffle([...times(6000, Number)]);
  store.transaction(() => order.forEach((row) => matrix.set(row, 0, [row, 'text', true][row % 3])));
  expect(stored().nodes).toBeLessThan(70);
  store.transaction(() => order.slice(100).forEach((row) => matrix.setEmpty(row, 0)));
  expect(stored().nodes).toBeLessThan(5);
  matrix.setColumnEmpty(0);
  expect(stored().nodes).toBe(0);
});

test.each<[string, (i: number) => [number, number], number]>([
  ['down the columns', (i) => [i % 3000, Math.floor(i / 3000)], 22],
  ['along the rows', (i) => [Math.floor(i / 3), i % 3], 26],
  ['upward', (i) => [2999 - (i % 3000), 2 - Math.floor(i / 3000)], 40],
])('9,000 numbers set one by one %s fill their leaves', (_, place, mostNodes) => {
  const { store, stored } = storeWithGauge();
  const matrix = store.matrix('m', { rows: 3000, cols: 3 });
  store.transaction(() => {
    for (let i = 0; i < 9000; i++) matrix.set(...place(i), i);
  });
  expect(stored().nodes).toBeLessThanOrEqual(mostNodes);
});

test('a long block is one block, whose leaves are read only for its values', () => {
  const path = tempPath();
  const writer = uncheckedStore(path);
  writer.matrix('m', { rows: 100_000, cols: 4, values: times(400_000, (i) => i + 0.5) });
  writer.close();
  expect(statSync(path).size / 400_000).toBeLessThan(10);

  const store = testStore(path, { cacheBytes: 200_000 });
  const matrix = store.matrix('m');
  const [whole, ...others] = matrix.blocks();
  const [part] = matrix.blocks({ row: 5, col: 3 }, { row: 6, col: 3 });
  expect([whole.size, others, part.offset, matrix.numeric()]).toEqual([400_000, [], 300_005, true]);
  expect(store.stats().nodesRead).toBe(0);
  expect([...part.values]).toEqual([300_005.5, 300_006.5]);
  expect(store.stats().nodesRead).toBeLessThan(4);
  expect(firstMismatch(matrix, (i) => i + 0.5)).toBe(400_000);
  expect(store.stats().cacheBytes).toBeLessThanOrEqual(200_000);
});

test.each(['numeric', 'integer'] as const)(
  'edits inside long lists of %s cells keep all the others',
  (type) => {
    const store = testStore(tempPath(), { cacheBytes: 100_000 });
    const expected: CellValue[] = [...times(150_000, Number)];
    const matrix = store.matrix('m', { rows: expected.length, cols: 1, values: expected, type });
    const random = new Random(3);
    for (let step = 0; step < 40; step++) {
      const length = random.pick([1, 1, 700, 20_000]);
      const row = random.int(expected.length - length);
      const empties = random.chance(0.3);
      const values = [...times(length, (i) => (empties ? null : -1 - i))];
      matrix.set(row, 0, values, type);
      values.forEach((value, i) => (expected[row + i] = value));
    }
    const kept = expected.filter((value) => value !== null);
    expect(firstMismatch(matrix, (i) => kept[i])).toBe(kept.length);
  },
);

test('a tree of three levels grows and shrinks', () => {
  const { store, stored } = storeWithGauge(50_000);
  const text = (i: number) => String(i).padEnd(2100);
  const matrix = store.matrix('m', { rows: 1200, cols: 1, values: times(1200, text) });
  expect(stored().nodes).toBeGreaterThan(1205);
  for (const [row, length] of [
    [100, 500],
    [610, 150],
    [770, 425],
  ]) {
    matrix.setEmpty(row, 0, length);
    expectSound(store);
  }
  const kept = [...times(1200, Number)].filter(
    (i) => i < 100 || (i >= 600 && i < 610) || (i >= 760 && i < 770) || i >= 1195,
  );
  expect([...valuesOf(matrix)]).toEqual(kept.map(text));
  expect(stored().nodes).toBeLessThan(kept.length + 5);
});

test('a matrix that is sorted in several batches is transposed and resized exactly', () => {
  const [rows, cols] = [1000, 400];
  const value = (row: number, col: number) =>
    col === 7 ? `\ud800${row}` : col === 8 ? row % 2 === 0 : row * cols + col;
  const values = times(rows * cols, (i) => value(i % rows, Math.floor(i / rows)));
  const matrix = testStore(tempPath(), { cacheBytes: 2 ** 20 }).matrix('m', { rows, cols, values });
  matrix.transpose().resize(cols - 1, rows);
  expect(firstMismatch(matrix, (i) => value(Math.floor(i / (cols - 1)), i % (cols - 1)))).toBe(
    rows * (cols - 1),
  );
});

test('cells are sorted across more batches than one merge takes', () => {
  const file = new TemporaryFile(tempPath());
  onTestFinished(() => file.close());
  const sorter = new CellSorter(file, 500);
  const kinds = [
    ['numeric', -0],
    ['integer', 1],
    ['boolean', true],
    ['string', '\udc00'],
    ['empty', null],
  ] as const;
  const cells = [...times(4000, (i) => [i * 2 ** 32, ...kinds[i % 5]] as const)];
  for (const [index, type, value] of new Random(4).shuffle([...cells])) sorter.add(index, type, value);
  const sorted: unknown[] = [];
  sorter.drain((...cell) => sorted.push(cell));
  expect(sorted).toEqual(cells);
});

test('the chunks of a long block can be kept, unless they are reused', () => {
  const values = Float64Array.from(times(30_000, Number));
  const [block] = testStore().matrix('m', { rows: values.length, cols: 1, values }).blocks();
  const kept = [...block.values.chunks()];
  expect(kept.length).toBeGreaterThan(2);
  const readAtOnce = Array.from(block.values.chunks({ reuse: true }), (chunk) => chunk.join());
  expect([kept.join(), readAtOnce.join()]).toEqual([values.join(), values.join()]);
});

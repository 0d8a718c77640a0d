import { describe, expect, test } from 'vitest';
import { absRange, address, iterateRange, type RangeCell, type RcDirection } from 'spanlite/sheet';
import { Random } from '../support/random.js';
import { expectError, tempPath, testStore, times } from '../support/stores.js';
import { cells } from './cells.js';

const valuesOf = (found: Iterable<RangeCell>) => Array.from(found, ({ value }) => value);

function smallMatrix(store = testStore()) {
  return store.matrix('m', { rows: 2, cols: 3, values: ['A1', 'A2', 'B1', null, 'C1', 'C2'] });
}

test('goes row by row unless told otherwise', () => {
  const matrix = smallMatrix();
  expect(valuesOf(iterateRange(matrix))).toEqual(['A1', 'B1', 'C1', 'A2', null, 'C2']);
  expect(valuesOf(iterateRange(matrix, cells('B:C'), { direction: 'vertical' }))).toEqual([
    'B1',
    null,
    'C1',
    'C2',
  ]);
  expect(valuesOf(iterateRange(matrix, cells('Data!2:2'), { skipEmpty: true }))).toEqual(['A2', 'C2']);
  expect([...iterateRange(matrix, { row: 0, column: 2 })]).toEqual([
    { row: 0, column: 2, type: 'string', value: 'C1' },
  ]);
});

test('a matrix without cells gives none', () => {
  expect([...iterateRange(testStore().matrix('m', { rows: 3, cols: 0 }))]).toEqual([]);
});

test('refuses bad arguments at once', () => {
  const matrix = smallMatrix();
  expectError(() => iterateRange(matrix, cells('A1:D2')), 'OUT_OF_RANGE');
  expectError(() => iterateRange(matrix, cells('A3:B')), 'OUT_OF_RANGE');
  expectError(() => iterateRange(matrix, cells('B2:A1')), 'INVALID_INPUT', /reorder/);
  expectError(() => iterateRange(matrix, cells('Data:Out!A1')), 'INVALID_INPUT', /several sheets/);
  expectError(() => iterateRange(matrix, address() as never), 'INVALID_INPUT', /toAbs/);
  expectError(
    () => iterateRange(matrix, undefined, { direction: 'down' as never }),
    'INVALID_INPUT',
    /"down"/,
  );
  expectError(() => iterateRange([[1]] as never), 'INVALID_INPUT', /matrix/);
});

describe.each<RcDirection>(['horizontal', 'vertical'])('%s', (direction) => {
  const inOrder = (a: RangeCell, b: RangeCell) =>
    direction === 'horizontal' ? a.row - b.row || a.column - b.column : a.column - b.column || a.row - b.row;

  test('gives what reading each cell gives', () => {
    const random = new Random(1);
    const [rows, cols] = [14, 6];
    const values = times(rows * cols, (i) => random.pick([null, null, i / 2, `text ${i}`, '', i % 2 === 0]));
    const matrix = testStore().matrix('m', { rows, cols, values });
    matrix.set(3, 2, [7, 8], 'integer');
    const all = [...times(rows * cols, (i) => [i % rows, Math.floor(i / rows)] as const)]
      .map(
        ([row, column]) =>
          ({ row, column, type: matrix.getType(row, column), value: matrix.get(row, column) }) as RangeCell,
      )
      .sort(inOrder);

    for (let i = 0; i < 150; i++) {
      const [top, left, skipEmpty] = [random.int(rows), random.int(cols), random.chance(0.5)];
      const range = absRange(0, top, left, 1 + random.int(rows - top), 1 + random.int(cols - left));
      const expected = all.filter(
        ({ row, column, type }) =>
          row >= top &&
          row <= range.last.row &&
          column >= left &&
          column <= range.last.column &&
          !(skipEmpty && type === 'empty'),
      );
      expect([...iterateRange(matrix, range, { direction, skipEmpty })]).toEqual(expected);
    }
  });

  test.each([
    { rows: 25_000, cols: 3, width: 1 },
    { rows: 2, cols: 5, width: 2 ** 20 },
  ])('keeps the order in more than it holds at once: %o', ({ rows, cols, width }) => {
    const values = times(rows * cols, (i) => (width > 1 ? String(i).padEnd(width) : i));
    const matrix = testStore().matrix('m', { rows, cols, values });
    const expected = (i: number) => (direction === 'vertical' ? i : (i % cols) * rows + Math.floor(i / cols));
    const found = valuesOf(iterateRange(matrix, undefined, { direction })).map(Number);
    expect(found.length).toBe(rows * cols);
    expect(found.findIndex((value, i) => value !== expected(i))).toBe(-1);
  });

  test('skips the empty cells of a whole sheet', () => {
    const matrix = testStore().matrix('m', { rows: 1048576, cols: 16384 });
    matrix.set(1048575, 0, 'bottom left');
    matrix.set(0, 16383, 'top right');
    const expected = ['top right', 'bottom left'];
    expect(valuesOf(iterateRange(matrix, undefined, { direction, skipEmpty: true }))).toEqual(
      direction === 'horizontal' ? expected : expected.reverse(),
    );
  });

  test('a write to the matrix makes the next step throw, and one to another does not', () => {
    const store = testStore();
    const matrix = smallMatrix(store);
    const begun = iterateRange(matrix, undefined, { direction });
    const notBegun = iterateRange(matrix, undefined, { direction });
    begun.next();
    store.matrix('other', { rows: 1, cols: 1 }).set(0, 0, 1);
    expect(begun.next().done).toBe(false);
    matrix.resize(1, 1);
    expectError(() => begun.next(), 'CHANGED');
    expectError(() => notBegun.next(), 'CHANGED');
  });

  test('never mixes in what another connection writes', () => {
    const path = tempPath();
    const matrix = testStore(path).matrix('m', { rows: 50_000, cols: 2, fill: 1 });
    const found = iterateRange(matrix, undefined, { direction });
    const seen = new Set([found.next().value?.value]);
    testStore(path)
      .matrix('m')
      .set(
        0,
        0,
        times(100_000, () => 2),
      );
    expectError(() => {
      for (const { value } of found) seen.add(value);
    }, 'CHANGED');
    expect(seen).toEqual(new Set([1]));
  });
});

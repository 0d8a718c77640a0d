import { expect, test } from 'vitest';
import { absAddress, address, DirtyCellTracker, expand, rowUnset } from 'spanlite/sheet';
import { expectError, tempPath, testStore, times } from '../support/stores.js';
import { cells } from './cells.js';

/** A tracker with these listeners, each followed by its targets. */
function trackerOf(...formulas: string[][]) {
  const tracker = new DirtyCellTracker(testStore(), 'formulas');
  for (const [listener, ...targets] of formulas)
    for (const target of targets) tracker.add(cells(listener), cells(target));
  return tracker;
}

test('searches every sheet of a modified range', () => {
  const tracker = trackerOf(['C1', 'A1'], ['C2', 'Data!A1'], ['C3', 'Out!A1']);
  expect(tracker.queryDirtyCells(cells('Data:Out!A1'))).toEqual(['C2', 'C3'].map(cells));
  expect(tracker.queryDirtyCells({ first: absAddress(), last: absAddress(2 ** 31) })).toHaveLength(3);
});

test('a modified row or column reaches the listeners of its cells', () => {
  const tracker = trackerOf(['Out!A1', 'B7'], ['Out!A2', 'C900']);
  expect(tracker.queryDirtyCells(cells('B:B'))).toEqual([cells('Out!A1')]);
  expect(tracker.queryDirtyCells(new Set([cells('900:901')]))).toEqual([cells('Out!A2')]);
});

test('a whole column is a target once it is expanded', () => {
  const tracker = trackerOf();
  expectError(() => tracker.add(cells('B1'), cells('A:A')), 'INVALID_INPUT', /expand/);
  tracker.add(cells('B1'), expand(cells('A:A'), { rows: 1048576, cols: 16384 }));
  expect(tracker.queryDirtyCells(absAddress(0, 1048575, 0))).toEqual([cells('B1')]);
});

test('what depends on a cycle comes after all of it', () => {
  const tracker = trackerOf(['B1', 'A1', 'B3'], ['B2', 'B1'], ['B3', 'B2'], ['C1', 'B1'], ['A9', 'C1', 'A9']);
  const order = tracker.queryAndSortDirtyCells(cells('A1'));
  expect(order.slice(0, 3)).toEqual(expect.arrayContaining(['B1', 'B2', 'B3'].map(cells)));
  expect(order.slice(3)).toEqual(['C1', 'A9'].map(cells));
});

test('a chain of 100,000 comes in order', () => {
  const length = 100_000;
  const tracker = trackerOf();
  const cell = (row: number) => absAddress(0, row, 0);
  tracker.addMany(times(length, (i) => ({ listener: cell(i), target: cell(i + 1) })));
  const order = tracker.queryAndSortDirtyCells(cell(length));
  expect(order).toHaveLength(length);
  expect(order.findIndex(({ first }, i) => first.row !== length - 1 - i)).toBe(-1);
});

test('volatile ranges are dirty without a change, until clear', () => {
  const tracker = trackerOf(['A1', 'B2']);
  tracker.addVolatile(cells('B2'));
  expect(tracker.queryAndSortDirtyCells()).toEqual(['B2', 'A1'].map(cells));
  tracker.clear();
  expect([tracker.isEmpty, tracker.queryDirtyCells(cells('B2'))]).toEqual([true, []]);
});

test('answers on a read-only store', () => {
  const path = tempPath();
  new DirtyCellTracker(testStore(path), 'formulas').add(cells('B1'), cells('A1'));
  const store = testStore(path, { readonly: true });
  const tracker = new DirtyCellTracker(store, 'formulas');
  expect(tracker.queryDirtyCells(cells('A1'))).toEqual([cells('B1')]);
  expectError(() => tracker.add(cells('B2'), cells('A1')), 'READONLY');
  expectError(() => new DirtyCellTracker(store, 'other'), 'NOT_FOUND');
});

test('keeps one group for each sheet, in the stored format', () => {
  const store = testStore();
  const tracker = new DirtyCellTracker(store, 'formulas');
  tracker.add(cells('C1:C2'), cells('Data:Out!A3:B5'));
  tracker.addVolatile(cells('Data!B1'));
  const index = store.rectangleSet('formulas');
  expect([...index.scan()]).toEqual([
    { id: '0,0,2,1,2 1,2,0,4,1', group: 1, x1: 0, y1: 2, x2: 2, y2: 5 },
    { id: '0,0,2,1,2 2,2,0,4,1', group: 2, x1: 0, y1: 2, x2: 2, y2: 5 },
    { id: '1,0,1,0,1 volatile', group: 'volatile', x1: 1, y1: 0, x2: 2, y2: 1 },
  ]);
  index.insert(0, 0, 1, 1, 'a stranger', { group: 0 });
  expectError(() => tracker.queryDirtyCells(cells('A1')), 'CORRUPT', /outside/);
});

test('refuses bad ranges and stores nothing', () => {
  const tracker = trackerOf();
  const good = { listener: cells('B1'), target: cells('A1') };
  const refusals: [() => unknown, RegExp][] = [
    [() => tracker.add(cells('B1'), address(0, 0, 0, true, false) as never), /toAbs/],
    [() => tracker.add(cells('B1'), absAddress(0, rowUnset + 1)), /off the sheet/],
    [() => tracker.addVolatile(cells('Data:Out!A1')), /several sheets/],
    [() => tracker.addMany([good, { ...good, target: cells('B2:A1') }]), /reorder/],
    [() => tracker.addMany([good, null as never]), /null/],
    [() => tracker.addMany(good as never), /iterable/],
    [() => tracker.queryDirtyCells(cells('B2:A1')), /modified range/],
    [() => tracker.queryDirtyCells('A1' as never), /"A1"/],
  ];
  for (const [call, message] of refusals) expectError(call, 'INVALID_INPUT', message);
  expectError(() => tracker.add(cells('B1'), { first: absAddress(), last: absAddress(2 ** 31) }), 'LIMIT');
  expect([tracker.isEmpty, tracker.queryDirtyCells(cells('A1'))]).toEqual([true, []]);
});

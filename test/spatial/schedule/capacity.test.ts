import { expect, test } from 'vitest';
import { expectError, tempPath, testStore, times } from '../../support/stores.js';

test('capacity counts only the entry’s own group, and sees the writes of another connection', () => {
  const path = tempPath();
  const [here, there] = [testStore(path), testStore(path)].map((store) => store.segmentTree('t'));
  here.insert(0, 9, 'other room', { group: 'b' });
  here.insert(0, 9, 'no room');
  expect(here.insert(0, 5, 1, { group: 'a', capacity: 1 })).toBe(true);
  there.insert(4, 9, 2, { group: 'a', capacity: 2 });
  const error = expectError(() => here.insert(3, 6, 3, { group: 'a', capacity: 2 }), 'OVERLAP', 'to 3 at 4');
  expect([1, 2]).toContain(error.conflict);
  expect(here.insert(0, 9, 3, { capacity: 2 })).toBe(true);
});

test('an id that exists, or does not, is reported before the capacity', () => {
  const tree = testStore().segmentTree('t');
  tree.insert(0, 5, 'a');
  expect(tree.insert(0, 5, 'a', { capacity: 1 })).toBe(false);
  expect(tree.update(0, 5, 'b', { capacity: 1 })).toBe(false);
});

test('an update is checked with its new group and its new weight', () => {
  const tree = testStore().segmentTree('t', { weight: 'seats' });
  tree.insert(0, 5, 'a', { group: 1, data: { seats: 8 } });
  tree.insert(0, 5, 'b', { group: 2, data: { seats: 5 } });
  expectError(() => tree.update(0, 5, 'b', { group: 1, capacity: 12 }), 'OVERLAP');
  expectError(() => tree.update(0, 5, 'b', { data: { seats: 13 }, capacity: 12 }), 'OVERLAP');
  expect(tree.update(0, 5, 'b', { group: 1, data: { seats: 4 }, capacity: 12 })).toBe(true);
});

test('a transaction goes on after a refusal, also if the check had to build the tree', () => {
  const store = testStore();
  const tree = store.segmentTree('t');
  store.transaction(() => {
    tree.insertMany([{ id: 1, begin: 0, end: 5 }], { deferBuild: true });
    expectError(() => tree.insert(4, 9, 2, { capacity: 1 }), 'OVERLAP');
    tree.insert(5, 9, 2, { capacity: 1 });
  });
  expect(tree.size).toBe(2);
});

test('weights that have ended leave no error in a sweep', () => {
  const tree = testStore().segmentTree('t', { weight: 'w' });
  const spans = [
    [0, 9, 0.1],
    [1, 2, 1e300],
    [3, 5, 1e308],
    [4, 5, 1e308],
    [6, 7, 0.2],
    [6, 8, 1e17],
  ];
  tree.insertMany(spans.map(([begin, end, w], id) => ({ id, begin, end, data: { w } })));
  const depths = Array.from(tree.depths({ weighted: true }), ({ depth }) => depth);
  expect(depths).toEqual([0.1, 1e300, 0.1, 1e308, Infinity, 0.1, 1e17, 0.1]);

  // Added one by one, ten tenths would be a little less than 1.
  tree.insertMany(times(10, (i) => ({ id: `tenth ${i}`, begin: 20, end: 21, data: { w: 0.1 } })));
  expect([...tree.gaps(19, 22, { weighted: true })]).toEqual([
    { begin: 19, end: 20 },
    { begin: 21, end: 22 },
  ]);
});

test('a depth can be negative', () => {
  const tree = testStore().segmentTree('t', { weight: 'w' });
  tree.insert(0, 5, 'refund', { data: { w: -2 } });
  expect(tree.peak(0, 5, { weighted: true })).toEqual({ depth: -2, at: 0 });
  expect(tree.peak(0, 6, { weighted: true })).toEqual({ depth: 0, at: 5 });
  expect([...tree.gaps(0, 9, { weighted: true, below: -1 })]).toEqual([{ begin: 0, end: 5 }]);
});

test('bad options are refused', () => {
  const store = testStore();
  const tree = store.segmentTree('t');
  for (const bad of [-1, NaN, '2', null] as never[]) {
    expectError(() => tree.insert(0, 1, 'a', { capacity: bad }), 'INVALID_INPUT', 'capacity');
    expectError(() => tree.gaps(0, 1, { below: bad }), 'INVALID_INPUT', 'below');
    expectError(() => tree.peak(0, 1, { weighted: bad }), 'INVALID_INPUT', 'weighted');
    expectError(() => tree.merged({ sameGroup: bad }), 'INVALID_INPUT', 'sameGroup');
  }
  expectError(
    () => store.rectangleSet('r').insert(0, 0, 1, 1, 'a', { capacity: 1 } as never),
    'INVALID_INPUT',
  );
  expect(tree.size).toBe(0);
});

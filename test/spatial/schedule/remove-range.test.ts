import Database from 'better-sqlite3';
import { featureIndex } from 'spanlite/geo';
import { expect, test } from 'vitest';
import { Random } from '../../support/random.js';
import { expectError, expectSound, sorted, tempPath, testStore, times } from '../../support/stores.js';
import { idsOf } from './model.js';

test('a tree of three levels, far beyond its cache, loses windows and stays sound', () => {
  const random = new Random(5);
  const store = testStore(tempPath(), { cacheBytes: 40_000 });
  const set = store.rectangleSet('r');
  let boxes = [
    ...times(9000, (id) => {
      const [x1, y1, side] = [
        random.int(1000),
        random.int(1000),
        1 + random.int(random.chance(0.01) ? 500 : 10),
      ];
      return { id, x1, y1, x2: x1 + side, y2: y1 + side };
    }),
  ];
  set.insertMany(boxes, { deferBuild: true });
  for (const [low, high, minLength] of [
    [300, 700, 0],
    [0, 1500, 3],
    [0, 900, 0],
    [0, 1500, 0],
  ]) {
    const kept = boxes.filter(
      (b) => b.x1 >= high || b.y1 >= high || b.x2 <= low || b.y2 <= low || b.x2 - b.x1 < minLength,
    );
    expect(set.removeRange(low, low, high, high, { minLength })).toBe(boxes.length - kept.length);
    boxes = kept;
    expect(sorted(set.searchRange(0, 0, 2000, 2000))).toEqual(idsOf(boxes));
    expectSound(store);
    // Leaves that were left nearly empty have merged.
    expect(set.leafCount).toBeLessThanOrEqual(boxes.length / 20 + Math.sign(boxes.length) * 3);
  }
  expect(set.isEmpty).toBe(true);
});

test('a large pooled group is removed in several rounds', () => {
  const tree = testStore().segmentTree('t');
  tree.insertMany(times(17_000, (id) => ({ id, begin: id, end: id + 1, group: Math.min(id, 40) })));
  expect(tree.removeRange(0, 16_990, { group: 40 })).toBe(16_950);
  expect(tree.count(0, 17_000)).toBe(50);
});

test('a box set removes a window in space and time', () => {
  const fixes = testStore().boxSet('b', { axes: 3, bounds: 'closed' });
  fixes.insertMany(times(300, (id) => ({ id, min: [id % 2, 0, id], max: [id % 2, 0, id] })));
  expect(fixes.removeRange([1, 0, 0], [1, 0, 99])).toBe(50);
  expect(fixes.count([0, 0, 0], [1, 0, 99])).toBe(50);
});

test.each(['UTF-8', 'UTF-16le'])('long data and text ids leave the checksum right in %s', (encoding) => {
  const db = new Database(tempPath());
  db.pragma(`encoding = '${encoding}'`);
  const tree = testStore(db).segmentTree('t');
  for (const [i, id] of ['1', 1, 'é\0"', 2 ** 53 - 1].entries())
    tree.insert(i, i + 1, id, { data: 'x'.repeat(3000 * i) });
  expect(tree.removeRange(1, 9)).toBe(3);
  expect(idsOf(tree.scan())).toEqual(['1']);
});

test('nothing is removed if a trigger refuses one entry', () => {
  const db = new Database(tempPath());
  const tree = testStore(db).segmentTree('t');
  tree.insertMany(times(500, (id) => ({ id, begin: id, end: id + 1 })));
  db.exec(
    'CREATE TRIGGER keep BEFORE DELETE ON spanlite_intervals WHEN old.id = 400 BEGIN SELECT RAISE(IGNORE); END',
  );
  expectError(() => tree.removeRange(0, 500), 'INVALID_INPUT', 'entry 400');
  expect(tree.count(0, 500)).toBe(500);
});

test('bad input and a window without hits change nothing', () => {
  const tree = testStore().segmentTree('t');
  tree.insert(0, 9, 'a');
  const lazy = tree.scan();
  expectError(() => tree.removeRange(5, 2), 'INVALID_INPUT');
  expectError(() => tree.removeRange(0, 9, { where: () => false } as never), 'INVALID_INPUT', 'where');
  expect([tree.removeRange(3, 3), tree.removeRange(9, 12), tree.removeRange(0, 9, { group: [] })]).toEqual([
    0, 0, 0,
  ]);
  expect(idsOf(lazy)).toEqual(['a']);
});

test('the pieces of features cannot be removed', () => {
  const store = testStore();
  featureIndex(store, 'f').insert(
    { type: 'Feature', properties: null, geometry: { type: 'Point', coordinates: [1, 1] } },
    1,
  );
  expectError(() => store.rectangleSet('f').removeRange(0, 0, 2, 2), 'UNSUPPORTED', 'featureIndex');
});

test('a packed index removes the right one of entries that differ only in group or data', () => {
  const tree = testStore().segmentTree('t', { storage: 'packed' });
  tree.insertMany(times(400, (data) => ({ id: 1, begin: 0, end: 1, group: data % 40, data })));
  expect(tree.removeRange(0, 1, { group: [0, 39] })).toBe(20);
  expect(tree.removeRange(0, 1, { limit: 30 })).toBe(30);
  const dataOf = (entries: { data?: unknown }[]) => sorted(entries.map(({ data }) => Number(data)));
  const left = dataOf(tree.find(0));
  expect(new Set(left).size).toBe(350);
  expect(left.filter((data) => data % 40 === 0 || data % 40 === 39)).toEqual([]);
  expect(dataOf(tree.find(0, { group: tree.groups() }))).toEqual(left);
});

// What box sets add to rectangle sets. The model test compares their answers with brute force.
import Database from 'better-sqlite3';
import { open } from 'spanlite';
import { expect, test } from 'vitest';
import { Random } from '../support/random.js';
import { tempPath } from '../support/stores.js';

const AXES = ['number', 'number', 'date'] as const;
const day = (number: number) => new Date(Date.UTC(2026, 0, number));
const refusal = (message: RegExp) =>
  expect.objectContaining({ code: 'INVALID_INPUT', message: expect.stringMatching(message) });

test.each([undefined, 1, 6, 2.5, 'three', [], ['number'], Array(6).fill('number'), ['number', 'bigint']])(
  'refuses to create a set with the axes %j',
  (axes) => {
    const store = open(':memory:');
    expect(() => store.boxSet('it', { axes: axes as never })).toThrow(refusal(/axes|axis 1/));
    expect(store.list()).toEqual([]);
  },
);

test('remembers its axes, and takes a count for a list of numbers', () => {
  const store = open(':memory:');
  store.boxSet('it', { axes: 3 });
  expect(store.boxSet('it').axes).toEqual(['number', 'number', 'number']);
  expect(store.boxSet('it', { axes: ['number', 'number', 'number'] }).size).toBe(0);
  expect(() => store.boxSet('it', { axes: AXES })).toThrow(
    expect.objectContaining({ code: 'INDEX_MISMATCH' }),
  );
  expect(() => store.boxSet('it').join(store.boxSet('other', { axes: AXES }))).toThrow(
    /same kind, keys and bounds/,
  );
});

test.each([
  [[0, 0], [1, 1, day(2)], /min must be a list of 3 keys.*axis 2 has no key/],
  [[0, 0, day(1)], [1, 1, day(2), 4], /max must be a list of 3 keys.*there is no axis 3/],
  [5, [1, 1, day(2)], /min must be a list.*not 5/],
  [[0, 0, 7], [1, 1, day(2)], /axis 2, min\[2\] must be a valid Date/],
  [[0, 0, day(1)], [1, day(1), day(2)], /axis 1, max\[1\] must be a number/],
  [[0, null, day(1)], [1, 1, day(2)], /axis 1, min\[1\] must be a number/],
  [[0, 0, day(3)], [1, 1, day(2)], /axis 2, min\[2\] .* is above max\[2\]/],
] as [never, never, RegExp][])('names the axis that is wrong in %j, %j', (min, max, message) => {
  const set = open(':memory:').boxSet('it', { axes: AXES });
  expect(() => set.insert(min, max, 1)).toThrow(refusal(message));
  expect(() => set.insertMany([{ id: 1, min, max }])).toThrow(refusal(message));
  expect(() => set.searchRange(min, max)).toThrow(refusal(message));
  expect(() => set.nearest([0, 0, null], { within: { min, max } })).toThrow(refusal(message));
  expect(set.size).toBe(0);
});

test("keeps none of the caller's lists, and takes typed arrays", () => {
  const set = open(':memory:').boxSet('it', { axes: 3 });
  const min = [0, 0, 0];
  set.insert(min, Float32Array.of(1, 1, 1), 'cube');
  min[0] = 9;
  set.find([0, 0, 0])[0].max[0] = 9;
  expect(set.get('cube')).toEqual({ id: 'cube', min: [0, 0, 0], max: [1, 1, 1] });
});

test.each(['planar', 'sphere'] as const)('nearest skips a null axis and keeps to a box: %s', (metric) => {
  const random = new Random(1);
  const store = open(':memory:');
  const set = store.boxSet('it', { axes: AXES, allowPoints: true });
  const points = Array.from({ length: 3000 }, (_, id) => ({
    id,
    x: random.next() * 360 - 180,
    y: random.next() * 180 - 90,
    at: day(1 + random.int(30)),
  }));
  set.insertMany(points.map(({ id, x, y, at }) => ({ id, min: [x, y, at], max: [x, y, at] })));
  // A rectangle set of the points in the box must have the same neighbours.
  const flat = store.rectangleSet('flat', { allowPoints: true });
  const inside = points.filter(({ y, at }) => y >= 0 && at >= day(5) && at < day(9));
  flat.insertMany(inside.map(({ id, x, y }) => ({ id, x1: x, y1: y, x2: x, y2: y })));
  const within = { min: [-Infinity, 0, day(5)], max: [Infinity, 90, day(9)] };
  for (const { x, y } of points.slice(0, 40)) {
    const options = { metric, limit: random.pick([1, 7]) };
    expect(set.nearest([x, y, null], { ...options, within })).toEqual(flat.nearest(x, y, options));
  }
  expect(set.nearest([0, 0, null], { metric, within: { min: within.min, max: within.min } })).toEqual([]);
});

test('on the sphere, a further axis counts in metres, and the first two must be given', () => {
  const set = open(':memory:').boxSet('it', { axes: 3, bounds: 'closed' });
  set.insert([10, 50, 900], [10, 50, 900], 'above');
  set.insert([10, 50.001, 0], [10, 50.001, 0], 'beside');
  const found = set.nearest([10, 50, 0], { metric: 'sphere', limit: 2 });
  expect(found.map(({ id, distance }) => [id, Math.round(distance)])).toEqual([
    ['beside', 111],
    ['above', 900],
  ]);
  expect(() => set.nearest([10, null, 0], { metric: 'sphere' })).toThrow(refusal(/axis 1/));
});

test('verify and rebuild report a row whose key the application has set to NULL', () => {
  const db = new Database(tempPath());
  const store = open(db);
  const set = store.boxSet('it', { axes: 3, bounds: 'closed' });
  set.insert([0, 0, 0], [1, 1, 1], 'cube');
  db.exec('UPDATE spanlite_boxes SET min2 = NULL');
  expect(store.verify().ok).toBe(false);
  expect(() => set.rebuild()).toThrow(/impossible coordinates/);
  expect(store.drop('it')).toBe(true);
  expect(db.prepare('SELECT count(*) FROM spanlite_boxes').pluck().get()).toBe(0);
  db.close();
});

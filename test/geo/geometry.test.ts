import type { Feature } from 'geojson';
import { expect, test } from 'vitest';
import { featureIndex, splitBox } from 'spanlite/geo';
import { Random } from '../support/random.js';
import { expectError, sorted, testStore, times } from '../support/stores.js';
import { Shape } from './brute-force.js';
import { coast, featureOf, line, point, polygon, square } from './shapes.js';

function indexOf(...features: Feature[]) {
  const index = featureIndex(testStore(), 'shapes');
  index.insertMany(features);
  return index;
}

test('edges and corners count, the inside of a hole does not', () => {
  const index = indexOf(polygon(square(0, 0, 10), square(4, 4, 2)));
  for (const [x, y] of [
    [1, 1],
    [0, 0],
    [10, 5],
    [4, 5],
    [6, 6],
  ])
    expect(index.search(x, y)).toEqual([0]);
  expect(index.search(5, 5)).toEqual([]);
  expect(index.searchRange(4.5, 4.5, 5.5, 5.5)).toEqual([]);
  expect(index.searchRange(4.5, 4.5, 6, 5.5)).toEqual([0]);
  expect(index.searchRange(1, 1, 2, 2)).toEqual([0]);
  expect(index.nearest(5, 5.5)).toEqual([{ id: 0, distance: 0.5 }]);
});

test('a point one double off a slanted edge is told from one on it', () => {
  const index = indexOf(
    line([-12, -12], [24, 24]),
    polygon([
      [-12, -12],
      [24, 24],
      [24, -12],
    ]),
  );
  const beside = 0.5 + 2 ** -53;
  expect(sorted(index.search(0.5, 0.5))).toEqual([0, 1]);
  expect(index.search(beside, 0.5)).toEqual([1]);
  expect(index.search(0.5, beside)).toEqual([]);
  expect(index.nearest(0.5, beside)[0].distance).toBeGreaterThan(0);
});

test('overlapping parts of one feature do not cancel, and give it once', () => {
  const index = indexOf(
    featureOf({ type: 'MultiPolygon', coordinates: [[square(0, 0, 4)], [square(1, 1, 4)]] }),
  );
  expect(index.search(2, 2)).toEqual([0]);
});

test('an unclosed ring is closed, and a ring without area is its edges', () => {
  const index = indexOf(
    polygon(square(0, 0, 2).slice(0, 4)),
    polygon([
      [5, 5],
      [7, 7],
      [5, 5],
    ]),
    polygon([[9, 9]]),
  );
  expect([index.search(0, 1), index.search(6, 6), index.search(6, 5.5), index.search(9, 9)]).toEqual([
    [0],
    [1],
    [],
    [2],
  ]);
});

test('an edge of 360 degrees along the pole is taken as it is', () => {
  const index = indexOf(
    polygon([
      [-180, -90],
      [180, -90],
      [180, -80],
      [0, -70],
      [-180, -80],
      [-180, -90],
    ]),
  );
  for (const x of [-180, 0, 180]) expect([index.search(x, -90), index.search(x, -85)]).toEqual([[0], [0]]);
  expect(index.search(170, -75)).toEqual([]);
});

test('a box with west above east wraps at 180, and gives a feature on both sides once', () => {
  const islands = featureOf({
    type: 'MultiPolygon',
    coordinates: [[square(178, 0, 2)], [square(-180, 0, 2)]],
  });
  const index = indexOf(islands, point(0, 1), point(-175, 1));
  expect(sorted(index.searchRange(170, 0, -170, 2))).toEqual([0, 2]);
  expect(index.searchRange(-170, 0, 170, 2)).toEqual([1]);
  expect(index.stats().verticesRead).toBe(0);
  expect(sorted(indexOf(point(180, 0), point(0, 0), point(-180, 0)).searchRange(180, 0, -180, 0))).toEqual([
    0, 2,
  ]);
});

test('projected coordinates and open windows work, and only longitudes wrap', () => {
  const index = indexOf(
    polygon([
      [500_000, 4e6],
      [600_000, 4e6],
      [500_000, 5e6],
    ]),
  );
  expect([index.search(510_000, 4.1e6), index.search(590_000, 4.9e6)]).toEqual([[0], []]);
  expect(index.searchRange(-Infinity, 4.9e6, Infinity, Infinity)).toEqual([0]);
  expect(index.searchRange(590_000, 4.9e6, Infinity, Infinity)).toEqual([]);
  expect(index.search(Infinity, 4.1e6)).toEqual([]);
  expectError(() => index.searchRange(600_000, 4e6, 500_000, 5e6), 'INVALID_INPUT', /west \(600000\).*Swap/);
});

test('splitBox gives one rectangle, or two for a box that wraps', () => {
  expect(splitBox(1, 2, 3, 4)).toEqual([{ x1: 1, y1: 2, x2: 3, y2: 4 }]);
  expect(splitBox(170, -20, -170, -10)).toEqual([
    { x1: 170, y1: -20, x2: 180, y2: -10 },
    { x1: -180, y1: -20, x2: -170, y2: -10 },
  ]);
  expectError(() => splitBox(0, 2, 1, 1), 'INVALID_INPUT', /south \(2\) is above north \(1\)/);
  expectError(() => splitBox(0, 0, NaN, 1), 'INVALID_INPUT', /east must be a number, not NaN/);
});

test('nearest goes by the geometry and not by its box, with ties by id', () => {
  const index = indexOf(line([0, 0], [10, 10]), point(10, 3), line([10, 10], [0, 0]));
  const found = index.nearest(10, 0, { limit: 5 });
  expect(found.map(({ id }) => id)).toEqual([1, 0, 2]);
  expect(found[1].distance).toBeCloseTo(Math.sqrt(50), 12);
  expect(index.nearest(10, 0, { limit: 5, maxDistance: 3 })).toEqual([{ id: 1, distance: 3 }]);
  expect(index.nearest(10, 0, { limit: 0 })).toEqual([]);
});

test('point features take one entry each, and no query loads them', () => {
  const store = testStore();
  const index = featureIndex(store, 'places');
  index.insertMany(times(100, (i) => ({ ...point(i, i), id: `p${i}` })));
  expect(store.rectangleSet('places').size).toBe(100);
  expect(index.nearest(3, 4.5)).toEqual([{ id: 'p4', distance: Math.sqrt(1.25) }]);
  for (const mixed of [false, true]) {
    if (mixed) index.insert(line([200, 0], [300, 0]), 'road');
    expect(index.search(7, 7)).toEqual(['p7']);
    expect(sorted(index.searchRange(1, 1, 2, 2))).toEqual(['p1', 'p2']);
  }
  expect(index.stats().verticesRead).toBe(0);
});

test('a cold query reads a thousandth or so of a ring of a million vertices', () => {
  const ring = coast(1_000_000);
  const store = testStore();
  featureIndex(store, 'land').insert(polygon(ring), 'island');
  const [x, y] = ring[123_456];
  const queries = [
    [[0, 0, 0, 0], 1],
    [[x, y, x, y], 1],
    [[x * 0.999, y * 0.999, x * 0.999, y * 0.999], 1],
    [[x * 1.001, y * 1.001, x * 1.001, y * 1.001], 0],
    [[-5, -5, 5, 5], 1],
    [[0, -20, 20, 20], 1],
    [[8.5, 8.5, 20, 20], 0],
  ] as const;
  for (const [[west, south, east, north], hits] of queries) {
    const cold = featureIndex(store, 'land');
    expect(cold.searchRange(west, south, east, north)).toHaveLength(hits);
    expect(cold.stats().verticesRead).toBeLessThan(2500);
  }
  const cold = featureIndex(store, 'land');
  expect(cold.nearest(20, 20, { limit: 2 })[0].distance).toBeCloseTo(Math.hypot(20, 20) - 11, 1);
  expect(cold.stats().verticesRead).toBeLessThan(2500);
});

test('a ring that is cut on three levels answers as the whole ring does, and comes back whole', () => {
  const feature = polygon(coast(40_401));
  const [index, shape, random] = [indexOf(feature), new Shape(feature.geometry), new Random(1)];
  for (const [x, y] of times(60, () => [random.next() * 22 - 11, random.next() * 22 - 11]))
    expect(index.search(x, y).length > 0).toBe(shape.meets([x, y, x, y]));
  expect(JSON.stringify(index.get(0))).toBe(JSON.stringify(feature));
});

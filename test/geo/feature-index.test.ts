import Database from 'better-sqlite3';
import type { Feature } from 'geojson';
import { expect, onTestFinished, test } from 'vitest';
import type { Progress } from 'spanlite';
import { checkFeature, featureIndex, isFeatureIndex } from 'spanlite/geo';
import { expectError, sorted, tempPath, testStore, times, uncheckedStore } from '../support/stores.js';
import { coast, featureOf, line, NOWHERE, point, polygon, square } from './shapes.js';

const LOWER = polygon([
  [0, 0],
  [4, 0],
  [4, 4],
]);
const UPPER = polygon([
  [0, 0],
  [0, 4],
  [4, 4],
]);

function fresh() {
  return featureIndex(testStore(), 'shapes');
}

test('a feature comes back as it went in, after reopening read-only', () => {
  const feature = JSON.parse(`{"type": "Feature", "id": 2.5, "title": "\\ud800", "bbox": [9, 9, 9, 9],
    "properties": {"__proto__": {"a": [-0, null]}},
    "geometry": {"type": "GeometryCollection", "note": 1, "geometries": [
      {"type": "Point", "coordinates": [-0, 0.1, 1e300, 4]}, {"type": "Point", "coordinates": []},
      {"type": "GeometryCollection", "geometries": []}, {"type": "MultiPoint", "coordinates": [[1, 2], [3, -0]]}]}}`);
  const path = tempPath();
  featureIndex(testStore(path), 'shapes').insert(feature, 'x', { group: 7 });

  const index = featureIndex(testStore(path, { readonly: true }), 'shapes');
  expect(index.get('x')).toEqual(feature);
  expect(index.describe('x')).toEqual({ id: 'x', group: 7, properties: feature.properties });
  expect([index.size, index.groups(), index.extent]).toEqual([1, [7], { x1: 0, y1: 0, x2: 3, y2: 2 }]);
  expect([index.has('x'), index.has('y'), index.get('y'), index.describe('y')]).toEqual([
    true,
    false,
    undefined,
    undefined,
  ]);
  expectError(() => index.remove('x'), 'READONLY');
});

test('features without positions are skipped and counted, and keep the numbering of the rest', () => {
  const index = fresh();
  expect(index.insertMany([NOWHERE, point(1, 1), polygon(), point(3, 3)])).toEqual({ stored: 2, skipped: 2 });
  index.insertMany([point(4, 4), { ...point(5, 5), id: 'own' }, { ...point(6, 6), id: undefined }]);
  expect([...index.scan()].map(({ id }) => id)).toEqual([1, 3, 4, 5, 'own']);
  expectError(() => index.insert(NOWHERE, 'x'), 'INVALID_INPUT', /"x" has no positions/);
});

test('a duplicate is refused, skipped or replaced whole, within one load and across loads', () => {
  const store = testStore();
  const index = featureIndex(store, 'shapes');
  const id = () => 'same';
  const island = polygon(coast(1000));
  expect(
    expectError(() => index.insertMany([island, LOWER], { id }), 'DUPLICATE_ID', /"same"/).position,
  ).toBe(1);
  expect(index.insertMany([island, LOWER], { id, onDuplicate: 'skip' }).stored).toBe(1);
  expect(index.get('same')).toEqual(island);
  expectError(() => index.insertMany([LOWER], { id }), 'DUPLICATE_ID');
  index.insertMany([island, LOWER], { id, onDuplicate: 'replace' });
  expect([index.size, index.get('same'), store.rectangleSet('shapes').size]).toEqual([1, LOWER, 1]);
});

test('a load of several batches reports progress, and finds a duplicate from an earlier batch', () => {
  const index = fresh();
  const features = () => times(12_000, (i) => polygon(square(i, 0, 0.5)));
  const id = (_: Feature, position: number) => position % 11_999;
  expect(expectError(() => index.insertMany(features(), { id }), 'DUPLICATE_ID').position).toBe(11_999);
  expect(index.size).toBe(0);

  const reports: Progress[] = [];
  index.insertMany(features(), { id, onDuplicate: 'replace', onProgress: (step) => reports.push(step) });
  expect(reports.findLast(({ phase }) => phase === 'load')).toEqual({
    phase: 'load',
    done: 12_000,
    total: 12_000,
  });
  expect(reports.at(-1)?.phase).toBe('build');
  expect([index.size, index.search(0, 0), index.search(11_999, 0)]).toEqual([11_999, [], [0]]);
});

test('an abort or a failing iterable leaves the index as it was', () => {
  const index = fresh();
  index.insert(LOWER, 0);
  const controller = new AbortController();
  const options = { id: () => 0, onDuplicate: 'replace', signal: controller.signal } as const;
  function* failing() {
    yield UPPER;
    throw new Error('unreadable');
  }
  expect(() => index.insertMany(failing(), options)).toThrow('unreadable');
  expectError(
    () => index.insertMany([UPPER], { ...options, onProgress: () => controller.abort() }),
    'ABORTED',
  );
  expectError(() => index.insertMany(times(1, () => index.get(0)!)), 'BUSY', /being loaded/);
  expect([...index.scan()]).toEqual([{ id: 0, feature: LOWER }]);
});

test('an iterable may reuse one object', () => {
  const index = fresh();
  const [coordinates, properties] = [[0, 0], { n: 0 }];
  const reused = featureOf({ type: 'Point', coordinates }, properties);
  index.insertMany(times(2, (i) => ((coordinates[0] = properties.n = i), reused)));
  expect(index.get(0)).toEqual(featureOf({ type: 'Point', coordinates: [0, 0] }, { n: 0 }));
});

const circular = { type: 'GeometryCollection', geometries: [] as unknown[] };
circular.geometries.push(circular);
const withGeometry = (geometry: unknown) => ({ type: 'Feature', geometry });

test.each([
  [null, 'INVALID_INPUT', /must be an object, not null/],
  [LOWER.geometry, 'INVALID_INPUT', /must be "Feature", not "Polygon"/],
  [withGeometry('POINT (1 2)'), 'INVALID_INPUT', /geometry must be a geometry object/],
  [withGeometry({ type: 'Circle' }), 'INVALID_INPUT', /geometry\.type must be Point, .* not "Circle"/],
  [withGeometry({ type: 'Polygon' }), 'INVALID_INPUT', /coordinates must be an array, not undefined/],
  [
    withGeometry({ type: 'Polygon', coordinates: [[0, 0]] }),
    'INVALID_INPUT',
    /\[0\]\[0\] must be a position/,
  ],
  [
    withGeometry({ type: 'Point', coordinates: ['1', 2] }),
    'INVALID_INPUT',
    /\[0\] must be a finite number, not "1"/,
  ],
  [line([0, 0], [1, NaN]), 'INVALID_INPUT', /coordinates\[1\]\[1\] must be a finite number, not NaN/],
  [point(1), 'INVALID_INPUT', /\[1\] must be a finite number, not undefined/],
  [point(1e200, 0), 'INVALID_INPUT', /within ±1e\+150/],
  [featureOf(LOWER.geometry, { at: new Date(0) }), 'INVALID_INPUT', /a Date at "properties.at"/],
  [withGeometry(circular), 'LIMIT', /nested more than 32/],
])('bad feature %# is refused by name and position, and nothing is stored', (bad, code, message) => {
  const index = fresh();
  expectError(() => checkFeature(bad), code, message);
  expect(expectError(() => index.insertMany([LOWER, bad as Feature]), code, message).position).toBe(1);
  expect(index.size).toBe(0);
});

test('bad ids, coordinates and options are refused', () => {
  const index = fresh();
  expectError(() => index.insert(LOWER, 1.5), 'INVALID_INPUT', /id must be/);
  expectError(() => index.insert(LOWER, 'x'.repeat(8001)), 'LIMIT', /8000/);
  expectError(() => index.insertMany([LOWER], { group: () => 0.5 }), 'INVALID_INPUT', /position 0.*group/);
  expectError(() => index.insertMany({ features: [] } as never), 'INVALID_INPUT', /iterable/);
  expectError(() => index.insertMany([], { id: 'name' as never }), 'INVALID_INPUT', /expected a function/);
  expectError(() => index.search(NaN, 0), 'INVALID_INPUT', /x must be a number/);
  expectError(() => index.search(0, 0, { layer: 1 } as never), 'INVALID_INPUT', /no option "layer"/);
  expectError(() => index.nearest(0, Infinity), 'INVALID_INPUT', /y must be within/);
  expect(index.insert(polygon(coast(500)), 'x'.repeat(8000))).toBe(true);
});

test('cached geometry is reused until a write, a rollback on a shared handle, or a new index of that name', () => {
  const db = new Database(tempPath());
  onTestFinished(() => void db.close());
  const store = testStore(db);
  const index = featureIndex(store, 'shapes');
  index.insert(LOWER, 0);
  expect([index.search(3, 1), index.search(1, 3), index.stats().verticesRead]).toEqual([[0], [], 3]);

  db.exec('BEGIN');
  index.insertMany([UPPER], { id: () => 0, onDuplicate: 'replace' });
  expect(index.search(3, 1)).toEqual([]);
  db.exec('ROLLBACK');
  expect(index.search(3, 1)).toEqual([0]);

  store.drop('shapes');
  expectError(() => index.search(3, 1), 'NOT_FOUND');
  featureIndex(store, 'shapes').insert(UPPER, 0);
  expect(index.search(3, 1)).toEqual([]);
  store.drop('shapes');
  store.rectangleSet('shapes', { bounds: 'closed' });
  expectError(() => index.search(3, 1), 'INDEX_MISMATCH');
});

test('a scan throws CHANGED after a write', () => {
  const index = fresh();
  index.insertMany([LOWER, UPPER]);
  const scan = index.scan();
  scan.next();
  index.remove(1);
  expectError(() => scan.next(), 'CHANGED');
});

test('it is one index of the store, which can be copied, rebuilt and cleared', () => {
  const store = testStore();
  const index = featureIndex(store, 'shapes');
  index.insertMany([LOWER, polygon(coast(1000))]);
  expect(store.list().map(({ name }) => name)).toEqual(['shapes']);

  const copy = index.copyTo('copy', testStore());
  index.clear();
  copy.rebuild();
  expect([index.size, index.search(3, 1), index.extent, index.summarize()]).toEqual([0, [], undefined, []]);
  expect([copy.name, sorted(copy.search(3, 1))]).toEqual(['copy', [0, 1]]);
  expect(copy.summarize({ limit: 1 })).toMatchObject([copy.extent]);
});

test('other indices are neither taken for feature indices nor changed', () => {
  const path = tempPath();
  const store = testStore(path);
  store.rectangleSet('boxes', { bounds: 'closed' });
  store.segmentTree('spans');
  featureIndex(store, 'shapes');
  expect(['boxes', 'spans', 'shapes', 'none'].map((name) => isFeatureIndex(store, name))).toEqual([
    false,
    false,
    true,
    false,
  ]);
  expectError(() => featureIndex(store, 'boxes'), 'INDEX_MISMATCH');
  expectError(() => featureIndex(store, 'spans'), 'INDEX_MISMATCH');
  expectError(() => featureIndex(testStore(path, { readonly: true }), 'none'), 'NOT_FOUND');
  expect(store.list()).toHaveLength(3);
});

test('a missing piece is reported and can be replaced', () => {
  const store = uncheckedStore();
  const index = featureIndex(store, 'shapes');
  const island = polygon(coast(1000));
  const set = store.rectangleSet('shapes');
  index.insert(island, 0);
  set.remove('~0.2');
  expectError(() => index.get(0), 'CORRUPT', /lacks a part of feature 0/);
  index.insertMany([island], { id: () => 0, onDuplicate: 'replace' });
  expect(index.get(0)).toEqual(island);
});

test('find gives copies of the properties, and limit counts what where lets through', () => {
  const index = fresh();
  const all = [{ n: 0 }, { n: 1, tags: ['a'] }, null, JSON.parse('{"n": -0, "__proto__": 3}')];
  index.insertMany(all.map((properties) => featureOf(LOWER.geometry, properties)));
  const found = () => index.find(3, 1).sort((a, b) => Number(a.id) - Number(b.id));
  const [flat, nested] = found();
  flat.properties!.n = 9;
  nested.properties!.tags.push('b');
  expect(found()).toEqual(all.map((properties, id) => ({ id, properties })));

  const asked: unknown[] = [];
  const where = ({ id }: { id: unknown }) => (asked.push(id), id === 2);
  expect(index.findRange(0, 0, 9, 9, { where, limit: 1 })).toEqual([{ id: 2, properties: null }]);
  expect(index.search(3, 1, { limit: 3 })).toHaveLength(3);
  asked.length = 0;
  expect(index.nearest(7, 0, { where })).toEqual([{ id: 2, distance: 3 }]);
  expect(asked.sort()).toEqual([0, 1, 2, 3]);
});

test('update replaces a feature whole, and keeps its group unless told otherwise', () => {
  const index = fresh();
  index.insert(polygon(coast(1000)), 'a', { group: 1 });
  expect([index.update(UPPER, 'a'), index.update(UPPER, 'b'), index.size]).toEqual([true, false, 1]);
  expectError(() => index.update(NOWHERE, 'a'), 'INVALID_INPUT');
  expect([...index.scan()]).toEqual([{ id: 'a', group: 1, feature: UPPER }]);
  index.update(LOWER, 'a', { group: null });
  expect([index.groups(), index.search(3, 1), index.search(1, 3)]).toEqual([[], ['a'], []]);
});

test('the coordinate system is kept through writes, clear and copyTo', () => {
  const index = fresh();
  expect(index.crs).toBeUndefined();
  index.setCrs('EPSG:3857');
  index.insertMany([LOWER]);
  index.clear();
  expect([index.crs, index.copyTo('copy').crs]).toEqual(['EPSG:3857', 'EPSG:3857']);
  expectError(() => index.setCrs(3857 as never), 'INVALID_INPUT');
  index.setCrs(undefined);
  expect(index.crs).toBeUndefined();
});

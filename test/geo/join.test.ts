import type { Geometry } from 'geojson';
import type { Id, Store } from 'spanlite';
import { featureIndex } from 'spanlite/geo';
import { describe, expect, test } from 'vitest';
import { Random } from '../support/random.js';
import { expectError, tempPath, testStore, times } from '../support/stores.js';
import { Shape } from './brute-force.js';
import { geometry } from './model.js';
import { box, coast, featureOf, line, point, polygon } from './shapes.js';

const GROUPS = [undefined, 'a', 7];

const asText = (pairs: Iterable<Id[]>) => Array.from(pairs, (pair) => JSON.stringify(pair)).sort();

function fill(store: Store, name: string, random: Random, geometries: Iterable<Geometry>) {
  const index = featureIndex(store, name);
  const rows = Array.from(geometries, (each, i) => ({
    id: i % 2 ? i : `~${i}.1`,
    group: random.pick(GROUPS),
    feature: featureOf(each),
    shape: new Shape(each),
  }));
  index.insertMany(
    rows.map(({ feature }) => feature),
    { id: (_, i) => rows[i].id, group: (_, i) => rows[i].group },
  );
  return { index, rows };
}

function pairsWhere<A extends { id: Id; group?: Id }, B extends { id: Id; group?: Id }>(
  left: A[],
  right: B[],
  meet: (a: A, b: B) => boolean,
) {
  const all = left.flatMap((a) => right.filter((b) => meet(a, b)).map((b) => [a, b]));
  const ids = (pairs: typeof all) => asText(pairs.map(([a, b]) => [a.id, b.id]));
  expect(all.length).toBeGreaterThan(10);
  return { anyGroup: ids(all), sameGroup: ids(all.filter(([a, b]) => a.group === b.group)) };
}

describe('join', () => {
  test('pairs features as brute force does, from either side and across stores', () => {
    const random = new Random(1);
    const [store, otherStore] = [testStore(), testStore()];
    const shapes = fill(
      store,
      'shapes',
      random,
      times(12, () => geometry(random, [1, 3, 5, 8, 202])),
    );
    const small = fill(
      otherStore,
      'small',
      random,
      times(30, () => geometry(random, [1, 2, 4])),
    );
    const points = fill(
      store,
      'points',
      random,
      times(600, () => point(random.int(20), random.int(20)).geometry),
    );
    for (const [a, b] of [
      [shapes, small],
      [small, points],
      [small, small],
    ]) {
      const wanted = pairsWhere(a.rows, b.rows, (x, y) => x.shape.intersects(y.shape));
      expect(asText(a.index.join(b.index))).toEqual(wanted.sameGroup);
      expect(asText(a.index.join(b.index, { sameGroup: false }))).toEqual(wanted.anyGroup);
      expect(asText(Array.from(b.index.join(a.index), ([x, y]) => [y, x]))).toEqual(wanted.sameGroup);
    }
  });

  test.each(['closed', 'half-open'] as const)('pairs features with %s rectangles', (bounds) => {
    const random = new Random(2);
    const store = testStore();
    const shapes = fill(
      store,
      'shapes',
      random,
      times(12, () => geometry(random, [1, 3, 5, 8, 202])),
    );
    const rows = [
      ...times(80, (id) => {
        const [x1, y1] = [random.int(70), random.int(70)];
        return {
          id,
          x1,
          y1,
          x2: x1 + 1 + random.int(9),
          y2: y1 + 1 + random.int(9),
          group: random.pick(GROUPS),
        };
      }),
    ];
    const set = store.rectangleSet('boxes', { bounds });
    set.insertMany(rows, { deferBuild: true });
    // All coordinates are small integers, so nothing lies in the sliver that this cuts off.
    const cut = bounds === 'closed' ? 0 : 2 ** -20;
    const wanted = pairsWhere(shapes.rows, rows, ({ shape }, { x1, y1, x2, y2 }) =>
      shape.meets([x1, y1, x2 - cut, y2 - cut]),
    );
    expect(asText(shapes.index.join(set))).toEqual(wanted.sameGroup);
    expect(asText(shapes.index.join(set, { sameGroup: false }))).toEqual(wanted.anyGroup);
  });

  test('leaves out an excluded edge, and takes open sides and points', () => {
    const store = testStore();
    const places = featureIndex(store, 'places');
    places.insert(polygon(box(0, 0, 4, 4)), 'yard');
    const set = store.rectangleSet('boxes', { allowPoints: true });
    set.insert(-2, 0, 0, 4, 'ends at it');
    set.insert(4, 4, 6, 6, 'begins at it');
    set.insert(4, 2, 4, 2, 'point');
    set.insert(-Infinity, -Infinity, Infinity, Infinity, 'plane');
    expect(Array.from(places.join(set), ([, id]) => id).sort()).toEqual(['begins at it', 'plane', 'point']);
  });

  test('keeps a feature that was cut at 180° cut', () => {
    const store = testStore();
    const [ferries, reefs] = [featureIndex(store, 'ferries'), featureIndex(store, 'reefs')];
    ferries.insert(line([179, 0], [-179, 0]), 'ferry', { cutAntimeridian: true });
    reefs.insert(polygon(box(-179.6, -1, -179.4, 1)), 'near');
    reefs.insert(polygon(box(-1, -1, 1, 1)), 'far');
    expect([...ferries.join(reefs)]).toEqual([['ferry', 'near']]);
  });

  test('throws CHANGED after a write to either side, and refuses other indices', () => {
    const store = testStore();
    const [a, b] = [featureIndex(store, 'a'), featureIndex(store, 'b')];
    for (const index of [a, b]) index.insertMany(times(3, () => point(1, 1)));
    for (const index of [a, b]) {
      const pairs = a.join(b);
      expect(pairs.next().done).toBe(false);
      index.remove(0);
      expectError(() => pairs.next(), 'CHANGED');
    }
    expectError(() => a.join(store.segmentTree('line') as never), 'INVALID_INPUT', /rectangle set/);
    expectError(() => a.join(b, { sameGroup: 1 as never }), 'INVALID_INPUT', /sameGroup/);
  });
});

describe('setProperties', () => {
  test('replaces the properties for every handle, and keeps the rest of the feature', () => {
    const path = tempPath();
    const [places, reader] = [testStore(path), testStore(path)].map((store) => featureIndex(store, 'places'));
    const island = { ...polygon(coast(1000)), id: 'own id', properties: { name: 'old' } };
    places.insert(island, 'island', { group: 'north' });
    expect(reader.find(0, 0)[0].properties).toEqual({ name: 'old' });

    expect(places.setProperties('island', { name: 'new' })).toBe(true);
    for (const index of [places, reader]) {
      expect(index.find(0, 0)).toEqual([{ id: 'island', group: 'north', properties: { name: 'new' } }]);
      expect(index.get('island')).toEqual({ ...island, properties: { name: 'new' } });
    }
    places.setProperties('island', undefined);
    expect(reader.get('island')?.properties).toBeNull();
  });

  test('changes nothing for a missing id or bad properties', () => {
    const places = featureIndex(testStore(), 'places');
    places.insert({ ...point(1, 2), properties: { depth: 3 } }, 1);
    expect(places.setProperties(2, {})).toBe(false);
    expectError(() => places.setProperties(1, [] as never), 'INVALID_INPUT', /object or null/);
    expectError(() => places.setProperties(1, { depth: 1n }), 'INVALID_INPUT');
    expect(places.describe(1)).toEqual({ id: 1, properties: { depth: 3 } });
  });
});

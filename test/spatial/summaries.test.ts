import Database from 'better-sqlite3';
import { featureIndex } from 'spanlite/geo';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { point } from '../geo/shapes.js';
import { Random } from '../support/random.js';
import { expectError, expectSound, tempPath, testStore, times, uncheckedStore } from '../support/stores.js';

const NOTHING = { count: 0, sum: 0, min: Infinity, max: -Infinity };

const plain = (arrays: object) =>
  Object.fromEntries(Object.entries(arrays).map(([name, values]) => [name, [...values]]));

describe('histogram', () => {
  test('puts a key that equals an edge in the bin above it', () => {
    const tree = testStore().segmentTree('points', { bounds: 'closed' });
    tree.insertMany(times(11, (id) => ({ id, begin: id / 10, end: id / 10 })));
    expect([...tree.histogram(0, 1, 10).count]).toEqual([...times(10, () => 1)]);
  });

  test('takes the widest and the narrowest ranges', () => {
    const tree = testStore().segmentTree('spans', { allowPoints: true });
    tree.insert(-1e308, -1e308, 'far');
    tree.insert(0, Number.MIN_VALUE, 'narrow');
    tree.insert(1, Infinity, 'open');
    expect([...tree.histogram(-Number.MAX_VALUE, Number.MAX_VALUE, 4).count]).toEqual([1, 0, 2, 1]);
    expect([...tree.histogram(-Number.MIN_VALUE, Number.MIN_VALUE, 2).count]).toEqual([0, 1]);
  });

  test('divides all bigint keys exactly', () => {
    const tree = testStore().segmentTree('addresses', { key: 'bigint' });
    tree.insert(2n ** 127n - 1n, 2n ** 127n, 'below');
    tree.insert(2n ** 127n, 2n ** 127n + 1n, 'above');
    expect([...tree.histogram(0n, 2n ** 128n, 4).count]).toEqual([0, 1, 1, 0]);
  });

  test('keeps a huge weight out of the bins that it does not overlap', () => {
    const tree = testStore().segmentTree('spans', { weight: 'w' });
    tree.insert(0, 2, 'huge', { data: { w: 1e300 } });
    tree.insert(1, 4, 'small', { data: { w: 0.5 } });
    expect(plain(tree.histogram(0, 5, 5))).toEqual({
      count: [1, 2, 1, 1, 0],
      sum: [1e300, 1e300, 0.5, 0.5, 0],
      min: [1e300, 0.5, 0.5, 0.5, Infinity],
      max: [1e300, 1e300, 0.5, 0.5, -Infinity],
    });
  });
});

describe('grid', () => {
  test('places a lone entry exactly, and leaves out those with an open side', () => {
    const set = testStore().rectangleSet('boxes');
    set.insert(0.1, 2, 0.3, 4, 'lone');
    set.insert(0, 0, Infinity, 1, 'open');
    set.insert(-Infinity, 0, Infinity, 1, 'band');
    expect(plain(set.grid(0, 0, 2, 4, 2, 2))).toMatchObject({
      count: [0, 0, 1, 0],
      x: [NaN, NaN, 0.2, NaN],
      y: [NaN, NaN, 3, NaN],
    });
  });

  test('keeps positions in their cells when sums overflow', () => {
    const set = testStore().rectangleSet('boxes');
    for (const id of [1, 2, 3]) set.insert(1.5e308, 0, 1.7e308, 1, id);
    const { count, x } = set.grid(-1.7e308, 0, 1.7e308, 1, 2, 1);
    expect([...count]).toEqual([0, 3]);
    expect(x[1] >= 0 && x[1] < 1.7e308).toBe(true);
  });

  test('reads few nodes when it is approximate, and still counts every entry once', () => {
    const path = tempPath();
    const random = new Random(1);
    const boxes = times(20_000, (id) => {
      const [x1, y1] = [random.next(), random.next()];
      return { id, x1, y1, x2: x1, y2: y1 };
    });
    testStore(path).rectangleSet('points', { bounds: 'closed' }).insertMany(boxes);
    const [rough, exact] = [true, false].map((approximate) => {
      const store = uncheckedStore(path);
      const { count } = store.rectangleSet('points').grid(0, 0, 1, 1, 3, 3, { approximate });
      expect(count.reduce((sum, each) => sum + each)).toBe(20_000);
      return store.stats().nodesRead;
    });
    expect(rough).toBeLessThan(10);
    expect(exact).toBeGreaterThan(30);
  });
});

test('bad ranges and counts are refused by name', () => {
  const store = testStore();
  const [tree, set] = [store.segmentTree('line'), store.rectangleSet('plane')];
  for (const bins of [0, -1, 1.5, NaN, '3', undefined])
    expectError(() => tree.histogram(0, 1, bins as number), 'INVALID_INPUT', /^bins must be/);
  expectError(() => tree.histogram(0, 1, 1e6 + 1), 'LIMIT');
  expect(tree.histogram(0, 1, 1e6).count).toHaveLength(1e6);
  expectError(() => set.grid(0, 0, 1, 1, 1001, 1000), 'LIMIT', /1001 × 1000/);
  expectError(() => set.grid(0, 0, 1, 1, 2, 0), 'INVALID_INPUT', /^rows must be/);
  expectError(() => tree.histogram(0, Infinity, 4), 'INVALID_INPUT', /^end must be finite/);
  expectError(() => set.grid(0, -Infinity, 1, 1, 2, 2), 'INVALID_INPUT', /^y1 must be finite/);
  expectError(() => tree.histogram(1, 0, 4), 'INVALID_INPUT', /Swap/);
  expectError(() => tree.histogram(0, 1, 4, { approximate: 1 as never }), 'INVALID_INPUT', /approximate/);
});

test('coordinatesIn tells a point from an entry that is one double wide', () => {
  const set = testStore().rectangleSet('boxes', { allowPoints: true });
  set.insert(1, 1, 1, 2, 'line');
  set.insert(0, 5, Number.MIN_VALUE, Infinity, 'sliver');
  expect(plain(set.coordinatesIn(0, 0, 9, 3))).toEqual({ ids: ['line'], values: [1, 1, 1, 2] });
  expect([...set.coordinatesIn(0, 5, 9, 9).values]).toEqual([0, 5, Number.MIN_VALUE, Infinity]);
});

describe('weights', () => {
  test('sums do not drift, whatever happens to the tree', () => {
    const store = testStore();
    const tree = store.segmentTree('spans', { weight: 'w' });
    const random = new Random(1);
    tree.insertMany(times(2000, (id) => ({ id, begin: id, end: id + 1, data: { w: random.next() } })));
    const totals = () => [
      tree.aggregate(0, 2000),
      tree.aggregate(150, 1700),
      plain(tree.histogram(0, 2000, 3)),
    ];
    const before = totals();
    store.transaction(() => {
      // Enough of them to split leaves.
      for (let i = 0; i < 400; i++)
        tree.insert(500 + i / 4, 501 + i / 4, `huge ${i}`, { data: { w: 1e300 } });
      expect(tree.aggregate(0, 2000).max).toBe(1e300);
      for (let i = 0; i < 400; i++) tree.remove(`huge ${i}`);
    });
    expect(totals()).toEqual(before);
    tree.rebuild();
    expect(totals()).toEqual(before);
  });

  test('every write refuses data without a finite weight, and changes nothing', () => {
    const tree = testStore().segmentTree('spans', { weight: 'length' });
    tree.insert(0, 1, 'a', { data: { length: 2 } });
    const { version } = tree;
    for (const data of [
      undefined,
      null,
      5,
      'text',
      [1],
      {},
      { length: '2' },
      { length: NaN },
      { length: Infinity },
    ]) {
      const message = /weight of entry "[ab]" must be a finite number in the member "length"/;
      expectError(() => tree.insert(0, 1, 'b', { data }), 'INVALID_INPUT', message);
      expectError(() => tree.setData('a', data), 'INVALID_INPUT', message);
      if (data !== undefined) expectError(() => tree.update(3, 4, 'a', { data }), 'INVALID_INPUT', message);
      const entries = [{ length: 1 }, data].map((each, i) => ({ id: 'cb'[i], begin: 0, end: 1, data: each }));
      expect(expectError(() => tree.insertMany(entries), 'INVALID_INPUT', message).position).toBe(1);
    }
    expect([tree.version, tree.aggregate(0, 9).sum]).toEqual([version, 2]);
  });

  test('come from what the schema returns, also in a stream and when they replace others', async () => {
    const data = z.object({ seats: z.number().default(4) });
    const set = testStore().rectangleSet('tables', { weight: 'seats', data });
    const table = { id: 1, x1: 0, y1: 0, x2: 1, y2: 1 };
    await set.insertManyAsync([{ ...table, data: {} as never }]);
    expect(set.aggregate(0, 0, 1, 1).sum).toBe(4);
    set.insertMany([{ ...table, data: { seats: -6 } }], { onDuplicate: 'replace' });
    expect(set.aggregate(0, 0, 1, 1)).toEqual({ count: 1, sum: -6, min: -6, max: -6 });
    expect(set.aggregate(5, 5, 6, 6)).toEqual(NOTHING);
  });

  test('are kept in the file, and cannot be changed or added later', () => {
    const path = tempPath();
    const store = testStore(path);
    store.segmentTree('spans', { weight: 'w' }).insert(0, 1, 'a', { data: { w: 3 } });
    store.segmentTree('plain');
    const other = testStore(path);
    expect(other.segmentTree('spans').aggregate(0, 1).sum).toBe(3);
    for (const name of ['spans', 'plain'])
      expectError(() => other.segmentTree(name, { weight: 'v' }), 'INDEX_MISMATCH', /weight/);
  });

  test('that were changed in SQL fail verify, and can be repaired', () => {
    const path = tempPath();
    const store = uncheckedStore(path);
    const tree = store.segmentTree('spans', { weight: 'w' });
    tree.insert(0, 1, 'a', { data: { w: 3 } });
    const db = new Database(path);
    db.exec(`UPDATE spanlite_intervals SET data = '{"w":5}'`);
    expect(store.verify().problems.join()).toMatch(/another weight for entry "a"/);
    tree.rebuild();
    expect(tree.aggregate(0, 1).sum).toBe(5);

    db.exec(`UPDATE spanlite_intervals SET data = '{}'`).close();
    expect(store.verify().problems.join()).toMatch(/"a" has no finite number as its weight/);
    expectError(() => tree.rebuild(), 'CORRUPT', /Set its data again/);
    tree.setData('a', { w: 7 });
    tree.rebuild();
    expect(tree.aggregate(0, 1).sum).toBe(7);
    expectSound(store);
  });
});

describe('version', () => {
  test('differs after every change by another connection, and not after a read', () => {
    const path = tempPath();
    const [writer, reader] = [testStore(path), testStore(path)].map((store) => ({
      tree: store.segmentTree('tree'),
      places: featureIndex(store, 'places'),
      prices: store.rangeMap('prices'),
      values: store.aggregateTree('values'),
      cells: store.matrix('cells', { rows: 2, cols: 2 }),
    }));
    const changes: [keyof typeof writer, () => unknown][] = [
      ['tree', () => writer.tree.insert(0, 1, 'a')],
      ['tree', () => writer.tree.update(0, 2, 'a')],
      ['tree', () => writer.tree.setData('a', 1)],
      ['tree', () => writer.tree.setMetadata('metres')],
      ['tree', () => writer.tree.remove('a')],
      ['places', () => writer.places.insert(point(1, 2), 1)],
      ['places', () => writer.places.setProperties(1, { name: 'well' })],
      ['places', () => writer.places.setCrs('EPSG:4326')],
      ['prices', () => writer.prices.set(0, 5, 'low')],
      ['values', () => writer.values.push(1)],
      ['cells', () => writer.cells.set(0, 0, 1)],
    ];
    const versions = (side: typeof writer) =>
      Object.entries(side).map(([name, index]) => [name, index.version]);
    for (const [name, change] of changes) {
      const before = versions(reader);
      change();
      reader.tree.search(0);
      const changed = versions(reader).filter(([, version], i) => version !== before[i][1]);
      expect(changed.map(([each]) => each)).toEqual([name]);
      expect(versions(writer)).toEqual(versions(reader));
    }
  });

  test('returns after a rollback, and is never reused', () => {
    const store = testStore();
    const tree = store.segmentTree('tree');
    const seen = [tree.version];
    const undone = () => {
      for (const id of [1, 2]) seen.push((tree.insert(0, 1, id), tree.version));
      throw new Error('undo');
    };
    expect(() => store.transaction(undone)).toThrow('undo');
    expect(tree.version).toBe(seen[0]);
    seen.push((tree.insert(0, 1, 1), tree.version));
    store.drop('tree');
    expectError(() => tree.version, 'NOT_FOUND');
    store.segmentTree('tree');
    expect(new Set([...seen, tree.version]).size).toBe(5);
  });
});

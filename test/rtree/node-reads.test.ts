// Node reads can be counted, so the cost of a query is tested here and not timed.
import { open, type RectangleEntry, type Store } from 'spanlite';
import { describe, expect, test } from 'vitest';
import { Random } from '../support/random.js';
import { tempPath, testStore, times } from '../support/stores.js';

const COUNT = 20_000;
const visits = (store: Store) => store.stats().nodesRead + store.stats().cacheHits;

type Maker = (i: number, random: Random, axes: number) => number[];

/** About one small entry at each point. */
const scattered: Maker = (_, random, axes) => {
  const side = axes === 1 ? COUNT : Math.sqrt(COUNT);
  const [x, y] = [random.next() * side, random.next() * side];
  return [x, y, x + 1, y + 1];
};

const SHAPES: Record<string, Maker> = {
  'scattered input': scattered,
  'sorted input': (i) => [i, i, i + 1, i + 1],
  'descending input': (i) => [-i, 0, 1 - i, 1],
  'a grid, row by row': (i, _, axes) =>
    axes === 1 ? [i, 0, i + 3, 1] : [i % 200, (i / 200) | 0, (i % 200) + 1, ((i / 200) | 0) + 1],
  'identical entries': () => [5, 5, 6, 6],
  'identical entries around a few smaller ones': (i) => (i % 100 === 0 ? [5, 5, 5.5, 5.5] : [5, 5, 6, 6]),
  'fully nested entries': (i) => [i, i, 2 * COUNT - i, 2 * COUNT - i],
  'long among short': (i, random, axes) => {
    const [x, y, x2, y2] = scattered(i, random, axes);
    const reach = i % 200 === 7 ? random.next() * (axes === 1 ? COUNT : 140) : 0;
    return [x, y, x2 + reach, y2 + reach];
  },
  'one outlier at 1e300': (i, random, axes) =>
    i === 3 ? [1e300, 1e300, 2e300, 2e300] : scattered(i, random, axes),
  'a few infinite entries': (i, random, axes) =>
    i % 5000 === 3 ? [-Infinity, -Infinity, Infinity, Infinity] : scattered(i, random, axes),
};

function indexOf(store: Store, axes: number) {
  const [tree, set] = [store.segmentTree('t'), store.rectangleSet('r')];
  return {
    index: axes === 1 ? tree : set,
    insert: ([x1, y1, x2, y2]: number[], id: number) =>
      axes === 1 ? tree.insert(x1, x2, id) : set.insert(x1, y1, x2, y2, id),
    search: ([x, y]: number[], reach: number) =>
      axes === 1 ? tree.searchRange(x, x + reach * reach) : set.searchRange(x, y, x + reach, y + reach),
  };
}

describe.each([
  ['segment tree', 1],
  ['rectangle set', 2],
])('a %s', (_, axes) => {
  test.each(Object.keys(SHAPES))('reads few nodes on %s: grown, half replaced, and rebuilt', (shape) => {
    const random = new Random(1);
    const boxes = [...times(COUNT, (i) => SHAPES[shape](i, random, axes))];
    const store = testStore();
    const { index, insert, search } = indexOf(store, axes);
    // Near the start too, where nested entries give few hits.
    const probes = [...boxes.slice(4, 14), ...times(30, () => boxes[4 + random.int(COUNT - 4)])].filter(
      ([x]) => x > -Infinity,
    );
    const measure = () =>
      [0.01, 20].map((reach) => {
        const start = visits(store);
        for (const probe of probes) {
          const before = visits(store);
          const hits = search(probe, reach).length;
          expect(visits(store) - before).toBeLessThanOrEqual(18 + hits / 15);
        }
        return visits(store) - start;
      });

    store.transaction(() => boxes.forEach(insert));
    const grown = measure();
    const before = visits(store);
    store.transaction(() => {
      for (const id of random.shuffle([...boxes.keys()]).slice(0, COUNT / 2)) {
        index.remove(id);
        insert(shape === 'scattered input' ? scattered(id, random, axes) : boxes[id], COUNT + id);
      }
    });
    expect((visits(store) - before) / COUNT).toBeLessThan(8);
    const churned = measure();
    index.rebuild();
    measure().forEach((rebuilt, i) => {
      expect(grown[i] / rebuilt).toBeLessThanOrEqual(2);
      expect(churned[i] / rebuilt).toBeLessThanOrEqual(2);
    });
  });
});

test('points whose axes have very different units grow into compact leaves', () => {
  const random = new Random(4);
  const store = testStore();
  const set = store.rectangleSet('r', { bounds: 'closed' });
  const points = [...times(COUNT, () => [random.next() * 1e9, random.next()])];
  store.transaction(() => points.forEach(([x, y], id) => set.insert(x, y, x, y, id)));
  const measure = () => {
    const before = visits(store);
    for (const [x, y] of points.slice(0, 40)) set.searchRange(x, y, x + 1e8, y + 0.1);
    return visits(store) - before;
  };
  const grown = measure();
  set.rebuild();
  expect(grown / measure()).toBeLessThanOrEqual(2);
});

test('100,000 small groups cost few nodes, with a group and without', () => {
  const random = new Random(2);
  const store = testStore();
  const tree = store.segmentTree('t');
  const entries = [
    ...times(120_000, (id) => ({ id, group: `g${id % 100_000}`, begin: random.int(1e6), end: 0 })),
  ];
  for (const entry of entries) entry.end = entry.begin + 5;
  tree.insertMany(entries.slice(0, 115_000));
  store.transaction(() =>
    entries.slice(115_000).forEach(({ begin, end, id, group }) => tree.insert(begin, end, id, { group })),
  );
  for (const { id, begin, group } of times(50, () => random.pick(entries))) {
    const before = visits(store);
    expect(tree.search(begin, { group })).toContain(id);
    const between = visits(store);
    expect(tree.search(begin)).toContain(id);
    expect(between - before).toBeLessThanOrEqual(6);
    expect(visits(store) - between).toBeLessThanOrEqual(40);
  }
});

test('bigint keys that share one double are told apart by the nodes', () => {
  const store = testStore();
  const tree = store.segmentTree('t', { key: 'bigint' });
  tree.insertMany(
    times(20_000, (id) => ({ id, begin: 2n ** 127n + BigInt(id), end: 2n ** 127n + BigInt(id + 1) })),
  );
  expect(tree.search(2n ** 127n + 12_345n)).toEqual([12_345]);
  expect(visits(store)).toBe(3);
});

describe('on a reopened file', () => {
  function reopened(cacheBytes?: number) {
    const path = tempPath();
    const random = new Random(3);
    const first = open(path);
    const entries = [...times(COUNT, (id) => [id, ...scattered(id, random, 2)])];
    first
      .rectangleSet('r')
      .insertMany(entries.map(([id, x1, y1, x2, y2]): RectangleEntry => ({ id, x1, y1, x2, y2 })));
    first.segmentTree('t').insertMany(times(COUNT, (id) => ({ id, begin: id, end: id + 1 })));
    first.close();
    const store = testStore(path, { cacheBytes });
    const reads = (query: () => unknown) => {
      const before = store.stats().nodesRead;
      query();
      return store.stats().nodesRead - before;
    };
    return { store, reads, set: store.rectangleSet('r'), tree: store.segmentTree('t') };
  }

  test('opening reads no nodes, and each call reads only what it needs', () => {
    const { store, reads, set, tree } = reopened(0);
    expect([set.size, set.isEmpty, set.leafCount, set.groups(), set.has(1)]).toEqual([
      COUNT,
      false,
      200,
      [],
      true,
    ]);
    expect(store.stats().nodesRead).toBe(0);
    expect(reads(() => set.extent)).toBe(1);
    expect(reads(() => set.search(100, 100))).toBeLessThanOrEqual(6);
    expect(reads(() => set.nearest(100, 100))).toBeLessThanOrEqual(6);
    expect(reads(() => set.intersects(0, 0, 100, 100))).toBeLessThanOrEqual(4);
    expect(reads(() => set.searchRange(0, 0, 100, 100, { limit: 5 }))).toBeLessThanOrEqual(4);
    expect(reads(() => set.count(-1, -1, 300, 300))).toBe(1);
    expect(reads(() => set.summarize({ limit: 100 }))).toBeLessThanOrEqual(10);
    expect(reads(() => tree.count(1000.5, 15_000.5))).toBeLessThanOrEqual(5);
    // Without a cache, fetching the entry reads its leaf a second time.
    expect(reads(() => tree.scan().next())).toBeLessThanOrEqual(5);
  });

  test('the cache keeps to its budget, and a large scan does not flush it', () => {
    const { store, reads, set, tree } = reopened(300_000);
    const probe = () => [...times(8, (i) => set.search(i * 15, i * 15))];
    probe();
    probe();
    expect(reads(() => tree.searchRange(0, COUNT))).toBeGreaterThan(100);
    expect(reads(probe)).toBe(0);
    store.transaction(() => {
      for (let i = 0; i < 3000; i++) {
        tree.insert((i * 7919) % COUNT, COUNT, -1 - i);
        expect(store.stats().cacheBytes).toBeLessThanOrEqual(300_000);
      }
    });
  });
});

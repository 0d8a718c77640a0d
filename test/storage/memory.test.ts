// All that a store caches counts against cacheBytes, and an index that is unloaded to make room loses nothing.
import Database from 'better-sqlite3';
import { setImmediate } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { featureIndex } from 'spanlite/geo';
import { expect, test, vi } from 'vitest';
import { TemporaryFile } from '../../src/storage/node/spill-file.js';
import { TupleFile } from '../../src/storage/tuples.js';
import { Random } from '../support/random.js';
import { sorted, tempPath, testStore, times } from '../support/stores.js';

const spans = (count: number) => times(count, (id) => ({ id, begin: id, end: id + 1 }));

test('dropped and idle indices are collected, and a kept handle still follows its name', async () => {
  setFlagsFromString('--expose-gc');
  const collectGarbage = runInNewContext('gc') as () => void;
  const store = testStore(':memory:', { cacheBytes: 2 ** 17 });
  const kept = store.segmentTree('kept');
  const references = Array.from({ length: 100 }, (_, i) => {
    const tree = store.segmentTree(`t${i}`);
    tree.insertMany(spans(10));
    if (i % 2) store.drop(tree.name);
    return new WeakRef((tree as unknown as { entrySet: { index: object } }).entrySet.index);
  });
  store.drop('kept');
  await setImmediate();
  collectGarbage();
  expect(references.filter((reference) => reference.deref()).length).toBeLessThan(12);
  store.transaction(() => {
    store.segmentTree('kept').insert(0, 1, 'new');
    expect([kept.search(0), store.segmentTree('t0').search(3)]).toEqual([['new'], [3]]);
  });
});

test('more indices need no more prepared statements', () => {
  const db = new Database(':memory:');
  const store = testStore(db);
  const prepare = vi.spyOn(db, 'prepare');
  for (let i = 0; i < 5; i++) store.segmentTree(`t${i}`).insertMany(spans(300));
  expect(prepare.mock.calls.filter(([sql]) => sql.length > 1000)).toHaveLength(1);
});

test.each([false, true])('indices that keep unloading each other match a model (shared: %s)', (shared) => {
  const cacheBytes = 2 ** 17;
  const path = tempPath();
  const db = shared && new Database(path).exec('PRAGMA synchronous = off');
  const store = testStore(db || path, { cacheBytes });
  const random = new Random(3);
  const trees = Array.from({ length: 30 }, (_, i) => store.segmentTree(`t${i}`));
  for (const tree of trees) tree.insertMany(spans(300));
  let models = trees.map(() => Array.from({ length: 300 }, (_, id) => id));
  const at = (i: number, key: number) => models[i].flatMap((begin, id) => (begin === key ? [id] : []));
  const paused = store.segmentTree('paused');
  paused.insertMany(spans(400));
  const scan = paused.scan();

  function step() {
    const [i, id, key] = [random.int(trees.length), random.int(300), random.int(300)];
    trees[i].update(key, key + 1, id, { group: id % 5 });
    models = models.with(i, models[i].with(id, key));
    const j = random.int(trees.length);
    // This loads other indices while the query holds the nodes of one.
    const where = () => trees.slice(0, random.int(12)).every((tree) => tree.size === 300);
    expect(sorted(trees[j].find(key, { where }).map((entry) => entry.id))).toEqual(at(j, key));
  }

  for (let round = 0; round < 60; round++) {
    const before = models;
    try {
      store.transaction(() => {
        for (let i = random.int(20); i > 0; i--) step();
        if (random.chance(0.3)) throw before;
      });
    } catch (error) {
      if (error !== before) throw error;
      models = before;
    }
    expect(scan.next().value?.id).toBe(round);
    store.list();
    expect(store.stats().cacheBytes).toBeLessThanOrEqual(cacheBytes);
  }
  expect(
    trees.map((tree) => [...tree.scan()].sort((a, b) => +a.id - +b.id).map(({ begin }) => begin)),
  ).toEqual(models);
});

test('stats counts a patch log that is larger than the whole budget', () => {
  const path = tempPath();
  const writer = testStore(path);
  const tree = writer.segmentTree('t');
  tree.insertMany(spans(20_000));
  writer.transaction(() => {
    for (let id = 0; id < 20_000; id += 8) tree.remove(id);
  });
  const reader = testStore(path, { cacheBytes: 1000 });
  reader.list();
  expect(reader.stats().cacheBytes).toBeGreaterThan(30_000);
});

test("feature handles share the store's budget, and a drop frees their part", () => {
  const cacheBytes = 400_000;
  const store = testStore(':memory:', { cacheBytes });
  const triangle = (x: number) => ({
    type: 'Feature' as const,
    properties: { x },
    geometry: {
      type: 'Polygon' as const,
      coordinates: [
        [
          [x, 0],
          [x + 1, 0],
          [x, 1],
          [x, 0],
        ],
      ],
    },
  });
  for (const name of ['a', 'b']) featureIndex(store, name).insertMany(times(300, triangle));
  const handles = ['a', 'b', 'a', 'b'].map((name) => featureIndex(store, name));
  for (let x = 0; x < 300; x++)
    for (const handle of handles) expect(handle.find(x + 0.2, 0.2)).toEqual([{ id: x, properties: { x } }]);

  const held = handles.reduce((sum, handle) => sum + handle.stats().cacheBytes, 0);
  expect(held).toBeGreaterThan(cacheBytes / 4);
  expect(store.stats().cacheBytes).toBeGreaterThan(held);
  expect(store.stats().cacheBytes).toBeLessThanOrEqual(cacheBytes);
  for (const name of ['a', 'b']) store.drop(name);
  expect(store.stats().cacheBytes).toBe(0);
});

test('a transaction that edits many indices stays near the budget, and rolls back whole', () => {
  const cacheBytes = 2 ** 17;
  const store = testStore(':memory:', { cacheBytes });
  const trees = Array.from({ length: 60 }, (_, i) => store.segmentTree(`t${i}`));
  function edit(id: number) {
    for (const tree of trees) tree.insert(0, 1, id, { group: id });
    expect(store.stats().cacheBytes).toBeLessThan(1.25 * cacheBytes);
  }
  store.transaction(() => [1, 2].forEach(edit));
  expect(() =>
    store.transaction(() => {
      edit(3);
      throw new Error('undo');
    }),
  ).toThrow('undo');
  expect(trees.map((tree) => sorted(tree.search(0)))).toEqual(trees.map(() => [1, 2]));
});

test('the finished runs of a sort keep no buffers', () => {
  const file = new TemporaryFile(undefined);
  const run = new TupleFile(file);
  for (let i = 0; i < 5000; i++) {
    run.chunk.begin().write(i).end();
    run.added();
  }
  run.finish();
  expect(run.chunk.bytes).toHaveLength(0);
  const values = [];
  while (run.hasTuple()) values.push(run.chunk.readFirst());
  file.close();
  expect(values).toEqual([...times(5000, (i) => i)]);
});

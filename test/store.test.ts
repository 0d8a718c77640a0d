import Database from 'better-sqlite3';
import { readdirSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { open } from 'spanlite';
import { describe, expect, test } from 'vitest';
import { Random } from './support/random.js';
import { expectError, sorted, tempPath, testStore, times, uncheckedStore } from './support/stores.js';

const spans = (count: number, first = 0) => times(count, (i) => ({ id: first + i, begin: i, end: i + 1 }));

test('indices are listed, dropped, and keep their options', () => {
  const store = testStore(':memory:');
  const tree = store.segmentTree('t', { bounds: 'closed' });
  store.rectangleSet('r').insert(0, 0, 1, 1, 1);
  expect(store.list()).toEqual([
    {
      name: 'r',
      kind: 'rectangleSet',
      size: 1,
      options: { bounds: 'half-open', allowPoints: false, overlap: 'allow' },
    },
    {
      name: 't',
      kind: 'segmentTree',
      size: 0,
      options: expect.objectContaining({ bounds: 'closed', key: 'number' }),
    },
  ]);
  expectError(() => store.segmentTree('t', { bounds: 'half-open' }), 'INDEX_MISMATCH', 'bounds "closed"');
  expectError(() => store.rectangleSet('t'), 'INDEX_MISMATCH', 'segmentTree');
  expect([store.drop('t'), store.drop('t')]).toEqual([true, false]);
  expectError(() => tree.search(0), 'NOT_FOUND');
  expectError(() => store.verify('t'), 'NOT_FOUND');
  store.segmentTree('t', { key: 'date' });
  expectError(() => tree.insert(0, 1, 1), 'INDEX_MISMATCH');
});

test('entries are ordinary rows that SQL can join', () => {
  const db = new Database(tempPath());
  testStore(db)
    .segmentTree('rooms')
    .insert(0.1, 2, 7, { group: 'blue', data: { by: 'x' } });
  const row = db
    .prepare(
      `SELECT typeof(e.id), begin_key, end_key, group_name, data ->> 'by'
       FROM spanlite_intervals AS e JOIN spanlite_indices AS i ON i.id = index_id WHERE name = 'rooms'`,
    )
    .raw();
  expect(row.all()).toEqual([['integer', 0.1, 2, 'blue', 'x']]);
});

describe('a transaction', () => {
  test('is all or nothing across indices, nests, and gives its result', () => {
    const store = testStore();
    const [tree, set] = [store.segmentTree('t'), store.rectangleSet('r')];
    const failing = (id: number) => () =>
      store.transaction(() => {
        tree.insert(0, 1, id);
        set.insert(0, 0, 1, 1, id);
        store.segmentTree('made').insert(0, 1, id);
        store.drop('t');
        throw new RangeError('mine');
      });
    expect(failing(1)).toThrow(RangeError);
    const result = store.transaction(() => {
      tree.insert(0, 1, 2);
      expect(failing(3)).toThrow(RangeError);
      return tree.insert(0, 1, 4);
    });
    expect([result, sorted(tree.search(0)), set.size, store.list().length]).toEqual([true, [2, 4], 0, 2]);
  });

  test('refuses a function that is async or gives a promise', () => {
    const store = testStore();
    const tree = store.segmentTree('t');
    expectError(() => store.transaction(async () => tree.insert(0, 1, 1)), 'INVALID_INPUT', 'synchronous');
    expectError(() => store.transaction(() => Promise.resolve(tree.insert(0, 1, 1))), 'INVALID_INPUT');
    expectError(() => store.snapshot(async () => 1), 'INVALID_INPUT');
    expectError(() => store.transaction(() => store.close()), 'BUSY');
    expectError(() => store.transaction(() => store.compact()), 'BUSY');
    expect(tree.size).toBe(0);
  });
});

test('a snapshot sees one state from its start, and a write in it fails if another came first', () => {
  const path = tempPath();
  const [store, other] = [testStore(path, { cacheBytes: 0 }), testStore(path)];
  const tree = store.segmentTree('t');
  tree.insertMany(spans(1000));
  store.snapshot(() => {
    other.segmentTree('t').clear();
    expect([tree.size, tree.search(500), tree.has(5)]).toEqual([1000, [500], true]);
    expectError(() => tree.insert(0, 1, 'x'), 'BUSY');
    expect(tree.size).toBe(1000);
  });
  expect(tree.search(500)).toEqual([]);
  store.snapshot(() => tree.insert(0, 1, 'x'));
  expect(other.segmentTree('t').search(0)).toEqual(['x']);
});

test('backup gives a whole state while this store and another go on writing', async () => {
  const [path, target] = [tempPath(), tempPath()];
  const store = testStore(path);
  const trees = [store.segmentTree('t'), testStore(path).segmentTree('t')];
  trees[0].insertMany(Array.from(spans(20_000), (entry) => ({ ...entry, data: 'x'.repeat(500) })));
  let done = false;
  let writes = 0;
  const backup = store.backup(target).finally(() => (done = true));
  while (!done) {
    trees[writes % 2].insertMany(spans(10, 100_000 + 10 * writes++));
    await new Promise(setImmediate);
  }
  await backup;
  const { size } = testStore(target).segmentTree('t');
  expect([writes > 1, size >= 20_000, size % 10]).toEqual([true, true, 0]);
  await expect(store.backup(path)).rejects.toMatchObject({ code: 'INVALID_INPUT' });
  await expect(store.backup(`${path}/no/such`)).rejects.toMatchObject({ code: 'NOT_FOUND' });
});

test('a big write leaves no large WAL, and compact gives space back', () => {
  const path = tempPath();
  const store = testStore(path);
  store
    .segmentTree('t')
    .insertMany(Array.from(spans(20_000), (entry) => ({ ...entry, data: 'x'.repeat(900) })));
  expect([statSync(path).size > 18e6, statSync(`${path}-wal`).size]).toEqual([true, 0]);
  store.drop('t');
  store.compact();
  expect(statSync(path).size + statSync(`${path}-wal`).size).toBeLessThan(100_000);
});

test('steady churn grows neither the file nor the WAL', () => {
  const path = tempPath();
  const store = testStore(path);
  const set = store.rectangleSet('r');
  const random = new Random(5);
  const sizes = [];
  for (let id = 0; id < 60_000;) {
    store.transaction(() => {
      for (const end = id + 100; id < end; id++) {
        const [x, y] = [random.next() * 100 + id / 100, random.next() * 100];
        set.insert(x, y, x + 1, y + 1, id, { group: `day ${Math.floor(id / 1000)}` });
        set.remove(id - 3000);
      }
    });
    if (id % 1000 === 0) sizes.push(statSync(path).size + statSync(`${path}-wal`).size);
  }
  expect(sizes[59]).toBeLessThan(Math.min(sizes[44] * 1.05, 6e6));
});

test('close leaves one file, can be repeated, and ends every use', () => {
  const path = tempPath();
  const store = uncheckedStore(path);
  const tree = store.segmentTree('t');
  tree.insert(0, 1, 1);
  const scan = tree.scan();
  store[Symbol.dispose]();
  store.close();
  expect(readdirSync(dirname(path))).toEqual(['test.db']);
  for (const use of [
    () => tree.search(0),
    () => tree.size,
    () => tree.insert(0, 1, 2),
    () => scan.next(),
    () => store.segmentTree('t'),
    () => store.list(),
    () => store.verify(),
    () => store.stats(),
    () => store.transaction(() => 1),
  ]) {
    expectError(use, 'CLOSED');
  }
});

test('bad targets and options are refused by name', () => {
  expectError(() => open(5 as unknown as string), 'INVALID_INPUT', '5');
  expectError(() => open(''), 'INVALID_INPUT');
  expectError(() => open(':memory:', { cacheBytes: -1 }), 'INVALID_INPUT', 'cacheBytes');
  expectError(() => open(':memory:', { readOnly: true } as object), 'INVALID_INPUT', 'readOnly');
});

test('single commits leave the upper nodes alone, and a reopened file still has their changes', () => {
  const path = tempPath();
  const store = testStore(path);
  const tree = store.segmentTree('t');
  tree.insertMany(spans(20_000));
  // The first inserts split full nodes.
  for (let id = -1; id > -4; id--) tree.insert(5, 6, id);
  const db = new Database(path);
  const root = db.prepare("SELECT bytes FROM spanlite_nodes WHERE substr(bytes, 9, 1) = x'02'").pluck();
  const before = root.all();
  for (let id = -4; id > -9; id--) tree.insert(5, 6, id);
  expect([before.length, root.all()]).toEqual([1, before]);
  expect(testStore(path).segmentTree('t').count(-1, 30_000)).toBe(20_008);
  db.close();
});

test('rows that wait for their batch are there for every other call', () => {
  const store = testStore();
  const tree = store.segmentTree('t');
  store.transaction(() => {
    for (let id = 0; id < 300; id++) tree.insert(id, id + 1, id);
    expect([tree.insert(0, 1, 299), tree.insert(0, 1, 300), tree.has(300)]).toEqual([false, true, true]);
    store.transaction(() => tree.insert(0, 1, 500));
    expect([tree.insert(0, 1, 500), tree.insertMany(spans(256, 600)), tree.insert(0, 1, 700)]).toEqual([
      false,
      256,
      false,
    ]);
    expect([tree.insert(0, 1, 900), tree.remove(900), tree.insert(0, 1, 901)]).toEqual([true, true, true]);
  });
  expect([...tree.scan()]).toHaveLength(559);
});

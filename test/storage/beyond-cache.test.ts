// A full cache reads several leaves in one statement, admits them at their second use, and adds entries to unread leaves.
import Database from 'better-sqlite3';
import { expect, test } from 'vitest';
import { Random } from '../support/random.js';
import {
  expectError,
  expectSound,
  sorted,
  tempPath,
  testStore,
  times,
  uncheckedStore,
} from '../support/stores.js';

const COUNT = 12_000;
/** About a quarter of the leaves. */
const cacheBytes = 2 ** 17;
const ALL = [0, 0, 1e4, 1e4] as const;

function boxOf(random: Random, id: number | string, longest = 2) {
  const [x1, y1] = [random.next() * 1000, random.next() * 1000];
  return { id, x1, y1, x2: x1 + random.next() * longest, y2: y1 + random.next() };
}

function setUp(
  target: string | Database.Database,
  idOf = (n: number): number | string => n,
  open = testStore,
) {
  const random = new Random(1);
  const model = new Map(times(COUNT, (n) => [idOf(n), boxOf(random, idOf(n))] as const));
  const store = open(target, { cacheBytes });
  const set = store.rectangleSet('r', { bounds: 'closed' });
  set.insertMany(model.values());
  expect(set.searchRange(...ALL)).toHaveLength(COUNT);
  return { random, model, store, set };
}

test.each([
  ['integer ids', (n: number) => n, undefined],
  ['ids of every form', (n: number) => [n, `é${n}`, n * 2 ** 32][n % 3], undefined],
  ['a shared handle', (n: number) => n, 'UTF-8'],
  ['a UTF-16 file', (n: number) => `id ${n}`, 'UTF-16le'],
])('edits and searches match a model, with %s', (_, idOf, encoding) => {
  const path = tempPath();
  const db =
    encoding &&
    new Database(path).exec(
      `PRAGMA encoding = '${encoding}'; PRAGMA journal_mode = WAL; PRAGMA synchronous = off`,
    );
  const { random, model, store, set } = setUp(db || path, idOf);
  const readers = [cacheBytes, undefined].map((bytes) =>
    testStore(path, { cacheBytes: bytes }).rectangleSet('r'),
  );
  let next = COUNT;
  const insert = () => {
    const entry = boxOf(random, idOf(next++), random.chance(0.05) ? 900 : 2);
    set.insert(entry.x1, entry.y1, entry.x2, entry.y2, entry.id);
    return entry;
  };
  const edit = () => {
    const isNew = random.chance(0.6);
    const entry = isNew ? insert() : boxOf(random, idOf(random.int(next)));
    const { id, x1, y1, x2, y2 } = entry;
    if (!isNew && random.chance(0.3)) expect(set.remove(id)).toBe(model.delete(id));
    else if (isNew || set.update(x1, y1, x2, y2, id)) model.set(id, entry);
  };
  const undone = () => {
    for (let i = 0; i < 30; i++) insert();
    throw new Error('undo');
  };
  for (let round = 0; round < 20; round++) {
    store.transaction(() => {
      for (let i = random.int(100); i >= 0; i--) edit();
      if (round % 4 === 0) expect(() => store.transaction(undone)).toThrow('undo');
    });
    const [x, y] = [random.next() * 700, random.next() * 700];
    const inside = [...model.values()].filter(
      (b) => b.x1 <= x + 300 && b.x2 >= x && b.y1 <= y + 300 && b.y2 >= y,
    );
    for (const each of [set, ...readers])
      expect(sorted(each.searchRange(x, y, x + 300, y + 300))).toEqual(sorted(inside.map(({ id }) => id)));
  }
  expect(sorted(set.searchRange(...ALL))).toEqual(sorted(model.keys()));
  expectSound(store);
});

test('scattered inserts seldom read a leaf', () => {
  const { random, store, set } = setUp(tempPath());
  let next = COUNT;
  const readsFor = (count: number) =>
    store.transaction(() => {
      const before = store.stats().nodesRead;
      for (const b of times(count, () => boxOf(random, next++))) set.insert(b.x1, b.y1, b.x2, b.y2, b.id);
      return store.stats().nodesRead - before;
    });
  // These split the leaves, which were packed full.
  readsFor(600);
  expect(readsFor(30)).toBeLessThan(5);
  expect(set.searchRange(...ALL)).toHaveLength(next);
});

test('a full cache admits the leaves that are searched again and again', () => {
  const { store, set } = setUp(tempPath());
  const reads = () => {
    const before = store.stats().nodesRead;
    set.searchRange(100, 100, 350, 350);
    return store.stats().nodesRead - before;
  };
  const counts = [...times(40, reads)];
  expect(counts[0]).toBeGreaterThan(8);
  expect(counts[39]).toBe(0);
});

test.each([
  'DELETE FROM spanlite_nodes WHERE key = ?',
  "UPDATE spanlite_nodes SET bytes = 'téxt' WHERE key = ?",
  'UPDATE spanlite_nodes SET bytes = substr(bytes, 1, 99) WHERE key = ?',
  'UPDATE spanlite_nodes SET bytes = (SELECT bytes FROM spanlite_nodes AS n WHERE n.key = spanlite_nodes.key + 1) WHERE key = ?',
])('a damaged leaf among several gives CORRUPT: %s', (sql) => {
  const db = new Database(':memory:');
  const { set } = setUp(db, undefined, uncheckedStore);
  db.prepare(sql).run(2 ** 32 + 50);
  expectError(() => set.searchRange(...ALL), 'CORRUPT', 'node 50 ');
});

// Small commits keep their changes to nodes as patches in a log, which also tells readers what has changed.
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

/** Many groups of few entries make many inner nodes out of little data. */
const GROUPS = 2500;

function setUp(cacheBytes?: number) {
  const path = tempPath();
  const store = testStore(path, { cacheBytes });
  const set = store.rectangleSet('r', { bounds: 'closed' });
  set.insertMany(times(GROUPS, (id) => ({ id, group: id, x1: 0, y1: 0, x2: 1, y2: 1 })));
  return { path, store, set };
}

test('one insert per commit seldom writes a node', () => {
  const store = testStore();
  const tree = store.segmentTree('t');
  tree.insertMany(times(40_000, (id) => ({ id, begin: id, end: id + 1 })));
  const before = store.stats().nodesWritten;
  for (let id = 40_000; id < 40_200; id++) tree.insert(id, id + 1, id);
  expect(store.stats().nodesWritten - before).toBeLessThan(30);
});

test.each([undefined, 30_000])(
  'patches stay within a page and reach every reader, with cacheBytes %s',
  (cacheBytes) => {
    const { path, store, set } = setUp(cacheBytes);
    const reader = testStore(path, { readonly: true }).rectangleSet('r');
    const db = new Database(path, { readonly: true });
    const patchBytes = db.prepare('SELECT length(patches) FROM spanlite_indices').pluck();
    const random = new Random(1);
    let most = 0;
    for (let id = GROUPS; id < GROUPS + 240; id++) {
      const [x, group] = [2 + id + random.next(), random.int(GROUPS)];
      set.insert(x, x, x, x, id, { group });
      most = Math.max(most, patchBytes.get() as number);
      if (id % 20 > 0) continue;
      expect([reader.search(x, x, { group }), reader.count(0, 0, x, x)]).toEqual([[id], set.size]);
      set.remove(id);
      expect(reader.search(x, x, { group })).toEqual([]);
    }
    db.close();
    expect(most).toBeGreaterThan(1500);
    expect(most).toBeLessThan(3500);
    expectSound(store);
  },
);

test('a rollback takes its patches with it', () => {
  const { store, set } = setUp();
  set.insert(5, 5, 5, 5, 'kept', { group: 1 });
  const undone = () => {
    set.insert(9, 9, 9, 9, 'undone', { group: 1 });
    store.transaction(() => set.insert(8, 8, 8, 8, 'nested', { group: 2 }));
    throw new Error('undo');
  };
  expect(() => store.transaction(undone)).toThrow('undo');
  expect([set.extent, set.count(0, 0, 9, 9)]).toEqual([{ x1: 0, y1: 0, x2: 5, y2: 5 }, GROUPS + 1]);
});

const span = (id: number) => ({ id, begin: id, end: id + 1, data: { id } });

test.each([
  ['integer', (n: number) => n],
  ['string', (n: number) => `id ${n}`],
  ['wide', (n: number) => n * 2 ** 32],
])('a reader follows mixed edits to one leaf, with payloads and %s ids', (_, idOf) => {
  const path = tempPath();
  const store = testStore(path, { durability: 'normal' });
  const [tree, follower] = [store, testStore(path)].map((each) => each.segmentTree('t'));
  const random = new Random(2);
  const model = new Map(times(60, (n) => [idOf(n), { ...span(n), id: idOf(n) }] as const));
  tree.insertMany(model.values());
  let next = model.size;
  const edit = () => {
    const entry = random.pick([...model.values()]);
    const choice = random.int(5);
    if (choice === 0) {
      entry.data = { id: next++ };
      tree.setData(entry.id, entry.data);
    } else if (choice < 3 && model.size > 20) {
      model.delete(entry.id);
      tree.remove(entry.id);
    } else {
      const added = { ...span(next), id: idOf(next++) };
      model.set(added.id, added);
      tree.insert(added.begin, added.end, added.id, { data: added.data });
    }
  };
  for (let commit = 0; commit < 150; commit++) {
    store.transaction(() => [...times(1 + random.int(6), edit)]);
    const readers = commit % 10 === 0 ? [follower, testStore(path).segmentTree('t')] : [follower];
    for (const reader of readers)
      expect(reader.findRange(0, next).sort((a, b) => a.begin - b.begin)).toEqual([...model.values()]);
  }
  expectSound(store);
});

/** A tree whose log has several segments. */
function patched(target: string | Database.Database) {
  const store = uncheckedStore(target);
  const tree = store.segmentTree('t');
  tree.insertMany(times(15_000, span));
  return { store, tree, edit: (count: number) => [...times(count, (i) => tree.remove(i * 47))] };
}

test('a reader that is many commits behind loads only the nodes that were written whole', () => {
  const path = tempPath();
  const { tree } = patched(path);
  const store = testStore(path, { readonly: true });
  const reader = store.segmentTree('t');
  expect(reader.findRange(0, 15_000)).toHaveLength(15_000);
  const before = store.stats().nodesRead;
  for (let i = 0; i < 200; i++) tree.setData(7000, { version: i });
  tree.remove(9000);
  expect(reader.findRange(0, 15_000)).toHaveLength(14_999);
  expect(reader.find(7000)).toEqual([{ ...span(7000), data: { version: 199 } }]);
  expect(store.stats().nodesRead - before).toBe(1);
});

test('the log keeps to its share of the file, and a reader from before its oldest record notices', () => {
  const db = new Database(tempPath());
  const { store, tree } = patched(db);
  const reader = testStore(db).segmentTree('t');
  const logBytes = db.prepare('SELECT total(length(bytes)) FROM spanlite_log').pluck();
  expect(reader.count(0, 15_000)).toBe(15_000);
  const sizes = db.transaction(() => [
    ...times(3000, (i) => (tree.remove(i * 5), logBytes.get() as number)),
  ])();
  expect(Math.max(...sizes)).toBeGreaterThan(50_000);
  expect(Math.max(...sizes)).toBeLessThan(8.5 * 15_000);
  expect(sizes.some((size, i) => size < sizes[i - 1])).toBe(true);
  expect(sorted(reader.searchRange(0, 11))).toEqual([1, 2, 3, 4, 6, 7, 8, 9]);
  expectSound(store);
});

/** The offsets at which the log and its newest records begin. */
function offsetsOf(db: Database.Database) {
  const tail = db.prepare('SELECT patches FROM spanlite_indices').pluck().get() as Buffer;
  return { start: tail.readUInt32LE(0), segmented: tail.readUInt32LE(4) };
}

test('a reader that keeps up holds on to its nodes while the log gives up its oldest records', () => {
  const db = new Database(':memory:');
  const { store: writer, tree } = patched(db);
  const store = testStore(db);
  const reader = store.segmentTree('t');
  expect(reader.searchRange(0, 15_000)).toHaveLength(15_000);
  const [read, written] = [store.stats().nodesRead, writer.stats().nodesWritten];
  for (let i = 1; i <= 4000; i++) {
    tree.remove((i * 47) % 15_000);
    if (i % 100 === 0) expect(reader.searchRange(0, 15_000)).toHaveLength(15_000 - i);
  }
  expect(offsetsOf(db).start).toBeGreaterThan(50_000);
  expect(store.stats().nodesRead - read).toBeLessThanOrEqual(writer.stats().nodesWritten - written);
});

test('a log that has gone far starts again, and its readers follow', () => {
  const db = new Database(':memory:');
  // So small a cache keeps the log short.
  const [tree, reader] = [20_000, undefined].map((cacheBytes) =>
    testStore(db, { cacheBytes }).segmentTree('t'),
  );
  tree.insertMany(times(1000, span));
  let restarts = 0;
  for (let i = 0, last = 0; i < 6000; i++) {
    tree.update(2000 + i, 2001 + i, i % 1000);
    expect(reader.search(2000 + i)).toEqual([i % 1000]);
    const { start } = offsetsOf(db);
    if (start < last) restarts++;
    last = start;
  }
  expect(restarts).toBeGreaterThan(0);
});

test('one large commit makes several segments, which a new reader and a following one both read', () => {
  const path = tempPath();
  const store = testStore(path);
  const tree = store.segmentTree('t');
  tree.insertMany(times(40_000, span));
  const follower = testStore(path).segmentTree('t');
  expect(follower.findRange(0, 40_000)).toHaveLength(40_000);
  store.transaction(() => [...times(4000, (i) => tree.setData(i * 10, 'new'))]);
  const db = new Database(path);
  expect(db.prepare('SELECT count(*) FROM spanlite_log').pluck().get()).toBeGreaterThan(1);
  db.close();
  for (const reader of [follower, testStore(path).segmentTree('t')])
    expect(reader.findRange(0, 40_000).filter(({ data }) => data === 'new')).toHaveLength(4000);
});

test("a flipped bit anywhere in the log's end is found", () => {
  const db = new Database(':memory:');
  patched(db).edit(2);
  const tail = db.prepare('SELECT patches FROM spanlite_indices').pluck().get() as Buffer;
  for (let at = 0; at < tail.length; at++) {
    const flipped = Buffer.from(tail);
    flipped[at] ^= 1 << (at % 8);
    db.prepare('UPDATE spanlite_indices SET patches = ?').run(flipped);
    expectError(() => uncheckedStore(db).segmentTree('t').search(0), 'CORRUPT', 'patch log');
  }
  db.exec("UPDATE spanlite_indices SET patches = x''");
  expectError(() => uncheckedStore(db).segmentTree('t').search(0), 'CORRUPT', 'patch log');
});

test('a log that was rolled back and then grew again is not taken for a continuation', () => {
  const db = new Database(tempPath());
  const { tree } = patched(db);
  const twin = testStore(db).segmentTree('t');
  db.exec('BEGIN');
  tree.setData(1, 'undone');
  expect(twin.find(1)[0].data).toBe('undone');
  db.exec('ROLLBACK');
  tree.setData(9000, 'kept');
  tree.setData(9001, 'kept');
  expect(twin.find(1)).toEqual([span(1)]);
});

test.each([
  "UPDATE spanlite_log SET bytes = CAST(substr(bytes, 1, 99) || 'x' || substr(bytes, 101) AS BLOB)",
  'DELETE FROM spanlite_log WHERE key = (SELECT min(key) FROM spanlite_log)',
  'DELETE FROM spanlite_log WHERE key = (SELECT max(key) FROM spanlite_log)',
  "UPDATE spanlite_log SET bytes = 'text'",
])('a damaged log gives CORRUPT, and rebuild() repairs it: %s', (sql) => {
  const db = new Database(':memory:');
  patched(db).edit(300);
  expect(db.prepare(sql).run().changes).toBeGreaterThan(0);
  const store = testStore(db);
  expectError(() => store.segmentTree('t').search(0), 'CORRUPT', 'patch log');
  expect(store.verify().ok).toBe(false);
  store.segmentTree('t').rebuild();
  expect(store.segmentTree('t').count(0, 15_000)).toBe(14_700);
});

test.each([false, true])(
  'a write that changes nothing leaves a long log alone, with rollback %s',
  (rollback) => {
    const path = tempPath();
    patched(path).edit(300);
    // For so small a cache, the log is overdue.
    const store = testStore(path, { cacheBytes: 0 });
    const tree = store.segmentTree('t');
    const work = () => {
      expect(tree.remove('missing')).toBe(false);
      if (rollback) throw new Error('undo');
    };
    if (rollback) expect(() => store.transaction(work)).toThrow('undo');
    else store.transaction(work);
    expect(testStore(path).segmentTree('t').count(0, 15_000)).toBe(14_700);
    tree.remove(1);
    expect(tree.count(0, 15_000)).toBe(14_699);
  },
);

test('a node that does not fit its patches still gives CORRUPT once the log has given them up', () => {
  const db = new Database(':memory:');
  const { tree } = patched(db);
  const nodes = db.prepare<[], [number, Buffer]>('SELECT key, bytes FROM spanlite_nodes').raw();
  const old = new Map(nodes.all());
  // The first leaf is written whole, and then patched back to the count that it had.
  let next = 15_000;
  const changed = () => nodes.all().filter(([key, bytes]) => !bytes.equals(old.get(key) as Buffer));
  tree.remove(0);
  while (changed().length === 0) tree.setData(1, next++);
  tree.insert(0, 1, -1);
  // The disk loses the write of the leaf.
  const [[key]] = changed();
  db.prepare('UPDATE spanlite_nodes SET bytes = ? WHERE key = ?').run(old.get(key), key);

  // For so small a cache, the log is overdue.
  const trimmer = uncheckedStore(db, { cacheBytes: 0 }).segmentTree('t');
  for (let i = 0; i < 100; i++) trimmer.setData(9000, i);
  expectError(() => uncheckedStore(db).segmentTree('t').search(0), 'CORRUPT', 'node');
});

import Database from 'better-sqlite3';
import type { SegmentTree } from 'spanlite';
import { expect, test } from 'vitest';
import { Random } from '../../support/random.js';
import { expectError, expectSound, tempPath, testStore, times } from '../../support/stores.js';

const PACKED = { storage: 'packed' } as const;

/** Entries in an order that does not depend on the tree. */
const inOrder = (entries: Iterable<object>) =>
  Array.from(entries, (entry) => JSON.stringify(Object.entries(entry).sort())).sort();

test('the calls that need an id are UNSUPPORTED, and say what to do', () => {
  const tree = testStore().segmentTree('t', PACKED);
  tree.insert(0, 1, 'a');
  for (const call of [
    () => tree.get('a'),
    () => tree.has('a'),
    () => tree.update(1, 2, 'a'),
    () => tree.update(1, 2, 'a', { data: 1 }),
    () => tree.setData('a', 1),
    () => tree.remove('a'),
    () => tree.insertMany([], { onDuplicate: 'skip' }),
  ])
    expectError(call, 'UNSUPPORTED', /removeRange\(\).*storage: 'rows'/);
  expect([...tree.scan()]).toEqual([{ id: 'a', begin: 0, end: 1 }]);
});

test('the storage is kept in the file', () => {
  const store = testStore();
  store.rectangleSet('packed', PACKED);
  store.rectangleSet('rows', { storage: 'rows' });
  expectError(() => store.rectangleSet('packed').has(1), 'UNSUPPORTED');
  expect(store.rectangleSet('rows', { storage: 'rows' }).has(1)).toBe(false);
  expectError(
    () => store.rectangleSet('packed', { storage: 'rows' }),
    'INDEX_MISMATCH',
    '"packed", not "rows"',
  );
  expectError(() => store.rectangleSet('rows', PACKED), 'INDEX_MISMATCH', '"rows", not "packed"');
  expectError(() => store.rectangleSet('x', { storage: 'zip' as never }), 'INVALID_INPUT', 'storage');
});

test.each([30_000, 2 ** 24])(
  'repeated ids and any data survive all writes, with a cache of %i bytes',
  (cacheBytes) => {
    const random = new Random(29 + cacheBytes);
    const path = tempPath();
    const store = testStore(path, { cacheBytes });
    const tree = store.segmentTree('t', PACKED);
    const reader = testStore(path).segmentTree('t');
    const DATA = [undefined, null, '', '@1:2', 'a\tb\nc\u2028', '\ud800', '\ufeff東', { n: [1, {}] }];
    const make = () => {
      const begin = random.int(60);
      const data = random.chance(0.02) ? `é${random.next()}`.repeat(100) : random.pick(DATA);
      // The first 32 groups have one copy of each entry, and the rest have two.
      const group = random.chance(0.1)
        ? undefined
        : random.chance(0.5)
          ? random.int(25)
          : `\t${random.int(25)}`;
      const end = begin + (random.chance(0.01) ? 500 : 1);
      return {
        id: random.int(2),
        begin,
        end,
        ...(data !== undefined && { data }),
        ...(group !== undefined && { group }),
      };
    };
    let model = [...times(1500, make)];
    tree.insertMany(model);
    for (let step = 0; step < 13; step++) {
      const added = [...times([1, 30, 700, 0][step % 4] / (step > 6 && step % 4 === 2 ? 10 : 1), make)];
      if (added.length === 1)
        tree.insert(added[0].begin, added[0].end, added[0].id, {
          data: added[0].data,
          group: added[0].group,
        });
      else tree.insertMany(step % 8 < 4 ? added : added.values(), { deferBuild: true });
      model.push(...added);
      if (step === 9) tree.rebuild();

      const from = random.int(60);
      const group = step % 3 === 0 ? undefined : random.pick(model).group;
      const to = from + (group === undefined ? 4 : 40);
      const kept = model.filter(
        (e) => (group !== undefined && e.group !== group) || e.end <= from || e.begin >= to,
      );
      expect(tree.removeRange(from, to, { group })).toBe(model.length - kept.length);
      model = kept;
      expect(inOrder(reader.findRange(0, 100))).toEqual(inOrder(model));
    }
    expect(inOrder(reader.scan())).toEqual(inOrder(model));
    expectSound(store);
  },
);

test('a load that spills keeps each payload with its entry', async () => {
  const set = testStore(tempPath(), { cacheBytes: 2 ** 19 }).rectangleSet('r', {
    ...PACKED,
    bounds: 'closed',
  });
  const entries = [
    ...times(9000, (id) => {
      const [x, y] = [(id * 7919) % 1009, (id * 104_729) % 997];
      return {
        id,
        x1: x,
        y1: y,
        x2: x + (id % 500 ? 1 : 900),
        y2: y,
        ...(id > 4000 && id % 3 && { data: `é${id}` }),
      };
    }),
  ];
  set.insertMany(entries.slice(0, 5000));
  await set.insertManyAsync(entries.slice(5000));
  expect([...set.scan()].sort((a, b) => +a.id - +b.id)).toEqual(entries);
});

test('an entry that is one double wide differs from a point', () => {
  const set = testStore().rectangleSet('r', { ...PACKED, allowPoints: true });
  const next = 1 + Number.EPSILON;
  const entries = [
    { id: 1, x1: 1, y1: 1, x2: 1, y2: 1 },
    { id: 1, x1: 1, y1: 1, x2: next, y2: 1 },
    { id: 1, x1: 1, y1: 1, x2: 1, y2: next, group: 'g', data: 5 },
  ];
  set.insertMany(entries);
  set.rebuild();
  expect(inOrder(set.find(1, 1))).toEqual(inOrder(entries));
  expect(inOrder(set.scan())).toEqual(inOrder(entries));
  expect(set.extent).toEqual({ x1: 1, y1: 1, x2: next, y2: next });
});

test("overlap: 'reject' also refuses an entry with the same id", () => {
  const tree = testStore().segmentTree('t', { ...PACKED, overlap: 'reject' });
  tree.insert(0, 2, 'a');
  expectError(() => tree.insert(1, 3, 'a', { data: 'x'.repeat(2000) }), 'OVERLAP');
  expect([tree.insert(2, 3, 'a'), tree.size]).toEqual([true, 2]);
});

test('a load that fails or is aborted loses nothing', () => {
  const tree = testStore().segmentTree('t', PACKED);
  const entries = [...times(500, (id) => ({ id, begin: id, end: id + 1, data: 'x'.repeat(id * 3) }))];
  tree.insertMany(entries);
  expectError(() => tree.insertMany([...entries, { id: 0, begin: 1, end: 0 }]), 'INVALID_INPUT');
  const onProgress = ({ phase }: { phase: string }) => {
    if (phase === 'build') throw new Error('stop');
  };
  expect(() => tree.insertMany(entries, { onProgress })).toThrow('stop');
  expect(() => tree.rebuild({ onProgress })).toThrow('stop');
  expect([...tree.scan()]).toEqual(entries);
});

test('copyTo makes a packed copy, and equals counts repeated entries', () => {
  const store = testStore();
  const filled = (name: string, data: string[], options = {}) => {
    const tree = store.segmentTree(name, { ...PACKED, ...options });
    data.forEach((text, i) => tree.insert(0, 1, i >> 2, { data: text.repeat(2000) }));
    return tree as SegmentTree;
  };
  const tree = filled('aab', ['a', 'a', 'b']);
  const copy = tree.copyTo('copy', testStore());
  expectError(() => copy.has(0), 'UNSUPPORTED');
  expect(
    [copy, filled('baa', ['b', 'a', 'a']), filled('abb', ['a', 'b', 'b'])].map((o) => tree.equals(o)),
  ).toEqual([true, true, false]);
  const [one, row] = [filled('one', ['a']), filled('row', ['a'], { storage: 'rows' })];
  expect([one.equals(row), row.equals(one), row.equals(filled('b', ['b']))]).toEqual([true, true, false]);
});

test('clear and drop leave no rows behind', () => {
  const db = new Database(':memory:');
  const store = testStore(db);
  const rows = () =>
    ['nodes', 'blocks', 'payloads', 'intervals'].map((name) =>
      db.prepare(`SELECT count(*) FROM spanlite_${name}`).pluck().get(),
    );
  for (const empty of [
    () => store.segmentTree('t').clear(),
    () => store.segmentTree('t').removeRange(0, 1),
    () => store.drop('t'),
  ]) {
    store.segmentTree('t', PACKED).insert(0, 1, 1, { data: 'x'.repeat(5000) });
    expect(rows()).toEqual([1, 1, 1, 0]);
    empty();
    expect(rows()).toEqual([0, 0, 0, 0]);
  }
});

test('appending batches and dropping old ones writes a steady number of nodes, and reuses space', () => {
  const path = tempPath();
  const store = testStore(path);
  const tree = store.segmentTree('t', PACKED);
  const BATCH = 1000;
  const measured = Array.from({ length: 40 }, (_, round) => {
    const before = store.stats().nodesWritten;
    const first = round * BATCH;
    tree.insertMany(
      times(BATCH, (i) => ({ id: first + i, begin: first + i, end: first + i + 1, data: { i } })),
    );
    tree.removeRange(-Infinity, first - 9 * BATCH);
    const db = new Database(path, { readonly: true });
    const pages = db.pragma('page_count', { simple: true }) as number;
    db.close();
    return { written: store.stats().nodesWritten - before, pages };
  });
  expect(tree.size).toBe(10 * BATCH);
  expect(Math.max(...measured.slice(10).map(({ written }) => written))).toBeLessThan(20);
  expect(measured[39].pages).toBeLessThan(measured[12].pages * 1.15);
});

test('blocks of every size read back, also after they shrink, and fill their pages', () => {
  const random = new Random(4);
  const db = new Database(':memory:');
  const store = testStore(db, { cacheBytes: 100_000 });
  const noise = (length: number) => Buffer.from([...times(length, () => random.int(256))]).toString('base64');
  for (const length of [3, 6, 9, 12, 15, 18, 24]) {
    const tree = store.segmentTree('t', PACKED);
    const entries = [...times(3000, (id) => ({ id, begin: id, end: id + 1, data: noise(length) }))];
    tree.insertMany(entries);
    const fill =
      "SELECT 1 - total(unused) / total(pgsize) FROM dbstat WHERE name = 'spanlite_blocks' AND pagetype <> 'internal'";
    expect(db.prepare(fill).pluck().get()).toBeGreaterThan(0.7);
    tree.removeRange(100, 260);
    expect([...tree.scan()]).toEqual(entries.toSpliced(100, 160));
    expectSound(store);
    store.drop('t');
  }
});

test('queries count each of many entries that share an id and a place', () => {
  const tree = testStore().segmentTree('t', { ...PACKED, weight: 'seats' });
  const entries = [
    ...times(1500, (i) => ({ id: 'same', begin: i % 2, end: 5, data: { seats: 2, i }, group: i % 40 })),
  ];
  tree.insertMany(entries);
  for (const reverse of [false, true])
    expect(inOrder(tree.scan({ order: 'begin', reverse }))).toEqual(inOrder(entries));
  expect(tree.aggregate(0, 9)).toEqual({ count: 1500, sum: 3000, min: 2, max: 2 });
  expect([tree.peak(0, 9).depth, tree.nearest(9, { limit: 2000 }).length]).toEqual([1500, 1500]);
  expect([...tree.overlappingPairs()].length).toBe(20 * ((38 * 37) / 2 + (37 * 36) / 2));
  const book = (capacity: number) => tree.insert(2, 3, 'same', { data: { seats: 1 }, group: 39, capacity });
  expectError(() => book(74), 'OVERLAP');
  expect(book(75)).toBe(true);

  const rows = testStore().segmentTree('rows');
  rows.insertMany(tree.scan({ limit: 1 }));
  expect(rows.size).toBe(1);
});

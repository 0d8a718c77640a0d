import Database from 'better-sqlite3';
import { readFileSync, writeFileSync } from 'node:fs';
import { open } from 'spanlite';
import { expect, test } from 'vitest';
import { expectError, expectSound, tempPath, times, uncheckedStore } from '../../support/stores.js';

const FIRST_KEY = 2 ** 32;
const ENTRIES = [
  ...times(600, (id) => ({
    id,
    begin: id,
    end: id + 1,
    data: `${id};`.repeat(id === 7 ? 900 : 2),
    group: 'g',
  })),
];

/** Nodes 1 to 4 are the leaves, and node 5 is the root. */
function setUp() {
  const db = new Database(':memory:');
  const store = uncheckedStore(db, { cacheBytes: 0 });
  const tree = store.segmentTree('t', { storage: 'packed' });
  tree.insertMany(ENTRIES);
  const everything = () => tree.findRange(0, 600).sort((a, b) => +a.id - +b.id);
  return { db, store, tree, everything };
}

const of = (id: number) => `WHERE key = ${FIRST_KEY + id}`;
const blockOf = (id: number) => of(4 * id);
const DAMAGED_HEAD = "UPDATE spanlite_indices SET head = replace(head, '600', '599'), stamp = 1";

test.each([
  [`DELETE FROM spanlite_nodes ${of(2)}`, 'node 2 is missing'],
  [`UPDATE spanlite_nodes SET bytes = substr(bytes, 1, 999) ${of(2)}`, 'node 2 fails its checksum'],
  [`DELETE FROM spanlite_blocks ${blockOf(2)}`, 'payloads of node 2'],
  [`UPDATE spanlite_blocks SET bytes = 'text' ${blockOf(2)}`, 'payloads of node 2'],
  [
    `UPDATE spanlite_blocks SET bytes = (SELECT bytes FROM spanlite_blocks ${blockOf(3)}) ${blockOf(2)}`,
    'payloads of node 2',
  ],
  [`UPDATE spanlite_nodes SET bytes = x'00' ${of(2)}; ${DAMAGED_HEAD}`, 'checksum'],
  [`DELETE FROM spanlite_nodes ${of(2)}; ${DAMAGED_HEAD}`, 'checksum'],
])('after %s, queries and rebuild() throw CORRUPT, and promise no repair', (sql, problem) => {
  const { db, store, tree, everything } = setUp();
  db.exec(sql);
  const stored = () =>
    db.prepare('SELECT * FROM spanlite_nodes UNION ALL SELECT * FROM spanlite_blocks').all();
  const before = stored();
  const calls = [
    everything,
    () => [...tree.scan()],
    () => tree.rebuild(),
    () => tree.insertMany(ENTRIES),
    () => tree.copyTo('copy'),
  ];
  for (const call of calls)
    expect(expectError(call, 'CORRUPT', 'only copy').message).not.toContain('rebuild');
  expect(store.verify().problems.join()).toContain(problem);
  expect(stored()).toEqual(before);
  tree.clear();
  expectSound(store);
});

test.each([
  `DELETE FROM spanlite_nodes ${of(5)}`,
  `UPDATE spanlite_nodes SET bytes = x'00' ${of(5)}`,
  DAMAGED_HEAD,
  "UPDATE spanlite_indices SET patches = x'000102030405060708090a0b0c0d', stamp = 1",
  'DELETE FROM spanlite_groups',
  `INSERT INTO spanlite_blocks VALUES (${FIRST_KEY + 400}, x'00')`,
])('after %s, rebuild() finds every entry in the leaves', (sql) => {
  const { db, store, tree, everything } = setUp();
  tree.removeRange(300, 301);
  tree.insertMany([ENTRIES[300]]);
  db.exec(sql);
  expect(store.verify().ok).toBe(false);
  tree.rebuild();
  expect(everything()).toEqual(ENTRIES);
  expectSound(store);
});

test('a damaged block stops only the calls that need it', () => {
  const { db, tree } = setUp();
  const older = db
    .prepare(`SELECT bytes FROM spanlite_blocks ${blockOf(1)}`)
    .pluck()
    .get();
  tree.removeRange(9, 10);
  tree.insertMany([{ ...ENTRIES[9], data: 'newer' }]);
  db.prepare(`UPDATE spanlite_blocks SET bytes = ? ${blockOf(1)}`).run(older);
  expectError(() => tree.find(9), 'CORRUPT');
  expectError(() => tree.insert(9, 10, 1, { group: 'g' }), 'CORRUPT');
  expect([tree.search(9), tree.find(400), tree.size]).toEqual([[9], [ENTRIES[400]], 600]);
});

test('damaged large data is CORRUPT, and its entry can be removed', () => {
  const { db, store, tree } = setUp();
  db.exec('UPDATE spanlite_payloads SET bytes = substr(bytes, 1, 20)');
  expectError(() => tree.find(7), 'CORRUPT', 'data of entry 7');
  expect(store.verify().problems).toEqual([expect.stringContaining('data of entry 7')]);
  expect(tree.removeRange(7, 8)).toBe(1);
  expectSound(store);
});

test('every flipped byte of a block is CORRUPT', () => {
  const { db, tree } = setUp();
  const bytes = db
    .prepare<[], Buffer>(`SELECT bytes FROM spanlite_blocks ${blockOf(1)}`)
    .pluck()
    .get()!;
  const write = db.prepare(`UPDATE spanlite_blocks SET bytes = ? ${blockOf(1)}`);
  for (let at = 0; at < bytes.length; at++) {
    write.run(bytes.map((byte, i) => (i === at ? byte ^ (1 << (at % 8)) : byte)));
    expect(() => tree.find(0)).toThrow('fail their checksum');
  }
});

test('a damaged page of the index gives CORRUPT', () => {
  const path = tempPath();
  const first = open(path);
  first.segmentTree('t', { storage: 'packed' }).insertMany(ENTRIES);
  first.close();
  const db = new Database(path);
  const tables = "('spanlite_nodes', 'spanlite_blocks', 'spanlite_payloads', 'spanlite_groups')";
  const pages = db.prepare<[], number>(`SELECT pageno FROM dbstat WHERE name IN ${tables}`).pluck().all();
  db.close();
  const original = readFileSync(path);
  expect(pages.length).toBeGreaterThan(7);
  for (const page of pages) {
    writeFileSync(path, Buffer.from(original).fill(7, page * 4096 - 3000, page * 4096));
    using store = open(path, { durability: 'normal' });
    expect(expectError(() => [...store.segmentTree('t').scan()], 'CORRUPT').message).not.toContain('rebuild');
  }
});

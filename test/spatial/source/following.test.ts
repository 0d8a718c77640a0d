import { chmodSync } from 'node:fs';
import { dirname } from 'node:path';
import { describe, expect, test } from 'vitest';
import { startActor } from '../../support/processes.js';
import { expectError, sorted, tempPath, testStore, uncheckedStore } from '../../support/stores.js';
import { connect, fill, queueLength, schemaOf, source, SPANS } from './tables.js';

const REMAKE = `${SPANS.replace('spans', 'remade')} INSERT INTO remade SELECT id, a + 1, b, note FROM spans;
  DROP TABLE spans; ALTER TABLE remade RENAME TO spans;`;

function followed(count = 3, options = {}) {
  const db = connect(tempPath(), SPANS + fill(1, count));
  const store = uncheckedStore(db.name, { busyTimeoutMs: 20 });
  return { db, store, spans: store.segmentTree('s', { source, ...options }) };
}

describe('REPLACE removes the row that conflicts on', () => {
  test.each([
    ['a rowid that is not the id', '', "REPLACE INTO t (rowid, id, a, b) VALUES (1, 'new', 0, 5)"],
    [
      'two columns',
      'UNIQUE INDEX u ON t (x COLLATE NOCASE, y)',
      "UPDATE OR REPLACE t SET x = 'X', y = 1 WHERE id = 'new'",
    ],
    [
      'a converted value',
      'UNIQUE INDEX u ON t (y)',
      "REPLACE INTO t (id, a, b, y) VALUES ('new', 0, 5, '1')",
    ],
    [
      'a default in place of NULL',
      'UNIQUE INDEX u ON t (z)',
      "REPLACE INTO t (id, a, b, z) VALUES ('new', 0, 5, NULL)",
    ],
    ['a generated column', 'UNIQUE INDEX u ON t (sum)', "UPDATE OR REPLACE t SET y = 0 WHERE id = 'new'"],
    [
      'an expression in a partial index',
      `UNIQUE INDEX "u(" ON t (substr("x", 1, 1) || ',)' /* ( */ DESC, [y] + 0) WHERE t.y > 0 -- the end`,
      "REPLACE INTO t (id, a, b, x, y) VALUES ('new', 0, 5, 'xyz', 1)",
    ],
  ])('%s', (_, index, replace) => {
    const db = connect(
      tempPath(),
      `CREATE TABLE t (id TEXT PRIMARY KEY, a, b, x, y INTEGER, z NOT NULL DEFAULT 7, sum AS (y + z));
       INSERT INTO t VALUES ('old', 0, 5, 'x', 1, 7), ('new', 0, 5, 'other', 2, 8); ${index && `CREATE ${index}`}`,
    );
    const spans = testStore(db).segmentTree('s', { source: { ...source, table: 't' } });
    db.exec(replace);
    expect(spans.search(1)).toEqual(['new']);
  });

  test.each([
    ['"x"', '', 'NULL'],
    ['x', '', 'NULL'],
    ["(lower('X') -- a comment\n)", '', 'NULL'],
    ["(CAST('x' AS TEXT))", '', 'NULL'],
    ['(only_in_another_program())', '', "'x'"],
    ["'y'", 'WHERE "t"."x" <> "none" AND "lower"("X") = "x"', "'x'"],
  ])('a column with the default %s, in an index %s', (fallback, where, value) => {
    const db = connect(
      tempPath(),
      `CREATE TABLE t (id TEXT PRIMARY KEY, a, b, x NOT NULL DEFAULT ${fallback});
       CREATE UNIQUE INDEX u ON t (x) ${where && 'WHERE true'}; INSERT INTO t VALUES ('old', 0, 5, 'x')`,
    );
    // This build reads double-quoted text in a schema, but only other builds write it.
    db.unsafeMode().pragma('writable_schema = on');
    db.prepare("UPDATE sqlite_master SET sql = replace(sql, 'WHERE true', ?)").run(where);
    db.pragma('writable_schema = reset');
    const spans = testStore(db).segmentTree('s', { source: { ...source, table: 't' } });
    db.exec("INSERT INTO t VALUES ('far', 8, 9, 'z')");
    // SQLite itself needs the function for a REPLACE.
    db.function('only_in_another_program', () => 'x');
    db.exec(`REPLACE INTO t VALUES ('new', 0, 5, ${value})`);
    expect(spans.search(1)).toEqual(['new']);
  });

  test('a unique index that is added later, even if it is gone again', () => {
    const { db, spans } = followed();
    const readonly = testStore(db.name, { readonly: true }).segmentTree('s');
    db.exec('CREATE UNIQUE INDEX u ON spans (a); REPLACE INTO spans VALUES (4, 10, 11, NULL)');
    expect(readonly.search(10)).toEqual([4]);
    db.exec('REPLACE INTO spans VALUES (5, 20, 21, NULL)');
    expect(readonly.search(20)).toEqual([5]);
    db.exec('DROP INDEX u');
    expect(sorted(spans.searchRange(0, 99))).toEqual([3, 4, 5]);
  });
});

test("follows the application's own triggers, whichever fires first", () => {
  const trigger = (name: string) =>
    `CREATE TRIGGER ${name} AFTER UPDATE OF note ON spans BEGIN UPDATE spans SET a = a + 100, b = b + 100 WHERE id = NEW.id; END;`;
  const db = connect(tempPath(), SPANS + fill(1, 3) + trigger('earlier'));
  const spans = testStore(db).segmentTree('s', { source });
  db.exec(trigger('later'));
  expect(spans.size).toBe(3);
  db.exec("UPDATE spans SET note = 'x', a = 11 WHERE id = 1");
  expect([spans.search(12), spans.search(211), spans.size]).toEqual([[], [1], 3]);
});

test('an exclusive store sees what its own writes cause in the table', () => {
  const store = testStore(`${followedThenClosed()}`, { exclusive: true });
  const spans = store.segmentTree('s');
  expect(spans.size).toBe(3);
  store.segmentTree('other').insert(0, 1, 1);
  expect(spans.size).toBe(0);

  function followedThenClosed() {
    const { db, store } = followed();
    db.exec('CREATE TRIGGER wipe AFTER INSERT ON spanlite_intervals BEGIN DELETE FROM spans; END');
    store.close();
    return db.close().name;
  }
});

describe('after a migration', () => {
  test('the next call restores the triggers, and a read-only store says why it cannot', () => {
    const { db, spans } = followed(3, { overlap: 'reject' });
    const reader = uncheckedStore(db.name, { readonly: true });
    const readonly = reader.segmentTree('s');
    expect(readonly.search(10)).toEqual([1]);
    db.exec(REMAKE);
    expectError(() => readonly.search(10), 'READONLY', /lost its triggers on table "spans"/);
    expect([reader.list()[0].size, reader.verify().problems]).toEqual([
      undefined,
      [expect.stringMatching(/lost its triggers/)],
    ]);
    expect([spans.search(10), spans.search(11), readonly.search(11)]).toEqual([[], [1], [1]]);
    expect(() => db.exec('UPDATE spans SET b = 99')).toThrow('OVERLAP');
  });

  test('a call that cannot write just now says that the triggers are lost', () => {
    const { db, store, spans } = followed();
    const other = store.segmentTree('other');
    other.insert(0, 1, 1);
    db.exec(`${REMAKE} BEGIN IMMEDIATE`);
    expectError(() => spans.size, 'BUSY', /lost its triggers on table "spans"/);
    db.exec('COMMIT');
    expectError(() => other.nearest(0, { where: () => spans.size > 0 }), 'BUSY', /lost its triggers/);
    expect(spans.search(11)).toEqual([1]);
  });

  test('opening the index is enough to restore them', () => {
    const { db, store } = followed(3, { overlap: 'reject' });
    db.exec(REMAKE);
    store.segmentTree('s');
    expect(() => db.exec('UPDATE spans SET b = 99')).toThrow('OVERLAP');
  });

  test('rows that changed unseen are found, even if the tool put the triggers back', () => {
    const { db, spans } = followed();
    const triggers = db.prepare("SELECT sql FROM sqlite_master WHERE type = 'trigger'").pluck().all();
    db.exec(REMAKE + triggers.join(';'));
    expect([spans.search(10), spans.search(11)]).toEqual([[], [1]]);
  });

  test('the triggers leave a table that was renamed', () => {
    const { db, spans } = followed();
    db.exec(`ALTER TABLE spans RENAME TO former; ${SPANS} ${fill(7, 7)}`);
    expect(spans.searchRange(0, 99)).toEqual([7]);
    db.exec('UPDATE former SET a = 99');
    expect(spans.searchRange(0, 99)).toEqual([7]);
  });

  test.each([
    [
      'ALTER TABLE spans RENAME COLUMN b TO c',
      'ALTER TABLE spans RENAME COLUMN c TO b',
      'INDEX_MISMATCH',
      /no column "b"/,
    ],
    [
      'ALTER TABLE spans RENAME TO gone',
      'ALTER TABLE gone RENAME TO spans',
      'INDEX_MISMATCH',
      /no table "spans"/,
    ],
    [
      `${REMAKE} UPDATE spans SET b = 99 WHERE id = 2`,
      'DELETE FROM spans WHERE id = 2',
      'OVERLAP',
      /ids 2 and 3/,
    ],
    [
      `${REMAKE} UPDATE spans SET b = 0 WHERE id = 2`,
      'DELETE FROM spans WHERE id = 2',
      'INVALID_INPUT',
      /id 2/,
    ],
  ])('every call throws after %s, until that is put right', (migration, fix, code, message) => {
    const { db, store, spans } = followed(3, { overlap: 'reject' });
    db.exec(migration);
    for (const call of [() => spans.search(12), () => spans.size, () => spans.rebuild()])
      expectError(call, code, message);
    expect([store.list()[0].size, store.verify().problems]).toEqual([
      undefined,
      [expect.stringMatching(message)],
    ]);
    db.exec(fix);
    expect([spans.search(12), store.verify().ok]).toEqual([[1], true]);
  });

  test('a rollback that reuses a version of the schema hides nothing', () => {
    const db = connect(tempPath(), SPANS + fill(1, 3));
    const spans = testStore(db).segmentTree('s', { source });
    db.exec('BEGIN; CREATE TABLE passing (a)');
    expect(spans.size).toBe(3);
    db.exec('ROLLBACK; CREATE UNIQUE INDEX u ON spans (a); REPLACE INTO spans VALUES (4, 10, 11, NULL)');
    expect(spans.search(10)).toEqual([4]);
  });

  test('lost triggers are noticed in a file whose schema version is ours by chance, as after a dump', () => {
    const { db } = followed();
    const version = db.pragma('schema_version', { simple: true });
    db.unsafeMode().exec(`${REMAKE} PRAGMA schema_version = ${version}`);
    const spans = testStore(db).segmentTree('s');
    expect([spans.search(10), spans.search(11)]).toEqual([[], [1]]);
  });

  test("a condition is checked again while the application's iterator is open", () => {
    const db = connect(tempPath(), SPANS + fill(1, 3));
    const spans = uncheckedStore(db).segmentTree('s', { source: { ...source, where: 'note IS NULL' } });
    const find = () =>
      Array.from(db.prepare('SELECT a FROM spans').pluck().iterate(), (a) => spans.find(a as number)[0].id);
    db.exec('CREATE TABLE other (a)');
    expect(find()).toEqual([1, 2, 3]);
    db.exec('ALTER TABLE spans RENAME COLUMN note TO remark');
    expectError(find, 'INDEX_MISMATCH', /no such column: note/);
  });

  test('a column that the index does not use can be dropped', () => {
    const { db, spans } = followed(3, { overlap: 'reject' });
    db.exec('ALTER TABLE spans DROP COLUMN note');
    expect(spans.get(1)?.data).toEqual({ id: 1, a: 10, b: 15 });
  });
});

test.each(['open', 'drop'])(
  'if a tool has dropped our tables, %s makes the table writable again',
  (remedy) => {
    const { db, store } = followed();
    store.close();
    const tables = db
      .prepare("SELECT name FROM sqlite_master WHERE type = 'table' AND name LIKE 'spanlite%'")
      .pluck()
      .all();
    for (const name of tables) db.exec(`DROP TABLE ${name}`);
    expect(() => db.exec(fill(4, 4))).toThrow(/no such table: .*spanlite_s_/);
    const reopened = testStore(db);
    const spans = remedy === 'open' ? reopened.segmentTree('s', { source }) : void reopened.drop('s');
    db.exec(fill(4, 4));
    expect(spans?.size).toBe(spans && 4);
  },
);

test('drop removes the triggers, the queue and the B-trees', () => {
  const db = connect(tempPath(), SPANS + fill(1, 3));
  const store = testStore(db);
  const before = schemaOf(db);
  const spans = store.segmentTree('s', { source, overlap: 'reject' });
  store.segmentTree('S', { source });
  expect([store.drop('s'), store.segmentTree('S').size, store.drop('S'), schemaOf(db)]).toEqual([
    true,
    3,
    true,
    before,
  ]);
  expectError(() => spans.size, 'NOT_FOUND');
});

describe('the queue', () => {
  test('stays bounded while nobody searches', () => {
    const { db, spans } = followed(100);
    db.exec('UPDATE spans SET a = a + 1, b = b + 1;'.repeat(150));
    expect(queueLength(db)).toBeLessThan(10_010);
    db.exec('INSERT OR IGNORE INTO spans SELECT * FROM spans;'.repeat(50));
    expect(queueLength(db)).toBeLessThan(10_010);
    expect([spans.search(160), queueLength(db)]).toEqual([[1], 1]);
  });

  test('is stored once it is long, but not before', () => {
    const { db, spans } = followed();
    db.exec(fill(4, 100));
    expect([spans.size, queueLength(db)]).toEqual([100, 98]);
    db.exec(fill(101, 2000));
    expect([spans.size, queueLength(db)]).toEqual([2000, 1]);
  });

  test.each([2000, 12_000])(
    'of %i changes is applied within the budget while another holds the write lock',
    (count) => {
      const { db } = followed(5000);
      const store = testStore(db.name, { cacheBytes: 30_000, busyTimeoutMs: 60_000 });
      const spans = store.segmentTree('s');
      db.exec(`${fill(5001, 5000 + count)} BEGIN IMMEDIATE; DELETE FROM spans`);
      expect([spans.count(0, Infinity), spans.search(70_000), store.verify('s').ok]).toEqual([
        5000 + count,
        [7000],
        true,
      ]);
      expect(store.stats().cacheBytes).toBeLessThanOrEqual(30_000);
      db.exec('COMMIT');
      expect(spans.size).toBe(0);
    },
  );

  test.skipIf(process.platform === 'win32')(
    'is applied within the budget in a folder without write permission',
    async () => {
      const { db, store } = followed(3000);
      store.close();
      db.exec(`${fill(3001, 6000)} PRAGMA journal_mode = DELETE`);
      chmodSync(dirname(db.name), 0o555);
      const said = await startActor('unprivilegedCount', db.name).finished.finally(() =>
        chmodSync(dirname(db.name), 0o755),
      );
      expect(said).toEqual(['6000']);
    },
  );

  test("is not stored inside the application's reading transaction, which would then block other writers", () => {
    const db = connect(tempPath(), SPANS);
    const spans = testStore(db).segmentTree('s', { source });
    db.exec(`${fill(1, 2000)} BEGIN`);
    expect(spans.size).toBe(2000);
    connect(db.name, 'PRAGMA busy_timeout = 0; DELETE FROM spans WHERE id = 1');
    db.exec('COMMIT');
    expect(spans.size).toBe(1999);
  });

  test("is followed while the application's iterator is open", () => {
    const db = connect(tempPath(), SPANS);
    const spans = testStore(db).segmentTree('s', { source });
    db.exec(fill(1, 2000));
    const found = Array.from(
      db.prepare('SELECT a FROM spans LIMIT 2').pluck().iterate(),
      (a) => spans.find(a as number)[0].id,
    );
    expect(found).toEqual([1, 2]);
  });
});

test('a lazy result ends with CHANGED when the table changes', () => {
  const db = connect(tempPath(), SPANS + fill(1, 50));
  const entries = testStore(db).segmentTree('s', { source }).scan();
  for (let i = 0; i < 9; i++) entries.next();
  db.exec('DELETE FROM spans WHERE id = 10');
  expectError(() => entries.next(), 'CHANGED');
});

test('verify compares with the table, and rebuild reads it again', () => {
  const { db, store, spans } = followed();
  const queue = schemaOf(db).find((name) => name.endsWith('_changes'));
  db.exec(`DELETE FROM spans WHERE id = 2; DELETE FROM ${queue} WHERE spanlite_id = 2`);
  expect(store.verify().problems.join()).toMatch(/holds entry 2, which has no row/);
  expectError(() => spans.find(20), 'CORRUPT', /entry 2/);
  db.exec("UPDATE spanlite_nodes SET bytes = x'00'");
  spans.rebuild();
  expect([spans.size, store.verify().ok]).toEqual([2, true]);
});

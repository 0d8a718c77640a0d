// What each adapter must do on a real handle of its driver. It is a plain script, so that any runtime can run it.
// Usage: RUNTIME test/runtimes/adapters.js node | bun | wasm | browser
import assert from 'node:assert/strict';
import { copyFileSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const driver = process.argv[2];
const build = driver === 'browser' ? '../../dist/browser' : '../../dist';
const { open } = await import(`${build}/index.js`);
const { featureIndex } = await import(`${build}/geo/index.js`);
const folder = mkdtempSync(join(tmpdir(), 'spanlite-adapters-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));

/** `connect(name, fixture?)` opens a database. `finish` closes it, and fails if a statement is left. */
const { connect, finish } = await { node, bun, wasm, browser: wasm }[driver]();

function fileOf(name, fixture) {
  if (fixture) copyFileSync(fixture, join(folder, name));
  return join(folder, name);
}

async function node() {
  const { DatabaseSync } = await import('node:sqlite');
  return { connect: (...file) => new DatabaseSync(fileOf(...file)), finish: (db) => db.close() };
}

async function bun() {
  const { Database } = await import('bun:sqlite');
  let count = 0;
  // These two options change how Bun binds and reads values.
  const options = () => ({ create: true, strict: ++count % 2 === 0, safeIntegers: count % 3 === 0 });
  return { connect: (...file) => new Database(fileOf(...file), options()), finish: (db) => db.close(true) };
}

async function wasm() {
  const { sqlite3, importFile } = await import('./wasm/sqlite.js');
  return {
    connect(name, fixture) {
      if (fixture) importFile(name, readFileSync(fixture));
      return new sqlite3.oo1.DB(name);
    },
    finish(db) {
      assert.equal(db.openStatementCount(), 0);
      db.close();
    },
  };
}

const failsWith = (code, action) => assert.throws(action, { name: 'SpanliteError', code });

const CHECKS = {
  'ids, groups and keys come back from the rows unaltered'(db, store) {
    const tree = store.segmentTree('t');
    const ids = ['\ufeffmarked', '\ufeff\ufeff', 'a\0b', '', '7', 7, 2 ** 53 - 1, '😀'];
    const ends = [0.1, 2 ** 53 + 2, 2 ** 63, 2 ** 64, 1e300, Number.MAX_VALUE, Infinity, 5e-324];
    const entries = ids.map((id, i) => ({ id, begin: -ends[i], end: ends[i], group: id, data: { id } }));
    for (const { begin, end, id, ...extras } of entries) tree.insert(begin, end, id, extras);
    store.segmentTree('loaded').insertMany(entries);
    const other = open(db);
    for (const name of ['t', 'loaded'])
      for (const entry of entries) assert.deepEqual(other.segmentTree(name).get(entry.id), entry);
    other.close();
    assert.equal(store.drop('t'), true);
  },

  "writes join the application's transaction"(db, store) {
    const tree = store.segmentTree('t');
    for (const end of ['ROLLBACK', 'COMMIT']) {
      db.exec('BEGIN');
      tree.insert(0, 1, end);
      assert.deepEqual(tree.search(0), [end]);
      db.exec(end);
    }
    failsWith('ABORTED', () => store.transaction(() => [db.exec('ROLLBACK'), tree.insert(0, 1, 'late')]));
    assert.deepEqual(tree.search(0), ['COMMIT']);
  },

  'a full database is DISK_FULL, and loses nothing'(db, store) {
    const tree = store.segmentTree('t');
    tree.insert(0, 1, 'kept');
    db.exec('PRAGMA max_page_count = 60');
    const many = Array.from({ length: 50_000 }, (_, id) => ({ id, begin: id, end: id + 1 }));
    failsWith('DISK_FULL', () => tree.insertMany(many));
    assert.deepEqual(tree.searchRange(0, 1e6), ['kept']);
  },

  'a load that outgrows its memory is whole, also inside a transaction'(db) {
    const store = open(db, { cacheBytes: 0 });
    const boxes = store.rectangleSet('boxes');
    function* scattered() {
      for (let i = 0; i < 120_000; i++)
        yield {
          id: `box ${(i * 7919) % 120_000}`,
          x1: i % 400,
          y1: i / 400,
          x2: (i % 400) + 1,
          y2: i / 400 + 1,
        };
    }
    store.transaction(() => boxes.insertMany(scattered()));
    assert.equal(boxes.size, 120_000);
    assert.deepEqual(boxes.search(1.5, 0.5), ['box 7919']);
    store.close();
  },

  'a read-only store follows a migration by another connection'() {
    const fixture = new URL('../compatibility/fixtures/version-1.db', import.meta.url);
    const [reading, writing] = [connect('old.db', fixture), connect('old.db')];
    const reader = open(reading, { readonly: true });
    const ask = () => [reader.list().length, featureIndex(reader, 'features').search(0, 0)];
    const before = ask();
    assert.equal(before[1].length, 1);
    open(writing).close();
    assert.deepEqual([ask(), ask()], [before, before]);
    reader.close();
    [reading, writing].forEach(finish);
  },

  'a store whose handle is closed is CLOSED'() {
    const db = connect('closed.db');
    const tree = open(db).segmentTree('t');
    tree.insert(0, 1, 'a');
    db.close();
    failsWith('CLOSED', () => tree.search(0));
    failsWith('CLOSED', () => tree.insert(0, 1, 'b'));
    failsWith('CLOSED', () => open(db));
  },

  'a refused open leaves no statement behind'() {
    const db = connect('empty.db');
    failsWith('NOT_FOUND', () => open(db, { readonly: true }));
    finish(db);
  },

  async 'a backup is made, or refused with advice'(db, store) {
    const backup = store.backup(join(folder, 'copy.db'));
    await (driver === 'node' ? backup : assert.rejects(backup, { code: 'UNSUPPORTED' }));
    if (driver === 'browser') failsWith('UNSUPPORTED', () => open('file.db'));
  },
};

for (const [i, [name, check]] of Object.entries(CHECKS).entries()) {
  const db = connect(`${i}.db`);
  const store = open(db);
  await check(db, store);
  assert.deepEqual(store.verify().problems, []);
  store.close();
  finish(db);
  console.log(`ok: ${name}`);
}

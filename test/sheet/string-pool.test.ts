import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import Database from 'better-sqlite3';
import { expect, onTestFinished, test } from 'vitest';
import { DirtyCellTracker, emptyStringId, StringPool } from 'spanlite/sheet';
import { expectError, tempPath, testStore, uncheckedStore } from '../support/stores.js';

test('add reuses an identifier and append never does', () => {
  const pool = new StringPool(testStore(), 'strings');
  expect(['a', 'A', 'a', 'b'].map((text) => pool.add(text))).toEqual([0, 1, 0, 2]);
  expect(['a', 'c', 'c'].map((text) => pool.append(text))).toEqual([3, 4, 5]);
  expect(['a', 'c', 'd'].map((text) => pool.getIdentifier(text))).toEqual([0, 4, emptyStringId]);
  expect([3, 5, 6, -1].map((id) => pool.getString(id))).toEqual(['a', 'c', undefined, undefined]);
  expect([pool.add('c'), pool.size]).toEqual([4, 6]);
});

test('the empty string is never stored', () => {
  const pool = new StringPool(testStore(), 'strings');
  expect([pool.add(''), pool.append(''), pool.getIdentifier('')]).toEqual(Array(3).fill(emptyStringId));
  expect([pool.size, pool.getString(emptyStringId)]).toEqual([0, '']);
});

test('keeps odd and long text across a restart, and reads it on a read-only store', () => {
  const long = 'x'.repeat(2 ** 21);
  const texts = ['\0', "';--", '__proto__', '😀', '\ud800', '\ud801', '\ufffd', '1', `${long}a`, `${long}b`];
  const path = tempPath();
  const writer = uncheckedStore(path);
  const written = new StringPool(writer, 'strings');
  for (const text of texts) written.add(text);
  writer.close();

  const pool = new StringPool(testStore(path, { readonly: true }), 'strings');
  expect(texts.map((text) => pool.getIdentifier(text))).toEqual([...texts.keys()]);
  expect(texts.map((text, id) => pool.getString(id) === text)).not.toContain(false);
  expectError(() => pool.add('new'), 'READONLY');
});

test('tells apart strings with one hash', () => {
  const store = testStore();
  const pool = new StringPool(store, 'strings');
  expect(pool.add('item 3152')).toBe(0);
  expect(pool.getIdentifier('item 3741')).toBe(emptyStringId);
  expect(pool.add('item 3741')).toBe(1);
  expect([pool.getIdentifier('item 3152'), pool.getIdentifier('item 3741')]).toEqual([0, 1]);
  // The hash is part of the stored format.
  expect([...store.segmentTree('strings').scan()].map(({ begin }) => begin)).toEqual([
    1353908079, 1353908079,
  ]);
});

test('a look-up among many strings reads a few nodes', () => {
  const path = tempPath();
  const writer = testStore(path);
  const written = new StringPool(writer, 'strings');
  writer.transaction(() => {
    for (let i = 0; i < 8000; i++) written.add(`item ${i}`);
  });
  const store = testStore(path);
  expect(new StringPool(store, 'strings').getIdentifier('item 7777')).toBe(7777);
  expect(store.segmentTree('strings').leafCount).toBeGreaterThan(30);
  expect(store.stats().nodesRead).toBeLessThanOrEqual(4);
});

test('forgets what the application rolls back', () => {
  const db = new Database(tempPath());
  onTestFinished(() => void db.close());
  const pool = new StringPool(testStore(db), 'strings');
  pool.add('kept');
  db.exec('BEGIN');
  expect(pool.add('lost')).toBe(1);
  db.exec('ROLLBACK');
  expect([pool.getIdentifier('lost'), pool.getString(1)]).toEqual([emptyStringId, undefined]);
  expect([pool.add('next'), pool.add('lost')]).toEqual([1, 2]);
});

test('processes that race give each string one identifier', async () => {
  const path = tempPath();
  const script = `
    import { open } from 'spanlite';
    import { StringPool } from 'spanlite/sheet';
    const [path, name] = process.argv.slice(1);
    const pool = new StringPool(open(path, { durability: 'normal', busyTimeoutMs: 60000 }), 'strings');
    pool.add(name + ' is ready');
    while (pool.size < 2) await new Promise((resolve) => setTimeout(resolve, 2));
    const ids = {};
    for (let i = 0; i < 200; i++) for (const text of ['both ' + i, name + i]) ids[text] = pool.add(text);
    console.log(JSON.stringify(ids));`;
  const store = testStore(path);
  const run = (name: string) =>
    promisify(execFile)(process.execPath, ['--input-type=module', '-e', script, path, name], {
      cwd: import.meta.dirname,
      timeout: 120_000,
    });
  const outputs = await Promise.all([run('a'), run('b')]);

  const pool = new StringPool(store, 'strings');
  expect(pool.size).toBe(602);
  for (const { stdout } of outputs)
    for (const [text, id] of Object.entries<number>(JSON.parse(stdout)))
      expect(pool.getString(id)).toBe(text);
});

test('refuses an index that serves another purpose, and leaves it alone', () => {
  const store = testStore();
  store.segmentTree('meetings').insert(1, 2, 0);
  store.rectangleSet('shapes').setMetadata('mine');
  new StringPool(store, 'strings');
  expectError(() => new StringPool(store, 'meetings'), 'INDEX_MISMATCH', /"meetings" is not a StringPool/);
  expectError(() => new DirtyCellTracker(store, 'shapes'), 'INDEX_MISMATCH');
  expectError(() => new DirtyCellTracker(store, 'strings'), 'INDEX_MISMATCH');
  expect([store.segmentTree('meetings').metadata, store.rectangleSet('shapes').metadata]).toEqual([
    undefined,
    'mine',
  ]);
});

test('refuses bad arguments, and a pool with a string removed', () => {
  const store = testStore();
  const pool = new StringPool(store, 'strings');
  expectError(() => pool.add(5 as never), 'INVALID_INPUT', /5/);
  expectError(() => pool.getString('0' as never), 'INVALID_INPUT', /"0"/);
  expectError(() => new StringPool('app.db' as never, 'strings'), 'INVALID_INPUT', /open\(\)/);
  pool.add('a');
  pool.add('b');
  store.segmentTree('strings').remove(0);
  expectError(() => pool.add('c'), 'CORRUPT', /gap/);
});

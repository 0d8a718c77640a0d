import Database from 'better-sqlite3';
import { chmodSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { open } from 'spanlite';
import { expect, test } from 'vitest';
import { startActor } from '../support/processes.js';
import { expectError, tempFolder, tempPath, uncheckedStore } from '../support/stores.js';

function smallFile() {
  const path = tempPath();
  const store = open(path);
  store.segmentTree('t').insert(0, 1, 'found');
  store.close();
  return path;
}

function expectUnchanged(path: string, action: () => void) {
  const before = readFileSync(path);
  action();
  expect(readFileSync(path).equals(before)).toBe(true);
}

test.each(['x', 'id,begin,end\n'.repeat(1000)])('a file that is not a database is refused (%#)', (text) => {
  const path = tempPath();
  writeFileSync(path, text);
  expectUnchanged(path, () => expectError(() => open(path), 'CORRUPT', 'not a SQLite database'));
  expect(readdirSync(dirname(path))).toEqual(['test.db']);
});

test('a missing folder, a folder, and a missing file to read are refused', () => {
  const folder = tempFolder();
  expectError(() => open(join(folder, 'no/file.db')), 'NOT_FOUND', 'folder');
  expectError(() => open(folder), 'IO', 'Check that it is a file');
  expectError(() => open(join(folder, 'file.db'), { readonly: true }), 'NOT_FOUND');
  expect(existsSync(join(folder, 'file.db'))).toBe(false);
});

test('a newer format is refused, also by a store that is already open', () => {
  const path = smallFile();
  const store = uncheckedStore(path);
  const tree = store.segmentTree('t');
  const db = new Database(path);
  db.exec("INSERT INTO spanlite_migrations VALUES (99, 'future'); UPDATE spanlite_indices SET stamp = 1");
  expectError(() => tree.insert(0, 1, 1), 'NEWER_FORMAT');
  store.close();
  db.pragma('journal_mode = DELETE');
  db.close();
  expectUnchanged(path, () => expectError(() => open(path), 'NEWER_FORMAT', /99.*Upgrade/));
});

test('a read-only store refuses every write, and the wrong kind of index is refused', () => {
  const path = smallFile();
  expectUnchanged(path, () => {
    const store = open(path, { readonly: true });
    const tree = store.segmentTree('t');
    for (const write of [
      () => tree.insert(0, 1, 1),
      () => tree.remove('found'),
      () => tree.rebuild(),
      () => tree.copyTo('copy'),
      () => store.drop('t'),
      () => store.compact(),
      () => store.transaction(() => tree.clear()),
    ]) {
      expectError(write, 'READONLY', 'read-only');
    }
    expectError(() => store.segmentTree('new'), 'NOT_FOUND', 'read-only');
    expectError(() => store.rectangleSet('t'), 'INDEX_MISMATCH', 'segmentTree');
    expect(store.transaction(() => tree.search(0))).toEqual(['found']);
    store.close();
  });
});

test.skipIf(process.platform === 'win32').each([true, false])(
  'a file and folder without write permission can be searched (readonly: %s)',
  async (readonly) => {
    const path = smallFile();
    chmodSync(path, 0o444);
    chmodSync(dirname(path), 0o555);
    const { child, started, finished } = startActor('unprivileged', path, String(readonly));
    await started;
    expect(readdirSync(dirname(path))).toEqual(['test.db']);
    chmodSync(dirname(path), 0o755);
    chmodSync(path, 0o644);
    uncheckedStore(path).segmentTree('t').clear();
    child.stdin.end();
    expect(await finished).toEqual(['found', 'READONLY', 'CHANGED']);
  },
);

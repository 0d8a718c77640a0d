import Database from 'better-sqlite3';
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { MIGRATIONS } from '../../src/storage/schema/embedded-migrations.js';
import { formatVersion, migrate } from '../../src/storage/schema/migrate.js';
import { adapt } from '../../src/storage/node/adopt-handle.js';
import { expectError, tempPath, testStore, uncheckedStore } from '../support/stores.js';

const folder = join(import.meta.dirname, '../../migrations');

test('the build embeds exactly the SQL files', () => {
  const names = readdirSync(folder).filter((name) => name.endsWith('.sql'));
  const sqlOf = (name: string) => readFileSync(join(folder, name), 'utf8').replaceAll('\r\n', '\n');
  expect(MIGRATIONS).toEqual(names.sort().map((name) => ({ name, sql: sqlOf(name) })));
});

test('released migrations are never edited', () => {
  const released = ['4ccc26b4b5d4957e', '65733ad0aad49dbb'];
  const hashes = MIGRATIONS.map(({ sql }) => createHash('sha256').update(sql).digest('hex').slice(0, 16));
  expect(hashes.slice(0, released.length)).toEqual(released);
});

test('a failing migration undoes itself and those before it', () => {
  const db = new Database(tempPath());
  const tree = testStore(db).segmentTree('t');
  tree.insert(0, 1, 'kept');
  const good = { name: 'good.sql', sql: 'CREATE TABLE spanlite_next (n); DELETE FROM spanlite_nodes' };
  const bad = { name: 'bad.sql', sql: 'DELETE FROM spanlite_intervals; SELECT no_such_function()' };
  expect(() => migrate(adapt(db), [...MIGRATIONS, good, bad])).toThrow('no_such_function');
  expect(formatVersion(adapt(db))).toBe(MIGRATIONS.length);
  expect(db.prepare("SELECT name FROM sqlite_master WHERE name = 'spanlite_next'").all()).toEqual([]);
  expect(tree.get('kept')).toBeDefined();
});

test('a migration runs once, and stores of the older release notice it', () => {
  const db = new Database(tempPath());
  const tree = uncheckedStore(db).segmentTree('t');
  tree.insert(0, 1, 1);
  const next = [...MIGRATIONS, { name: 'next.sql', sql: 'CREATE TABLE spanlite_next (n)' }];
  migrate(adapt(db), next);
  migrate(adapt(db), next);
  expect(formatVersion(adapt(db), next)).toBe(next.length);
  expectError(() => tree.search(0), 'NEWER_FORMAT');
});

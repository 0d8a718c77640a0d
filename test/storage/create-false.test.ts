import Database from 'better-sqlite3';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { open, type OpenOptions, type Store } from 'spanlite';
import { featureIndex } from 'spanlite/geo';
import { DirtyCellTracker, StringPool, Workbook } from 'spanlite/sheet';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { expectError, tempPath, uncheckedStore } from '../support/stores.js';

const sum = { schema: z.number(), identity: 0, merge: (a: number, b: number) => a + b };

const OPENERS: Record<string, (store: Store, options?: OpenOptions) => unknown> = {
  segmentTree: (store, options) => store.segmentTree('i', options),
  rectangleSet: (store, options) => store.rectangleSet('i', options),
  aggregateTree: (store, options) => store.aggregateTree('i', options),
  monoidTree: (store, options) => store.monoidTree('i', { ...sum, ...options }),
  matrix: (store, options) => store.matrix('i', { rows: 2, cols: 2, ...options }),
  featureIndex: (store, options) => featureIndex(store, 'i', options),
  Workbook: (store, options) => new Workbook(store, 'i', options),
  StringPool: (store, options) => new StringPool(store, 'i', options),
  DirtyCellTracker: (store, options) => new DirtyCellTracker(store, 'i', options),
};

function dropTables(db: Database.Database) {
  const tables = db.prepare("SELECT name FROM sqlite_master WHERE type = 'table'").pluck().all();
  for (const table of tables) db.exec(`DROP TABLE ${table}`);
}

test.each(Object.entries(OPENERS))('%s with create: false opens only what is there', (_, openIndex) => {
  const db = new Database(':memory:');
  const store = uncheckedStore(db);
  const expectMissing = () => {
    const before = db.serialize();
    expectError(() => openIndex(store, { create: false }), 'NOT_FOUND');
    expect(db.serialize().equals(before)).toBe(true);
  };
  expectMissing();
  expectError(() => openIndex(store, { create: 'no' as never }), 'INVALID_INPUT', 'create');
  openIndex(store);
  expect(openIndex(store, { create: false })).toBeDefined();
  dropTables(db);
  expectMissing();
});

test('open with create: false makes no file and no tables', () => {
  const path = tempPath();
  for (const target of [path, ':memory:']) expectError(() => open(target, { create: false }), 'NOT_FOUND');
  expect(readdirSync(dirname(path))).toEqual([]);

  const db = new Database(path).exec('CREATE TABLE mine (x)');
  const before = readFileSync(path);
  for (const target of [path, db]) expectError(() => open(target, { create: false }), 'NOT_FOUND');
  expectError(() => open(path, { create: false, exclusive: true }), 'NOT_FOUND');
  expect(readFileSync(path).equals(before)).toBe(true);

  open(db).segmentTree('t').insert(1, 2, 'kept');
  const store = uncheckedStore(db, { create: false });
  expect(store.segmentTree('t').search(1)).toEqual(['kept']);
  dropTables(db);
  expectError(() => store.segmentTree('t'), 'NOT_FOUND');
  expect(db.prepare('SELECT name FROM sqlite_master').all()).toEqual([]);
});

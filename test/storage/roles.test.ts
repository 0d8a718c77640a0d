import Database from 'better-sqlite3';
import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Store } from 'spanlite';
import { importFile } from 'spanlite/formats';
import { featureIndex } from 'spanlite/geo';
import { DirtyCellTracker, StringPool, Workbook } from 'spanlite/sheet';
import { expect, test } from 'vitest';
import { expectError, tempPath, testStore, uncheckedStore } from '../support/stores.js';

const spot = { type: 'Feature', properties: null, geometry: { type: 'Point', coordinates: [1, 2] } } as const;
const BOOK = ['book', 'book/dependencies', 'book/dirty', 'book/sheets', 'book/values'];

const rolesOf = (store: Store) =>
  store.list().flatMap((index) => ('role' in index ? [[index.name, index.role]] : []));

function copyOfFixture(format: number) {
  const path = tempPath();
  copyFileSync(join(import.meta.dirname, `../compatibility/fixtures/version-${format}.db`), path);
  return path;
}

test('list shows roles, copies keep them, and setMetadata cannot harm them', () => {
  const store = testStore();
  featureIndex(store, 'places').insert(spot as never, 'spot');
  featureIndex(store, 'places').copyTo('copy');
  new Workbook(store, 'book').addSheet('Prices');
  new StringPool(store, 'strings').add('north');
  new DirtyCellTracker(store, 'tracker');
  const names = ['places', 'book', 'book/dependencies', 'tracker'];
  for (const index of [store.segmentTree('strings'), ...names.map((name) => store.rectangleSet(name))]) {
    expect(index.metadata).toBeUndefined();
    index.setMetadata('mine');
    index.rebuild();
  }
  store.rectangleSet('plain').setMetadata({ kind: 'spanlite/geo', format: 1 });

  expect(rolesOf(store)).toEqual([
    ...BOOK.map((name) => [name, 'workbook']),
    ['copy', 'features'],
    ['places', 'features'],
  ]);
  featureIndex(store, 'places').insert(spot as never, 'second');
  expect([featureIndex(store, 'places').size, store.rectangleSet('places').metadata]).toEqual([2, 'mine']);
  expect(new Workbook(store, 'book').sheets()).toEqual(['Prices']);
  expect(new StringPool(store, 'strings').getString(0)).toBe('north');
  expectError(() => featureIndex(store, 'plain'), 'INDEX_MISMATCH');
  expectError(() => new Workbook(store, 'tracker'), 'INDEX_MISMATCH');
});

test('an import remembers its settings outside the metadata, and refuses an index with another role', () => {
  const store = testStore();
  const file = tempPath('days.csv');
  writeFileSync(file, 'start,end\n02/03/2026,04/03/2026\n');
  importFile(store, 'days', file, { dateOrder: 'dmy' });
  const days = store.segmentTree<'date'>('days');
  expect(days.metadata).toBeUndefined();
  days.setMetadata(7);
  importFile(store, 'days', file, { append: true });
  expect([days.search('2026-03-03').length, days.metadata]).toEqual([2, 7]);

  const pool = new StringPool(store, 'strings');
  writeFileSync(file, 'start,end\n1,2\n');
  expectError(() => importFile(store, 'strings', file, { append: true }), 'INDEX_MISMATCH');
  expect(pool.size).toBe(0);
});

test.each([
  [1, true],
  [1, false],
  [2, true],
  [2, false],
])('a file of format %i keeps its roles and its metadata, with readonly %s', (format, readonly) => {
  const path = copyOfFixture(format);
  new Database(path)
    .exec(
      `INSERT INTO spanlite_metadata (index_id, json)
       SELECT id, '{"spanlite/import":{"key":"date"},"mine":1}' FROM spanlite_indices WHERE name = 'dates'`,
    )
    .close();
  const store = testStore(path, { readonly });
  expect(rolesOf(store)).toEqual([
    ...(format === 2 ? BOOK.map((name) => [name, 'workbook']) : []),
    ['features', 'features'],
  ]);
  expect(featureIndex(store, 'features').size).toBe(2);
  expect([
    store.rectangleSet('features').metadata,
    store.segmentTree('strings').metadata,
    store.segmentTree('dates').metadata,
  ]).toEqual([undefined, undefined, { mine: 1 }]);
  const target = testStore();
  featureIndex(store, 'features').copyTo('copy', target);
  expect([rolesOf(target), target.rectangleSet('copy').metadata]).toEqual([
    [['copy', 'features']],
    undefined,
  ]);
});

test('a damaged role is reported, and rebuild does not hide it', () => {
  const db = new Database(':memory:');
  featureIndex(uncheckedStore(db), 'places').insert(spot as never, 'spot');
  db.exec(`UPDATE spanlite_indices SET role = replace(role, '"size":1', '"size":3')`);
  const store = uncheckedStore(db);
  expectError(() => featureIndex(store, 'places'), 'CORRUPT', 'role');
  store.rectangleSet('places').rebuild();
  expect(store.verify().problems).toEqual([expect.stringContaining('role of index "places"')]);
  expect(store.drop('places')).toBe(true);
});

test.each([1, 2])(
  'every write migrates a backup of format %i that is restored under the store',
  async (format) => {
    const writes = [
      (store: Store) => store.transaction(() => store.segmentTree('numbers').insert(5, 6, 'new')),
      (store: Store) => featureIndex(store, 'features').insert(spot as never, 'new'),
      (store: Store) => featureIndex(store, 'new'),
      (store: Store) => store.segmentTree('new'),
      (store: Store) => store.drop('numbers'),
    ];
    const backup = uncheckedStore(copyOfFixture(format), { readonly: true });
    const path = copyOfFixture(format);
    const store = uncheckedStore(path);
    for (const write of writes) {
      await backup.backup(path);
      write(store);
      const db = new Database(path);
      expect(db.prepare('SELECT max(version) FROM spanlite_migrations').pluck().get()).toBe(3);
      db.close();
      expect(uncheckedStore(path, { readonly: true }).verify().problems).toEqual([]);
    }
  },
);

test.each([1, 2])(
  'an index keeps its role when a later write of the transaction migrates format %i',
  async (format) => {
    const backup = uncheckedStore(copyOfFixture(format), { readonly: true });
    const path = copyOfFixture(format);
    const store = uncheckedStore(path);
    const [features, numbers] = [featureIndex(store, 'features'), store.segmentTree('numbers')];
    for (const write of [() => numbers.insert(5, 6, 'new'), () => store.segmentTree('new')]) {
      await backup.backup(path);
      store.transaction(() => {
        expect(features.size).toBe(2);
        write();
        expect(featureIndex(store, 'features').size).toBe(2);
      });
    }
  },
);

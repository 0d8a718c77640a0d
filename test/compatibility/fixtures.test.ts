// Every later release must pass this test on the same files, one of each released format.
import Database from 'better-sqlite3';
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { featureIndex } from 'spanlite/geo';
import { absAddress, absRange, DirtyCellTracker, StringPool, Workbook } from 'spanlite/sheet';
import { describe, expect, test } from 'vitest';
import { expectError, sorted, tempPath, testStore, uncheckedStore } from '../support/stores.js';
import { boxes, circle, edits, fixes, lists, loads, spans, WIDE } from './contents.js';

const fixtureOf = (format: number) => join(import.meta.dirname, `fixtures/version-${format}.db`);

function copyOfFixture(format = 1) {
  const path = tempPath();
  copyFileSync(fixtureOf(format), path);
  return path;
}

describe.each([
  [1, false],
  [1, true],
  [2, false],
  [2, true],
  [3, false],
  [3, true],
])('format %i with readonly %s', (format, readonly) => {
  const openFixture = () => testStore(copyOfFixture(format), { readonly });

  test.runIf(format >= 2)(
    'its patch log, which has segments and has been trimmed, and its workbook answer',
    () => {
      const store = openFixture();
      const ids = store.segmentTree('edited').searchRange(-Infinity, Infinity);
      expect(sorted(ids)).toEqual(sorted(edits.kept.map(({ id }) => id)));
      expect(store.segmentTree('edited').find(-1)).toEqual([edits.kept[0]]);
      const book = new Workbook(store, 'book');
      const [a1, b1, c1] = [0, 1, 2].map((column) => absAddress(0, 0, column));
      expect([
        book.sheets(),
        book.getValue(a1),
        book.getValue(b1),
        book.getFormula(c1),
        book.dirty(),
      ]).toEqual([['Prices'], 'text', 42, 'B1*2', [c1]]);
    },
  );

  test.runIf(format >= 3)('its packed index, box set, range map and index on a table answer', () => {
    const store = openFixture();
    const packed = store.segmentTree('loads');
    expect([...packed.scan({ order: 'begin' })]).toEqual(loads);
    expect(packed.aggregate(0, 300)).toEqual({ count: 300, sum: (299 * 300) / 8, min: 0, max: 299 / 4 });
    expect(store.boxSet('fixes').findRange([0, 0, new Date(7000)], [999, 999, new Date(7999)])).toEqual([
      fixes[7],
    ]);
    expect(Array.from(store.rangeMap('prices').ranges(), ({ value }) => value)).toEqual([
      'low',
      'high',
      'low',
    ]);
    expect(sorted(store.segmentTree<'date'>('stays').search('2026-03-03'))).toEqual([2, 3]);
    expect(new Workbook(store, 'book').names()).toMatchObject([{ name: 'Answer' }]);
    expect(new Set(store.list().map(({ role }) => role))).toEqual(
      new Set([undefined, 'features', 'workbook', 'rangeMap']),
    );
  });

  test('its segment trees answer, for every type of key', () => {
    const store = openFixture();
    const numbers = store.segmentTree('numbers');
    expect([...numbers.scan()]).toEqual([{ id: 'all', begin: -Infinity, end: Infinity }, ...spans]);
    expect([sorted(numbers.search(601.25)), numbers.search(601.5), numbers.metadata]).toEqual([
      [300, 'all'],
      ['all'],
      { unit: 'm' },
    ]);
    const dates = store.segmentTree<'date'>('dates');
    expect(dates.search(new Date(999))).toEqual(['first second']);
    expectError(() => dates.insert(new Date(5), new Date(6), 'clash'), readonly ? 'READONLY' : 'OVERLAP');
    const bigints = store.segmentTree<'bigint'>('bigints');
    expect([bigints.search(WIDE + 180n), bigints.search(WIDE + 181n), bigints.get(1)?.end]).toEqual([
      [90],
      [],
      WIDE + 2n,
    ]);
    const deep = store.segmentTree<'bigint'>('deep');
    expect([deep.search(25n), deep.count(0n, 99n)]).toEqual([['patched'], 61]);
    const deferred = store.segmentTree('deferred');
    expect([deferred.isTreeValid(), deferred.extent]).toEqual([false, { begin: 0, end: 9.5 }]);
    if (!readonly) expect(deferred.search(4)).toEqual([2]);
  });

  test('its rectangle set answers, and gives up each entry', () => {
    const set = openFixture().rectangleSet('boxes');
    expect(set.groups()).toHaveLength(40);
    for (const box of boxes) {
      expect([set.search(box.x1, 0.15), set.search(box.x1, 0.15, { group: box.group })]).toEqual([
        [box.id],
        [box.id],
      ]);
      expect([set.get(box.id), set.find(box.x1, 0.15)]).toEqual([box, [box]]);
      if (!readonly) expect(set.remove(box.id)).toBe(true);
    }
  });

  test('its arrays answer, with their pending updates', () => {
    const store = openFixture();
    const series = store.aggregateTree('series');
    expect([series.length, series.get(1), series.get(50), series.sum(99, 1e12)]).toEqual([
      1e12,
      0.35,
      -Infinity,
      3e12 - 299,
    ]);
    expect(store.monoidTree('lists', lists).query(0, 300)).toEqual(
      Array.from({ length: 300 }, (_, i) => (i < 10 ? i : i + 1000)),
    );
  });

  test('its matrices answer', () => {
    const store = openFixture();
    const grid = store.matrix('grid');
    expect([0, 1, 2, 3].map((row) => grid.get(row, 1))).toEqual([true, 'text\0', null, -0]);
    expect([
      grid.get(4199, 0),
      grid.getType(1_048_575, 16_383),
      store.matrix('filled').get(999, 999),
    ]).toEqual([2099.5, 'integer', 'same']);
  });

  test('its features, strings and dependencies answer', () => {
    const store = openFixture();
    const features = featureIndex(store, 'features');
    expect([features.search(7, 7), features.search(9, 9), features.search(8, 8)]).toEqual([
      ['disc'],
      ['spot'],
      [],
    ]);
    expect(features.get('disc')?.geometry).toEqual({ type: 'Polygon', coordinates: [circle] });
    expect(new StringPool(store, 'strings').getIdentifier('north')).toBe(0);
    expect(new DirtyCellTracker(store, 'dependencies').queryDirtyCells(absAddress(0, 3, 0))).toEqual([
      absRange(0, 0, 1, 1, 1),
    ]);
  });
});

test('a read-only store leaves the file as it is, and follows it through the migration', () => {
  const path = copyOfFixture();
  const reader = testStore(path, { readonly: true });
  const deep = reader.segmentTree<'bigint'>('deep');
  expect([deep.search(25n), reader.verify().ok]).toEqual([['patched'], true]);
  expect(readFileSync(path).equals(readFileSync(fixtureOf(1)))).toBe(true);
  testStore(path).segmentTree<'bigint'>('deep').insert(25n, 26n, 'later', { group: 7 });
  expect(sorted(deep.search(25n))).toEqual(['later', 'patched']);
  expect(reader.segmentTree('numbers').metadata).toEqual({ unit: 'm' });
});

test("the application's indices, views and triggers on the entry tables survive the migration", () => {
  const db = new Database(copyOfFixture());
  db.exec(`CREATE INDEX by_end ON spanlite_intervals (end_key); CREATE TABLE seen (id);
    CREATE VIEW everything AS SELECT * FROM spanlite_intervals;
    CREATE TRIGGER note AFTER INSERT ON spanlite_intervals BEGIN INSERT INTO seen VALUES (new.id); END`);
  const numbers = testStore(db).segmentTree('numbers');
  db.exec("INSERT INTO spanlite_intervals VALUES (1, 'by SQL', -9, -8, NULL, '[]')");
  numbers.rebuild();
  expect(sorted(numbers.search(-9))).toEqual(['all', 'by SQL']);
  expect(db.prepare('SELECT id FROM everything JOIN seen USING (id)').pluck().all()).toEqual(['by SQL']);
  expect(
    db.prepare('SELECT id FROM spanlite_intervals INDEXED BY by_end WHERE end_key = -8').all(),
  ).toHaveLength(1);
});

test('damage from before the migration is still reported after it', () => {
  const db = new Database(copyOfFixture());
  db.exec("UPDATE spanlite_indices SET head = replace(head, '401', '402') WHERE name = 'numbers'");
  const store = uncheckedStore(db);
  expect(store.verify().problems).toEqual([expect.stringContaining('"numbers" is damaged')]);
  store.segmentTree('numbers').rebuild();
  expect(store.verify().ok).toBe(true);
});

test('a write migrates again, if the application rolled the migration back', () => {
  const db = new Database(copyOfFixture()).exec('BEGIN');
  const deep = testStore(db).segmentTree<'bigint'>('deep');
  db.exec('ROLLBACK');
  deep.insert(25n, 26n, 'later', { group: 8 });
  expect(db.prepare('SELECT max(version) FROM spanlite_migrations').pluck().get()).toBeGreaterThan(1);
  expect(sorted(deep.search(25n))).toEqual(['later', 'patched']);
});

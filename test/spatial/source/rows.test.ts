import { describe, expect, test } from 'vitest';
import { expectError, sorted, tempPath, testStore } from '../../support/stores.js';
import { connect, fill, schemaOf, source, SPANS } from './tables.js';

describe('creating the index', () => {
  test.each([
    [{ table: 'nowhere' }, /no table "nowhere"/],
    [{ table: 'seen' }, /not an ordinary table.*view/],
    [{ table: 'spanlite_intervals' }, /not a table of the application's/],
    [{ table: 'bare' }, /VACUUM renumbers/],
    [{ table: 'pairs' }, /no primary key of one column/],
    [{ id: 'note' }, /"note" is not unique/],
    [{ end: 'c' }, /no column "c". Its columns are "id", "a"/],
    [{ end: 'a + 1' }, /Pass an expression as \{ sql \}/],
    [{ end: { sql: 'a + c' } }, /no such column: c/],
    [{ end: { sql: 'a + random()' } }, /non-deterministic/],
    [{ end: { sql: '(SELECT max(b) FROM spans)' } }, /subqueries/],
    [{ end: { sql: 'b); DROP TABLE spans; --' } }, /not one SQL expression/],
    [{ end: { sql: 'a, b' } }, /not one SQL expression/],
    [{ where: "note > datetime('now', '-1 day')" }, /reads the clock/],
    [{ where: 'b > unixepoch()' }, /reads the clock/],
    [{ where: 'note > CURRENT_DATE' }, /non-deterministic/],
    [{ unit: 's' }, /for date keys/],
    [{ x1: 'a' }, /x1/],
  ])('refuses %j and leaves nothing behind', (change, message) => {
    const db = connect(
      tempPath(),
      `${SPANS} CREATE VIEW seen AS SELECT * FROM spans; CREATE TABLE bare (a, b); CREATE TABLE pairs (a, b, PRIMARY KEY (a, b))`,
    );
    const store = testStore(db);
    const before = schemaOf(db);
    expectError(
      () => store.segmentTree('s', { source: { ...source, ...change } as never }),
      'INVALID_INPUT',
      message,
    );
    expect([schemaOf(db), store.list()]).toEqual([before, []]);
  });

  test.each([
    ['(77, 9, 1)', 'INVALID_INPUT', /id 77: begin \("a"\) must not be above end/],
    ["(77, 'soon', 1)", 'INVALID_INPUT', /id 77: begin \("a"\) must be a number.*key type to 'date'/],
    ['(77, 1, 9007199254740993)', 'INVALID_INPUT', /id 77: end .* holds exactly/],
    ['(9007199254740993, 1, 2)', 'INVALID_INPUT', /9007199254740993.*safe integer/],
    ['(77, 12, 13)', 'OVERLAP', /ids 1 and 77/],
  ])('names the row %s, which later fails its statement', (row, code, message) => {
    const insert = `INSERT INTO spans (id, a, b) VALUES ${row}`;
    const db = connect(tempPath(), SPANS + fill(1, 3) + insert);
    const store = testStore(db);
    const before = schemaOf(db);
    expectError(() => store.segmentTree('s', { source, overlap: 'reject' }), code, message);
    expect([schemaOf(db), store.list()]).toEqual([before, []]);

    db.exec('DELETE FROM spans WHERE id > 3');
    const spans = store.segmentTree('s', { source, overlap: 'reject' });
    for (const sql of [insert, insert.replace('INSERT', 'INSERT OR IGNORE')])
      expect(() => db.exec(sql)).toThrow(`${code}: spanlite index "s"`);
    expect(spans.size).toBe(3);
  });

  test('keeps the source, and refuses another', () => {
    const db = connect(tempPath(), SPANS + fill(1, 3));
    testStore(db).segmentTree('s', { source });
    const store = testStore(db.name);
    expect(store.segmentTree('s').search(21)).toEqual([2]);
    expect(store.list()).toMatchObject([{ size: 3, options: { source } }]);
    expectError(
      () => store.segmentTree('s', { source: { ...source, where: 'a > 0' } }),
      'INDEX_MISMATCH',
      /source/,
    );
  });

  test('makes points where the far corner is left out', () => {
    const store = testStore(connect(tempPath(), SPANS + fill(1, 3)));
    const points = { table: 'spans', x1: 'a', y1: 'b' };
    expect(store.rectangleSet('p', { source: points }).search(20, 25)).toEqual([2]);
    expectError(
      () => store.rectangleSet('q', { source: points, allowPoints: false }),
      'INVALID_INPUT',
      /left out/,
    );
    expectError(
      () => store.boxSet('q', { axes: 3, source: { table: 'spans', min: ['a'] } }),
      'INVALID_INPUT',
      /3 axes/,
    );
  });
});

test.each(['new', 'a "b\'; DROP TABLE x; --', 'Übung 表'])('the name %s stays a name', (name) => {
  const quoted = (text: string) => `"${text.replaceAll('"', '""')}"`;
  const [table, begin] = [quoted(name), quoted(`${name}.from`)];
  const db = connect(
    tempPath(),
    `CREATE TABLE ${table} (value TEXT PRIMARY KEY, ${begin}, "select", rowid, __proto__)`,
  );
  const options = { table: name, begin: `${name}.from`, end: 'SELECT', group: 'rowid' };
  const spans = testStore(db).segmentTree(name, { source: options, overlap: 'reject' });
  db.exec(`INSERT INTO ${table} VALUES ('x', 1, 5, 'g', 7), ('y', 5, 6, 'g', 8)`);
  expect(() => db.exec(`UPDATE ${table} SET "select" = 6`)).toThrow(
    `OVERLAP: spanlite index ${JSON.stringify(name)}`,
  );
  const [{ data, ...entry }] = spans.find(2);
  expect(entry).toEqual({ id: 'x', begin: 1, end: 5, group: 'g' });
  expect(Object.values(data as object)).toEqual(['x', 1, 5, 'g', 7]);
});

describe('dates', () => {
  function datesIn(unit?: 's' | 'ms') {
    const db = connect(':memory:', SPANS);
    const spans = testStore(db).segmentTree('s', { key: 'date', source: { ...source, unit } });
    return (value: unknown) => {
      db.prepare('REPLACE INTO spans (id, a) VALUES (1, ?)').run(value);
      return (spans.get(1)?.begin as Date).toISOString();
    };
  }

  test.each([
    ['2024-02-29', '2024-02-29T00:00:00.000Z'],
    ['2026-03-02 09:30', '2026-03-02T09:30:00.000Z'],
    ['2026-03-02T09:30:15.5Z', '2026-03-02T09:30:15.500Z'],
    ['2026-03-02 09:30:15.999999', '2026-03-02T09:30:15.999Z'],
    ['2026-03-02T09:30:15.123678-05:30', '2026-03-02T15:00:15.123Z'],
    ['2026-03-02 09:30:00.000 +01:00', '2026-03-02T08:30:00.000Z'],
    ['2026-03-02 09:30:00+01', '2026-03-02T08:30:00.000Z'],
    ['2026-03-02t09:30:00,25+0545', '2026-03-02T03:45:00.250Z'],
    ['1969-12-31T23:59:59.999Z', '1969-12-31T23:59:59.999Z'],
    ['9999-12-31 23:59:59.999', '9999-12-31T23:59:59.999Z'],
  ])('reads %s', (text, instant) => expect(datesIn()(text)).toBe(instant));

  test.each([
    'now',
    '09:30',
    '2026-02-30',
    '2026-13-01',
    '2026-03-02T25:00',
    '2026-03-02 9:30',
    '2026-03-02T09:30 CET',
    '2460000.5',
    '',
    1772443800,
  ])('refuses %j', (value) => expect(() => datesIn()(value)).toThrow(/INVALID_INPUT.*must be a date/));

  test('reads seconds and milliseconds', () => {
    expect([1772443800n, 1.001].map(datesIn('s'))).toEqual([
      '2026-03-02T09:30:00.000Z',
      '1970-01-01T00:00:01.001Z',
    ]);
    expect(datesIn('ms')(1772443800000.7)).toBe('2026-03-02T09:30:00.000Z');
    for (const value of ['2026-03-02', 1e13]) expect(() => datesIn('s')(value)).toThrow(/seconds since 1970/);
  });
});

test('bigint keys are exact, as integers or as text, and so is the row', () => {
  const db = connect(tempPath(), SPANS);
  const spans = testStore(db).segmentTree('s', { key: 'bigint', source });
  const insert = db.prepare('INSERT INTO spans (a, b, note) VALUES (?, ?, ?)');
  insert.run(String(-(2n ** 127n)), -(2n ** 62n) - 1n, Buffer.of(1));
  insert.run(2n ** 62n + 1n, String(2n ** 128n), 1e300);
  expect(spans.findRange(-Infinity, Infinity).sort((x, y) => Number(x.id) - Number(y.id))).toMatchObject([
    { begin: -(2n ** 127n), end: -(2n ** 62n) - 1n, data: { b: -(2n ** 62n) - 1n, note: Buffer.of(1) } },
    { begin: 2n ** 62n + 1n, end: 2n ** 128n, data: { a: 2n ** 62n + 1n, note: 1e300 } },
  ]);
  for (const end of [String(2n ** 128n + 1n), '12x', '1e5', '--5', 1.5, '9'])
    expect(() => insert.run('10', end, null), String(end)).toThrow('INVALID_INPUT');
});

test('an entry one double wide is told from a point', () => {
  const db = connect(tempPath(), `${SPANS} INSERT INTO spans VALUES (1, 1, 1, NULL)`);
  const spans = testStore(db).segmentTree('s', { source, allowPoints: true });
  db.prepare('UPDATE spans SET b = ?').run(1 + Number.EPSILON);
  expect(spans.find(1)[0].end).toBe(1 + Number.EPSILON);
});

test('ids keep their type and their letter case', () => {
  const db = connect(tempPath(), 'CREATE TABLE spans (id TEXT PRIMARY KEY COLLATE NOCASE, a, b)');
  const spans = testStore(db).segmentTree('s', { source });
  db.exec("INSERT INTO spans VALUES ('ada', 0, 5), (7, 0, 5)");
  expect([spans.has('7'), spans.has(7), spans.has('ADA')]).toEqual([true, false, false]);
  db.exec('UPDATE spans SET id = upper(id)');
  expect(sorted(spans.search(1))).toEqual(['7', 'ADA']);
  expect(() => db.exec('INSERT INTO spans VALUES (NULL, 0, 5)')).toThrow(/INVALID_INPUT.*id/);
});

test('data is the row as it is now, and any change to it is a change to the index', () => {
  const db = connect(tempPath(), SPANS + fill(1, 3));
  const spans = testStore(db.name).segmentTree('s', { source });
  const { version } = spans;
  expect([spans.find(10)[0].data, spans.version]).toEqual([{ id: 1, a: 10, b: 15, note: null }, version]);
  db.exec("UPDATE spans SET note = 'new'");
  expect(spans.version).not.toBe(version);
  db.exec('ALTER TABLE spans ADD COLUMN more DEFAULT 4');
  expect(spans.find(10)[0].data).toEqual({ id: 1, a: 10, b: 15, note: 'new', more: 4 });
});

test('writes through the index are refused, and a copy is an ordinary index', async () => {
  const db = connect(tempPath(), SPANS + fill(1, 3));
  const spans = testStore(db).segmentTree('s', { source: { ...source, weight: 'a' } });
  const writes = [
    () => spans.insert(0, 1, 9),
    () => spans.update(0, 1, 1),
    () => spans.setData(1, {}),
    () => spans.remove(1),
    () => spans.removeRange(0, 99),
    () => spans.clear(),
    () => spans.insertMany([]),
  ];
  for (const write of writes) expectError(write, 'UNSUPPORTED', /follows table "spans"/);
  await expect(spans.insertManyAsync([])).rejects.toMatchObject({ code: 'UNSUPPORTED' });

  const copy = spans.copyTo('copy');
  expect([copy.equals(spans), spans.equals(copy), copy.aggregate(0, 99).sum]).toEqual([true, true, 60]);
  db.exec("UPDATE spans SET note = 'new'");
  expect([copy.equals(spans), copy.remove(1), spans.size]).toEqual([false, true, 3]);
});

test('a scan of rectangles is ordered by id, whatever the order of the rows', () => {
  const db = connect(tempPath(), 'CREATE TABLE dots (id TEXT PRIMARY KEY, x, y)');
  const ids = Array.from({ length: 150 }, (_, i) => `dot ${(i * 37) % 150}`);
  for (const id of ids) db.prepare('INSERT INTO dots VALUES (?, 0, 0)').run(id);
  const dots = testStore(db).rectangleSet('dots', { source: { table: 'dots', x1: 'x', y1: 'y' } });
  expect(Array.from(dots.scan(), ({ id }) => id)).toEqual(sorted(ids));
});

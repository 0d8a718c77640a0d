import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { connect, schemaOf } from '../spatial/source/tables.js';
import { tempPath, uncheckedStore } from '../support/stores.js';
import { output, spanlite, useBundle } from './command.js';

useBundle();

const TABLE = `CREATE TABLE bookings (id INTEGER PRIMARY KEY, room, starts, ends, lon, lat, extra);
  INSERT INTO bookings VALUES (1, 101, '2026-03-01', '2026-03-08', 8.5, 47.4, x'00ff');`;

test('index makes an index that follows the table, and drop removes it', async () => {
  const db = connect(tempPath(), TABLE);
  const columns = [
    '--table',
    'bookings',
    '--begin',
    'starts',
    '--end',
    'ends',
    '--group',
    'room',
    '--key',
    'date',
  ];
  expect((await spanlite(['index', db.name, 'stays', ...columns, '--reject-overlap'])).err).toMatch(
    'holds 1 row',
  );
  await output(['index', db.name, 'places', '--table', 'bookings', '--x1', 'lon', '--y1', 'lat']);

  db.exec("INSERT INTO bookings VALUES (2, 102, '2026-03-02', NULL, 0, 0, 9007199254740993)");
  expect(() => db.exec('UPDATE bookings SET room = 101')).toThrow('OVERLAP');
  const [stays, places, info] = await Promise.all([
    output(['search', db.name, 'stays', '--at', '2026-03-03', '--format', 'jsonl']),
    output(['search', db.name, 'places', '--at', '8.5,47.4', '--format', 'csv']),
    output(['info', db.name, 'stays']),
  ]);
  expect(stays).toMatch(/"extra":"00ff".*\n.*"extra":"9007199254740993"/);
  expect(places).toMatch(/\n1,8.5,47.4,.*00ff\n$/);
  expect(info).toMatch(/table: +bookings/);

  for (const name of ['stays', 'places']) await output(['drop', db.name, name]);
  expect(schemaOf(db).filter((name) => /stays|places/.test(name))).toEqual([]);
});

test('index takes a column of weights', async () => {
  const db = connect(tempPath(), TABLE);
  await output([
    'index',
    db.name,
    'places',
    '--table',
    'bookings',
    '--x1',
    'lon',
    '--y1',
    'lat',
    '--weight',
    'room',
  ]);
  expect(uncheckedStore(db).rectangleSet('places').aggregate(0, 0, 90, 90).sum).toBe(101);
});

test('the command repairs what a migration tool has left', async () => {
  const db = connect(tempPath(), TABLE);
  uncheckedStore(db).rectangleSet('places', { source: { table: 'bookings', x1: 'lon', y1: 'lat' } });
  const drop = (type: string, names: string[]) => names.forEach((name) => db.exec(`DROP ${type} ${name}`));
  drop(
    'TRIGGER',
    schemaOf(db).filter((name) => name.endsWith('_after_insert')),
  );
  expect((await spanlite(['search', db.name, 'places', '--at', '0,0'])).err).toMatch(
    /lost its triggers.*"spanlite rebuild"/,
  );

  drop(
    'TABLE',
    db
      .prepare("SELECT name FROM sqlite_master WHERE type = 'table' AND name LIKE 'spanlite%'")
      .pluck()
      .all() as string[],
  );
  expect(() => db.exec('DELETE FROM bookings')).toThrow('no such table');
  await output(['drop', db.name, 'places']);
  expect(connect(db.name).prepare('DELETE FROM bookings').run().changes).toBe(1);
});

test('mistakes are named', async () => {
  const { name: db } = connect(tempPath(), TABLE);
  const missing = tempPath();
  const flags = ['--table', 'bookings', '--begin', 'starts', '--end', 'ends'];
  const failures = [
    [['index', db, 'x', ...flags], 1, /id 1: begin \("starts"\) must be a number/],
    [['index', db, 'x', ...flags.slice(0, 4)], 2, /--begin and --end/],
    [['index', missing, 'x', ...flags], 1, /no database/],
    [['drop', db, 'x'], 1, /no index "x"/],
    [['import', missing, 'x', db], 1, /spanlite index/],
  ] as const;
  for (const [args, status, message] of failures)
    expect(await spanlite([...args])).toMatchObject({ status, err: expect.stringMatching(message) });
  expect(existsSync(missing)).toBe(false);
});

// Every command answers from a packed index as it does from rows.
import Database from 'better-sqlite3';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { open } from 'spanlite';
import { importFile, type ImportOptions } from 'spanlite/formats';
import { beforeAll, expect, test } from 'vitest';
import { Random } from '../support/random.js';
import { expectError, tempPath, testStore, times } from '../support/stores.js';
import { linesOf, output, spanlite, useBundle } from './command.js';

useBundle();

const random = new Random(29);
const csv = (header: string, row: (i: number) => unknown[]) =>
  [header, ...times(40, (i) => row(i).join())].join('\n');
const longitude = () => ((random.int(20) + 350) % 360) - 180;
const FILES: Record<string, [string, ImportOptions]> = {
  spans: [
    csv('begin,end,room,note', (i) => [i % 40, (i % 40) + random.int(5), `r${i % 2}`, `n${i}`]),
    { group: 'room' },
  ],
  // Many of these cross 180°.
  areas: [
    csv('west,south,east,north,note', (i) => {
      const west = longitude();
      return [west, i % 9, ((west + 186) % 360) - 180, (i % 9) + 2, `n${i}`];
    }),
    {},
  ],
  fixes: [
    csv('lon,lat,at,note', (i) => [i % 3, i % 2, `2026-03-0${1 + (i % 5)}T00:00Z`, `n${i}`]),
    { time: 'at' },
  ],
};

let folder: string;
beforeAll(() => {
  folder = mkdtempSync(join(tmpdir(), 'spanlite-test-'));
  for (const packed of [false, true]) {
    using store = open(join(folder, `${packed}.db`));
    for (const [name, [text, options]] of Object.entries(FILES)) {
      writeFileSync(join(folder, `${name}.csv`), text);
      importFile(store, name, join(folder, `${name}.csv`), { ...options, packed });
      importFile(store, name, join(folder, `${name}.csv`), { ...options, append: true });
    }
  }
  return () => rmSync(folder, { recursive: true });
});

test.each([
  'search spans --at 7 --nearest 9',
  'search areas --box 177,1,-178,4',
  'search areas --at -176,3 --nearest 50',
  'search fixes --at 1,1 --radius 200km --range 2026-03-02..2026-03-04',
  'join spans',
  'join areas',
  'join fixes fixes',
  'export areas',
])('%s', async (line) => {
  const [command, ...rest] = line.split(' ');
  const run = async (packed: boolean) =>
    linesOf(await output([command, join(folder, `${packed}.db`), ...rest])).sort();
  const [rows, packed] = await Promise.all([run(false), run(true)]);
  expect(rows.length).toBeGreaterThan(5);
  expect(packed).toEqual(rows);
});

test('import --packed keeps rows with one id apart, and verify promises no repair', async () => {
  const db = tempPath();
  await output(
    ['import', db, 'i', '-', '--packed', '--id', 'id'],
    'id,begin,end,note\n1,0,5,a\n1,0,5,a\n1,0,5,b\n1,4,9,c\n1,20,21,d\n',
  );
  const [pairs, nearest] = await Promise.all([
    output(['join', db, 'i', '--format', 'csv']),
    output(['search', db, 'i', '--at', '17', '--nearest', '2', '--format', 'csv']),
  ]);
  const notes = (text: string) =>
    linesOf(text)
      .slice(1)
      .map((line) => line.match(/[a-d]/g)?.join(''));
  expect(notes(pairs).sort()).toEqual(['aa', 'ab', 'ab', 'ac', 'ac', 'bc']);
  expect(notes(nearest)).toEqual(['d', 'c']);

  new Database(db).exec('DELETE FROM spanlite_blocks').close();
  const { status, err } = await spanlite(['verify', db]);
  expect([status, err.includes('only copy'), err.includes('rebuild')]).toEqual([1, true, false]);
});

test('geometries cannot be packed, nor can an index that has rows', () => {
  const store = testStore();
  const file = tempPath('point.geojson');
  writeFileSync(file, '{"type":"Point","coordinates":[1,2]}');
  expectError(() => importFile(store, 'g', file, { packed: true }), 'INVALID_INPUT', 'geometries');
  importFile(store, 's', join(folder, 'spans.csv'));
  expectError(
    () => importFile(store, 's', join(folder, 'spans.csv'), { packed: true, append: true }),
    'INDEX_MISMATCH',
    'not packed',
  );
});

// Points and boxes with a time, as files and the command see a box set.
import { open } from 'spanlite';
import { exportIndex, importFile, type ImportOptions } from 'spanlite/formats';
import { expect, test } from 'vitest';
import { fileOf } from '../formats/files.js';
import { tempPath } from '../support/stores.js';
import { linesOf, output, spanlite, useBundle } from './command.js';

useBundle();

const FIXES = `van,lat,lon,at,speed
a,48.85,2.35,2026-03-02T09:00:00Z,10
a,48.86,2.36,2026-03-02T10:00:00Z,20
b,48.85,2.35,2026-03-03T09:30:00Z,30
b,-17,179.5,2026-03-02T09:15:00Z,40
`;
const FENCES = `west,south,east,north,from,until
2,48,3,49,2026-03-02T09:30Z,2026-03-03
179,-20,-179,-10,2026-03-01,
`;

function stored(text: string, options: ImportOptions) {
  const store = open(':memory:');
  const { notes } = importFile(store, 'it', fileOf('rows.csv', text), options);
  return { store, notes: notes.join('\n'), entries: () => [...store.boxSet('it').scan()] };
}

function fleet() {
  const db = tempPath();
  const store = open(db, { durability: 'normal' });
  importFile(store, 'fixes', fileOf('fixes.csv', FIXES), { time: 'at', group: 'van' });
  importFile(store, 'fences', fileOf('fences.csv', FENCES), { time: ['from', 'until'] });
  importFile(store, 'zones', fileOf('zones.csv', 'west,south,east,north\n2,48,2.355,49\n'));
  store.boxSet('scene', { axes: 4 }).insert([0, 1, 2, 3], [4, 5, 6, 7], 'cube');
  store.close();
  const argsOf = (line: string) => line.split(' ').toSpliced(1, 0, db);
  const lines = async (line: string, input?: string) => linesOf(await output(argsOf(line), input));
  return {
    lines,
    run: (line: string, input?: string) => spanlite(argsOf(line), input),
    ids: async (line: string) => (await lines(`${line} --format jsonl`)).map((each) => JSON.parse(each).id),
  };
}

test('an import with a time makes a box set', () => {
  const at = [2.35, 48.85, new Date('2026-03-02T09:00Z')];
  expect(stored(FIXES, { time: 'at' }).entries()[0]).toEqual({
    id: 1,
    min: at,
    max: at,
    data: { van: 'a', speed: 10 },
  });
});

test.each([
  ['02/03/2026 10:00', { dateOrder: 'dmy', tz: 'Europe/Paris' }, new Date('2026-03-02T09:00Z')],
  ['1772442000', { unit: 's' }, new Date('2026-03-02T09:00Z')],
  ['12.5', {}, 12.5],
] as const)('reads the time %s', (text, options, key) => {
  expect(stored(`x,y,t\n1,2,${text}\n`, { time: 't', ...options }).entries()[0].min).toEqual([1, 2, key]);
});

test('a bad time names its line and column, and can be skipped', () => {
  const text = `${FIXES}c,1,1,soon,5\n`;
  expect(() => stored(text, { time: 'at' })).toThrow(/line 6, column 4 \(at\): "soon"/);
  expect(stored(text, { time: 'at', skipInvalid: true }).entries()).toHaveLength(4);
});

test('an append finds the time column again, and never drops a time', () => {
  const { store, entries } = stored(FIXES, { time: 'at' });
  importFile(store, 'it', fileOf('more.csv', FIXES), { append: true });
  expect(entries()[4].min).toEqual(entries()[0].min);
  const timeless = fileOf('timeless.csv', 'lat,lon\n1,2\n');
  expect(() => importFile(store, 'it', timeless, { append: true })).toThrow(/has a time axis/);
  importFile(store, 'flat', timeless);
  expect(() => importFile(store, 'flat', fileOf('f.csv', FIXES), { append: true, time: 'at' })).toThrow(
    /no time axis/,
  );
});

test.each(['csv', 'jsonl'] as const)('an export as %s imports as the same entries', (format) => {
  for (const { store } of [
    stored(FIXES, { time: 'at', group: 'van' }),
    stored(FENCES, { time: ['from', 'until'] }),
  ]) {
    importFile(store, 'again', fileOf(`out.${format}`, [...exportIndex(store, 'it', { format })].join('')));
    expect([...store.boxSet('again').scan()]).toEqual([...store.boxSet('it').scan()]);
  }
});

test('search takes a time beside each kind of place', async () => {
  const { ids, lines } = fleet();
  const morning = '--range 2026-03-02T09:00..2026-03-02T10:00';
  expect(
    await Promise.all([
      ids(`search fixes ${morning}`),
      ids(`search fixes --box 2,48,3,49 ${morning}`),
      ids('search fixes --box 2,48,3,49'),
      ids('search fixes --at 2.35,48.85 --range 2026-03-03..'),
      ids(`search fixes --at 2.36,48.86 --nearest 1 --sphere ${morning}`),
      ids('search fixes --at 2.35,48.85 --radius 5km --range ..2026-03-03'),
      ids('search fences --at -179.5,-15 --range 2030-01-01..'),
      lines('search fences --queries - --time at --count', FIXES),
    ]),
  ).toEqual([[1, 4], [1], [1, 2, 3], [3], [1], [1, 2], [2], ['0', '1', '0', '1']]);
});

test('join, info, plot, export and rebuild read a box set', async () => {
  const { lines, run } = fleet();
  const pairs = async (other: string) =>
    (await lines(`join fixes ${other} --any-group --format jsonl`))
      .map((line) => JSON.parse(line).a.id)
      .sort();
  const [timed, timeless, info, svg, scene, refused] = await Promise.all([
    pairs('fences'),
    pairs('zones'),
    lines('info fixes'),
    lines('plot fixes - --box 2,48,3,49 --range ..2026-03-03'),
    lines('export scene --format csv'),
    run('search zones --box 2,48,3,49 --range 1..2'),
  ]);
  expect([timed, timeless]).toEqual([
    [2, 4],
    [1, 3],
  ]);
  expect(info).toContain('time:        2026-03-02T09:00:00Z..2026-03-03T09:30:00Z');
  expect(svg.join()).toContain('2 rectangles in 2,48,3,49 during ..2026-03-03');
  expect(scene).toEqual(['id,x1,y1,x2,y2,z1,z2,u1,u2', 'cube,0,1,4,5,2,6,3,7']);
  expect(refused).toMatchObject({ status: 2, err: expect.stringContaining('no time axis') });
  expect((await run('rebuild fixes')).err).toContain('Rebuilt "fixes"');
});

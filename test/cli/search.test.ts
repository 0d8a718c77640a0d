import { expect, test } from 'vitest';
import { open } from 'spanlite';
import { importFile, type ImportOptions } from 'spanlite/formats';
import { fileOf, point } from '../formats/files.js';
import { Random } from '../support/random.js';
import { tempPath, times } from '../support/stores.js';
import { linesOf, output, spanlite, start, useBundle } from './command.js';

useBundle();

/** Gives the first arguments of a search of this text. */
function searchOf(text: string, options?: ImportOptions) {
  const db = tempPath();
  const store = open(db, { durability: 'normal' });
  importFile(store, 'index', fileOf('rows', text), options);
  store.close();
  return ['search', db, 'index'];
}

test('boxes that cross 180 count once, as a full scan counts them', async () => {
  const random = new Random(6);
  const whole = (size: number) => Math.floor(random.next() * (2 * size + 1)) - size;
  const box = () => [whole(6) * 30, -random.next() * 9, whole(6) * 30, whole(4) + 4];
  const [rows, queries] = [[...times(200, box)], [...times(100, box)]];
  const csv = (boxes: number[][]) => `west,south,east,north\n${boxes.join('\n')}`;
  const spans = ([west, , east]: number[]) =>
    west <= east
      ? [[west, east]]
      : [
          [west, 180],
          [-180, east],
        ];
  const meet = (a: number[], b: number[]) =>
    spans(a).some(([w, e]) => spans(b).some(([west, east]) => w <= east && west <= e));
  const search = [...searchOf(csv(rows), { closed: true }), '--queries', '-'];
  const expected = queries.map((query) => rows.filter((row) => meet(row, query)).length);
  expect(linesOf(await output([...search, '--count'], csv(queries))).map(Number)).toEqual(expected);
  const hits = linesOf(await output([...search, '--format', 'jsonl'], csv(queries.slice(0, 1)))).map((line) =>
    JSON.parse(line),
  );
  expect(hits.map(({ x1, y1, x2, y2 }) => [x1, y1, x2, y2].join())).toEqual(
    rows.filter((row) => meet(row, queries[0])).map(String),
  );
});

test('negative coordinates are values, and features are found by their geometry', async () => {
  const triangle = {
    type: 'Polygon',
    coordinates: [
      [
        [-9, -9],
        [-1, -9],
        [-9, -1],
        [-9, -9],
      ],
    ],
  };
  const search = searchOf(
    JSON.stringify(point(0, 0, { id: 'a', properties: { name: 'A' }, geometry: triangle })),
  );
  expect(await output([...search, '--at', '-5,-5', '--format', 'csv'])).toBe('id,name\na,A\n');
  expect(await output([...search, '--box', '-3,-3,-1,-1', '--count'])).toBe('0\n');
});

test('a region is 1-based and inclusive, and an unknown sequence is pointed out', async () => {
  const search = searchOf('chr1\t999\t1000\nchr1\t1000\t1001\nchr1\t2000\t2001\nchr2\t1000\t1001');
  expect(await output([...search, '--region', 'chr1:1,001-2,000'])).toBe(
    'id  begin  end   group\n2   1000   1001  chr1\n',
  );
  expect(
    await spanlite(
      [...search, '--queries', '-', '--count', '--skip-invalid'],
      'chr2\t0\t5000\nbad\n1\t0\t5000\n',
    ),
  ).toMatchObject({
    status: 0,
    out: '1\n\n0\n',
    err: expect.stringContaining('no group "1"'),
  });
});

test("queries are in the index's zone, whatever the machine's is", async () => {
  const search = searchOf('start,end\n2026-01-05 09:00,2026-01-05 10:00', { tz: 'Europe/Paris' });
  const { out } = await spanlite(
    [...search, '--at', '5 Jan 2026 11:00', '--nearest', '2', '--format', 'jsonl'],
    '',
    { TZ: 'Asia/Tokyo' },
  );
  expect(JSON.parse(out)).toEqual({
    id: 1,
    begin: '2026-01-05T09:00:00+01:00',
    end: '2026-01-05T10:00:00+01:00',
    distance: 3_600_000,
  });
});

test('an address finds its integer range', async () => {
  const search = searchOf('16777216,16777471,AU\n16777472,16778239,CN', { closed: true });
  expect(await output([...search, '--queries', '-', '--count'], '1.0.0.255\n1.0.0.0/23\n9.9.9.9\n')).toBe(
    '1\n2\n0\n',
  );
});

test('control characters in the data do not reach the terminal', async () => {
  const out = await output([...searchOf('start,end,\x1b[2J\n1,2,"a\x9b\n\u202eb"'), '--range', '..']);
  expect(linesOf(out).map((line) => line.split(/ +/)[3])).toEqual(['\\u001b[2J', 'a\\u009b\\n\\u202eb']);
});

test('a reader that leaves early causes no complaint', async () => {
  const { child, finished } = start([
    ...searchOf(`start,end,n\n${`1,2,${'x'.repeat(500)}\n`.repeat(3000)}`),
    '--at',
    '1',
  ]);
  child.stdout.once('data', () => child.stdout.destroy());
  expect(await finished).toMatchObject({ status: 0, err: '' });
});

test.each([[[]], [['--at', '1', '--range', '1..2']], [['--range', '2..1']]])(
  '%j is wrong usage',
  async (flags) => {
    expect(await spanlite([...searchOf('1,2'), ...flags])).toMatchObject({ status: 2, out: '' });
  },
);

const idsOf = async (search: string[], flags: string, input?: string) =>
  linesOf(await output([...search, ...flags.split(' '), '--format', 'jsonl'], input)).map(
    (line) => JSON.parse(line).id,
  );

test('--where compares numbers, codes and dates by their kind, before --nearest and --limit choose', async () => {
  const search = searchOf(
    `start,end,price,zip,paid\n0,9,9,00501,2 Mar 2026\n0,5,10.0,501,2026-01-05\n0,7,n/a,7,\n50,60,100,7,2026-04-01`,
  );
  const expected = {
    '--where price>9': [2, 4],
    '--where price=10': [2],
    '--range ..70 --where zip!=501 --where paid<2026-03-03': [1],
    '--at 1 --nearest 1 --where price>=100': [4],
    '--at 1 --narrowest --where zip!=501': [3],
    '--at 1 --limit 1 --where id>1': [2],
  };
  const found = await Promise.all(Object.keys(expected).map((flags) => idsOf(search, flags)));
  expect(found.map((ids) => ids.sort())).toEqual(Object.values(expected));
  expect(await output([...search, '--queries', '-', '--limit', '2', '--count'], 'at\n1\n55')).toBe('2\n1\n');
  expect((await spanlite([...search, '--where', 'prise=9'])).err).toContain('has "prise". The columns are');
  expect((await spanlite([...search, '--where', 'price=>9'])).status).toBe(2);
});

test('--format geojson has whole features, and a longitude may count to 360', async () => {
  const town = point(-100, 40, { id: 'a', properties: { distance: 'far', size: { people: 5 } } });
  const search = searchOf(JSON.stringify({ type: 'FeatureCollection', features: [town] }), { id: 'id' });
  const collection = async (flags: string) =>
    JSON.parse(await output([...search, ...flags.split(' '), '--format', 'geojson']));
  expect(await collection('--at 260,40 --where size.people=5')).toEqual({
    type: 'FeatureCollection',
    features: [town],
  });
  expect((await collection('--where size.people>5')).features).toEqual([]);
  const [near] = (await collection('--at -100,43 --nearest 1')).features;
  expect(near.properties).toMatchObject({ distance: 3, 'data.distance': 'far' });
});

test('the nearest entry overlaps the query rather than touches it', async () => {
  const search = searchOf('start,end\n400,500\n600,700\n520,540\n0,9');
  expect(await idsOf(search, '--range 500..600 --nearest 2')).toEqual([3, 1]);
});

test('IPv6 blocks and IPv4 addresses never match each other', async () => {
  const search = searchOf('::/0\n::/80\n192.0.2.0/24\n0.0.0.0/0');
  const counts = await output([...search, '--queries', '-', '--count'], '192.0.2.1\n::1\n::/8\n10.0.0.0/8');
  expect(counts).toBe('2\n2\n2\n1\n');
  expect(await output(['join', ...search.slice(1), '--count'])).toBe('2\n');
});

test('an index that is grouped by strand still keeps chromosomes apart', async () => {
  const bed = 'chr4\t10\t20\ta\t0\t+\nchr9\t10\t20\tb\t0\t+\nchr9\t10\t20\tc\t0\t-\n';
  const search = searchOf(bed, { group: 'strand' });
  expect(await idsOf(search, '--region chr9:11-12 --group +')).toEqual([2]);
  expect(await output([...search, '--queries', '-', '--group-by', 'strand', '--count'], bed)).toBe(
    '1\n1\n1\n',
  );
  expect(await output(['export', ...search.slice(1)])).toBe(bed);
});

test('room 101 is one group, whether JSON or CSV named it', async () => {
  const [json, csv] = [
    fileOf('a.jsonl', '{"room":101,"start":1,"end":5}'),
    fileOf('b.csv', 'room,start,end\n101,2,3'),
  ];
  const db = tempPath();
  const store = open(db, { durability: 'normal' });
  importFile(store, 'a', json, { group: 'room' });
  expect(importFile(store, 'b', csv, { group: 'room' }).notes.join()).toContain('groups are text');
  importFile(store, 'a', csv, { append: true });
  importFile(store, 'b', json, { append: true });
  expect(['a', 'b'].map((name) => store.segmentTree(name).groups())).toEqual([[101], ['101']]);
  store.close();
  expect(await output(['join', db, 'a', 'b', '--count'])).toBe('4\n');
});

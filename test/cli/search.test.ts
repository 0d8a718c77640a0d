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

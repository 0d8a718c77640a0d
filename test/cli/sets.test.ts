import { expect, test } from 'vitest';
import { open } from 'spanlite';
import { importFile, type ImportOptions } from 'spanlite/formats';
import { fileOf } from '../formats/files.js';
import { tempPath } from '../support/stores.js';
import { linesOf, output, spanlite, useBundle } from './command.js';

useBundle();

const GENES = 'c\t100\t200\tg1\nc\t150\t300\tg2\nc\t300\t320\tg3\nc\t500\t600\tg4\nd\t100\t200\tg5\n';
const ROOMS = 'room,start,end\nblue,1,5\nblue,4,6\nblue,6,7\nred,1,5\n';
const ROUTES = 'network,via\n0.0.0.0/0,default\n192.0.2.0/25,low\n192.0.2.64/26,lab\n192.0.2.128/25,high\n';
const NORTH = 'name,lat,lon\neast,70,21\nnorth,70.6,20\nover,0,-175\n';

/** Imports each text as an index, and gives a way to run a command on them. */
function indices(texts: Record<string, string>, options?: ImportOptions) {
  const db = tempPath();
  const store = open(db, { durability: 'normal' });
  for (const [name, text] of Object.entries(texts)) importFile(store, name, fileOf('rows', text), options);
  store.close();
  const argsOf = (line: string) => line.split(' ').toSpliced(1, 0, db);
  return {
    run: (line: string, input?: string) => spanlite(argsOf(line), input),
    lines: async (line: string, input?: string) => linesOf(await output(argsOf(line), input)),
  };
}

function triangle(properties: object) {
  const ring = [
    [0, 0],
    [9, 0],
    [0, 9],
    [0, 0],
  ];
  return JSON.stringify({ type: 'Feature', properties, geometry: { type: 'Polygon', coordinates: [ring] } });
}

test('merge, depth and gaps answer for each sequence', async () => {
  const { lines } = indices({ genes: GENES, more: `${GENES}e\t7\t7\nf\t6\t8\n` });
  expect(await lines('merge more --max-gap 180 --format bed')).toEqual([
    'c\t100\t600\t4',
    'd\t100\t200\t1',
    'e\t7\t7\t1',
    'f\t6\t8\t1',
  ]);
  expect(await lines('depth genes --region c:121-400 --min-length 50')).toEqual([
    'begin  end  group  depth',
    '150    200  c      2',
    '200    320  c      1',
  ]);
  expect(await lines('gaps genes --format bed')).toEqual(['c\t320\t500']);
  expect(await lines('gaps genes --range 250.. --format csv')).toEqual([
    'begin,end,group',
    '320,500,c',
    '600,,c',
    '250,,d',
  ]);
});

test('closed days that follow one another merge, and a free day is a day long', async () => {
  const { lines } = indices(
    { stays: 'from,to\n2026-03-01,2026-03-02\n2026-03-03,2026-03-04\n2026-03-06,2026-03-06' },
    { closed: true },
  );
  expect(await lines('merge stays --format csv')).toEqual([
    'begin,end,count',
    '2026-03-01,2026-03-04,2',
    '2026-03-06,2026-03-06,1',
  ]);
  expect(await lines('gaps stays --min-length 1d --format jsonl')).toEqual([
    '{"begin":"2026-03-05","end":"2026-03-05"}',
  ]);
});

test('a join finds double bookings, and points out indices without a common group', async () => {
  const { lines, run } = indices({ rooms: ROOMS, desks: 'room,start,end\n7,0,2' }, { group: 'room' });
  expect(await lines('join rooms --format csv')).toEqual([
    'a.id,a.begin,a.end,a.group,b.id,b.begin,b.end,b.group',
    '1,1,5,blue,2,4,6,blue',
  ]);
  expect(await run('join rooms desks --count')).toMatchObject({
    out: '0\n',
    err: expect.stringContaining('--any-group'),
  });
  expect(await lines('join rooms desks --count --any-group')).toEqual(['2']);
});

test('a join pairs boxes that cross 180 once, and features by their geometry', async () => {
  const { lines, run } = indices({
    seas: 'west,south,east,north\n170,0,-170,5\n175,1,-175,2\n-172,0,-171,1',
    yard: triangle({}),
    wells: 'lon,lat\n8,8\n1,1',
    genes: GENES,
  });
  expect(await lines('join seas --count')).toEqual(['2']);
  expect((await lines('join yard wells --format jsonl')).map((line) => JSON.parse(line).b.id)).toEqual([2]);
  expect(await run('join genes wells')).toMatchObject({ status: 1, out: '' });
});

test('a search carries the columns of its queries, and keeps those without a hit', async () => {
  const { run, lines } = indices({ rooms: ROOMS }, { group: 'room' });
  const queries = 'room,start,end,who\nred,2,3,"Zoë, M"\nred,20,30,=x\n';
  expect(
    await lines(
      'search rooms --queries - --group-by room --with-query --keep-unmatched --format csv',
      queries,
    ),
  ).toEqual([
    'id,begin,end,group,query,query.room,query.start,query.end,query.who',
    '4,1,5,red,1,red,2,3,"Zoë, M"',
    ",,,,2,red,20,30,'=x",
  ]);
  expect(await run('search rooms --queries - --count', queries)).toMatchObject({
    out: '2\n0\n',
    err: expect.stringContaining('--group-by room'),
  });
});

test('intervals are chosen by side, by overlap and by length', async () => {
  const { lines } = indices({ genes: GENES, routes: ROUTES });
  const [before] = await lines('search genes --region c:401-450 --nearest 1 --side before --format jsonl');
  expect(JSON.parse(before)).toMatchObject({ data: { name: 'g3' }, distance: 80 });
  expect(
    await lines('search genes --queries - --min-overlap 10% --count', 'c\t190\t290\nc\t191\t291\n'),
  ).toEqual(['2', '1']);
  const routes = await lines(
    'search routes --queries - --narrowest --format jsonl',
    '192.0.2.70\n192.0.2.0/25\n192.0.2.0/24\n',
  );
  expect(routes.map((line) => JSON.parse(line).data.via)).toEqual(['lab', 'low', 'default']);
});

test('neighbours are in metres with --sphere or --radius, and flat degrees are pointed out', async () => {
  const { run, lines } = indices({ towns: NORTH });
  expect(await run('search towns --at 20,70 --nearest 1')).toMatchObject({
    out: expect.stringContaining('north'),
    err: expect.stringContaining('--sphere'),
  });
  const found = (await lines('search towns --at 20,70 --radius 42mi --format jsonl')).map((line) =>
    JSON.parse(line),
  );
  expect(found.map(({ data, distance }) => [data.name, Math.round(distance)])).toEqual([
    ['east', 38_031],
    ['north', 66_717],
  ]);
  expect(await run('search towns --at 20,70 --radius 40')).toMatchObject({ status: 2, out: '' });
});

test('a map window past 180 wraps, and a polygon is a query', async () => {
  const { lines } = indices({ towns: NORTH, wells: 'lon,lat\n8,8\n1,1' });
  expect(await lines('search towns --box 170,-5,190,5 --count')).toEqual(['1']);
  expect(
    await lines('search wells --queries - --with-query --count --format jsonl', triangle({ name: 'yard' })),
  ).toEqual(['{"count":1,"query":1,"query.name":"yard"}']);
});

test('a feature is as far from a box as a corner of either is from the other', async () => {
  const { lines } = indices({ yard: triangle({}) });
  const boxes = 'x1,y1,x2,y2\n12,-5,13,5\n-5,2,-2,3\n1,1,2,2\n';
  const found = await lines('search yard --queries - --nearest 1 --format jsonl', boxes);
  expect(found.map((line) => JSON.parse(line).distance)).toEqual([3, 2, 0]);
});

test('--any-group sweeps all groups together', async () => {
  const { lines } = indices({ rooms: ROOMS }, { group: 'room' });
  expect(await lines('merge rooms --any-group --format csv')).toEqual(['begin,end,count', '1,7,4']);
  expect(await lines('depth rooms --any-group --format csv')).toEqual([
    'begin,end,depth',
    '1,4,2',
    '4,5,3',
    '5,7,1',
  ]);
  expect(await lines('gaps rooms --any-group --range 0..9 --format csv')).toEqual([
    'begin,end',
    '0,1',
    '7,9',
  ]);
});

test('the commands read a range map as intervals', async () => {
  const db = tempPath();
  {
    using store = open(db);
    store.rangeMap('prices').set(1, 5, 90);
  }
  expect((await spanlite(['info', db, 'prices'])).out).toMatch(/kind: +rangeMap/);
  const { out } = await spanlite(['search', db, 'prices', '--at', '2', '--format', 'jsonl']);
  expect(JSON.parse(out)).toMatchObject({ begin: 1, end: 5, data: 90 });
});

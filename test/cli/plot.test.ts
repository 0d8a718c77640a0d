import { expect, test } from 'vitest';
import { featureIndex } from 'spanlite/geo';
import { plotIndex } from '../../src/cli/commands/plot.js';
import { polygon, square } from '../geo/shapes.js';
import { Random } from '../support/random.js';
import { expectError, tempPath, testStore, times, uncheckedStore } from '../support/stores.js';

function texts(svg: string) {
  return Array.from(svg.matchAll(/<text[^>]*>([^<]*)</g), ([, content]) => content);
}

/** x, y, width and height of each drawn box. */
function boxes(svg: string) {
  const found = svg.matchAll(/<rect x="([^"]+)" y="([^"]+)" width="([^"]+)" height="([^"]+)"\/>/g);
  return Array.from(found, (match) => match.slice(1).map(Number));
}

/** For each track, its steps as heights in pixels. */
function tracks(svg: string) {
  return Array.from(svg.matchAll(/<path d="M\d+ (\d+)([^"]+)"/g), ([, base, steps]) =>
    Array.from(steps.matchAll(/V(\d+)h/g), ([, y]) => Number(base) - Number(y)),
  );
}

function expectDrawable(svg: string) {
  expect(svg).toMatch(/^<svg xmlns=[^]*<\/svg>\n$/);
  expect(svg).not.toMatch(/="[^"]*(NaN|Infinity|undefined)|>[^<]*(NaN|undefined)/);
}

test('a few boxes are drawn each, to one scale', () => {
  const store = testStore();
  const set = store.rectangleSet('boxes');
  set.insert(0, 0, 10, 10, 'a');
  set.insert(20, 5, 40, 10, 'b');
  const svg = plotIndex(store, 'boxes');
  const [[x, y, side, height], wide] = boxes(svg).sort((a, b) => a[0] - b[0]);
  expect(height).toBeCloseTo(side, 0);
  [x + 2 * side, y + side / 2, 2 * side, side / 2].forEach((value, i) =>
    expect(wide[i]).toBeCloseTo(value, 0),
  );
  expect(texts(svg)).toEqual(expect.arrayContaining(['boxes', '2 rectangles', '0', '10', '40']));
});

/** For each filled shape, its rings in pixels. */
function areas(svg: string) {
  const filled = /fill-rule[^>]*>(.*?)<\/g>/.exec(svg)![1];
  return Array.from(filled.matchAll(/ d="([^"]+)z"/g), ([, d]) =>
    d.split('z').map((ring) =>
      ring
        .slice(1)
        .split('L')
        .map((point) => point.split(' ').map(Number)),
    ),
  );
}

/** Whether the even-odd rule fills a pixel. */
function isFilled(svg: string, x: number, y: number) {
  const crosses = ([ax, ay]: number[], [bx, by]: number[]) =>
    ay > y !== by > y && x < ax + ((y - ay) * (bx - ax)) / (by - ay);
  return areas(svg).some(
    (rings) => rings.flatMap((ring) => ring.filter((to, i) => crosses(ring.at(i - 1)!, to))).length % 2 === 1,
  );
}

test('a feature is drawn by its shape, holes and all', () => {
  const store = testStore(':memory:');
  featureIndex(store, 'land').insert(
    polygon(
      [
        [0, 0],
        [10, 0],
        [0, 10],
        [0, 0],
      ],
      square(1, 1, 2),
    ),
    0,
  );
  const svg = plotIndex(store, 'land', { box: ['0', '0', '10', '10'] });
  expect(texts(svg)[1]).toBe('1 feature in 0,0,10,10');
  expect([isFilled(svg, 30, 30), isFilled(svg, 120, 120), isFilled(svg, 400, 400)]).toEqual([
    true,
    false,
    false,
  ]);
});

test('a shape is simplified to the picture, and stays within a pixel of the truth', () => {
  const store = testStore(':memory:');
  const circle = times(20_000, (i) => [Math.cos((i * Math.PI) / 10_000), Math.sin((i * Math.PI) / 10_000)]);
  featureIndex(store, 'disc').insert(polygon([...circle]), 0);
  const [[ring]] = areas(plotIndex(store, 'disc', { box: ['-1', '-1', '1', '1'] }));
  expect(ring.length).toBeLessThan(200);
  ring.forEach(([x, y], i) => {
    const [nextX, nextY] = ring.at(i - 1)!;
    expect(Math.abs(Math.hypot((x + nextX) / 2 - 300, (y + nextY) / 2 - 300) - 300)).toBeLessThan(1);
  });
});

test('a box deep inside a large shape is filled, with coordinates near the frame', () => {
  const store = testStore(':memory:');
  featureIndex(store, 'land').insert(polygon(square(-1e9, -1e9, 2e9)), 0);
  const svg = plotIndex(store, 'land', { box: ['0', '0', '1', '1'] });
  expect(isFilled(svg, 300, 300)).toBe(true);
  expect(Math.max(...areas(svg).flat(3).map(Math.abs))).toBeLessThan(700);
});

test.each([true, false])('a shape over 180° is drawn as it is stored (cut: %s)', (cutAntimeridian) => {
  const store = testStore(':memory:');
  const ring = [
    [170, 0],
    [-170, 0],
    [-170, 20],
    [170, 20],
    [170, 0],
  ];
  featureIndex(store, 'land').insertMany([polygon(ring)], { cutAntimeridian });
  for (const box of ['160,-10,-160,30', '160,-10,200,30']) {
    const svg = plotIndex(store, 'land', { box: box.split(',') });
    const expected = [!cutAntimeridian, cutAntimeridian, cutAntimeridian, !cutAntimeridian];
    expect([75, 225, 375, 525].map((x) => isFilled(svg, x, 300))).toEqual(expected);
    expect(texts(svg)).toContain('-170');
  }
});

test('points and lines are drawn, and not filled', () => {
  const store = testStore(':memory:');
  const geometries = [
    { type: 'Point', coordinates: [5, 5] },
    {
      type: 'LineString',
      coordinates: [
        [0, 0],
        [10, 0],
        [10, 10],
      ],
    },
  ];
  featureIndex(store, 'roads').insert(
    { type: 'Feature', properties: null, geometry: { type: 'GeometryCollection', geometries } } as never,
    0,
  );
  const svg = plotIndex(store, 'roads', { box: ['0', '0', '10', '10'] });
  expect(svg).toContain('d="M0 0L600 0L600 600" fill="none"');
  expect(svg).toContain('d="M300 300h0"');
});

test('a box of a rectangle set shows only what is in it', () => {
  const store = testStore(':memory:');
  store
    .rectangleSet('boxes')
    .insertMany(times(5000, (id) => ({ id, x1: id, y1: id, x2: id + 1, y2: id + 1 })));
  expect(boxes(plotIndex(store, 'boxes', { box: ['10', '10', '12', '12'] })).sort()).toEqual([
    [0, 0, 300, 300],
    [300, 300, 300, 300],
  ]);
  expect(texts(plotIndex(store, 'boxes', { box: ['0', '90', '9', '99'] }))).toContain('Nothing is there.');
  expect(() => plotIndex(store, 'boxes', { range: '1..2' })).toThrow('--box');
});

test('a range or a region fills the width of the tracks', () => {
  const store = testStore(':memory:');
  const tree = store.segmentTree('genes');
  tree.insert(0, 60, 1, { group: 'chr1' });
  tree.insert(40, 100, 2, { group: 'chr1' });
  tree.insert(50, 55, 3, { group: 'chr2' });
  tree.insert(500, 600, 4, { group: 'chr3' });
  expect(tracks(plotIndex(store, 'genes', { region: 'chr1:51-70' }))).toEqual([[220, 110]]);
  expect(tracks(plotIndex(store, 'genes', { range: '50..70' }))).toEqual([
    [220, 110],
    [220, 0],
  ]);
  expect(tracks(plotIndex(store, 'genes', { range: '550..' }))).toEqual([[220, 0]]);
  expect(tracks(plotIndex(store, 'genes', { region: 'chr2' }))).toEqual([[0, 220, 0]]);
});

test.each([
  ['date', new Date('2020-01-01'), new Date('2030-01-01'), '2026-01-01..2026-01-06', '2026-01-03'],
  ['bigint', 0n, 2n ** 70n, '1152735103331642317..1152735103331642321', '1,152,735,103,331,642,320'],
] as const)('a range of %s keys gets its own ticks', (key, begin, end, range, label) => {
  const store = testStore(':memory:');
  store.segmentTree('line', { key }).insert(begin, end, 0);
  const svg = plotIndex(store, 'line', { range });
  expect(texts(svg)).toContain(label);
  expect(tracks(svg)).toEqual([[220]]);
});

test('outliers and open sides do not squeeze the rest, and are named', () => {
  const store = testStore();
  const set = store.rectangleSet('boxes');
  set.insertMany(times(5, (id) => ({ id, x1: id, y1: id, x2: id + 1, y2: id + 1 })));
  set.insert(-Infinity, 1e300, 1e300, 2e300, 'far');
  const svg = plotIndex(store, 'boxes');
  expectDrawable(svg);
  expect(boxes(svg).filter(([, , width, height]) => width > 100 && height > 100)).toHaveLength(5);
  expect(svg).toContain('x runs from -Infinity to 1e+300');
});

test('each group gets a track of its coverage, in natural order', () => {
  const store = testStore();
  const tree = store.segmentTree('genes');
  tree.insert(0, 60, 1, { group: 'chr10' });
  tree.insert(40, 100, 2, { group: 'chr10' });
  tree.insert(10, 20, 3, { group: 'chr2' });
  const svg = plotIndex(store, 'genes');
  expect(texts(svg).filter((label) => /^(chr|max|all)/.test(label))).toEqual([
    'chr2',
    'max 1',
    'chr10',
    'max 2',
  ]);
  expect(tracks(svg)).toEqual([
    [0, 220, 0],
    [0, 110, 220, 110, 0],
  ]);

  tree.insert(0, 1, 'without a group');
  expect(tracks(plotIndex(store, 'genes'))).toHaveLength(3);
});

test('intervals beyond the frame count on its edges', () => {
  const store = testStore(':memory:');
  const tree = store.segmentTree('spans');
  tree.insertMany(times(400, (id) => ({ id, begin: 0, end: 1 + (id % 2) })));
  tree.insert(-2e9, -1e9, 'before');
  tree.insert(1e9, 2e9, 'after');
  expect(tracks(plotIndex(store, 'spans'))).toEqual([[1, 0, 220, 110, 0, 1]]);
});

test.each([
  [100, 11, 'Of 100 groups, the 10 largest'],
  [5001, 1, 'The 5,001 groups share one track'],
])('%i groups get %i tracks', (groups, shown, note) => {
  const store = testStore();
  store.segmentTree('rooms').insertMany(times(groups, (id) => ({ id, begin: id, end: id + 1, group: id })));
  const svg = plotIndex(store, 'rooms');
  expect(tracks(svg)).toHaveLength(shown);
  expect(svg).toContain(note);
});

const at = (time: string) => new Date(time.includes('T') ? `${time}Z` : time);

test.each([
  ['number', 0.1, 0.7, '0.3'],
  ['number', 5, 5, '5'],
  ['number', 1e300, 1e300, '1e+300'],
  ['number', 0, 5e-324, '0'],
  ['number', -Number.MAX_VALUE, Number.MAX_VALUE, '1e+308'],
  ['number', -Infinity, Infinity, '0'],
  ['date', at('1990-06-01'), at('2031-01-01'), '2010'],
  ['date', at('2026-01-15'), at('2026-06-15'), '2026-03'],
  ['date', at('2026-01-01'), at('2026-01-06'), '2026-01-03'],
  ['date', at('2026-01-01T08:00'), at('2026-01-01T18:00'), '2026-01-01 12:00'],
  ['date', at('2026-01-01T08:00'), Infinity, '2026-01-01 08:00:00.000'],
  ['date', new Date(-8.64e15), new Date(8.64e15), '0000'],
  ['bigint', 1152735103331642317n, 1152735103331642321n, '1,152,735,103,331,642,320'],
  ['bigint', -(2n ** 127n), 2n ** 128n, '1e+38'],
  ['bigint', -Infinity, -7n, '-7'],
] as const)('%s keys from %s to %s get the tick %s', (key, begin, end, label) => {
  const store = testStore(':memory:');
  store.segmentTree('line', { key, bounds: 'closed' }).insert(begin, end, 0);
  const svg = plotIndex(store, 'line');
  expectDrawable(svg);
  expect(texts(svg)).toContain(label);
  expect(Math.max(...tracks(svg)[0])).toBe(220);
});

test.each([
  [3, 3, 3, 3],
  [0, 0, 1e9, 1],
  [-Infinity, -Infinity, Infinity, Infinity],
  [-Number.MAX_VALUE, -Number.MAX_VALUE, Number.MAX_VALUE, Number.MAX_VALUE],
])('the lone box %d, %d, %d, %d is visible', (x1, y1, x2, y2) => {
  const store = testStore(':memory:');
  store.rectangleSet('box', { bounds: 'closed' }).insert(x1, y1, x2, y2, 0);
  const svg = plotIndex(store, 'box');
  expectDrawable(svg);
  expect(Math.min(...boxes(svg)[0].slice(2))).toBeGreaterThanOrEqual(2);
});

test('large indices give small pictures from a few of their nodes', () => {
  const path = tempPath();
  const store = uncheckedStore(path);
  const random = new Random(1);
  const place = () => random.next() * 1000;
  store.rectangleSet('boxes', { bounds: 'closed' }).insertMany(
    times(210_000, (id) => {
      const [x, y] = [place(), place()];
      return { id, x1: x, y1: y, x2: x, y2: y };
    }),
  );
  store.segmentTree('spans').insertMany(times(210_000, (id) => ({ id, begin: id, end: id + 1 })));

  const reader = uncheckedStore(path, { readonly: true });
  const map = plotIndex(reader, 'boxes');
  expect(map).toMatch(/<path[^]*Estimated/);
  const mapNodes = reader.stats().nodesRead;
  expect(mapNodes).toBeLessThan(store.rectangleSet('boxes').leafCount / 10);
  // A track is exact, and reads about one leaf for each of its 760 columns. A column is 287.4 keys wide.
  const track = plotIndex(reader, 'spans');
  expect(texts(track)).toContain('max 289');
  expect(reader.stats().nodesRead - mapNodes).toBeLessThan(800);
  for (const svg of [map, track]) {
    expectDrawable(svg);
    expect(svg.length).toBeLessThan(100_000);
  }
});

test('names and groups stay text', () => {
  const store = testStore();
  const name = '</text><script>&"\0\uffff';
  store.segmentTree(name).insert(0, 1, 0, { group: '<a href="x">' });
  const labels = texts(plotIndex(store, name));
  expect(labels).toContain('&lt;/text&gt;&lt;script&gt;&amp;&quot;\ufffd\ufffd');
  expect(labels).toContain('&lt;a href=&quot;x&quot;&gt;');
  expect(plotIndex(store, name)).not.toContain('<script');
});

test('an empty index says so, and a missing one is not created', () => {
  const store = testStore();
  store.segmentTree('spans');
  store.rectangleSet('boxes');
  featureIndex(store, 'shapes');
  for (const { name } of store.list()) expect(texts(plotIndex(store, name))).toContain('The index is empty.');
  expectError(() => plotIndex(store, 'none'), 'NOT_FOUND', /"none"/);
  expect(store.list()).toHaveLength(3);
});

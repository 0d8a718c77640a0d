import { expect, test } from 'vitest';
import { importFile, readFeatures } from 'spanlite/formats';
import { featureIndex } from 'spanlite/geo';
import { expectError, testStore, times } from '../../../support/stores.js';
import { fileOf } from '../../files.js';
import {
  concat,
  dbf,
  doubles,
  type Files,
  integers,
  loose,
  partsShape,
  pointShape,
  shapefile,
  zip,
} from './writers.js';

const read = (files: Files, options = {}) => [...readFeatures(loose(files), options)];
const unzip = (archive: Buffer, options = {}) => [...readFeatures(fileOf('a.zip', archive), options)];
const geometryOf = (shape: Buffer) => read(shapefile([shape]))[0].geometry;
const POINTS = [pointShape(1, 2), pointShape(3, 4)];
const LINE = [
  [0, 0],
  [1, 1],
];
const clockwise = (low: number, high: number) => [
  [low, low],
  [low, high],
  [high, high],
  [high, low],
  [low, low],
];
const against = (low: number, high: number) => clockwise(low, high).reverse();
const renamed = (files: Files, stem: string) =>
  Object.fromEntries(
    Object.entries(files).map(([name, contents]) => [name.replace('a.', `${stem}.`), contents]),
  );

test.each([
  ['a null shape', integers(0), null],
  ['PointZ', concat(integers(11), doubles(1, 2, 3, 4)), { type: 'Point', coordinates: [1, 2, 3] }],
  ['PointM', concat(integers(21), doubles(1, 2, 4)), { type: 'Point', coordinates: [1, 2] }],
  ['a point of no data', pointShape(-Number.MAX_VALUE, -Number.MAX_VALUE), null],
  [
    'MultiPointZ',
    concat(integers(18), doubles(0, 0, 0, 0), integers(1), doubles(1, 2, 0, 0, 3)),
    { type: 'MultiPoint', coordinates: [[1, 2, 3]] },
  ],
  ['PolyLineM', partsShape(23, [LINE], 0, 0, 7, 8), { type: 'LineString', coordinates: LINE }],
  [
    'PolyLineZ without measures',
    partsShape(13, [LINE], 0, 0, 7, 8),
    {
      type: 'LineString',
      coordinates: [
        [0, 0, 7],
        [1, 1, 8],
      ],
    },
  ],
  ['two lines', partsShape(3, [LINE, LINE]), { type: 'MultiLineString', coordinates: [LINE, LINE] }],
  ['a polygon of no rings', partsShape(5, []), { type: 'MultiPolygon', coordinates: [] }],
])('%s', (_, shape, geometry) => {
  expect(geometryOf(shape)).toEqual(geometry);
});

const ELL = [
  [0, 0],
  [0, 10],
  [1, 10],
  [1, 1],
  [10, 1],
  [10, 0],
  [0, 0],
];

test.each([
  ['a hole before its outer ring', [against(2, 3), clockwise(0, 9)], [[1, 0]]],
  ['a hole of the first of two', [clockwise(0, 9), clockwise(20, 40), against(2, 3)], [[0, 2], [1]]],
  [
    'a pond on an island in a lake',
    [against(4, 5), clockwise(0, 9), clockwise(3, 6), against(1, 8)],
    [
      [1, 3],
      [2, 0],
    ],
  ],
  [
    'a hole that begins on its outer ring',
    [
      clockwise(0, 9),
      clockwise(-5, 20).map(([x, y]) => [x + 40, y]),
      [
        [0, 0],
        [3, 1],
        [1, 3],
        [0, 0],
      ],
    ],
    [[0, 2], [1]],
  ],
  [
    'a hole in the box of a smaller ring',
    [
      ELL,
      [
        [2, 2],
        [2, 9],
        [9, 9],
        [9, 2],
        [2, 2],
      ],
      against(4, 5),
    ],
    [[0], [1, 2]],
  ],
  ['rings wound as in GeoJSON', [against(0, 9), clockwise(1, 8), against(3, 6)], [[0, 1], [2]]],
  ['outer rings that are all wound wrongly', [ELL.toReversed(), against(4, 5)], [[0], [1]]],
])('rings become polygons: %s', (_, rings, polygons) => {
  const { type, coordinates } = geometryOf(partsShape(5, rings)) as { type: string; coordinates: unknown };
  expect(type === 'Polygon' ? [coordinates] : coordinates).toEqual(
    polygons.map((each) => each.map((ring) => rings[ring])),
  );
});

test.each([
  [integers(31), 'MultiPatch'],
  [integers(7), 'no shape type 7'],
  [concat(integers(3), doubles(0, 0, 0, 0), integers(1, 2 ** 31, 0)), 'too short'],
  [concat(integers(3), doubles(0, 0, 0, 0), integers(2, 1, 0, 5), doubles(0, 0)), 'out of order'],
])('a shape that cannot be read is named, and can be skipped (%#)', (shape, message) => {
  const files = shapefile([POINTS[0], shape]);
  expectError(() => read(files), 'INVALID_INPUT', new RegExp(`feature 2: .*${message}`));
  expect(read(files, { skipInvalid: true })).toHaveLength(1);
});

test.each([
  ['N', '   -12.50', -12.5],
  ['N', '9007199254740993', '9007199254740993'],
  ['N', '******', null],
  ['N', '   ', null],
  ['F', '1.5E+03', 1500],
  ['C', '00501  ', '00501'],
  ['C', 'ab\0\0junk', 'ab'],
  ['D', '20240229', '2024-02-29'],
  ['D', '00000000', null],
  ['L', 'y', true],
  ['L', 'F', false],
  ['L', '?', null],
  ['I', '\xfe\xff\xff\xff', -2],
  ['B', doubles(0.1).toString('latin1'), 0.1],
  ['T', integers(2_440_589, 1000).toString('latin1'), '1970-01-02T00:00:01.000'],
])('a field of the type %s with %j is %j', (type, text, value) => {
  const [feature] = read(shapefile([POINTS[0]], { 'a.dbf': dbf([['v', type, text.length]], [` ${text}`]) }));
  expect(feature.properties).toEqual({ v: value });
});

test('deleted records and memos are left out with a note, and fields of one name both stay', () => {
  const table = dbf(
    [
      ['v', 'C', 1],
      ['v', 'C', 1],
      ['text', 'M', 10],
    ],
    ['*ab', ' cd'],
  );
  const store = testStore(':memory:');
  const { stored, notes } = importFile(store, 'a', loose(shapefile(POINTS, { 'a.dbf': table })));
  expect(stored).toBe(1);
  expect(featureIndex(store, 'a').find(3, 4)[0].properties).toEqual({ v: 'c', v_2: 'd' });
  expect(notes.join()).toMatch(/1 record .* deleted.*memo fields "text"/);
});

const named = (bytes: string, cpg?: string, driver = 0) =>
  shapefile([POINTS[0]], {
    'a.dbf': dbf([['v', 'C', bytes.length]], [` ${bytes}`], driver),
    ...(cpg && { 'a.cpg': cpg }),
  });

test.each([
  ['\xc3\xa9', undefined, 0x57, 'é'],
  ['caf\xe9', undefined, 0, 'café'],
  ['\x80 \xe9t\xe9', undefined, 0x57, '€ été'],
  ['\xc3\xa9\xe2\x82', 'UTF-8\r\n', 0x03, 'é'],
  ['\xcc\xe8\xf0', 'ANSI 1251', 0, 'Мир'],
  ['\xcc\xe8\xf0', undefined, 0xc9, 'Мир'],
  ['\xa3\xf3d\xbc', '88592', 0, 'Łódź'],
  ['ora\xba', 'ISO-8859-16', 0, 'oraș'],
  ['K\x94ln', undefined, 0x02, 'Köln'],
  ['\x93\x8c\x8b\x9e', 'SJIS', 0, '東京'],
  ['\xb1\xb1\xbe\xa9', '936', 0, '北京'],
  ['\x8c\x63', 'CP949', 0, '똠'],
])('the text %j with the .cpg %j and the language driver %i is %s', (bytes, cpg, driver, text) => {
  expect(read(named(bytes, cpg, driver))[0].properties).toEqual({ v: text });
});

test.each([undefined, 'UTF-8', 'Klingon'])(
  'text that does not fit the encoding %s needs the option',
  (cpg) => {
    const files = named('\xcc\xee\xf1\xea\xe2\xe0', cpg);
    expectError(() => read(files, { skipInvalid: true }), 'INVALID_INPUT', '`encoding`');
    expect(read(files, { encoding: 'windows-1251' })[0].properties).toEqual({ v: 'Москва' });
  },
);

test('the .shx says where records are, loose or zipped, across many chunks', () => {
  const shapes = [...times(6000, (i) => pointShape(i, 0))];
  const order = [5999, ...times(5000, (i) => i + 2)];
  const files = shapefile(shapes, {}, order);
  for (const features of [read(files), unzip(zip(files))])
    expect(features.map(({ geometry }) => (geometry as { coordinates: number[] }).coordinates[0])).toEqual(
      order,
    );
});

test('any part may be named, and extensions may be in capitals', () => {
  const files = shapefile(POINTS);
  expect(read({ 'a.DBF': files['a.dbf'], 'a.SHP': files['a.shp'], 'a.Shx': files['a.shx'] })).toHaveLength(2);
});

test.each(['a.shp', 'a.shx', 'a.dbf'])('a missing or short %s is named, and nothing is stored', (name) => {
  const store = testStore(':memory:');
  const { [name]: whole, ...others } = shapefile(POINTS);
  const run = (files: Files) => () => importFile(store, 'a', loose(files), { skipInvalid: true });
  if (name !== 'a.dbf') expectError(run(others), 'NOT_FOUND', `"${name}" is missing`);
  for (const length of [0, 20, whole.length - 3])
    expectError(
      run({ ...others, [name]: Buffer.from(whole).subarray(0, length) }),
      'INVALID_INPUT',
      `${name}: It is cut short`,
    );
  expect(store.list()).toEqual([]);
});

test('without a .dbf the features have no properties, and a note says why', () => {
  const { 'a.shp': shp, 'a.shx': shx } = shapefile(POINTS);
  const files = { 'a.shp': shp, 'a.shx': shx };
  expect(unzip(zip(files)).map(({ properties }) => properties)).toEqual([{}, {}]);
  expect(importFile(testStore(':memory:'), 'a', loose(files)).notes.join()).toContain('no "a.dbf"');
});

test('parts of different Shapefiles are refused', () => {
  const other = shapefile([partsShape(3, [LINE]), integers(0)]);
  expectError(
    () => read(shapefile(POINTS, { 'a.dbf': dbf([], [' ']) })),
    'INVALID_INPUT',
    '1 record for the 2 shapes',
  );
  expectError(() => read(shapefile(POINTS, { 'a.shx': other['a.shx'] })), 'INVALID_INPUT', 'does not agree');
});

test.each([{}, { method: 0 }, { zip64: true }])(
  'a zip archive %j is read, past the files that macOS adds',
  (how) => {
    const files = { '__MACOSX/maps/._b.shp': 'junk', 'maps/': '', ...renamed(shapefile(POINTS), 'maps/b') };
    expect(unzip(zip(files, how))).toEqual(read(shapefile(POINTS)));
  },
);

test('several Shapefiles in a zip archive are layers', () => {
  const archive = zip({
    ...renamed(shapefile(POINTS), 'x/roads'),
    ...renamed(shapefile([POINTS[0]]), 'x/towns'),
  });
  expectError(() => unzip(archive), 'INVALID_INPUT', /`layer` among "roads", "towns"/);
  expectError(() => unzip(archive, { layer: 'lakes' }), 'INVALID_INPUT', /no layer "lakes"/);
  expect(unzip(archive, { layer: 'towns' })).toHaveLength(1);
});

test('a zip archive that is damaged, locked or too large is refused', () => {
  const files = shapefile(POINTS);
  const flipped = zip(files, { method: 0 });
  flipped[flipped.indexOf(doubles(3)) + 6] ^= 1;
  expectError(() => unzip(flipped), 'INVALID_INPUT', 'damaged');
  expectError(() => unzip(zip(files).subarray(0, -30)), 'INVALID_INPUT', 'cut short');
  expectError(() => unzip(zip(files, { flags: 1 })), 'INVALID_INPUT', 'password');
  expectError(() => unzip(zip(files, { method: 14 })), 'INVALID_INPUT', 'method 14');
  expectError(() => unzip(zip(files, { zip64: true, size: 2 ** 33 })), 'LIMIT', '4 GiB');
  expectError(() => unzip(zip(files, { size: 120 })), 'INVALID_INPUT', 'damaged');
  expectError(() => unzip(zip({ ...files, 'a.prj': Buffer.alloc(2 ** 20) })), 'LIMIT', '64 KiB');
});

test('no damaged byte of an archive gives anything but our error or the right features', () => {
  const archive = zip(shapefile(POINTS), { zip64: true });
  const right = unzip(archive);
  for (let at = 4; at < archive.length; at += 3) {
    const damaged = Buffer.from(archive);
    damaged[at] ^= 0xff;
    let features = right;
    try {
      features = unzip(damaged);
    } catch (error) {
      expect(error, `byte ${at}`).toHaveProperty('name', 'InputError');
    }
    expect(features).toEqual(right);
  }
});

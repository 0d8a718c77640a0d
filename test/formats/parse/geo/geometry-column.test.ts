import { expect, test } from 'vitest';
import { importFile, readFeatures } from 'spanlite/formats';
import { featureIndex } from 'spanlite/geo';
import { expectError, testStore } from '../../../support/stores.js';
import { fileOf } from '../../files.js';
import { concat, doubles, integers } from './writers.js';

const read = (text: string, options = {}, name = 'a.csv') => [...readFeatures(fileOf(name, text), options)];
const geometryOf = (cell: string) =>
  read(`name,it\na,"${cell.replaceAll('"', '""')}"\n`, { geometry: 'it' })[0].geometry;
const wkb = (type: number, ...parts: Buffer[]) => concat('\x01', integers(type), ...parts);
const hex = (type: number, ...parts: Buffer[]) => wkb(type, ...parts).toString('hex');
const point = (...coordinates: number[]) => ({ type: 'Point', coordinates });
const RING = [
  [0, 0],
  [9, 0],
  [0, 9],
  [0, 0],
];

test.each([
  ['point(-1.5e1 +.5)', point(-15, 0.5)],
  ['POINT (1 2 3)', point(1, 2, 3)],
  ['POINT ZM (1 2 3 4)', point(1, 2, 3)],
  ['POINT M (1 2 4)', point(1, 2)],
  ['SRID=4326;POINTM(1 2 4)', point(1, 2)],
  ['POINT EMPTY', point()],
  [
    'MULTIPOINT (1 2, (3 4), EMPTY)',
    {
      type: 'MultiPoint',
      coordinates: [
        [1, 2],
        [3, 4],
      ],
    },
  ],
  ['MULTIPOLYGON(\n\t((0 0,9 0,0 9,0 0)), EMPTY)', { type: 'MultiPolygon', coordinates: [[RING], []] }],
  ['GEOMETRYCOLLECTION M (POINT (1 2 4))', { type: 'GeometryCollection', geometries: [point(1, 2)] }],
  ['MULTISURFACE (((0 0,9 0,0 9,0 0)))', { type: 'MultiPolygon', coordinates: [[RING]] }],
  ['CURVEPOLYGON (COMPOUNDCURVE ((0 0,9 0), (9 0,0 9,0 0)))', { type: 'Polygon', coordinates: [RING] }],
  [
    hex(11, integers(1), wkb(2, integers(4), doubles(...RING.flat()))),
    { type: 'MultiLineString', coordinates: [RING] },
  ],
  ['\\N', null],
  ['{"type":"Point","coordinates":[1,2]}', point(1, 2)],
  ['00000000013FF00000000000004000000000000000', point(1, 2)],
  [`\\x${hex(3001, doubles(1, 2, 3, 4))}`, point(1, 2, 3)],
  [hex(2001, doubles(1, 2, 4)), point(1, 2)],
  [hex(0xe000_0001, integers(4326), doubles(1, 2, 3, 4)), point(1, 2, 3)],
  [hex(1, doubles(NaN, NaN)), point()],
  [
    hex(6, integers(1), wkb(3, integers(1, 4), doubles(...RING.flat()))),
    { type: 'MultiPolygon', coordinates: [[RING]] },
  ],
])('%s', (cell, geometry) => {
  expect(geometryOf(cell)).toEqual(geometry);
});

test.each([
  ['POINT (1 2x)', '"2x)" where a number'],
  ['POINT (1.2.3 4)', 'where a number'],
  ['POINT (1 2) POINT (3 4)', 'where the end'],
  ['POLYGON ((0 0, 9 0', 'cut short'],
  ['CIRCULARSTRING (0 0, 1 1, 2 0)', 'CircularString cannot be read'],
  ['Paris', 'a type such as POINT'],
  ['12, 3', 'not a geometry'],
  [hex(2, integers(2 ** 31)), 'cut short'],
  [hex(1, doubles(1, 2, 3)), 'extra bytes'],
  [hex(1016, integers(0)), '-nlt MULTIPOLYGON'],
  ['CURVEPOLYGON (CIRCULARSTRING (0 0, 2 0, 0 0))', 'CONVERT_TO_LINEAR'],
  ['COMPOUNDCURVE ((0 0, 1 1), (2 2, 3 3))', 'previous part'],
  ['MULTISURFACE (POINT (1 2))', 'Point inside a MultiSurface'],
  [hex(4, integers(1), wkb(2, integers(0))), 'LineString inside a MultiPoint'],
])('%s is refused at its place', (cell, message) => {
  expect(expectError(() => geometryOf(cell), 'INVALID_INPUT', message)).toMatchObject({ line: 2, column: 2 });
});

test('nesting has a limit', () => {
  expectError(() => geometryOf('GEOMETRYCOLLECTION ('.repeat(50_000)), 'LIMIT');
  expectError(() => geometryOf(hex(7, integers(1)).repeat(50_000)), 'LIMIT');
});

const TRIANGLE = 'POLYGON ((0 0, 9 0, 0 9, 0 0))';

test.each([
  ['a.csv', `n,outline\n7,"${TRIANGLE}"\n`, { n: 7 }],
  ['a.csv', `n;outline\n7;${TRIANGLE}\n`, { n: 7 }],
  ['a.csv', `from,to,road\nUlm,Bonn,"${TRIANGLE}"\n`, { from: 'Ulm', to: 'Bonn' }],
  ['a.tsv', `outline\tname\n${TRIANGLE}\tyard\n`, { name: 'yard' }],
  ['a.csv', `yard,"${TRIANGLE}"\n`, { column1: 'yard' }],
  ['a.csv', `wkt\n${TRIANGLE}\n`, null],
  ['a.wkt', `${TRIANGLE}\n\n`, null],
  ['a.csv', `${TRIANGLE}\n`, null],
  ['a.txt', `wkt\n${TRIANGLE}\n`, null],
  ['a.jsonl', `{"n":7,"outline":"${TRIANGLE}"}\n`, { n: 7 }],
  [
    'a.jsonl',
    `${JSON.stringify({ n: 7, geom: { type: 'Polygon', coordinates: [RING] } })}\n{"n":8}\n`,
    { n: 7 },
  ],
])('the geometries in %s are found: %j', (name, text, properties) => {
  const store = testStore(':memory:');
  importFile(store, 'a', fileOf(name, text));
  expect(Array.from(featureIndex(store, 'a').scan(), ({ feature }) => feature)).toEqual([
    { type: 'Feature', properties, geometry: { type: 'Polygon', coordinates: [RING] } },
  ]);
});

test('other coordinates come first, and the geometry column is named', () => {
  const store = testStore(':memory:');
  const path = fileOf('a.csv', `lon,lat,wkt\n3,3,"${TRIANGLE}"\n`);
  expect(importFile(store, 'points', path).notes.join()).toContain("`geometry: 'wkt'`");
  expect(store.rectangleSet('points').search(2, 2)).toEqual([]);
  importFile(store, 'shapes', path, { geometry: 'wkt' });
  importFile(store, 'shapes', path, { append: true });
  expect(featureIndex(store, 'shapes').search(2, 2)).toHaveLength(2);
});

test('rows in another system than the rest are bad rows', () => {
  const text = 'geom\nPOINT(0 0)\nSRID=3857;POINT(1 2)\nSRID=4326;POINT(1 2)\n';
  expectError(() => read(text), 'INVALID_INPUT', /line 4.*EPSG:4326.*EPSG:3857/);
  expect(read(text, { skipInvalid: true, toLonLat: true })).toHaveLength(2);
});

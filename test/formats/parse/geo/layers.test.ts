// GeoPackage and TopoJSON, and the formats that are only named.
import Database from 'better-sqlite3';
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { importFile, readFeatures } from 'spanlite/formats';
import { featureIndex } from 'spanlite/geo';
import { expectError, tempPath, testStore } from '../../../support/stores.js';
import { fileOf } from '../../files.js';
import { concat, doubles, integers, zip } from './writers.js';

const POINT = concat('\x01', integers(1), doubles(1, 2));
const blob = (wkb: Buffer, flags = 1, envelope = 0) =>
  `x'${concat('GP\0', Buffer.of(flags), integers(0), Buffer.alloc(envelope), wkb).toString('hex')}'`;

function geoPackage(sql: string, layers = ['a'], system = 0) {
  const path = tempPath('a.data');
  const db = new Database(path);
  db.exec(`PRAGMA application_id = 0x47504b47; PRAGMA synchronous = off; BEGIN;
    CREATE TABLE gpkg_spatial_ref_sys (srs_name, srs_id, organization, organization_coordsys_id, definition);
    INSERT INTO gpkg_spatial_ref_sys VALUES ('Undefined', 0, 'NONE', 0, 'undefined'), ('UTM', 7, 'epsg', 32631, 'undefined');
    CREATE TABLE gpkg_geometry_columns (table_name, column_name, srs_id); ${sql}; COMMIT`);
  for (const layer of layers)
    db.prepare("INSERT INTO gpkg_geometry_columns VALUES (?, 'geom', ?)").run(layer, system);
  db.close();
  return path;
}

const tableOf = (...blobs: string[]) =>
  `CREATE TABLE a (fid INTEGER PRIMARY KEY, geom); INSERT INTO a (geom) VALUES (${blobs.join('), (')})`;

test('a GeoPackage gives its keys as ids, and its values by their types', () => {
  const path = geoPackage(
    `CREATE TABLE "a ""b" (ok BOOLEAN, fid INTEGER PRIMARY KEY, GEOM, big INTEGER, raw BLOB, day DATE, far REAL);
     INSERT INTO "a ""b" VALUES (1, -5, ${blob(POINT)}, 9007199254740993, x'0aff', '2024-02-29', 9e999)`,
    ['a "b'],
  );
  const properties = { ok: true, big: '9007199254740993', raw: '0AFF', day: '2024-02-29', far: null };
  expect([...readFeatures(path)]).toEqual([
    { type: 'Feature', id: -5, properties, geometry: { type: 'Point', coordinates: [1, 2] } },
  ]);
});

test('every size of envelope is passed over, and empty geometries are counted', () => {
  const blobs = [0, 32, 48, 48, 64].map((length, code) => blob(POINT, 1 + 2 * code, length));
  const store = testStore(':memory:');
  const report = importFile(store, 'a', geoPackage(tableOf(...blobs, 'NULL', blob(POINT, 0x11)), ['a'], 7));
  expect(report).toMatchObject({ format: 'geopackage', stored: 5, withoutGeometry: 2 });
  expect(featureIndex(store, 'a').search(1, 2).sort()).toEqual([1, 2, 3, 4, 5]);
  expect(featureIndex(store, 'a').crs).toBe('EPSG:32631');
});

test('a second GeoPackage can be appended, although it numbers its rows alike', () => {
  const store = testStore(':memory:');
  const path = geoPackage(tableOf(blob(POINT)));
  importFile(store, 'a', path);
  importFile(store, 'a', path, { append: true });
  expect(featureIndex(store, 'a').search(1, 2).sort()).toEqual([1, 2]);
  expectError(() => importFile(store, 'a', path, { append: true, id: 'fid' }), 'DUPLICATE_ID');
});

test('layers are listed, and a view is one', () => {
  const view = `CREATE VIEW b AS WITH RECURSIVE n(i) AS (VALUES (1) UNION ALL SELECT i + 1 FROM n WHERE i < 2001) SELECT i, geom FROM n, a`;
  const path = geoPackage(`${tableOf(blob(POINT))}; ${view}`, ['a', 'b', 'lost']);
  expectError(
    () => [...readFeatures(path)],
    'INVALID_INPUT',
    '3 layers. Choose with `layer` among "a", "b", "lost"',
  );
  expect(
    new Set(Array.from(readFeatures(path, { layer: 'B' }), ({ properties }) => properties!.i)).size,
  ).toBe(2001);
  expectError(() => [...readFeatures(path, { layer: 'lost' })], 'CORRUPT', 'lacks its table');
});

test.each([
  [blob(concat('\x01', integers(8, 0))), 'CircularString'],
  [blob(POINT.subarray(0, 9)), 'cut short'],
  [blob(POINT, 0x21), 'extension'],
  ["'POINT (1 2)'", 'header'],
])('a geometry that cannot be read is named (%#)', (value, message) => {
  expectError(() => [...readFeatures(geoPackage(tableOf(value)))], 'INVALID_INPUT', message);
});

test('a GeoPackage that is cut short, packed or without features is refused', () => {
  const bytes = readFileSync(geoPackage(tableOf(blob(POINT))));
  expectError(() => [...readFeatures(fileOf('a.gpkg', bytes.subarray(0, 5000)))], 'CORRUPT');
  expectError(() => [...readFeatures(fileOf('a.gpkg.gz', gzipSync(bytes)))], 'INVALID_INPUT', 'Unpack');
  expectError(() => [...readFeatures(geoPackage('SELECT 1', []))], 'INVALID_INPUT', 'no layer');
});

function topology(...geometries: object[]) {
  const objects = {
    dot: { type: 'Point', coordinates: [1, 1] },
    all: { type: 'GeometryCollection', geometries },
  };
  const arcs = [
    [
      [0, 0],
      [2, 0],
      [0, 2],
    ],
    [
      [0, 0],
      [2, 2],
    ],
  ];
  return fileOf(
    'a.json',
    JSON.stringify(
      { arcs, objects, transform: { scale: [2, 3], translate: [10, 20] }, type: 'Topology' },
      null,
      1,
    ),
  );
}

test('TopoJSON joins its arcs, and its objects are layers', () => {
  const path = topology({ type: 'Polygon', arcs: [[0, -2]], id: 'x', properties: { n: 1 } }, { type: null });
  const ring = [
    [10, 20],
    [14, 20],
    [14, 26],
    [10, 20],
  ];
  expect([...readFeatures(path, { layer: 'all' })]).toEqual([
    { type: 'Feature', id: 'x', properties: { n: 1 }, geometry: { type: 'Polygon', coordinates: [ring] } },
    { type: 'Feature', properties: {}, geometry: null },
  ]);
  expect([...readFeatures(path, { layer: 'dot' })][0].geometry).toEqual({
    type: 'Point',
    coordinates: [12, 23],
  });
  expectError(() => [...readFeatures(path)], 'INVALID_INPUT', '"dot", "all"');
});

test.each([
  [{ type: 'LineString', arcs: [2] }, 'refers to 2'],
  [{ type: 'Polygon', arcs: [0] }, 'refers to 0'],
  [{ type: 'Sphere' }, '"Sphere"'],
  [{ type: 'Point', coordinates: [null, 1] }, 'two finite numbers'],
])('the TopoJSON geometry %j is refused', (geometry, message) => {
  expectError(() => [...readFeatures(topology(geometry), { layer: 'all' })], 'INVALID_INPUT', message);
});

test.each([
  ['a.xlsb', zip({ 'xl/workbook.bin': '' }), /binary Excel.*xlsx/],
  ['a.ods', zip({ 'content.xml': '' }), /OpenDocument.*xlsx/],
  ['a', 'fgb\x03fgb\0', /FlatGeobuf.*ogr2ogr/],
  ['a', 'PAR1\x15\x04', /Parquet.*ogr2ogr/],
  ['a.json', '{"features":[{"attributes":{},"geometry":{"x":1,"y":2}}]}', /Esri JSON.*ogr2ogr/],
  ['a.geojson', '{"geometryType":"esriGeometryPoint","features":[{"attributes":{}}]}', /Esri JSON.*ogr2ogr/],
])('%s is named, with the way to convert it (%#)', (name, contents, message) => {
  expectError(() => importFile(testStore(':memory:'), 'a', fileOf(name, contents)), 'INVALID_INPUT', message);
});

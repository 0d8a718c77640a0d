import { expect, test } from 'vitest';
import { exportIndex, importFile, readFeatures } from 'spanlite/formats';
import { featureIndex } from 'spanlite/geo';
import { spanlite } from '../../../cli/command.js';
import { expectError, tempPath, testStore } from '../../../support/stores.js';
import { fileOf, point } from '../../files.js';
import { loose, pointShape, shapefile } from './writers.js';

const member = (name: string) => ({ type: 'name', properties: { name } });
const geoJson = (crs: string | undefined, ...features: object[]) =>
  fileOf('a.geojson', JSON.stringify({ type: 'FeatureCollection', crs: crs && member(crs), features }));
const withPrj = (prj: string, x: number, y: number) => loose(shapefile([pointShape(x, y)], { 'a.prj': prj }));
const lonLatOf = (path: string) =>
  ([...readFeatures(path, { toLonLat: true })][0].geometry as { coordinates: number[] }).coordinates;

const geographic = (datum = 'D_WGS_1984', spheroid = '6378137,298.257223563', name = 'GCS_WGS_1984') =>
  `GEOGCS["${name}",DATUM["${datum}",SPHEROID["S",${spheroid}]],PRIMEM["Greenwich",0],UNIT["Degree",0.0174532925199433]]`;
const projected = (name: string, method: string, parameters: Record<string, number>) =>
  `PROJCS["${name}",${geographic()},PROJECTION["${method}"],${Object.entries(parameters)
    .map(([key, value]) => `PARAMETER["${key}",${value}],`)
    .join('')}UNIT["Meter",1]]`;
const utm = (name: string, meridian = 3) =>
  projected(name, 'Transverse_Mercator', {
    False_Easting: 500_000,
    False_Northing: 0,
    Central_Meridian: meridian,
    Scale_Factor: 0.9996,
    Latitude_Of_Origin: 0,
  });

test.each([
  [() => geoJson('urn:ogc:def:crs:EPSG::3857', point(1, 2)), 'EPSG:3857'],
  [() => geoJson('http://www.opengis.net/def/crs/EPSG/0/27700', point(1, 2)), 'EPSG:27700'],
  [() => withPrj(utm('WGS_1984_UTM_Zone_31N'), 1, 2), 'EPSG:32631'],
  [() => withPrj(utm('Mine').replace(/]$/, ',AUTHORITY["EPSG","23031"]]'), 1, 2), 'EPSG:23031'],
  [() => withPrj(utm('Mine'), 1, 2), utm('Mine')],
  [() => geoJson(undefined, point(1, 2)), undefined],
])('the system is kept, and survives an export (%#)', (file, crs) => {
  const store = testStore(':memory:');
  importFile(store, 'a', file());
  expect(featureIndex(store, 'a').crs).toBe(crs);
  for (const format of ['geojson', 'jsonl'] as const) {
    importFile(store, format, fileOf('b.json', [...exportIndex(store, 'a', { format })].join('')));
    expect(featureIndex(store, format).crs).toBe(crs);
  }
});

test('an export in WGS 84 is plain GeoJSON', () => {
  const store = testStore(':memory:');
  importFile(store, 'a', withPrj(geographic(), 1, 2));
  expect(featureIndex(store, 'a').crs).toBe('EPSG:4326');
  expect([...exportIndex(store, 'a')].join('')).not.toContain('crs');
});

const FILES = {
  mercator: () => geoJson('EPSG:3857', point(5e5, 5e6)),
  utm: () => geoJson('EPSG:32631', point(5e5, 5e6)),
  'utm by another name': () => withPrj(utm('Mine'), 5e5, 5e6),
  'the next zone': () => withPrj(utm('Mine', 9), 5e5, 5e6),
  'unnamed metres': () => geoJson(undefined, point(5e5, 5e6)),
  'unnamed degrees': () => geoJson(undefined, point(5, 50)),
  crs84: () => geoJson('urn:ogc:def:crs:OGC:1.3:CRS84', point(5, 50)),
  wgs84: () => withPrj(geographic(), 5, 50),
};

test.each([
  ['mercator', 'unnamed degrees', false],
  ['unnamed degrees', 'mercator', false],
  ['mercator', 'utm', false],
  ['utm', 'the next zone', false],
  ['wgs84', 'unnamed metres', false],
  ['utm', 'utm by another name', true],
  ['utm', 'unnamed metres', true],
  ['crs84', 'wgs84', true],
  ['unnamed degrees', 'wgs84', true],
] as const)('to %s, %s can be appended: %s', (first, second, isAllowed) => {
  const store = testStore(':memory:');
  importFile(store, 'a', FILES[first]());
  const append = () => importFile(store, 'a', FILES[second](), { append: true });
  if (isAllowed) append();
  else expectError(append, 'INDEX_MISMATCH', '`toLonLat`');
  expect(featureIndex(store, 'a').size).toBe(isAllowed ? 2 : 1);
});

// The answers are those of PROJ 9.1.
test.each([
  [() => geoJson('EPSG:3857', point(1113195, 6446276)), 10.0000008, 50.0000009],
  [() => geoJson('EPSG:25832', point(600000, 5500000)), 10.3851686, 49.6442569],
  [() => geoJson('EPSG:26918', point(600000, 4500000)), -73.8173004, 40.6447997],
  [() => geoJson('EPSG:28355', point(300000, 5800000)), 144.7244718, -37.9255818],
  [() => geoJson('EPSG:2154', point(650000, 6860000)), 2.3187906, 48.8381101],
  [() => geoJson('EPSG:3035', point(4000000, 3000000)), 5.5177962, 50.0241188],
  [() => geoJson('EPSG:5070', point(1000000, 2000000)), -84.0773326, 40.4481801],
  [() => geoJson('EPSG:27700', point(530000, 180000)), -0.1283539, 51.5039908],
  [() => withPrj(utm('Mine'), 4e5, 5e6), 1.727967, 45.1463929],
  [
    () =>
      withPrj(
        projected('Ice', 'Stereographic_North_Pole', { Central_Meridian: -45, Standard_Parallel_1: 70 }),
        1e6,
        1e6,
      ),
    90.0,
    76.9988155,
  ],
  [
    () =>
      withPrj(
        projected('Lo29', 'Transverse_Mercator_South_Orientated', { central_meridian: 29, scale_factor: 1 }),
        5e4,
        3e6,
      ),
    28.4957555,
    -27.1107306,
  ],
  [() => withPrj(geographic('D_Belge_1972', '6378388,297', 'Belge'), 4.5, 50.5), 4.5012644, 50.4994446],
])('conversion (%#)', (file, lon, lat) => {
  const [x, y] = lonLatOf(file());
  expect(Math.hypot(x - lon, y - lat)).toBeLessThan(1e-6);
});

test('conversion finds a system that is named last, keeps heights and drops boxes', () => {
  const feature = {
    ...point(0, 0),
    bbox: [0, 0, 0, 0],
    geometry: { type: 'Point', coordinates: [20037508.342789244 / 2, 0, 7] },
  };
  const path = fileOf(
    'a.geojson',
    JSON.stringify({ type: 'FeatureCollection', features: [feature], crs: member('EPSG:3857') }),
  );
  const [converted] = readFeatures(path, { toLonLat: true });
  expect(converted).toEqual({
    ...point(0, 0),
    geometry: { type: 'Point', coordinates: [expect.closeTo(90), expect.closeTo(0), 7] },
  });
});

test('conversion leaves degrees exactly as they are, and refuses what it cannot know', () => {
  expect(lonLatOf(geoJson('EPSG:4326', point(0.1, 0.7)))).toEqual([0.1, 0.7]);
  expect(lonLatOf(geoJson(undefined, point(0.1, 0.7)))).toEqual([0.1, 0.7]);
  expectError(
    () => lonLatOf(FILES['unnamed metres']()),
    'INVALID_INPUT',
    /names no coordinate system.*ogr2ogr/,
  );
  expectError(() => lonLatOf(geoJson('EPSG:2263', point(1, 2))), 'INVALID_INPUT', /EPSG:2263.*ogr2ogr/);
  expectError(() => lonLatOf(withPrj('LOCAL_CS["Site",UNIT["Meter",1]]', 1, 2)), 'INVALID_INPUT', '"Site"');
  const table = fileOf('a.csv', 'x,y\n500000,5000000\n');
  expectError(
    () => importFile(testStore(':memory:'), 'a', table, { toLonLat: true }),
    'INVALID_INPUT',
    '`toLonLat`',
  );
});

const OVER = {
  ...point(0, 0),
  geometry: {
    type: 'LineString',
    coordinates: [
      [179, 0],
      [-179, 0],
    ],
  },
};

test.each([
  [FILES.mercator, {}, /EPSG:3857.*`toLonLat`/],
  [FILES['unnamed metres'], {}, /not degrees/],
  [() => geoJson('EPSG:4326', point(5e5, 5e6)), {}, /cannot be/],
  [() => geoJson(undefined, point(37.8, -122.4)), {}, /-122\.4.*swapped/],
  [() => fileOf('a.csv', 'lat,lon\n-122.4,37.8\n'), {}, /-122\.4.*swapped/],
  [
    () => withPrj(geographic('D_Tokyo', '6377397.155,299.1528128', 'GCS_Tokyo'), 139, 35),
    { toLonLat: true },
    /may be off/,
  ],
  [() => geoJson(undefined, OVER, point(0, 0)), {}, /1 feature seems to cross 180°.*`cutAntimeridian`/],
  [() => geoJson(undefined, OVER), { cutAntimeridian: true }, /Cut 1 feature/],
])('an import says what is odd about the coordinates (%#)', (file, options, note) => {
  expect(importFile(testStore(':memory:'), 'a', file(), options).notes.join()).toMatch(note);
});

test('the command shows the system, and says when a query seems to be in another', async () => {
  const db = tempPath();
  const store = testStore(db);
  importFile(store, 'metres', FILES.mercator());
  importFile(store, 'mislabelled', geoJson('EPSG:4326', point(5e5, 5e6)));
  importFile(store, 'degrees', FILES.crs84());
  const said = async (...args: string[]) => (await spanlite(['search', db, ...args, '--count'])).err;
  expect((await spanlite(['info', db, 'metres'])).out).toMatch(/crs: +EPSG:3857/);
  expect(await said('metres', '--at', '5,50')).toMatch(/EPSG:3857.*--to-lonlat/);
  expect(await said('mislabelled', '--at', '5,50')).toContain('is not');
  expect(await said('metres', '--queries', FILES.utm())).toMatch(/EPSG:32631.*EPSG:3857/);
  expect(await said('degrees', '--queries', FILES['utm by another name']())).toContain('--to-lonlat');
  expect(await said('degrees', '--at', '50,5')).toContain('longitude first');
  expect(await said('degrees', '--at', '6,51')).toBe('');
});

const edited = (prj: string, from: string | RegExp, to: string) => prj.replace(from, to);
const inFeet = (prj: string) => edited(prj, 'UNIT["Meter",1]', 'UNIT["Foot_US",0.3048006096012192]');
const withCode = (prj: string, code: number) => edited(prj, /]$/, `,AUTHORITY["EPSG","${code}"]]`);
const onDatum = (prj: string, datum: string, spheroid: string) =>
  edited(prj, geographic(), geographic(datum, spheroid));
const krovak = (turn: Record<string, number>) =>
  onDatum(
    projected('Czech', 'Krovak', {
      Pseudo_Standard_Parallel_1: 78.5,
      Scale_Factor: 0.9999,
      Azimuth: 30.28813975277778,
      Longitude_Of_Center: 24.83333333333333,
      Latitude_Of_Center: 49.5,
      ...turn,
    }),
    'D_S_JTSK',
    '6377397.155,299.1528128',
  );
const VERSION_2 = `PROJCRS["Mine",BASEGEOGCRS["WGS 84",ENSEMBLE["World Geodetic System 1984 ensemble",
  ELLIPSOID["WGS 84",6378137,298.257223563,LENGTHUNIT["metre",1]]]],
  CONVERSION["Zone",METHOD["Transverse Mercator"],
    PARAMETER["Longitude of natural origin",3.33333333333333,ANGLEUNIT["grad",0.015707963267949]],
    PARAMETER["Scale factor at natural origin",0.9996],PARAMETER["False easting",500,LENGTHUNIT["km",1000]]],
  CS[Cartesian,2],AXIS["(N)",north,LENGTHUNIT["metre",1]],AXIS["(E)",east,LENGTHUNIT["metre",1]]]`;
const MERCATOR = [1113195, 6446276, 10.000001, 50.000001];
const PRAGUE = [14.418594, 50.087347];
const IN_ZONE_31 = [4e5, 5e6, 1.727967, 45.146393];

// The answers are those of GDAL 3.6.
test.each([
  ['Web Mercator by its name', projected('WGS_84_Pseudo_Mercator', 'Mercator', {}), MERCATOR],
  ['Web Mercator by its code', withCode(projected('Mine', 'Mercator_1SP', {}), 900913), MERCATOR],
  ['Web Mercator by its polar radius', projected('Mine', 'Mercator_1SP', { semi_minor: 6378137 }), MERCATOR],
  [
    'Mercator with a standard parallel',
    projected('Mine', 'Mercator', { Central_Meridian: 100, Standard_Parallel_1: -41 }),
    [63e5, -37e5, 174.879493, -40.39271],
  ],
  [
    'a cone without a latitude of origin',
    projected('Mine', 'Lambert_Conformal_Conic_2SP', {
      central_meridian: 10,
      standard_parallel_1: 45,
      standard_parallel_2: 55,
    }),
    [5e4, 62e5, 10.699712, 49.975997],
  ],
  [
    'Krovak, south and west',
    krovak({ X_Scale: 1, Y_Scale: 1, XY_Plane_Rotation: 0 }),
    [1043e3, 743e3, ...PRAGUE],
  ],
  [
    'Krovak, east and north',
    krovak({ X_Scale: -1, Y_Scale: 1, XY_Plane_Rotation: 90 }),
    [-743e3, -1043e3, ...PRAGUE],
  ],
  [
    'a negative scale',
    projected('Lo29', 'Transverse_Mercator', { Central_Meridian: 29, Scale_Factor: -1 }),
    [5e4, 3e6, 28.495756, -27.110731],
  ],
  ['version 2 with units of its own', VERSION_2, IN_ZONE_31],
  ['a vertical system after it', `${utm('Mine')},VERTCS["NAVD_1988",UNIT["Meter",1]]`, IN_ZONE_31],
  ['a compound system', `COMPD_CS["Both",${utm('Mine')},VERT_CS["Height"]]`, IN_ZONE_31],
  [
    'the notation of PROJ',
    '+proj=utm +zone=31 +datum=WGS84 +units=km +no_defs',
    [400, 5000, 1.727967, 45.146393],
  ],
])('every parameter of a definition takes effect: %s', (_, prj, [x, y, lon, lat]) => {
  const found = lonLatOf(withPrj(prj, x, y));
  expect(Math.hypot(found[0] - lon, found[1] - lat)).toBeLessThan(5e-5);
});

test.each([
  [edited(utm('Mine'), 'UNIT["Meter"', 'PARAMETER["Twist",2],UNIT["Meter"'), 'Twist'],
  [edited(utm('Mine'), 'UNIT["Meter"', 'PARAMETER["Azimuth",2],UNIT["Meter"'), 'Azimuth'],
  [
    edited(utm('Mine'), 'UNIT["Meter"', 'PARAMETER["Longitude_Of_Center",0],UNIT["Meter"'),
    'Longitude_Of_Center',
  ],
  [edited(utm('Mine'), 'Transverse_Mercator', 'Cassini'), 'Scale_Factor'],
  [edited(utm('Mine'), 'Transverse_Mercator', 'Fuller'), 'Fuller'],
  [edited(utm('Mine'), '0.9996', '0,9996'), 'Scale_Factor'],
  [edited(utm('Mine'), /]$/, ',AXIS["X",WEST],AXIS["Y",NORTH]]'), 'west'],
  [edited(utm('Mine'), /]$/, ',WARP[3]]'), 'WARP'],
  [edited(utm('Mine'), ',UNIT["Meter",1]', ''), 'unit'],
  [utm('Mine').slice(0, -1), 'cut short'],
  [krovak({ X_Scale: 1, Y_Scale: -1, XY_Plane_Rotation: 0 }), 'Krovak'],
  ['+proj=utm +zone=31 +datum=WGS84 +axis=wsu', 'axis'],
  ['A['.repeat(10_000), 'not well-known text'],
])('a definition that is understood only in part is refused (%#)', (prj, cause) => {
  expectError(() => lonLatOf(withPrj(prj, 4e5, 5e6)), 'INVALID_INPUT', new RegExp(`${cause}.*ogr2ogr`));
});

test('a datum of its own on the ellipsoid of WGS 84 is not taken for WGS 84', () => {
  const vietnam = withPrj(onDatum(utm('Mine'), 'D_Vietnam_2000', '6378137,298.257223563'), 4e5, 5e6);
  const store = testStore(':memory:');
  expect(importFile(store, 'a', vietnam, { toLonLat: true }).notes.join()).toMatch(/datum.*may be off/);
  expect(importFile(store, 'c', FILES.utm(), { toLonLat: true }).notes.join()).not.toContain('may be off');
  importFile(store, 'b', FILES.utm());
  expectError(() => importFile(store, 'b', vietnam, { append: true }), 'INDEX_MISMATCH');
});

test.each([
  [inFeet(utm('WGS_1984_UTM_Zone_31N'))],
  [withCode(inFeet(utm('Mine')), 32631)],
  [utm('WGS_1984_UTM_Zone_31N', 9)],
  [edited(geographic(), '"Greenwich",0', '"Paris",2.337229')],
])('a definition does not get the code that it contradicts (%#)', (prj) => {
  const store = testStore(':memory:');
  importFile(store, 'a', withPrj(prj, 1, 2));
  expect(featureIndex(store, 'a').crs).toBe(prj);
});

test('an index that has a code compares later files with the definition of that code', () => {
  const store = testStore(':memory:');
  importFile(store, 'a', withPrj(withCode(utm('Mine'), 99_001), 4e5, 5e6));
  const append = (prj: string) => importFile(store, 'a', withPrj(prj, 4e5, 5e6), { append: true });
  expect(append(utm('Another name')).stored).toBe(1);
  expectError(() => append(withCode(inFeet(utm('Mine')), 99_001)), 'INDEX_MISMATCH');
  featureIndex(store, 'a').setCrs('EPSG:99002');
  expectError(() => append(utm('Another name')), 'INDEX_MISMATCH');
});

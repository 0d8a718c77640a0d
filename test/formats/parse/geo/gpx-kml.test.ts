import { expect, test } from 'vitest';
import { importFile, readFeatures } from 'spanlite/formats';
import { expectError, testStore } from '../../../support/stores.js';
import { fileOf } from '../../files.js';
import { zip } from './writers.js';

const read = (contents: string | Buffer, options = {}) => [...readFeatures(fileOf('a', contents), options)];
/** A geometry in few characters. */
const brief = ({ geometry }: { geometry: unknown }) => JSON.stringify(geometry).replace(/"\w+":|["{}]/g, '');

const GPX = `<?xml version="1.0"?><gpx version="1.1"><metadata><name>Trip</name></metadata>
  <wpt lat="50" lon="10"><ele>7.5</ele><name>007</name><link href="a.html"><text>A</text></link>
    <extensions><g:Address><g:City>Ulm</g:City></g:Address><g:name>other</g:name></extensions></wpt>
  <rte><name>Plan</name><rtept lat="1" lon="2"/><rtept lat="3" lon="4"/></rte>
  <trk><trkseg><trkpt lat="5" lon="6"><time>2026-03-02T09:00:00Z</time></trkpt><trkpt lat="7" lon="8"/></trkseg>
    <trkseg/><trkseg><trkpt lat="9" lon="0"/></trkseg></trk>
  <trk><name>Empty</name></trk></gpx>`;

test('GPX has waypoints, routes and tracks, and a track has gaps between its segments', () => {
  const features = read(GPX);
  expect(features.map(brief)).toEqual([
    'Point,[10,50,7.5]',
    'LineString,[[2,1],[4,3]]',
    'MultiLineString,[[[6,5],[8,7]],[[0,9]]]',
    'null',
  ]);
  expect(features[0].properties).toEqual({ ele: 7.5, name: '007', link: 'a.html', City: 'Ulm' });
  expect(features[1].properties).toEqual({ name: 'Plan' });
});

test('`layer` chooses one kind of GPX feature, or the single points of the tracks', () => {
  expect(read(GPX, { layer: 'tracks' })).toEqual(read(GPX).slice(2));
  const points = read(GPX, { layer: 'track_points' });
  expect(points.map(brief)).toEqual(['Point,[6,5]', 'Point,[8,7]', 'Point,[0,9]']);
  expect(points[0].properties).toEqual({ time: '2026-03-02T09:00:00Z' });
  expectError(() => read(GPX, { layer: 'hikes' }), 'INVALID_INPUT', '"waypoints"');
});

test('a bad point of a route spoils that route alone', () => {
  const bad = GPX.replace('lat="3"', 'lat="3,5"');
  expectError(() => read(bad), 'INVALID_INPUT', /line 4, feature 2.*3,5/);
  expect(read(bad, { skipInvalid: true })).toEqual(read(GPX).toSpliced(1, 1));
});

const kml = (body: string) =>
  `<kml xmlns="http://www.opengis.net/kml/2.2"><Document>${body}</Document></kml>`;
const placemark = (body: string) => `<Placemark>${body}</Placemark>`;
const shape = (tag: string, text: string) => `<${tag}><coordinates>${text}</coordinates></${tag}>`;
const boundary = (side: string, text: string) =>
  `<${side}BoundaryIs>${shape('LinearRing', text)}</${side}BoundaryIs>`;
const POINT = shape('Point', '1,2');

test.each([
  [shape('Point', '\n 1.5, 2 ,3\n'), 'Point,[1.5,2,3]'],
  [shape('LineString', '1,2\n\t3,4'), 'LineString,[[1,2],[3,4]]'],
  [
    `<Polygon>${boundary('inner', '1,1 2,1 1,2')}${boundary('outer', '0,0 9,0 0,9')}</Polygon>`,
    'Polygon,[[[0,0],[9,0],[0,9]],[[1,1],[2,1],[1,2]]]',
  ],
  [`<MultiGeometry>${POINT}${POINT}</MultiGeometry>`, 'MultiPoint,[[1,2],[1,2]]'],
  [
    `<MultiGeometry>${POINT}${shape('LineString', '1,2 3,4')}</MultiGeometry>`,
    'GeometryCollection,[Point,[1,2],LineString,[[1,2],[3,4]]]',
  ],
  [
    '<gx:Track><gx:coord>1 2 3</gx:coord><gx:coord/><gx:coord>4 5 6</gx:coord></gx:Track>',
    'LineString,[[1,2,3],[4,5,6]]',
  ],
  ['<Model><Location><latitude>2</latitude><longitude>1</longitude></Location></Model>', 'Point,[1,2]'],
  ['<LookAt><longitude>1</longitude><latitude>2</latitude></LookAt>', 'null'],
])('KML %s', (xml, geometry) => {
  expect(read(kml(placemark(xml))).map(brief)).toEqual([geometry]);
});

test.each(['1,5,2,5', '1 2', '1,2x', '1,', '1,2 3,4'])('the KML point %j is refused', (text) => {
  expectError(() => read(kml(placemark(shape('Point', text)))), 'INVALID_INPUT', 'feature 1');
});

const FOLDERS = kml(`<Schema id="s"><SimpleField name="depth" type="int"/></Schema>
  <Folder><name>Wells</name><Folder><name>Dry</name>${placemark(`<name>W</name>
    <description><![CDATA[<b>deep</b>]]></description><TimeSpan><begin>2026</begin></TimeSpan>
    <ExtendedData><Data name="__proto__"><value>1</value></Data>
      <SchemaData schemaUrl="#s"><SimpleData name="depth">40</SimpleData></SchemaData></ExtendedData>${POINT}`)}
  </Folder></Folder>${placemark(POINT)}`);

test('a placemark keeps its data and its folder, and `layer` chooses a folder', () => {
  const [well, ...others] = read(FOLDERS, { layer: 'Wells' });
  expect(JSON.stringify(well.properties)).toBe(
    '{"name":"W","description":"<b>deep</b>","begin":"2026","folder":"Dry","__proto__":"1","depth":40}',
  );
  expect(others).toEqual([]);
  expectError(() => read(FOLDERS, { layer: 'Mines' }), 'INVALID_INPUT', '"Wells", "Dry"');
});

test('KMZ is read with the files that it links to inside itself, once each, and with no others', () => {
  const link = (href: string) => `<NetworkLink><Link><href>${href}</href></Link></NetworkLink>`;
  const outside = fileOf('outside.kml', FOLDERS);
  const files = {
    'files/pin.png': 'x',
    'files/unused.kml': FOLDERS,
    'layers/a.kml': kml(placemark(POINT) + link('../doc.kml')),
    'doc.kml': kml(placemark(POINT) + link('layers/a.kml').repeat(2) + link(outside)),
  };
  const path = fileOf('a.kmz', zip(files));
  const { format, stored, notes } = importFile(testStore(':memory:'), 'a', path);
  expect([format, stored, notes.join()]).toEqual(['kml', 2, expect.stringContaining('1 network link')]);
});

test('XML is read in the encoding that it declares', () => {
  const text = `\n<?xml version="1.0" encoding="windows-1251"?>${kml(placemark('<name>\xcc\xe8\xf0</name>'))}`;
  expect(read(Buffer.from(text, 'latin1'))[0].properties).toEqual({ name: 'Мир' });
});

test.each([
  ['no placemarks', kml('<NetworkLink/>'), 'INVALID_INPUT'],
  ['cut short', GPX.slice(0, -6), 'INVALID_INPUT'],
  ['defines entities', `<!DOCTYPE kml [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]>${kml('&b;')}`, 'INVALID_INPUT'],
  ['nested more than', kml('<Folder>'.repeat(10_000)), 'LIMIT'],
  ['attributes', kml(`<a ${Array.from({ length: 2000 }, (_, i) => `a${i}=""`).join(' ')}/>`), 'LIMIT'],
  ['too many XML elements', kml(placemark('<a b="" c="" d=""/>'.repeat(2 ** 17 + 1))), 'LIMIT'],
] as const)('unusable XML is refused: %s', (message, text, code) => {
  expectError(() => read(text, { skipInvalid: true }), code, message);
});

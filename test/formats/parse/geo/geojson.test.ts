import { expect, test } from 'vitest';
import { importFile, readFeatures } from 'spanlite/formats';
import { featureIndex } from 'spanlite/geo';
import { expectError, testStore, times } from '../../../support/stores.js';
import { fileOf, point } from '../../files.js';

const FEATURES = [...times(1500, (i) => point(i, 0, { properties: { text: `]}"\\${i}`, features: [i] } }))];
const collection = (features: unknown[]) => JSON.stringify({ type: 'FeatureCollection', features }, null, 1);
const read = (text: string, options = {}) => [...readFeatures(fileOf('a.json', text), options)];

test.each([
  ['a collection', collection(FEATURES)],
  [
    'a collection whose type comes last',
    JSON.stringify({ bbox: [0, 0, 1, 1], features: FEATURES, type: 'FeatureCollection' }),
  ],
  ['two collections', collection(FEATURES.slice(0, 9)) + collection(FEATURES.slice(9))],
  ['an array', JSON.stringify(FEATURES)],
  ['lines', FEATURES.map((feature) => JSON.stringify(feature)).join('\r\n')],
  ['record separators', FEATURES.map((feature) => `\x1e${JSON.stringify(feature, null, 1)}\n`).join('')],
])('%s gives its features', (_, text) => {
  expect(read(text)).toEqual(FEATURES);
  expect(importFile(testStore(), 'a', fileOf('unnamed', text))).toMatchObject({
    format: 'geojson',
    stored: 1500,
  });
});

test('a bare geometry becomes a feature', () => {
  expect(read(JSON.stringify(point(1, 2).geometry))).toEqual([{ ...point(1, 2), properties: null }]);
});

test.each([
  [collection(FEATURES).slice(0, -3), 'cut short'],
  [collection(FEATURES).replace('},\n  {', '}\n  {'), 'a comma'],
  ['{"type":"Topology","arcs":[]}', 'not TopoJSON'],
  ['', 'no GeoJSON'],
])('a broken file is refused even when bad features are skipped (%#)', (text, message) => {
  expectError(() => read(text, { skipInvalid: true }), 'INVALID_INPUT', message);
});

test('a syntax error far along one line gives its column', () => {
  const text = JSON.stringify(FEATURES).replace('[1400,0]', '[1400;0]');
  expectError(() => read(text), 'INVALID_INPUT', `line 1, column ${text.indexOf(';') + 1}:`);
});

test('deep nesting is refused', () => {
  expectError(() => read(`{"a":${'['.repeat(1e6)}`), 'LIMIT', 'nested');
});

test('a bad feature gives its line, and null geometries are counted apart', () => {
  const store = testStore();
  const features = [point(1, 1), point(2, 2, { geometry: null }), point(NaN, 3), point(4, 4)];
  const file = fileOf(
    'a.geojson',
    `{"type":"FeatureCollection","features":[\n${features.map((f) => JSON.stringify(f)).join(',\n')}]}`,
  );
  expectError(
    () => importFile(store, 'a', file),
    'INVALID_INPUT',
    'line 4, feature 3: geometry.coordinates[0]',
  );
  expect(store.list()).toEqual([]);
  expect(importFile(store, 'a', file, { skipInvalid: true })).toMatchObject({
    stored: 2,
    invalid: 1,
    withoutGeometry: 1,
  });
});

test('features keep their own ids unless those repeat, and a property can serve instead', () => {
  const store = testStore();
  const features = [...times(300, (i) => point(i, 0, { id: `f${i}`, properties: { Code: 1000 + i } }))];
  const idAt7 = (name: string, list: unknown[], options = {}) => {
    expect(importFile(store, name, fileOf('a.geojson', collection(list)), options).stored).toBe(list.length);
    return featureIndex(store, name).search(7, 0);
  };
  expect(idAt7('own', features)).toEqual(['f7']);
  expect(idAt7('repeated', [...features, features[0]])).toEqual([7]);
  expect(idAt7('property', features, { id: 'code' })).toEqual([1007]);
});

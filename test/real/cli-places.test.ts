// The expected figures come from GEOS, flatbush and full scans.
import { expect, test } from 'vitest';
import { output } from '../cli/command.js';
import { imported, sum } from './cli-index.js';

test('cities against ring boxes', async () => {
  expect(sum(await (await imported('land-ring-boxes.csv', '--closed')).counts('cities.csv'))).toBe(211_515);
});

test('ZIP codes in counties', async () => {
  expect(sum(await (await imported('us-counties.geojson')).counts('zipcodes.csv'))).toBe(41_603);
});

test('cities in countries', async () => {
  expect(sum(await (await imported('countries-110m.geojson')).counts('cities.csv'))).toBe(129_542);
});

test('PROJ extents wrap at 180', async () => {
  const extents = await imported('proj-extents.csv', '--skip-invalid');
  expect(await extents.at('178.44,-18.14')).toHaveLength(25);
  expect(await extents.at('2.35,48.85')).toHaveLength(73);
  expect(await output(['search', extents.db, 'index', '--box', '-181,-91,181,91', '--count'])).toBe(
    `${4179 - 18}\n`,
  );
});

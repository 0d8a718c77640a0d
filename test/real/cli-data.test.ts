// Every answer for the real data sets, through the built command. They come from bedtools, GEOS, flatbush and full scans.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { linesOf, output } from '../cli/command.js';
import { tempPath } from '../support/stores.js';
import { DATA } from './folders.js';

const pathOf = (name: string) => join(DATA, `${name}.gz`);
const sum = (counts: number[]) => counts.reduce((total, count) => total + count, 0);

async function imported(name: string, ...flags: string[]) {
  const db = tempPath();
  await output(['import', db, 'index', pathOf(name), ...flags]);
  const search = async (...args: string[]) => linesOf(await output(['search', db, 'index', ...args]));
  return {
    db,
    at: async (value: string) =>
      (await search('--at', value, '--format', 'jsonl')).map((line) => JSON.parse(line)),
    counts: async (queries: string, ...args: string[]) =>
      (await search('--queries', pathOf(queries), '--count', ...args)).map(Number),
  };
}

test('exons against gerp', async () => {
  const counts = await (await imported('gerp.chr1.bed')).counts('refseq.chr1.exons.bed');
  expect([counts.length, sum(counts), counts.filter(Boolean).length]).toEqual([43_424, 52_313, 39_377]);
});

test('SNPs against exons', async () => {
  expect(sum(await (await imported('refseq.chr1.exons.bed')).counts('snps.bed'))).toBe(31_657);
});

test('gerp against SNPs, which are exported as written', async () => {
  const snps = await imported('snps.bed');
  expect(sum(await snps.counts('gerp.chr1.bed'))).toBe(44_098);
  const exported = Buffer.from(await output(['export', snps.db, 'index']));
  expect(exported.equals(gunzipSync(readFileSync(pathOf('snps.bed'))))).toBe(true);
});

test('fly against itself', async () => {
  expect(sum(await (await imported('fly.gff')).counts('fly.gff'))).toBe(3_005_709);
});

test('bike trips, half-open', async () => {
  const trips = await imported('bike-trips-2014.csv', '--id', 'trip_id', '--group', 'bike_id');
  expect(await trips.at('2014-09-15T08:45:00-07:00')).toHaveLength(31);
  expect(sum(await trips.counts('bike-trips-2014.csv'))).toBe(13_130_071);
  // Each trip finds itself, and each pair is found from both sides.
  const ofOneBike = await trips.counts('bike-trips-2014.csv', '--group-by', 'bike_id');
  expect((sum(ofOneBike) - ofOneBike.length) / 2).toBe(84);
});

test('bike trips, closed', async () => {
  const trips = await imported('bike-trips-2014.csv', '--closed');
  expect(await trips.at('2014-09-15T08:45:00-07:00')).toHaveLength(35);
});

test.each([
  [
    'tor-geoip4.csv',
    ['--closed'],
    { '1.0.0.255': ['AU'], '1.0.1.0': ['CN'], '8.8.8.8': ['US'], '127.0.0.1': [] },
  ],
  ['tor-geoip6.csv', [], { '2001:67c:2e8::1': ['NL'], '::1': [] }],
])('countries of addresses in %s', async (name, flags, answers) => {
  const ranges = await imported(name, ...flags);
  for (const [address, countries] of Object.entries(answers))
    expect((await ranges.at(address)).map(({ data }) => data.column3)).toEqual(countries);
});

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

test('polls running on a day, the end day included', async () => {
  expect(await (await imported('polls-2020.csv', '--closed')).at('10/15/20')).toHaveLength(268);
});

test('investigations open on a day', async () => {
  expect(await (await imported('investigations.csv')).at('1990-01-01')).toHaveLength(14);
});

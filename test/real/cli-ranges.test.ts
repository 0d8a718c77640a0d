// The expected figures come from bedtools and full scans.
import { expect, test } from 'vitest';
import { imported, sum } from './cli-index.js';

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

test('polls running on a day, the end day included', async () => {
  expect(await (await imported('polls-2020.csv', '--closed')).at('10/15/20')).toHaveLength(268);
});

test('investigations open on a day', async () => {
  expect(await (await imported('investigations.csv')).at('1990-01-01')).toHaveLength(14);
});

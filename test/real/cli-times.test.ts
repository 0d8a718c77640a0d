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

test('polls running on a day, the end day included', async () => {
  expect(await (await imported('polls-2020.csv', '--closed')).at('10/15/20')).toHaveLength(268);
});

test('investigations open on a day', async () => {
  expect(await (await imported('investigations.csv')).at('1990-01-01')).toHaveLength(14);
});

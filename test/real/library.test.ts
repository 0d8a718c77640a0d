// The expected figures come from bedtools, flatbush and full scans.
import { expect, test } from 'vitest';
import { open, type Store } from 'spanlite';
import { tempPath, testStore } from '../support/stores.js';
import { DATA } from './folders.js';
import {
  ipv6,
  readBed,
  readBikeTrips,
  readCities,
  readGff,
  readIpv6Ranges,
  readRingBoxes,
} from './readers.js';

/** Loads a file, closes it, and opens it again with a cache of 1 MiB. */
function reopened(load: (store: Store) => void) {
  const path = tempPath();
  const first = open(path);
  load(first);
  first.close();
  return testStore(path, { cacheBytes: 2 ** 20 });
}

function sum<T>(items: T[], count: (item: T) => number) {
  return items.reduce((total, item) => total + count(item), 0);
}

test('exons against gerp', () => {
  const gerp = reopened((store) =>
    store.segmentTree('gerp').insertMany(readBed(DATA, 'gerp.chr1')),
  ).segmentTree('gerp');
  const hits = readBed(DATA, 'refseq.chr1.exons').map(
    ({ begin, end, group }) => gerp.searchRange(begin, end, { group }).length,
  );
  expect(sum(hits, (count) => count)).toBe(52_313);
  expect(hits.filter((count) => count > 0).length).toBe(39_377);
});

test('fly against itself', () => {
  const features = readGff(DATA, 'fly');
  const fly = reopened((store) =>
    store.segmentTree('fly', { bounds: 'closed' }).insertMany(features),
  ).segmentTree('fly');
  expect(sum(features, ({ begin, end, group }) => fly.searchRange(begin, end, { group }).length)).toBe(
    3_005_709,
  );
});

test('bike trips', () => {
  const trips = readBikeTrips(DATA);
  const store = reopened((first) => {
    first.segmentTree('trips', { key: 'date' }).insertMany(trips);
    first
      .segmentTree('closed', { key: 'date', bounds: 'closed' })
      .insertMany(trips.map((trip) => ({ ...trip, group: undefined })));
  });
  const tree = store.segmentTree('trips', { key: 'date' });
  const morning = new Date('2014-09-15T08:45:00-07:00');
  expect(tree.search(morning)).toHaveLength(31);
  expect(tree.peak(morning, new Date(+morning + 1))).toEqual({ depth: 31, at: morning });
  expect(store.segmentTree<'date'>('closed').search(morning)).toHaveLength(35);
  store.snapshot(() => {
    expect(sum(trips, ({ begin, end }) => tree.searchRange(begin, end).length)).toBe(13_130_071);
    expect(sum(trips, ({ begin, end, group }) => tree.count(begin, end, { group }) - 1) / 2).toBe(84);
  });
});

test('cities against ring boxes', () => {
  const load = (store: Store) =>
    store.rectangleSet('rings', { bounds: 'closed' }).insertMany(readRingBoxes(DATA));
  const rings = reopened(load).rectangleSet('rings');
  expect(sum(readCities(DATA), ({ x, y }) => rings.search(x, y).length)).toBe(211_515);
});

test('IPv6 look-ups', () => {
  const ranges = readIpv6Ranges(DATA);
  const load = (store: Store) =>
    store.segmentTree('ip', { key: 'bigint', bounds: 'closed' }).insertMany(ranges);
  const tree = reopened(load).segmentTree<'bigint'>('ip');
  const countries = (address: string) => tree.search(ipv6(address)).map((id) => tree.get(id)?.data);
  expect(countries('2001:67c:2e8::1')).toEqual(['NL']);
  expect(countries('::1')).toEqual([]);
  expect(ranges.filter(({ id, end }) => String(tree.search(end)) !== String(id))).toEqual([]);
});

import { open } from 'spanlite';
import { describe, expect, test } from 'vitest';
import * as z from 'zod';
import { Random } from '../../support/random.js';
import { expectError, tempPath, testStore, times } from '../../support/stores.js';
import { Line } from './model.js';

const CELLS = 60;
const VALUES = [0, 'a', null, { a: 1, b: [2] }, { b: [2], a: 1 }];

test.each(['number', 'date', 'bigint'] as const)('a map with %s keys agrees with an array', (key) => {
  const random = new Random(key.length);
  const line = new Line({ key, bounds: 'half-open' }, random, 0);
  const store = testStore();
  // The first and the last cell reach to the open ends.
  const keyOf = (cell: number) => line.key(cell === 0 ? -Infinity : cell === CELLS ? Infinity : cell);
  const groups = [undefined, 0, 'room'];
  const cells = groups.map(() => new Array<number | undefined>(CELLS).fill(undefined));
  const runsOf = (values: (number | undefined)[], from: number, to: number) => {
    const runs = [];
    for (let first = from, end = from; first < to; first = end) {
      while (end < to && values[end] === values[first]) end++;
      const value = values[first];
      if (value !== undefined) runs.push({ begin: keyOf(first), end: keyOf(end), value: VALUES[value] });
    }
    return runs;
  };

  store.transaction(() => {
    // The groups of the model come after these, so their entries are stored twice.
    for (let group = 1; group <= 40; group++)
      store.rangeMap('m', { key }).set(keyOf(0), keyOf(CELLS), 'other', { group });
    for (let step = 0; step < 80; step++) {
      const map = store.rangeMap<typeof key>('m');
      const which = random.int(groups.length);
      const [options, values] = [{ group: groups[which] }, cells[which]];
      const from = random.int(CELLS);
      const to = Math.min(from + 1 + random.int(random.pick([3, 3, 30])), CELLS);
      const choice = random.chance(0.2) ? undefined : random.int(VALUES.length);
      if (choice === undefined) map.delete(keyOf(from), keyOf(to), options);
      else map.set(keyOf(from), keyOf(to), VALUES[choice], options);
      values.fill(choice === 4 ? 3 : choice, from, to);

      const [low, high] = [random.int(CELLS), random.int(CELLS + 1)].sort((a, b) => a - b);
      expect([...map.ranges(keyOf(low), keyOf(high), options)]).toEqual(runsOf(values, low, high));
      expect(map.get(keyOf(low), options)).toEqual(VALUES[values[low] ?? -1]);
      expect(map.size).toBe(40 + cells.flatMap((each) => runsOf(each, 0, CELLS)).length);
    }
  });
  const map = store.rangeMap<typeof key>('m');
  expect([...map.ranges()]).toEqual(runsOf(cells[0], 0, CELLS));
  map.clear({ group: 'room' });
  expect([...map.ranges({ group: 'room' })]).toEqual([]);
  expect([...map.ranges({ group: 0 })]).toEqual(runsOf(cells[1], 0, CELLS));
  map.clear();
  expect(map.size).toBe(0);
});

test('an edit reads a few nodes of a large map', () => {
  const path = tempPath();
  const first = testStore(path);
  first.rangeMap('m');
  first.segmentTree('m').insertMany(times(6000, (i) => ({ id: i + 1, begin: i, end: i + 1, data: i })));
  using store = open(path);
  const map = store.rangeMap('m');
  map.set(4000.5, 4010.5, 'new');
  expect(store.stats().nodesRead).toBeLessThan(8);
  expect([...map.ranges(4000, 4011)].map(({ value }) => value)).toEqual([4000, 'new', 4010]);
});

test('a range map is listed with its role, and is not confused with a segment tree', () => {
  const store = testStore();
  expectError(() => store.rangeMap('m', { create: false }), 'NOT_FOUND');
  const map = store.rangeMap('m', { key: 'date' });
  map.set('2026-01-01', '2026-02-01', 90);
  expect(store.list()).toMatchObject([{ name: 'm', size: 1, role: 'rangeMap' }]);
  expectError(() => store.rangeMap('m', { key: 'number' }), 'INDEX_MISMATCH');

  store.drop('m');
  store.segmentTree('m', { key: 'date', overlap: 'reject' });
  expectError(() => store.rangeMap('m'), 'INDEX_MISMATCH', 'not a range map');
  expectError(() => map.set('2026-01-01', '2026-02-01', 90), 'INDEX_MISMATCH');
});

describe('bad input changes nothing', () => {
  test.each<[string, unknown[]]>([
    ['reversed ends', [5, 2, 1]],
    ['an empty range', [2, 2, 1]],
    ['a key of another type', [2n, 5n, 1]],
    ['no value', [2, 5, undefined]],
    ['a value that the schema refuses', [2, 5, 'free']],
    ['a list of groups', [2, 5, 1, { group: ['a'] }]],
  ])('%s', (_, args) => {
    const map = testStore(':memory:').rangeMap('m', { data: z.number() });
    map.set(0, 9, 7);
    expectError(() => map.set(...(args as [number, number, number])), 'INVALID_INPUT');
    expect([...map.ranges()]).toEqual([{ begin: 0, end: 9, value: 7 }]);
  });
});

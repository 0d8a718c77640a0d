import Database from 'better-sqlite3';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { expectError, tempPath, testStore, times } from '../support/stores.js';

describe('find', () => {
  test('gives objects that are the caller’s own', () => {
    const stays = testStore().segmentTree<'date', { guests: string[] }>('s', { key: 'date' });
    stays.insert(new Date(0), new Date(9), 1, { data: { guests: ['Ada'] }, group: 'blue' });
    const [first] = stays.find(new Date(5));
    first.data?.guests.push('Bo');
    (first.begin as Date).setTime(3);
    expect(stays.find(new Date(5))).toStrictEqual([stays.get(1)]);
    expect(stays.get(1)?.data).toEqual({ guests: ['Ada'] });
  });

  test('gives each end as it went in, for points, open ends and ranges one double wide', () => {
    const set = testStore().rectangleSet('r', { allowPoints: true });
    const ends = [
      [1, 1],
      [-Infinity, Infinity],
      [Infinity, Infinity],
      [0, Number.MAX_VALUE],
      [-1, 0],
      [1, 1 + Number.EPSILON],
    ];
    ends.forEach(([low, high], id) => {
      set.insert(low, 0, high, 1, id);
      for (let known = 0; known <= id; known++)
        expect(set.find(ends[known][0], 0)).toContainEqual(set.get(known));
    });
  });

  test('keeps payloads within the budget, and reads long ones without keeping them', () => {
    const store = testStore(tempPath(), { cacheBytes: 200_000 });
    const tree = store.segmentTree('t');
    const data = (id: number) => String(id).padEnd(id % 100 ? 300 : 9000, '.');
    tree.insertMany(times(3000, (id) => ({ id, begin: id, end: id + 1, data: data(id) })));
    for (let begin = 0; begin < 3000; begin += 500) {
      const found = tree.findRange(begin, begin + 500);
      expect(found.filter((entry) => entry.data === data(entry.id as number))).toHaveLength(500);
      expect(store.stats().cacheBytes).toBeLessThanOrEqual(200_000);
    }
    expect(store.stats().cacheBytes).toBeGreaterThan(50_000);
  });

  test('reports a hit whose row is missing', () => {
    const db = new Database(':memory:');
    const tree = testStore(db).segmentTree('t');
    tree.insertMany(times(3, (id) => ({ id, begin: 0, end: 1, data: id })));
    db.exec('DELETE FROM spanlite_intervals WHERE id = 1');
    expectError(() => tree.find(0), 'CORRUPT', 'entry 1');
    tree.rebuild();
  });

  test.each(['a path', 'a handle'])('on %s, where cannot write, even inside a transaction', (target) => {
    const store = testStore(target === 'a path' ? tempPath() : new Database(tempPath()));
    const tree = store.segmentTree('t');
    tree.insert(0, 1, 1);
    const attempt = () =>
      expectError(() => tree.find(0, { where: () => tree.remove(1) }), 'BUSY', 'must not write');
    attempt();
    store.transaction(() => [tree.insert(0, 1, 2), attempt()]);
    expectError(() => tree.find(0, { where: 'yes' as never }), 'INVALID_INPUT', 'where');
    expect(tree.size).toBe(2);
  });
});

test('setData changes the payload alone, and checks it', () => {
  const tree = testStore().segmentTree('t', { data: z.number() });
  tree.insert(0, 1, 'a', { data: 1, group: 'g' });
  expect(tree.find(0)[0].data).toBe(1);
  expect([tree.setData('a', 2), tree.setData('b', 2)]).toEqual([true, false]);
  expectError(() => tree.setData('a', 'three' as never), 'INVALID_INPUT');
  expect(tree.find(0)).toEqual([{ id: 'a', begin: 0, end: 1, data: 2, group: 'g' }]);
  tree.setData('a', undefined);
  expect(tree.find(0)).toStrictEqual([{ id: 'a', begin: 0, end: 1, group: 'g' }]);
});

test('OVERLAP names the entry that is in the way', () => {
  const tree = testStore().segmentTree('t', { overlap: 'reject' });
  tree.insert(0, 5, 0);
  tree.insert(5, 9, 'late');
  expect(expectError(() => tree.insert(4, 5, 'new'), 'OVERLAP').conflict).toBe(0);
  expect(expectError(() => tree.update(0, 6, 0), 'OVERLAP').conflict).toBe('late');
  expect(expectError(() => tree.insertMany([{ id: 1, begin: 8, end: 9 }]), 'OVERLAP')).toMatchObject({
    conflict: 'late',
    position: 0,
  });
});

test('what an index requires is checked on every write', () => {
  const tree = testStore().segmentTree('t', { require: { id: 'string', data: true, finite: true } });
  tree.insert(0, 1, 'a', { data: null });
  expectError(() => tree.insert(0, 1, 1 as never, { data: 1 }), 'INVALID_INPUT', 'string');
  expectError(
    () => tree.insertMany([{ id: 'b', begin: 0, end: 1 } as never]),
    'INVALID_INPUT',
    'requires data',
  );
  expectError(() => tree.setData('a', undefined), 'INVALID_INPUT', 'requires data');
  expectError(() => tree.update(0, Infinity, 'a'), 'INVALID_INPUT', 'finite');
  expect([tree.update(2, 3, 'a'), tree.get('a')]).toEqual([true, { id: 'a', begin: 2, end: 3, data: null }]);
});

describe('a date as text', () => {
  test.each([
    ['2026-03-02', '2026-03-02T00:00:00.000Z'],
    ['2024-02-29T09:00Z', '2024-02-29T09:00:00.000Z'],
    ['2026-03-02T09:00:01.5+01:00', '2026-03-02T08:00:01.500Z'],
    ['2026-03-02 09:00:01,123456-0530', '2026-03-02T14:30:01.123Z'],
    ['2026-03-02T09+01', '2026-03-02T08:00:00.000Z'],
    ['2026-03-02T09:00:00+01:00[Europe/Paris]', '2026-03-02T08:00:00.000Z'],
    ['2026-03-02T09:00Z[!Etc/GMT+5][u-ca=hebrew]', '2026-03-02T09:00:00.000Z'],
    ['2026-03-02T09:00-05:00[-05:00]', '2026-03-02T14:00:00.000Z'],
    // Temporal.Instant and Temporal.ZonedDateTime both have this getter.
    [Object.create({ epochMilliseconds: -1 }), '1969-12-31T23:59:59.999Z'],
    ['20260302T090000Z', '2026-03-02T09:00:00.000Z'],
    ['2026-03-02T24:00Z', '2026-03-03T00:00:00.000Z'],
    ['0050-01-01', '0050-01-01T00:00:00.000Z'],
    ['+012026-03-02T00:00:00.000Z', '+012026-03-02T00:00:00.000Z'],
  ])('%s is %s', (text, instant) => {
    const tree = testStore(':memory:').segmentTree('t', { key: 'date' });
    tree.insertMany([{ id: 1, begin: text, end: Infinity }]);
    expect(tree.find(text)).toEqual([{ id: 1, begin: new Date(instant), end: Infinity }]);
  });

  test('is refused unless it names one instant', () => {
    const tree = testStore(':memory:').segmentTree('t', { key: 'date' });
    const texts = [
      '2026-03-02T09:00',
      '2026-02-30',
      '2026-13-01',
      '2026-03',
      '2026',
      '20260302',
      '03/02/2026',
      '',
    ];
    for (const text of [
      ...texts,
      '2026-03-02T09:00[Europe/Paris]',
      '2026-03-02[Europe/Paris]',
      '2026-03-02T09:00Z[]',
      '2026-03-02T09:00Z[UTC][!unknown=1]',
      '2026-03-02T25:00Z',
      '2026-03-02T09:60Z',
      '2026-03-02T09:00+24:00',
      '2026-03-02Z',
    ])
      expectError(() => tree.search(text), 'INVALID_INPUT', 'ISO 8601');
  });
});

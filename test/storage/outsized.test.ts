// Input that is far too large is refused without being expanded or printed.
import { featureIndex } from 'spanlite/geo';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { expectError, testStore } from '../support/stores.js';

test('a message does not print an outsized bigint', () => {
  const store = testStore(':memory:');
  const tree = store.segmentTree('t', { key: 'bigint' });
  for (const huge of [1n << 10_000_000n, -1n << 10_000_000n]) {
    const calls = [
      () => tree.insert(0n, huge, 1),
      () => tree.search(huge),
      () => tree.insert(0n, 1n, huge as never),
      () => tree.insert(0n, 1n, 1, { data: [huge] }),
      () => tree.insertMany([{ id: 1, begin: huge, end: 0n }]),
      () => store.matrix('m', { rows: huge as never }),
      () => store.aggregateTree('a', { length: 1 }).set(0, huge as never),
    ];
    for (const call of calls) expect(expectError(call, 'INVALID_INPUT').message.length).toBeLessThan(250);
  }
  expectError(() => tree.search(2n ** 129n), 'INVALID_INPUT', `${2n ** 129n}n`);
});

test.each([
  ['far', 60, 0],
  ['just', 22, 0.1 + 0.2],
])('a payload that shares its parts until it is %s too long is refused early', (_, depth, leaf) => {
  const store = testStore(':memory:');
  let reads = 0;
  let data: object = {
    get leaf() {
      reads++;
      return leaf;
    },
  };
  for (let i = 0; i < depth; i++) data = i % 2 ? [data, data] : { a: data, b: data };
  const geometry = { type: 'Point' as const, coordinates: [0, 0] };
  const monoid = store.monoidTree('m', { schema: z.any(), identity: 0, merge: (a) => a, length: 1 });
  for (const write of [
    () => store.segmentTree('t').insert(0, 1, 1, { data }),
    () => store.segmentTree('t').setMetadata(data as never),
    () => featureIndex(store, 'f').insert({ type: 'Feature', geometry, properties: { data } }, 1),
    () => monoid.set(0, data),
  ]) {
    reads = 0;
    expectError(write, 'LIMIT', 'characters');
    expect(reads).toBeLessThan(50_000);
  }
});

test('a large payload that shares its parts and fits is stored, and a late cycle is still named', () => {
  const tree = testStore(':memory:').segmentTree('t');
  const data: unknown[] = Array(1000).fill(Array(100).fill('é'));
  tree.insert(0, 1, 1, { data });
  expect(JSON.stringify(tree.get(1)?.data)).toBe(JSON.stringify(data));
  data.push(data, data);
  expectError(() => tree.insert(0, 1, 2, { data }), 'INVALID_INPUT', 'circular');
});

import { expect, test } from 'vitest';
import { featureIndex } from 'spanlite/geo';
import { expectError, sorted, testStore } from '../../support/stores.js';
import { idsOf } from './model.js';

test('the length of a rectangle is its longest side', () => {
  const set = testStore().rectangleSet('r');
  set.insert(0, 0, 5, 1, 'wide', { group: 1 });
  set.insert(0, 0, 1, 5, 'tall', { group: 2 });
  set.insert(0, 0, 4, 4, 'square', { group: 3 });
  expect(sorted(set.search(0, 0, { minLength: 5 }))).toEqual(['tall', 'wide']);
  expect(sorted(idsOf(set.scan({ minLength: 5 })))).toEqual(['tall', 'wide']);
  expect(sorted(idsOf(set.scan({ group: [3, 1] })))).toEqual(['square', 'wide']);
});

test('an entry that is one double wide has a length, and a point has none', () => {
  const tree = testStore().segmentTree('t', { allowPoints: true });
  tree.insert(2 ** 53, 2 ** 53 + 2, 'narrow');
  tree.insert(2 ** 53, 2 ** 53, 'point');
  expect(tree.search(2 ** 53, { minLength: 2 })).toEqual(['narrow']);
  expect(tree.search(2 ** 53, { minLength: 3 })).toEqual([]);
});

test('feature queries take a list of groups', () => {
  const features = featureIndex(testStore(), 'f');
  for (const group of [1, 2, 3])
    features.insert(
      { type: 'Feature', properties: null, geometry: { type: 'Point', coordinates: [group, 0] } },
      group,
      { group },
    );
  expect(sorted(features.searchRange(0, -1, 9, 1, { group: [3, 1, 3] }))).toEqual([1, 3]);
  expect(idsOf(features.nearest(0, 0, { group: [3, 2] }))).toEqual([2]);
  expect(features.search(1, 0, { group: [] })).toEqual([]);
});

test('a lazy result keeps the list that it was given', () => {
  const tree = testStore().segmentTree('t');
  for (const group of ['b', 'a', 2]) tree.insert(0, 1, group, { group });
  const group = ['b', 2, 'a'];
  const entries = tree.scan({ group });
  group.length = 0;
  expect(idsOf(entries)).toEqual([2, 'a', 'b']);
});

test.each([
  { group: [null] },
  { group: [[1]] },
  { group: [1.5] },
  { minLength: -1 },
  { minLength: NaN },
  { minLength: '1' },
])('refuses %j', (query) => {
  expectError(
    () =>
      testStore()
        .segmentTree('t')
        .search(0, query as never),
    'INVALID_INPUT',
    Object.keys(query)[0],
  );
});

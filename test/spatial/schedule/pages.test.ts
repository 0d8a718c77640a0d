import { open } from 'spanlite';
import { describe, expect, test } from 'vitest';
import { Random } from '../../support/random.js';
import { expectError, tempPath, testStore, times, uncheckedStore } from '../../support/stores.js';
import { idsOf } from './model.js';

test('pages neither skip nor repeat an entry when others change between them', () => {
  const random = new Random(3);
  const tree = testStore().segmentTree('t');
  tree.insertMany(times(600, (id) => ({ id, begin: id % 3, end: 5 + random.int(9), group: random.int(40) })));
  const seen = [];
  for (
    let after, page;
    (page = [...tree.scan({ order: 'begin', after, limit: 25 })]).length > 0;
    after = page.at(-1)
  ) {
    seen.push(...idsOf(page));
    tree.remove(page[24].id);
    tree.insert(-1, 9, `early ${seen.length}`);
  }
  expect(seen).toEqual([...times(600, (i) => (i % 200) * 3 + Math.floor(i / 200))]);
});

test('a page reads few nodes, wherever it lies and in either direction', () => {
  const path = tempPath();
  const random = new Random(4);
  // All 200 rooms have the same begins.
  uncheckedStore(path)
    .segmentTree('t')
    .insertMany(
      times(60_000, (id) => {
        const begin = Math.floor(id / 200);
        return { id, begin, end: begin + 1 + random.int(3), group: id % 200 };
      }),
    );
  for (const reverse of [false, true]) {
    for (const id of [200, 30_010, 59_000]) {
      using store = open(path);
      const after = { id, begin: Math.floor(id / 200) };
      const page = store.segmentTree('t').scan(0, 400, { order: 'begin', reverse, after, limit: 50 });
      expect(idsOf(page)).toEqual([...times(50, (i) => (reverse ? id - 1 - i : id + 1 + i))]);
      expect(store.stats().nodesRead).toBeLessThan(80);
    }
  }
});

describe('scan refuses', () => {
  test.each([
    [{ order: 'end' }, 'order'],
    [{ reverse: true }, "order: 'begin'"],
    [{ after: { begin: 0, id: 1 } }, "order: 'begin'"],
    [{ order: 'begin', reverse: 1 }, 'reverse'],
    [{ order: 'begin', after: null }, 'after'],
    [{ order: 'begin', after: { id: 1 } }, 'after.begin'],
    [{ order: 'begin', after: { begin: 1 } }, 'id'],
  ])('%j', (options, cause) => {
    expectError(
      () =>
        testStore(':memory:')
          .segmentTree('t')
          .scan(options as never),
      'INVALID_INPUT',
      cause,
    );
  });
});

test.each([false, true])(
  'pages of a packed index separate entries with one begin and id (reverse: %s)',
  (reverse) => {
    const tree = testStore().segmentTree('t', { storage: 'packed' });
    const entryOf = (i: number) => ({ id: i % 2, begin: 0, end: 1 + (i % 3), group: i % 35, data: { i } });
    tree.insertMany(times(420, entryOf));
    const all = [...tree.scan({ order: 'begin', reverse })];
    expect(new Set(all.map((entry) => JSON.stringify(entry))).size).toBe(420);
    for (const last of [0, 100, 209, 300, 419]) {
      const page = tree.scan({ order: 'begin', reverse, after: all[last], limit: 5 });
      expect([...page]).toEqual(all.slice(last + 1, last + 6));
    }
  },
);

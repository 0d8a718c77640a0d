// How many nodes an edit reads, on entries that overlap so much that most leaves cover any one of them.
import { open, type SegmentTree, type Store } from 'spanlite';
import { expect, test } from 'vitest';
import { Random } from '../support/random.js';

type Ends = [number, number];

const COUNT = 8000;

const KINDS: Record<string, (random: Random) => Ends> = {
  'open-ended': (random) => [random.int(1e9), Infinity],
  'open at the begin': (random) => [-Infinity, random.int(1e9)],
  nested: (random) => ((half): Ends => [-half, half])(1 + random.int(1e9)),
  long: (random) => ((begin): Ends => [begin, begin + 1 + random.int(1e9)])(random.int(1e9)),
  'of every scale': (random) =>
    ((begin): Ends => [begin, begin + Math.ceil(10 ** (12 * random.next()))])(random.int(1e9)),
  'open-ended, with few begins': (random) => [random.int(12), Infinity],
  'with few begins and ends': (random) => [random.int(4), 4 + random.int(4)],
};

function nodesVisited(store: Store, work: () => void) {
  const visited = () => store.stats().cacheHits + store.stats().nodesRead;
  const before = visited();
  work();
  return visited() - before;
}

function churned(
  make: (random: Random) => Ends,
  key: 'number' | 'bigint',
  prepare?: (tree: SegmentTree) => void,
) {
  const random = new Random(1);
  const store = open(':memory:');
  const tree = store.segmentTree('it', { key }) as SegmentTree;
  const toKey = (end: number) => (key === 'bigint' && Number.isFinite(end) ? 2n ** 100n + BigInt(end) : end);
  const next = () => make(random).map(toKey) as Ends;
  tree.insertMany(
    Array.from({ length: COUNT }, (_, id) => {
      const [begin, end] = next();
      return { id, begin, end };
    }),
  );
  prepare?.(tree);
  store.transaction(() => {
    for (let i = 0; i < COUNT; i++) tree.update(...next(), random.int(COUNT));
  });
  const visits = store.transaction(() =>
    Array.from({ length: COUNT / 8 }, (_, i) =>
      nodesVisited(store, () => expect(tree.remove(8 * i)).toBe(true)),
    ),
  );
  expect(store.verify().problems).toEqual([]);
  store.close();
  return Math.max(...visits);
}

test.each([
  ...Object.keys(KINDS).map((kind) => [kind, 'number'] as const),
  ...['open-ended', 'nested'].map((kind) => [kind, 'bigint'] as const),
])('after churn, no removal visits 20 nodes: %s, %s keys', (kind, key) => {
  expect(churned(KINDS[kind], key)).toBeLessThan(20);
});

test('finds the entries of a tree that is out of order, as older releases left it', () => {
  const moveAnywhere = (tree: SegmentTree) =>
    Object.assign(
      (tree as unknown as { entrySet: { forest: { placement: object } } }).entrySet.forest.placement,
      {
        mayStay: () => true,
      },
    );
  expect(churned(KINDS['open-ended'], 'number', moveAnywhere)).toBeGreaterThan(20);
});

test('a removal among large overlapping rectangles visits few nodes on average', () => {
  const random = new Random(2);
  const store = open(':memory:');
  const set = store.rectangleSet('it');
  set.insertMany(
    Array.from({ length: COUNT }, (_, id) => {
      const [x1, y1] = [random.next(), random.next()];
      return { id, x1, y1, x2: x1 + random.next(), y2: y1 + random.next() };
    }),
  );
  const visits = nodesVisited(store, () => {
    for (let id = 0; id < 500; id++) set.remove(id);
  });
  expect(set.size).toBe(COUNT - 500);
  expect(visits / 500).toBeLessThan(5);
  store.close();
});

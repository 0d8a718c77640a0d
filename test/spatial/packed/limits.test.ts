import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { expectSound, tempPath, testStore, times } from '../../support/stores.js';

const PACKED = { storage: 'packed' } as const;

test('freeing a node whose id is too high for a block leaves the next index alone', () => {
  const store = testStore(tempPath(), { cacheBytes: 0 });
  const [old, next] = ['old', 'next'].map((name) => store.segmentTree(name, PACKED));
  next.insert(0, 1, 1, { data: 'kept' });
  store.transaction(() => {
    old.clear();
    // It would take a billion edits to get here.
    (old as unknown as { entrySet: { index: { nodes: { nextId: number } } } }).entrySet.index.nodes.nextId =
      2 ** 30 + 1;
    old.insert(0, 1, 1);
  });
  old.removeRange(0, 1);
  expect(next.find(0)[0].data).toBe('kept');
  expectSound(store);
});

test('a search with `where` does not keep the payloads that it has passed', () => {
  setFlagsFromString('--expose-gc');
  const collectGarbage = runInNewContext('gc') as () => void;
  const heapBytes = () => (collectGarbage(), process.memoryUsage().heapUsed);
  const tree = testStore(tempPath(), { cacheBytes: 2 ** 19 }).segmentTree('t', PACKED);
  // The payloads take 18 MB. Nearly every leaf has one longer entry.
  const data = 'x'.repeat(900);
  tree.insertMany(times(20_000, (id) => ({ id, begin: id, end: id + (id % 200 ? 1 : 2), data })));
  const before = heapBytes();
  const growths: number[] = [];
  const refuseAll = (calls: number) => () => {
    if (--calls === 0) growths.push(heapBytes() - before);
    return false;
  };
  tree.nearest(0, { where: refuseAll(20_000) });
  tree.findRange(0, 20_000, { minLength: 2, where: refuseAll(100) });
  expect(growths.map((bytes) => bytes < 5e6)).toEqual([true, true]);
});

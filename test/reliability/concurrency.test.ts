import { expect, test } from 'vitest';
import { runInThread, startActor } from '../support/processes.js';
import { expectError, sorted, tempPath, testStore, times } from '../support/stores.js';

async function together(role: string, path: string, names: string[], ...args: string[]) {
  const actors = names.map((name) => startActor(role, path, name, ...args));
  await Promise.all(actors.map(({ started }) => started));
  for (const { child } of actors) child.stdin.end();
  return Promise.all(actors.map(({ finished }) => finished));
}

test('processes create one file at the same moment, and lose none of each other’s writes', async () => {
  const path = tempPath();
  await together('create', path, ['a', 'b', 'c', 'd'], 'waits');
  const tree = testStore(path).segmentTree('t');
  expect([tree.size, sorted(tree.search(99))]).toEqual([600, ['a 99', 'b 99', 'c 99', 'd 99']]);
});

test('so do worker threads', async () => {
  const path = tempPath();
  await Promise.all(['a', 'b', 'c'].map((name) => runInThread('create', path, name)));
  expect(testStore(path).segmentTree('t').size).toBe(450);
});

test('two racing processes never book one slot twice', async () => {
  const path = tempPath();
  const rooms = testStore(path).segmentTree('rooms', { overlap: 'reject' });
  const booked = (await together('book', path, ['a', 'b'])).flatMap((lines) => lines.slice(1).map(Number));
  expect(sorted(booked)).toEqual([...times(300, (slot) => slot)]);
  expect(rooms.peak(0, 300).depth).toBe(1);
});

test('a reader never sees a mixture of two states, while another process replaces and rebuilds', async () => {
  const [path, size, generations] = [tempPath(), 2000, 25];
  const readers = [0, 25_000, 2 ** 26].map((cacheBytes) => testStore(path, { cacheBytes }).segmentTree('t'));
  readers[0].insertMany(times(size, (id) => ({ id, begin: id, end: id + 1 })));
  const writer = startActor('generations', path, generations, size);
  let done = false;
  const finished = writer.finished.finally(() => (done = true));
  const seen = [0];
  for (let round = 0; !done; round++) {
    // Short ranges load a node or two without a lock, and long ones take one.
    const [begin, length] = round % 2 ? [0, size] : [(round * 37) % (size - 200), 200];
    const ids = readers[round % 3].searchRange(begin, begin + length) as number[];
    const found = [...new Set(ids.map((id) => Math.floor(id / size)))];
    if (ids.length !== length || found.length !== 1 || found[0] < seen[0])
      expect.fail(`${ids.length} ids of ${found}`);
    if (found[0] > seen[0]) seen.unshift(found[0]);
    if (round % 20 === 0) await new Promise(setImmediate);
  }
  await finished;
  expect(seen.length).toBeGreaterThan(2);
  for (const reader of readers) expect(reader.search(0)).toEqual([generations * size]);
});

test('a writer waits for another, and then gets BUSY; a reader does not wait', async () => {
  const path = tempPath();
  const [hasty, patient] = [20, 60_000].map((busyTimeoutMs) =>
    testStore(path, { busyTimeoutMs }).segmentTree('t'),
  );
  const stuck = startActor('hold', path, 60_000);
  await stuck.started;
  expectError(() => hasty.insert(0, 1, 'hasty'), 'BUSY', 'busyTimeoutMs');
  expect(testStore(path, { busyTimeoutMs: 0 }).segmentTree('t').search(0)).toEqual([]);
  stuck.child.kill('SIGKILL');
  await stuck.finished;

  const brief = startActor('hold', path, 300);
  await brief.started;
  patient.insert(0, 1, 'patient');
  expect(sorted(hasty.search(0))).toEqual(['held', 'patient']);
  await brief.finished;
});

test('an index that another connection drops or makes again is noticed', () => {
  const path = tempPath();
  const [tree, other] = [testStore(path).segmentTree('t'), testStore(path)];
  tree.insert(0, 1, 'old');
  other.drop('t');
  other.segmentTree('takes the same number').insert(0, 1, 'foreign');
  expectError(() => tree.get('foreign'), 'NOT_FOUND');
  expectError(() => tree.search(0), 'NOT_FOUND');
  other.segmentTree('t').insert(0, 1, 'new');
  expect(tree.search(0)).toEqual(['new']);
  other.drop('t');
  other.rectangleSet('t');
  expectError(() => tree.insert(0, 1, 'lost'), 'INDEX_MISMATCH');
});

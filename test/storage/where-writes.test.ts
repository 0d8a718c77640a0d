// On the application's handle, a where function can write through another store while a search is loading nodes.
import Database from 'better-sqlite3';
import { expect, test } from 'vitest';
import { expectSound, tempPath, testStore, times } from '../support/stores.js';

const COUNT = 2000;

test.each([
  ['returns', 'changed by a where function'],
  ['throws', 'stop'],
])('a write that is rolled back leaves no node in the cache, if the where function %s', (_, message) => {
  const db = new Database(tempPath());
  const other = testStore(db);
  const writer = other.segmentTree('t');
  writer.insertMany(times(COUNT, (id) => ({ id, begin: id, end: id + 1 })));
  const store = testStore(db);
  const reader = store.segmentTree('t');
  const moveAll = () => {
    for (let id = 0; id < COUNT; id++) writer.update(id + 0.25, id + 0.5, id);
  };
  let calls = 0;
  const where = () => {
    if (calls++ === 0) other.transaction(moveAll);
    if (calls === COUNT && message === 'stop') throw new Error(message);
    return true;
  };
  expect(db.transaction(() => reader.findRange(0, COUNT, { where }))).toThrow(message);
  expect(reader.search(1000.1)).toEqual([1000]);
  expectSound(store);
});

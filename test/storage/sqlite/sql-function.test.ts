import Database from 'better-sqlite3';
import { open } from 'spanlite';
import { expect, test } from 'vitest';
import { expectError, tempPath, testStore } from '../../support/stores.js';

test.skipIf(process.env.SPANLITE_TEST_DRIVER === 'node')(
  'a call from inside a SQL function is told that this is the cause',
  () => {
    const db = new Database(tempPath());
    const store = testStore(db);
    const tree = store.segmentTree('t');
    tree.insert(0, 2, 'kept');
    for (const call of [
      () => tree.search(1),
      () => tree.insert(0, 1, 'new'),
      () => store.list(),
      () => open(db),
    ]) {
      db.function('call', () => String(call()));
      expectError(() => db.prepare('SELECT call()').get(), 'BUSY', /inside a SQL function.*json_each/);
    }
    expect(tree.search(0)).toEqual(['kept']);
  },
);

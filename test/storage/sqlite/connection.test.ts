import Database from 'better-sqlite3';
import { existsSync, realpathSync, symlinkSync } from 'node:fs';
import { open } from 'spanlite';
import { expect, test } from 'vitest';
import { connect } from '../../../src/storage/node/connect.js';
import { scalar } from '../../../src/storage/sqlite/driver.js';
import { expectError, tempPath, testStore } from '../../support/stores.js';

const defaults = {
  create: true,
  readonly: false,
  exclusive: false,
  durability: 'full',
  busyTimeoutMs: 0,
} as const;

test.each([false, true])('an exclusive store is the only user of its file (readonly: %s)', (readonly) => {
  const path = tempPath();
  const first = open(path);
  first.segmentTree('t').insert(1, 2, 'a');
  const options = { exclusive: true, readonly, busyTimeoutMs: 0 };
  expectError(() => open(path, options), 'BUSY');
  first.close();

  const owner = open(path, options);
  for (const other of [{}, { readonly: true }, { exclusive: true }]) {
    expectError(() => open(path, { ...other, busyTimeoutMs: 0 }), 'BUSY');
  }
  expect(owner.segmentTree('t').search(1)).toEqual(['a']);
  owner.close();
  expect(testStore(path).segmentTree('t').search(1)).toEqual(['a']);
});

test('a new file is exclusive from the start, and a handle cannot be', () => {
  const path = tempPath();
  testStore(path, { exclusive: true });
  expectError(() => open(path, { busyTimeoutMs: 0 }), 'BUSY');
  expectError(() => open(new Database(':memory:'), { exclusive: true }), 'INVALID_INPUT', /needs a path/);
});

test('a connection knows the real path behind a symbolic link, even to a file yet to be made', () => {
  const [real, link] = [tempPath(), tempPath()];
  symlinkSync(real, link);
  for (let i = 0; i < 2; i++) {
    const { db, path } = connect(link, defaults);
    expect(path).toBe(realpathSync(real));
    expect(existsSync(`${path}-wal`)).toBe(true);
    db.close();
  }
  const loop = tempPath();
  symlinkSync(loop, loop);
  expectError(() => open(loop), 'IO', /ELOOP/);
});

test.each([
  ['full', [2, 1, 1]],
  ['normal', [1, 0, 1]],
] as const)("durability %s flushes the drive's cache where it must", (durability, expected) => {
  const { db } = connect(tempPath(), { ...defaults, durability });
  const names = ['synchronous', 'fullfsync', 'checkpoint_fullfsync'];
  expect(names.map((name) => scalar(db, `PRAGMA ${name}`))).toEqual(expected);
  db.close();
});

test.each([{}, { prepare() {} }, null, 7])('%o is refused with what is accepted', (target) => {
  expectError(() => open(target as never), 'INVALID_INPUT', /better-sqlite3 Database, or a DatabaseSync/);
});

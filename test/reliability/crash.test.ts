import { existsSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { open } from 'spanlite';
import { expect, test } from 'vitest';
import { startActor } from '../support/processes.js';
import { tempFolder, tempPath, testStore } from '../support/stores.js';
import { crashRepeatedly } from './crash.js';

test('after SIGKILL every acknowledged write is there, none is half there, and no other file is left', async () => {
  expect(await crashRepeatedly(tempFolder(), 8, 1)).toBeGreaterThan(0);
});

test('after SIGKILL in a migration the file is as it was', async () => {
  const path = tempPath();
  const first = open(path);
  first.segmentTree('t').insert(0, 1, 'kept');
  first.close();
  const { child, started, finished } = startActor('migrate', path);
  await started;
  await sleep(100);
  child.kill('SIGKILL');
  expect(await finished).toEqual(['migrating']);
  expect(testStore(path).segmentTree('t').search(0)).toEqual(['kept']);
});

test.each([
  ['', false],
  ['not ours', true],
])('opening removes the empty file that a crash in a sort can leave, and no other (%j)', (text, stays) => {
  const path = tempPath();
  writeFileSync(`${path}-spill`, text);
  testStore(path);
  expect(existsSync(`${path}-spill`)).toBe(stays);
});

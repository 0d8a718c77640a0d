import { deepStrictEqual, equal, ok } from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { open } from 'spanlite';
import { startActor } from '../support/processes.js';
import { Random } from '../support/random.js';
import { boxOf, CELLS, idsAfter, openAll } from './steps.js';

/** Kills a writer at random moments, and checks the file after each. Gives the number of steps that were committed. */
export async function crashRepeatedly(folder: string, kills: number, seed: number) {
  const random = new Random(seed);
  const path = join(folder, 'crash.db');
  let committed = 0;
  for (let kill = 0; kill < kills; kill++) {
    const writer = startActor(
      'steps',
      path,
      committed,
      random.pick([0, 100_000, 2 ** 26]),
      random.pick(['full', 'normal']),
    );
    await writer.started;
    // The first kill is early, to meet the creation of the tables.
    await sleep(kill === 0 ? random.int(25) : random.int(700));
    writer.child.kill('SIGKILL');
    const acknowledged = committed + (await writer.finished).length - 1;
    committed = checkFile(path);
    ok(
      committed === acknowledged || committed === acknowledged + 1,
      `${acknowledged} acknowledged, ${committed} there`,
    );
    deepStrictEqual(readdirSync(folder), ['crash.db']);
  }
  return committed;
}

/** Checks that all four indices are at one and the same step, and gives how many steps that is. */
function checkFile(path: string) {
  const store = open(path);
  try {
    deepStrictEqual(store.verify().problems, []);
    if (store.list().length === 0) return 0;
    equal(store.list().length, 4);
    const { tree, set, series, grid } = openAll(store);
    const last = grid.getNumeric(0, 1);
    const ids = idsAfter(last);
    const ascending = (found: number[]) => found.sort((a, b) => a - b);
    const left = ids.filter((id) => boxOf(id).x1 < 500);
    deepStrictEqual([tree.size, set.size, grid.getNumeric(CELLS - 1, 1)], [ids.length, ids.length, last]);
    deepStrictEqual(ascending(tree.searchRange(0, 500)), left);
    deepStrictEqual(ascending(set.searchRange(0, 0, 500, 2000)), left);
    deepStrictEqual([series.min(0, CELLS), series.max(0, CELLS)], [last + 1, last + 1]);
    return last + 1;
  } finally {
    store.close();
  }
}

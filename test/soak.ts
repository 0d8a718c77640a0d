// Usage: npm run test:soak -- [kills] [model operations] [first seed]
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { EntryModel } from './model/entry-model.js';
import { SCENARIOS } from './model/scenarios.js';
import { crashRepeatedly } from './reliability/crash.js';

const [kills = 1000, operations = 1_000_000, firstSeed = 1000] = process.argv.slice(2).map(Number);
const KILLS_PER_FILE = 25;
const STEPS_PER_RUN = 10_000;

async function inFolder(work: (folder: string) => unknown) {
  const folder = mkdtempSync(join(tmpdir(), 'spanlite-soak-'));
  await work(folder);
  // A failure leaves its files for a look.
  rmSync(folder, { recursive: true });
}

let seed = firstSeed;
for (let done = 0; done < kills; done += KILLS_PER_FILE, seed++) {
  console.log(`kills ${done} of ${kills}, seed ${seed}`);
  await inFolder((folder) => crashRepeatedly(folder, Math.min(KILLS_PER_FILE, kills - done), seed));
}
for (let done = 0, run = 0; done < operations; done += STEPS_PER_RUN, run++, seed++) {
  console.log(`operations ${done} of ${operations}, seed ${seed}`);
  const scenario = { ...SCENARIOS[run % SCENARIOS.length], seed, steps: STEPS_PER_RUN };
  await inFolder((folder) => new EntryModel(join(folder, 'entries.db'), scenario).run());
}
console.log(`${kills} kills and ${operations} model operations passed`);

// Usage: npm run test:soak -- [kills] [model operations] [first seed] [--part 1/2]
// The parts of one soak take different seeds, and can run side by side.
import { ok } from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { ARRAY_SCENARIOS, ArrayModel } from '../arrays/aggregate/array-model.js';
import { matrixScenarios, runMatrixModel } from '../arrays/matrix/model.js';
import { fuzzParsers } from '../formats/fuzz.js';
import { runFeatureModel } from '../geo/model.js';
import { runWorkbookModel } from '../sheet/workbook/model.js';
import { EntryModel } from '../spatial/model/entry-model.js';
import { SCENARIOS } from '../spatial/model/scenarios.js';
import { SOURCE_SCENARIOS, SourceModel } from '../spatial/source/model.js';
import { runSummaryModel, SUMMARY_SCENARIOS } from '../spatial/summary-model.js';
import { crashRepeatedly } from './crash.js';
import { scratchFolder } from './scratch.js';
import { SPILLING } from './steps.js';

const { positionals, values } = parseArgs({
  allowPositionals: true,
  options: { part: { type: 'string', default: '1/1' } },
});
const [allKills = 1000, allOperations = 1_000_000, firstSeed = 1000] = positionals.map(Number);
const [part, parts] = values.part.split('/').map(Number);
ok(
  [allKills, allOperations, firstSeed, part, parts].every(Number.isInteger) && 1 <= part && part <= parts,
  'See the usage in soak.ts.',
);
const [kills, operations] = [allKills, allOperations].map((total) => Math.ceil(total / parts));

const KILLS_PER_FILE = 25;
/** Each of these runs once for so many operations on entries. Their own steps are not counted. */
const OPERATIONS_PER_ROUND = 125_000;
const OTHER_MODELS: [name: string, run: (path: string, seed: number) => unknown][] = [
  ...ARRAY_SCENARIOS.map((each) => [
    'arrays',
    (path, seed) => new ArrayModel(path, { ...each, seed, steps: 500 }).run(),
  ]),
  ...Object.values(matrixScenarios).map((each) => [
    'matrix',
    (path, seed) => runMatrixModel(path, each, seed, 500),
  ]),
  ...SOURCE_SCENARIOS.map((each) => [
    'tables',
    (path, seed) => new SourceModel(path, { ...each, seed, steps: 400 }).run(),
  ]),
  ...Array(3).fill(['features', (path, seed) => runFeatureModel(path, seed, 60)]),
  ...SUMMARY_SCENARIOS.map((each) => [
    'summaries',
    (path, seed) => runSummaryModel(path, each, seed, 6000, 12),
  ]),
  ['parsers', (_, seed) => fuzzParsers(seed, 2500)],
  ['workbook', (path, seed) => runWorkbookModel(path, seed, 1000)],
];

const SEEDS_PER_PART = 10_000;
let seed = firstSeed + (part - 1) * SEEDS_PER_PART;
const seconds = new Map<string, number>();

async function check<T>(name: string, detail: string, work: (folder: string) => T) {
  console.log(`seed ${++seed}: ${name}${detail}`);
  const [folder, start] = [scratchFolder(), performance.now()];
  const result = await work(folder);
  // A failure leaves its files for a look.
  rmSync(folder, { recursive: true });
  seconds.set(name, (seconds.get(name) ?? 0) + (performance.now() - start) / 1000);
  return result;
}

for (let done = 0, file = 1; done < kills; done += KILLS_PER_FILE, file++) {
  const boxes = file % 5 === 2 ? SPILLING : 500;
  await check('kills', `, ${done} of ${kills}`, (folder) =>
    crashRepeatedly(folder, Math.min(KILLS_PER_FILE, kills - done), seed, boxes),
  );
}

let done = 0;
for (let run = 0; done < operations; run++) {
  const scenario = SCENARIOS[run % SCENARIOS.length];
  // A step costs in proportion to the entries, which the model reads through, so large indices get shorter runs.
  const steps = Math.min(Math.round(4e7 / (scenario.start + 1000)), 20_000, operations - done);
  done += await check('entries', `, ${done} of ${operations}`, async (folder) => {
    const model = new EntryModel(join(folder, 'model.db'), { ...scenario, seed, steps });
    await model.run();
    return model.operations;
  });
}

for (let round = 0; round < operations / OPERATIONS_PER_ROUND; round++) {
  for (const [name, run] of OTHER_MODELS)
    await check(name, '', (folder) => run(join(folder, 'model.db'), seed));
}
const times = Array.from(seconds, ([name, total]) => `${name} ${total.toFixed(0)} s`).join(', ');
console.log(`${kills} kills and ${done} operations on entries passed (${times})`);

// Usage: npm run bench:scale -- [--exclusive] [--intervals] [--uuids] [--rebuild] [--packed] [--batch N] [sizes]
// Indices larger than memory. Each step runs in a process of its own, without Node flags, and reports its peak RSS.
import { program } from 'commander';
import { execFile } from 'node:child_process';
import { rmSync, statfsSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { describeMachine, printHeader, printRow, rounded, scratchPath } from './measure.js';

program
  .argument('[sizes...]', 'the numbers of entries', ['2e6', '2e7'])
  .option('--exclusive', 'load through an exclusive store')
  .option('--intervals', 'in place of rectangles')
  .option('--uuids', 'in place of ascending integers as ids')
  .option('--rebuild', 'also rebuild, between the queries and the edits')
  .option('--packed', 'in place of rows. Its edits are inserts and calls of removeRange')
  .option('--payloads', 'give each entry about 60 bytes of data')
  .option('--batch <count>', 'load in time order, with this many entries to a commit', Number)
  .option('--keep <count>', 'after each batch, remove all but this many of the newest entries', Number)
  .option('--no-verify', 'leave out verify()')
  .parse();
const STEPS = join(import.meta.dirname, 'scale-steps.js');

printHeader(`${describeMachine()}; times in µs`, [
  'Entries',
  'Load, each',
  'A point',
  'An edit',
  'Verify, each',
  'Peak RSS, MB',
  'File, MB',
  'Most disk, MB',
]);
for (const size of (program.processedArgs[0] as string[]).map(Number)) {
  const path = scratchPath();
  // The spill file has no name, so the disk's free space is all that shows it.
  const free = (): number => statfsSync(dirname(path)).bavail * statfsSync(dirname(path)).bsize;
  const before = free();
  let least = before;
  const watch = setInterval(() => (least = Math.min(least, free())), 100);
  const results: Record<string, number>[] = [];
  for (const step of ['load', 'use']) {
    const job = JSON.stringify({ ...program.opts(), step, size, path });
    results.push(JSON.parse((await promisify(execFile)(process.execPath, [STEPS, job])).stdout));
    console.error(step, results.at(-1));
  }
  clearInterval(watch);
  const [{ load }, { point, edit, verify }] = results;
  const bytes = [Math.max(...results.map(({ peak }) => peak)), statSync(path).size, before - least];
  printRow([
    `${size / 1e6}M`,
    ...[load, point, edit, verify, ...bytes.map((count) => count / 1e6)].map((value) =>
      value ? rounded(value) : '',
    ),
  ]);
  rmSync(path);
}

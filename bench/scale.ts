// Indices larger than memory. Each step runs in a process of its own, without Node flags, and reports its peak RSS.
import { execFileSync } from 'node:child_process';
import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describeMachine, printHeader, printRow, rounded, scratchPath } from './measure.js';

const sizes = process.argv.length > 2 ? process.argv.slice(2).map(Number) : [2e6, 2e7];
const STEPS = join(import.meta.dirname, 'scale-steps.js');

console.log(describeMachine());
printHeader('Larger than memory', [
  'Index',
  'Load, µs per entry',
  'Rebuild, µs per entry',
  'Peak RSS, MB',
  'File, MB',
  'Nodes for the first answer',
  'First answer, ms',
  'First of a scan, ms',
  'Point, µs',
]);
for (const kind of ['rectangles', 'intervals']) {
  for (const size of sizes) {
    const path = scratchPath();
    const run = (step: string): Record<string, number> =>
      JSON.parse(
        execFileSync(process.execPath, [STEPS, step, kind, String(size), path], { encoding: 'utf8' }),
      );
    const [work, cold] = [run('work'), run('cold')];
    const cells = [work.load, work.rebuild, work.peakMegabytes, statSync(path).size / 1e6];
    printRow([
      `${size / 1e6}M ${kind}`,
      ...[...cells, cold.nodes, cold.first, cold.scan, work.point].map(rounded),
    ]);
    rmSync(path);
  }
}

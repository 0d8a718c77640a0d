// spanlite and the R*Tree of the same WebAssembly build, in headless Chromium on OPFS.
// Usage: npm run bench:browser [-- --default-journal]
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { startChromium } from '../../test/browser/chromium.js';
import { call, serveWorker } from '../../test/browser/worker-page.js';
import { describeMachine, median, printHeader, printRow, rounded } from '../measure.js';

const PRAGMAS = process.argv.includes('--default-journal')
  ? ''
  : 'PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL';

/** A title, the number of rounds, and the worker's function with its arguments. */
const ROWS: [string, number, string, ...unknown[]][] = [
  ['Bulk load of 200,000 boxes', 3, 'load', PRAGMAS],
  ['A window of 130 ids', 7, 'search', 'search', true],
  ['The same, with the peer returning one JSON array', 7, 'search', 'searchAsJson', true],
  ['A point', 7, 'search', 'search', false],
  ['2,000 scattered updates in a transaction', 5, 'edit', 'update', 2000, true],
  ['2,000 scattered inserts in a transaction', 5, 'edit', 'insert', 2000, true],
  ['One update for each commit', 5, 'edit', 'update', 50, false],
  ['2,000 scattered removals in a transaction', 5, 'edit', 'remove', 2000, true],
];

const server = await serveWorker(join(import.meta.dirname, 'worker.js'));
try {
  await using browser = await startChromium();
  const page = await browser.newPage();
  await page.goto(server.origin);
  const title = `Chromium ${browser.browser()?.version()} (${describeMachine()})`;
  printHeader(title, ['Work', 'Our µs', "R*Tree's µs", 'Ratio']);
  for (const [work, rounds, method, ...args] of ROWS) {
    const times: [number[], number[]] = [[], []];
    for (let round = 0; round < rounds; round++) {
      const hits = [];
      for (const [i, name] of ['ours', 'rtree'].entries()) {
        const result = await call<{ time: number; hits?: number }>(page, method, name, round, ...args);
        times[i].push(result.time);
        hits.push(result.hits);
      }
      assert.equal(hits[0], hits[1]);
    }
    const [ours, peer] = times.map(median);
    printRow([work, ...[ours, peer, peer / ours].map(rounded)]);
  }
} finally {
  server.stop();
}

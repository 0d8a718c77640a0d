// Runs the compiled blocks of one page, each in an empty folder. They share a process because a start is slow.
import { deepStrictEqual } from 'node:assert';
import { once } from 'node:events';
import { mkdtempSync } from 'node:fs';
import process from 'node:process';
import { pathToFileURL } from 'node:url';

const [page, blocks] = process.argv.slice(2);
const scratch = process.cwd();

for (const { path, claims } of JSON.parse(blocks)) {
  const unchecked = new Set(claims);
  globalThis.checkClaim = (line, actual, expected) => {
    try {
      deepStrictEqual(actual, expected);
    } catch (error) {
      throw new Error(`${page}:${line}: ${error.message}`, { cause: error });
    }
    unchecked.delete(line);
  };
  process.chdir(mkdtempSync(`${scratch}/block-`));
  await import(pathToFileURL(path));
  // The block may have left a worker or a promise running.
  await once(process, 'beforeExit');
  for (const line of unchecked) {
    throw new Error(`${page}:${line}: this claim follows no expression that the main thread ran.`);
  }
}

import { join } from 'node:path';
import { linesOf, output } from '../cli/command.js';
import { tempPath } from '../support/stores.js';
import { DATA } from './folders.js';

export const pathOf = (name: string) => join(DATA, `${name}.gz`);
export const sum = (counts: number[]) => counts.reduce((total, count) => total + count, 0);

/** Imports a data set through the built command, and gives ways to search it. */
export async function imported(name: string, ...flags: string[]) {
  const db = tempPath();
  await output(['import', db, 'index', pathOf(name), ...flags]);
  const search = async (...args: string[]) => linesOf(await output(['search', db, 'index', ...args]));
  return {
    db,
    at: async (value: string) =>
      (await search('--at', value, '--format', 'jsonl')).map((line) => JSON.parse(line)),
    counts: async (queries: string, ...args: string[]) =>
      (await search('--queries', pathOf(queries), '--count', ...args)).map(Number),
  };
}

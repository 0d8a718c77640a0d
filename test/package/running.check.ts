import { spawnSync } from 'node:child_process';
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { beforeAll, expect, inject, test } from 'vitest';
import { tempFolder } from '../support/stores.js';
import { ROOT } from './install.js';

const consumer = inject('consumer');
const ADDON = 'node_modules/better-sqlite3/build/Release/better_sqlite3.node';
const DRIVER_PACKAGES = ['better-sqlite3', 'bindings', 'file-uri-to-path'];
const JOB_RESULT = {
  shapes: ['logo'],
  stays: [2],
  roads: ['road'],
  word: 'north',
  errors: ['INDEX_MISMATCH', 'NOT_FOUND'],
  sound: true,
};

beforeAll(() => cpSync(join(ROOT, ADDON), join(consumer, ADDON)));

function run(command: string, args: string[], cwd = tempFolder()) {
  const { status, stdout, stderr } = spawnSync(command, args, { cwd, encoding: 'utf8' });
  expect(status, stderr).toBe(0);
  return { stdout, stderr };
}

function expectJobToRun(program: string) {
  const { stdout, stderr } = run(process.execPath, [program]);
  expect(JSON.parse(stdout)).toEqual(JOB_RESULT);
  expect(stderr).toBe('');
}

test.each(['import.mjs', 'require.cjs', 'mixed.mjs'])(
  '%s runs the main job, without a warning',
  (program) => {
    expectJobToRun(join(consumer, program));
  },
);

test.each([
  ['import.mjs', 'esm'],
  ['import.mjs', 'cjs'],
  ['require.cjs', 'cjs'],
  ['mixed.mjs', 'esm'],
] as const)('%s, bundled as %s, needs only the driver beside it', (program, format) => {
  const folder = tempFolder();
  for (const name of DRIVER_PACKAGES) {
    cpSync(join(consumer, 'node_modules', name), join(folder, 'node_modules', name), { recursive: true });
  }
  const outfile = join(folder, format === 'esm' ? 'bundle.mjs' : 'bundle.cjs');
  const { warnings } = buildSync({
    entryPoints: [join(consumer, program)],
    outfile,
    format,
    bundle: true,
    platform: 'node',
    external: ['better-sqlite3'],
  });
  expect(warnings).toEqual([]);
  expectJobToRun(outfile);
});

test('the spanlite command imports a file and searches it', () => {
  const folder = tempFolder();
  const spanlite = (...args: string[]) =>
    run(join(consumer, 'node_modules/.bin/spanlite'), args, folder).stdout;
  writeFileSync(join(folder, 'spans.csv'), 'start,end\n1,5\n4,9\n20,30\n');
  spanlite('import', 'spans.db', 'spans', 'spans.csv');
  expect(spanlite('search', 'spans.db', 'spans', '--at', '4', '--count')).toBe('2\n');
});

test('importing spanlite loads only the driver and zod', () => {
  const { stdout } = run(process.execPath, [join(consumer, 'loaded.mjs')]);
  const packages = new Set(stdout.match(/(?<=node_modules\/)[^/]+/g));
  const others = [...packages].filter((name) => !DRIVER_PACKAGES.includes(name));
  expect(packages).toContain('better-sqlite3');
  expect(others.sort()).toEqual(['spanlite', 'zod']);
});

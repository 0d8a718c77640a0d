import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { expect, inject, test } from 'vitest';
import { tempFolder } from '../support/stores.js';
import { expectJobToRun, run } from './job.js';

const consumer = inject('consumer');
const DRIVER_PACKAGES = ['better-sqlite3', 'bindings', 'file-uri-to-path'];

test.each(['import.mjs', 'require.cjs', 'mixed.mjs', 'two-builds.mjs'])(
  '%s runs the main job, without a warning',
  (program) => {
    expectJobToRun(process.execPath, join(consumer, program));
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
  expectJobToRun(process.execPath, outfile);
});

test('require needs no ES module', () => {
  const program = "for (const name of ['', '/geo', '/formats', '/sheet']) require('spanlite' + name)";
  expect(run(process.execPath, ['--no-experimental-require-module', '-e', program], consumer).stderr).toBe(
    '',
  );
});

test('the exported classes keep their names', () => {
  const program = "Object.entries(require('spanlite')).filter(([key, value]) => value.name !== key).length";
  expect(run(process.execPath, ['-p', program], consumer).stdout).toBe('0\n');
});

test('the spanlite command imports a file and searches it', () => {
  const folder = tempFolder();
  const spanlite = (...args: string[]) =>
    run(join(consumer, 'node_modules/.bin/spanlite'), args, folder).stdout;
  writeFileSync(join(folder, 'spans.csv'), 'start,end\n1,5\n4,9\n20,30\n');
  spanlite('import', 'spans.db', 'spans', 'spans.csv');
  expect(spanlite('search', 'spans.db', 'spans', '--at', '4', '--count')).toBe('2\n');
});

test('importing spanlite loads only the driver', () => {
  const { stdout } = run(process.execPath, [join(consumer, 'loaded.mjs')]);
  const packages = new Set(stdout.match(/(?<=node_modules\/)[^/]+/g));
  const others = [...packages].filter((name) => !DRIVER_PACKAGES.includes(name));
  expect(packages).toContain('better-sqlite3');
  expect(others.sort()).toEqual(['spanlite']);
});

test('a first search loads none of the parts that are deferred', () => {
  const folder = tempFolder();
  const shapes = `require(${JSON.stringify(join(consumer, 'node_modules/spanlite'))}).open('a.db').rectangleSet('shapes')`;
  const partsLoadedBy = (call: string) =>
    run(
      process.execPath,
      ['-p', `${shapes}.${call}; Object.keys(require.cache).join()`],
      folder,
    ).stdout.match(/(?<=chunks\/)[a-z]+(?=\.cjs)/g);
  expect(partsLoadedBy('insert(0, 0, 1, 1, 7)')).toContain('writing');
  expect(partsLoadedBy('searchRange(0, 0, 1, 1)')).toEqual(['deferred']);
});

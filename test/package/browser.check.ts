import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import initializeSqlite from '@sqlite.org/sqlite-wasm';
import { buildSync } from 'esbuild';
import { build, createLogger } from 'vite';
import { expect, inject, test } from 'vitest';
import { run } from './job.js';

const consumer = inject('consumer');
const entry = join(consumer, 'browser.mjs');

function withEsbuild(outfile: string) {
  return buildSync({ entryPoints: [entry], outfile, bundle: true, format: 'esm' }).warnings;
}

async function withVite(outfile: string) {
  const warnings: string[] = [];
  const collect = (message: string) => void warnings.push(message);
  const result = await build({
    root: consumer,
    customLogger: { ...createLogger('error'), warn: collect, warnOnce: collect },
    build: { lib: { entry, formats: ['es'] }, write: false },
  });
  writeFileSync(outfile, (result as { output: { code: string }[] }[])[0].output[0].code);
  return warnings;
}

test.each([
  ['esbuild', withEsbuild],
  ['Vite', withVite],
])('%s bundles the core, geo and sheet for a browser, with no polyfill', async (name, bundle) => {
  const outfile = join(consumer, `${name}.mjs`);
  expect(await bundle(outfile)).toEqual([]);
  const program = await import(pathToFileURL(outfile).href);
  const { oo1 } = await initializeSqlite();
  expect(program.run(new oo1.DB())).toEqual([['logo'], ['well'], 0]);
});

test('the core stays under 130 KB gzipped', () => {
  const stdin = { contents: "export * from 'spanlite'", resolveDir: consumer };
  const { outputFiles } = buildSync({ stdin, bundle: true, format: 'esm', minify: true, write: false });
  expect(gzipSync(outputFiles[0].contents).length).toBeLessThanOrEqual(130_000);
});

test("a test runner or an Electron window that names both 'browser' and 'node' gets Node's build", () => {
  const program = "(await import('spanlite')).open(':memory:').close()";
  expect(
    run(process.execPath, ['--conditions=browser', '--input-type=module', '-e', program], consumer).stderr,
  ).toBe('');
});

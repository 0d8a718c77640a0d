import { buildSync } from 'esbuild';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { beforeAll, expect } from 'vitest';

const inProject = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
let main = inProject('dist/cli/main.js');

/** Has the file's tests run a bundle of the built command, which must work too and starts in half the time. */
export function useBundle() {
  beforeAll(() => {
    const folder = mkdtempSync(join(tmpdir(), 'spanlite-bundle-'));
    symlinkSync(inProject('node_modules'), join(folder, 'node_modules'), 'junction');
    const outfile = join(folder, 'main.mjs');
    const banner = {
      js: "const require = process.getBuiltinModule('module').createRequire(import.meta.url);",
    };
    buildSync({
      entryPoints: [main],
      outfile,
      banner,
      bundle: true,
      platform: 'node',
      format: 'esm',
      external: ['better-sqlite3'],
    });
    main = outfile;
    return () => rmSync(folder, { recursive: true });
  });
}

/** Starts the built command. `finished` gives what it printed and how it ended. */
export function start(args: string[], env?: Record<string, string>) {
  const child = spawn(process.execPath, [main, ...args], { env: { ...process.env, ...env } });
  const printed = { out: '', err: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (printed.out += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (printed.err += text));
  // A command that fails early leaves its input unread.
  child.stdin.on('error', () => {});
  const finished = once(child, 'close').then(([status, signal]) => ({ ...printed, status, signal }));
  return { child, finished };
}

export function spanlite(args: string[], input = '', env?: Record<string, string>) {
  const { child, finished } = start(args, env);
  child.stdin.end(input);
  return finished;
}

/** Runs a command that must succeed, and gives its standard output. */
export async function output(args: string[], input = '') {
  const { out, err, status } = await spanlite(args, input);
  expect(status, err).toBe(0);
  return out;
}

export function linesOf(text: string) {
  return text.split('\n').slice(0, -1);
}

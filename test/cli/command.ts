import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';

export const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/** Starts the built command. `finished` gives what it printed and how it ended. */
export function start(args: string[], env?: Record<string, string>) {
  const child = spawn(process.execPath, [MAIN, ...args], { env: { ...process.env, ...env } });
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

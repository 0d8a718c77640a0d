import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';

const ACTORS = join(import.meta.dirname, '../reliability/actors.js');

/** Starts one of the actors in a process of its own. */
export function startActor(role: string, ...args: (string | number)[]) {
  const child = spawn(process.execPath, [ACTORS, role, ...args.map(String)]);
  let output = '';
  let errors = '';
  child.stdout.on('data', (data) => (output += data));
  child.stderr.on('data', (data) => (errors += data));
  /** The complete lines that it printed. Rejects if it failed by itself. */
  const finished = once(child, 'close').then(([code, signal]) => {
    if (code !== 0 && signal !== 'SIGKILL') throw new Error(`${role} failed: ${errors}`);
    return output.split('\n').slice(0, -1);
  });
  const started = Promise.race([once(child.stdout, 'data'), finished]);
  return { child, started, finished };
}

/** Runs one of the actors in a worker thread. */
export async function runInThread(role: string, ...args: (string | number)[]) {
  await once(new Worker(ACTORS, { argv: [role, ...args] }), 'exit');
}

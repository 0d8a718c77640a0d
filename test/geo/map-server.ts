import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';

/** Starts the map example on a port that the system chooses. */
export async function startMapServer(path: string) {
  const child = spawn(process.execPath, ['--import', 'tsx', 'examples/map/server.ts', path], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(child, 'exit');
  for await (const line of createInterface(child.stdout)) {
    const stop = async () => void (child.kill(), await exited);
    return { url: line.replace('Open ', ''), stop };
  }
  throw new Error('The map server ended before it listened.');
}

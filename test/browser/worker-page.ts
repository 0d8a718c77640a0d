// Serves a page whose worker has spanlite and SQLite, and calls that worker's functions.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import type { Page } from 'playwright-core';

export const NEWEST_SQLITE = join(import.meta.dirname, '../../node_modules/@sqlite.org/sqlite-wasm');

const PAGE = `<!doctype html><script>
  let worker;
  function call(name, args) {
    worker ??= new Worker('worker.js', { type: 'module' });
    worker.postMessage({ name, args });
    return new Promise((resolve, reject) => {
      worker.onmessage = ({ data }) => resolve(data);
      worker.onerror = ({ message }) => reject(new Error(message));
    });
  }
  function endWorker() {
    worker.terminate();
    worker = undefined;
  }
</script>`;

/** Bundles the worker with esbuild. Each server has its own port, and so its own OPFS. */
export async function serveWorker(entry: string, sqlite = NEWEST_SQLITE) {
  const { outputFiles } = buildSync({
    entryPoints: [entry],
    bundle: true,
    format: 'esm',
    write: false,
    alias: { '@sqlite.org/sqlite-wasm': join(sqlite, 'dist/index.mjs') },
  });
  const files: Record<string, [string, string | Uint8Array] | undefined> = {
    '/': ['text/html', PAGE],
    '/worker.js': ['text/javascript', outputFiles[0].contents],
    '/sqlite3.wasm': ['application/wasm', readFileSync(join(sqlite, 'dist/sqlite3.wasm'))],
  };
  const server = createServer((request, response) => {
    const [type, body] = files[request.url ?? ''] ?? ['text/plain'];
    response.writeHead(body ? 200 : 404, { 'content-type': type }).end(body);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return {
    origin: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    stop: () => void server.close().closeAllConnections(),
  };
}

/** Calls a function that the worker has passed to `expose`. An error keeps its `code`. */
export async function call<T>(page: Page, name: string, ...args: unknown[]) {
  const { result, error } = await page.evaluate<{ result: T; error?: { message: string } }>(
    `call(${JSON.stringify(name)}, ${JSON.stringify(args)})`,
  );
  if (error) throw Object.assign(new Error(), error);
  return result;
}

// The worker's side of `worker-page.ts`.
import initialize from '@sqlite.org/sqlite-wasm';

export function expose(functions) {
  globalThis.onmessage = async ({ data: { name, args } }) => {
    try {
      globalThis.postMessage({ result: await functions[name](...args) });
    } catch ({ code, message, stack }) {
      globalThis.postMessage({ error: { code, message, stack } });
    }
  };
}

/** Waits until the worker before this one has ended and its files are free. */
export async function startSqlite() {
  await new Promise((granted) => globalThis.navigator.locks.request('files', () => new Promise(granted)));
  const sqlite3 = await initialize();
  return { sqlite3, pool: await sqlite3.installOpfsSAHPoolVfs() };
}

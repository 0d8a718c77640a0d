// SQLite's WebAssembly build under Node, where its files are in its own memory.
import process from 'node:process';

// The oldest supported release is the default, because the adapter must work around more in it.
const { default: initialize } = await import(process.env.SQLITE_WASM ?? 'sqlite-wasm-3.53');

// It would log each statement that fails.
globalThis.sqlite3ApiConfig = { warn() {} };
export const sqlite3 = await initialize();

/** This build cannot share a WAL, so the copy is marked as using a rollback journal. */
export function importFile(name, bytes) {
  sqlite3.capi.sqlite3_js_posix_create_file(name, new Uint8Array(bytes).fill(1, 18, 20));
}

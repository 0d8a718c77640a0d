// The browser build, with an `open` that takes what the model tests pass to Node's.
import assert from 'node:assert/strict';
import { open as openHandle } from '../../../dist/browser/index.js';
import Database from './handle.js';

export * from '../../../dist/browser/index.js';

export function open(target, options) {
  if (typeof target !== 'string') return openHandle(target.wasm, options);
  const db = new Database(target).wasm;
  const store = openHandle(db, { ...options, exclusive: false });
  const close = store.close.bind(store);
  store.close = () => {
    close();
    assert.equal(db.openStatementCount(), 0);
    db.close();
  };
  return store;
}

// A WebAssembly database with those members of better-sqlite3 that the model tests use on their own handles.
import { sqlite3 } from './sqlite.js';

export default class Database {
  constructor(path = ':memory:') {
    // The default file system has no locks. This one has them, and a WAL, within one process.
    this.wasm = new sqlite3.oo1.DB(path === ':memory:' ? path : path.replaceAll('/', '-'), 'c', 'unix-excl');
    this.wasm.exec('PRAGMA synchronous = OFF');
  }

  get inTransaction() {
    return !sqlite3.capi.sqlite3_get_autocommit(this.wasm);
  }

  prepare(sql) {
    let rowMode = 'object';
    const all = (...bind) => this.#exec({ sql, bind: bind.flat(), rowMode, returnValue: 'resultRows' });
    const statement = {
      all: (...bind) => all(...bind).map((row) => (rowMode === 'object' ? { ...row } : row)),
      get: (...bind) => statement.all(...bind)[0],
      run: (...bind) => (all(...bind), { changes: this.wasm.changes() }),
      safeIntegers: () => statement,
      pluck: () => ((rowMode = 0), statement),
      raw: () => ((rowMode = 'array'), statement),
    };
    return statement;
  }

  exec(sql) {
    this.#exec(sql);
    return this;
  }

  pragma(text) {
    return this.prepare(`PRAGMA ${text}`).all();
  }

  transaction(work) {
    const run = (...args) => this.wasm.savepoint(() => work(...args));
    return Object.assign(run, { immediate: run });
  }

  defaultSafeIntegers() {
    return this;
  }

  close() {
    this.wasm.close();
  }

  #exec(what) {
    try {
      return this.wasm.exec(what);
    } catch (error) {
      const [, code, message] = /^(\w+): sqlite3 result code \d+: (.*)/s.exec(error.message) ?? [];
      throw code ? Object.assign(new Error(message), { code }) : error;
    }
  }
}

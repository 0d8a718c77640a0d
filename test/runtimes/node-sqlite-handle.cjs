// A DatabaseSync with those members of better-sqlite3 that the tests use on their own handles.
const { DatabaseSync } = require('node:sqlite');

module.exports = function Database(path = ':memory:', { readonly = false, timeout = 5000 } = {}) {
  const db = new DatabaseSync(path, { readOnly: readonly, timeout });
  const { prepare, exec, close, serialize } = db;
  let safeIntegers = false;

  const transaction = (begin, work) => {
    return (...args) => {
      const nested = db.isTransaction;
      db.exec(nested ? 'SAVEPOINT test' : begin);
      try {
        const result = work(...args);
        db.exec(nested ? 'RELEASE test' : 'COMMIT');
        return result;
      } catch (error) {
        if (db.isTransaction) db.exec(nested ? 'ROLLBACK TO test; RELEASE test' : 'ROLLBACK');
        throw error;
      }
    };
  };

  Object.defineProperty(db, 'inTransaction', { get: () => db.isTransaction });
  return Object.assign(db, {
    name: path,
    prepare(sql) {
      const statement = prepare.call(db, sql);
      statement.setReadBigInts(safeIntegers);
      const { get, all, iterate, run } = statement;
      const cell = (value) => (ArrayBuffer.isView(value) ? Buffer.from(value) : value);
      let shape = (entries) => Object.fromEntries(entries);
      // The package asks for arrays, and gets what node:sqlite gives.
      const convert = (row) =>
        !row || Array.isArray(row)
          ? row
          : shape(Object.entries(row).map(([name, value]) => [name, cell(value)]));
      return Object.assign(statement, {
        get: (...args) => convert(get.apply(statement, args.flat())),
        all: (...args) => all.apply(statement, args.flat()).map(convert),
        run: (...args) => run.apply(statement, args.flat()),
        reader: statement.columns().length > 0,
        iterate: (...args) => iterate.apply(statement, args).map(convert),
        safeIntegers: (enabled = true) => (statement.setReadBigInts(enabled), statement),
        pluck: () => ((shape = (entries) => entries[0][1]), statement),
        raw: () => ((shape = (entries) => entries.map(([, value]) => value)), statement),
      });
    },
    exec: (sql) => (exec.call(db, sql), db),
    pragma(text, { simple } = {}) {
      const statement = db.prepare(`PRAGMA ${text}`);
      return simple ? statement.pluck().get() : statement.all();
    },
    transaction: (work) =>
      Object.assign(transaction('BEGIN', work), {
        deferred: transaction('BEGIN', work),
        immediate: transaction('BEGIN IMMEDIATE', work),
      }),
    defaultSafeIntegers: (enabled = true) => ((safeIntegers = enabled), db),
    unsafeMode: (enabled = true) => (db.enableDefensive(!enabled), db),
    serialize: () => Buffer.from(serialize.call(db)),
    close: () => (db.isOpen && close.call(db), db),
  });
};

// What the test does in a worker, on OPFS.
import { open } from 'spanlite';
import { featureIndex } from 'spanlite/geo';
import { StringPool } from 'spanlite/sheet';
import { expose, startSqlite } from './expose.js';
import { shapes } from './shapes.js';

const FILE = '/test.db';
let pool, db, store;
const set = () => store.rectangleSet('shapes');

expose({
  async open(pragmas, bytes) {
    pool ??= (await startSqlite()).pool;
    if (bytes) await pool.importDb(FILE, Uint8Array.from(bytes));
    db = new pool.OpfsSAHPoolDb(FILE);
    if (pragmas) db.exec(pragmas);
    store = open(db, { cacheBytes: 2 ** 20 });
  },

  /** Returns the most files that were open, among which is the scratch file if the load spilled to one. */
  load(name, count) {
    let files = 0;
    const onProgress = () =>
      (files = Math.max(files, pool.getFileNames().filter((file) => !file.startsWith(FILE)).length));
    store.rectangleSet(name).insertMany(shapes(count), { onProgress });
    return files;
  },

  edit(moved, removed) {
    store.transaction(() => {
      for (const { id, x1, y1, x2, y2 } of moved) set().update(x1, y1, x2, y2, id);
    });
    for (const id of removed) set().remove(id);
  },

  /** Changes more pages than SQLite's cache holds, tells the page, and never commits. */
  beginEndlessWrite() {
    db.exec('PRAGMA cache_size = -64');
    store.transaction(() => {
      for (let id = 100; id < 40_000; id += 20) set().update(-9, -9, -8, -8, id);
      globalThis.postMessage({});
      for (;;) set().search(0, 0);
    });
  },

  find: (...window) => set().findRange(...window),
  sizes: () => store.list().map(({ name, size }) => [name, size]),
  verify: () => store.verify(),

  useOtherParts: () => [
    featureIndex(store, 'places').search(1, 2),
    ['north', 'south'].map((word) => new StringPool(store, 'words').add(word)),
  ],

  /** Returns the number of statements that the store left, and the names of the files. */
  close() {
    store.close();
    const statements = db.openStatementCount();
    db.close();
    return { statements, files: pool.getFileNames() };
  },

  exportFile: async () => Array.from(await pool.exportFile(FILE)),
});

// Runs in a worker, on OPFS. Each function times one round on one contender, in µs for each entry or query.
import { open } from 'spanlite';
import { expose, startSqlite } from '../../test/browser/expose.js';
import { Random } from '../../test/support/random.js';

const COUNT = 200_000;
const WORLD = 10_000;
/** A window of this side holds about 130 shapes. */
const WINDOW = 244;

// Whole coordinates are exact in the R*Tree's float32, so both find the same shapes.
function boxes(seed, count, side) {
  const random = new Random(seed);
  return Array.from({ length: count }, () => {
    const [x, y] = [random.int(WORLD), random.int(WORLD)];
    return [x, y, x + (side ?? 1 + random.int(20)), y + (side ?? 1 + random.int(20))];
  });
}

function ours(db) {
  const store = open(db);
  const set = store.rectangleSet('shapes', { bounds: 'closed' });
  return {
    load: (all) => set.insertMany(all.map(([x1, y1, x2, y2], id) => ({ id, x1, y1, x2, y2 }))),
    search: (box) => set.searchRange(...box),
    insert: (box, id) => set.insert(...box, id),
    update: (box, id) => set.update(...box, id),
    remove: (_, id) => set.remove(id),
    transaction: (work) => store.transaction(work),
  };
}

function rtree(db) {
  // As large as our node cache and SQLite's default cache together.
  db.exec('PRAGMA cache_size = -81920; CREATE VIRTUAL TABLE shapes USING rtree (id, x1, x2, y1, y2)');
  const writer = (sql) => {
    const statement = db.prepare(sql);
    return (box, id) => statement.bind([...box, id]).stepReset();
  };
  const insert = writer('INSERT INTO shapes VALUES (?5, ?1, ?3, ?2, ?4)');
  const remove = db.prepare('DELETE FROM shapes WHERE id = ?');
  const where = 'FROM shapes WHERE x2 >= ?1 AND y2 >= ?2 AND x1 <= ?3 AND y1 <= ?4';
  const [rows, json] = [db.prepare(`SELECT id ${where}`), db.prepare(`SELECT json_group_array(id) ${where}`)];
  return {
    load: (all) => db.transaction(() => all.forEach(insert)),
    search(box) {
      const ids = [];
      for (rows.bind(box); rows.step();) ids.push(rows.getInt(0));
      rows.reset();
      return ids;
    },
    searchAsJson(box) {
      json.bind(box).step();
      const ids = JSON.parse(json.getString(0));
      json.reset();
      return ids;
    },
    insert,
    update: writer('UPDATE shapes SET x1 = ?1, y1 = ?2, x2 = ?3, y2 = ?4 WHERE id = ?5'),
    remove: (_, id) => remove.bind(id).stepReset(),
    transaction: (work) => db.transaction(work),
  };
}

function timed(count, work) {
  const start = globalThis.performance.now();
  const hits = work();
  return { time: ((globalThis.performance.now() - start) * 1000) / count, hits };
}

let pool;
const contenders = {};

expose({
  async load(name, round, pragmas) {
    pool ??= (await startSqlite()).pool;
    await pool.reserveMinimumCapacity(20);
    const db = new pool.OpfsSAHPoolDb(`/${name}-${round}.db`);
    if (pragmas) db.exec(pragmas);
    contenders[name] = { ours, rtree }[name](db);
    const all = boxes(1, COUNT);
    return timed(COUNT, () => void contenders[name].load(all));
  },

  search(name, round, method, isWindow) {
    const search = contenders[name][method] ?? contenders[name].search;
    const queries = boxes(100 + round, 2000, isWindow ? WINDOW : 0);
    return timed(queries.length, () => queries.reduce((hits, box) => hits + search(box).length, 0));
  },

  /** Each round changes other entries, scattered over the plane. */
  edit(name, round, method, count, inOneTransaction) {
    const { [method]: edit, transaction } = contenders[name];
    const first = round * count + (method === 'insert' ? COUNT : 0);
    const places = boxes(200 + round, count);
    const editAll = () => places.forEach((box, i) => edit(box, first + i));
    return timed(count, () => (inOneTransaction ? transaction(editAll) : editAll()));
  },
});

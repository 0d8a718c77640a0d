// An index on the application's table, beside an R*Tree that triggers keep in step. Both use the application's handle.
import Database from 'better-sqlite3';
import { open } from 'spanlite';
import {
  alternate,
  describeMachine,
  microseconds,
  printHeader,
  printRow,
  rounded,
  scratchPath,
} from './measure.js';

const ROWS = 200_000;
const CHANGES = 5000;
const WORLD = 1000;
/** It holds about 130 of the boxes. */
const WINDOW = 24.5;
const ROUNDS = 5;

type Window = [x1: number, y1: number, x2: number, y2: number];

interface Side {
  db: Database.Database;
  create(): void;
  drop(): void;
  ids(window: Window): unknown[];
  rows(window: Window): unknown[];
}

/** A linear congruential generator, so that both sides get the same work. */
function randomFrom(seed: number): () => number {
  return () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

function boxFrom(random: () => number, side = 1): Window {
  const [x, y] = [random() * WORLD, random() * WORLD];
  return [x, y, x + side, y + side];
}

const INSERT = "INSERT INTO shapes (x1, y1, x2, y2, name) VALUES (?, ?, ?, ?, 'a shape with a name')";

function application(): Database.Database {
  const db = new Database(scratchPath());
  db.exec(`PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA cache_size = -65536;
    CREATE TABLE shapes (id INTEGER PRIMARY KEY, x1 REAL, y1 REAL, x2 REAL, y2 REAL, name TEXT)`);
  const [insert, random] = [db.prepare(INSERT), randomFrom(1)];
  db.transaction(() => {
    for (let i = 0; i < ROWS; i++) insert.run(...boxFrom(random));
  })();
  return db;
}

function ours(): Side {
  const db = application();
  const store = open(db);
  const source = { table: 'shapes', x1: 'x1', y1: 'y1', x2: 'x2', y2: 'y2' };
  const index = store.rectangleSet('shapes', { bounds: 'closed', source });
  return {
    db,
    create: () => void store.rectangleSet('shapes', { bounds: 'closed', source }),
    drop: () => void store.drop('shapes'),
    ids: (window) => index.searchRange(...window),
    rows: (window) => index.findRange(...window),
  };
}

function peer(): Side {
  const db = application();
  const create = db.transaction(() =>
    db.exec(`CREATE VIRTUAL TABLE boxes USING rtree (id, x1, x2, y1, y2);
      INSERT INTO boxes SELECT id, x1, x2, y1, y2 FROM shapes;
      CREATE TRIGGER added AFTER INSERT ON shapes BEGIN
        INSERT INTO boxes VALUES (NEW.id, NEW.x1, NEW.x2, NEW.y1, NEW.y2); END;
      CREATE TRIGGER moved AFTER UPDATE OF x1, y1, x2, y2 ON shapes BEGIN
        UPDATE boxes SET x1 = NEW.x1, x2 = NEW.x2, y1 = NEW.y1, y2 = NEW.y2 WHERE id = OLD.id; END;
      CREATE TRIGGER removed AFTER DELETE ON shapes BEGIN DELETE FROM boxes WHERE id = OLD.id; END`),
  );
  create();
  const overlaps = 'b.x2 >= ? AND b.y2 >= ? AND b.x1 <= ? AND b.y1 <= ?';
  const ids = db.prepare(`SELECT id FROM boxes AS b WHERE ${overlaps}`).pluck();
  const rows = db
    .prepare<Window, unknown[]>(`SELECT s.* FROM boxes AS b JOIN shapes AS s USING (id) WHERE ${overlaps}`)
    .raw();
  return {
    db,
    create,
    drop: () => db.exec('DROP TRIGGER added; DROP TRIGGER moved; DROP TRIGGER removed; DROP TABLE boxes'),
    ids: (window) => ids.all(...window),
    // Making the objects from arrays is faster than letting the driver make them.
    rows: (window) => rows.all(...window).map(([id, x1, y1, x2, y2, name]) => ({ id, x1, y1, x2, y2, name })),
  };
}

/** Each returns a function that makes one change. */
const EDITS: Record<string, (db: Database.Database, random: () => number) => () => void> = {
  inserts(db, random) {
    const insert = db.prepare(INSERT);
    return () => insert.run(...boxFrom(random));
  },
  updates(db, random) {
    const update = db.prepare('UPDATE shapes SET x1 = ?, y1 = ?, x2 = ?, y2 = ? WHERE id = ?');
    return () => update.run(...boxFrom(random), Math.ceil(random() * ROWS));
  },
  deletes(db) {
    const remove = db.prepare('DELETE FROM shapes WHERE id = ?');
    // A step that shares no factor with the number of rows visits each once.
    let id = 0;
    return () => remove.run((id = (id + 7919) % ROWS) + 1);
  },
};

const sides = { ours: ours(), peer: peer() };

/** `prepare` returns the function that takes one measurement. */
function compare(work: string, prepare: (side: Side, random: () => number) => () => number): void {
  const times = alternate(ROUNDS, {
    ours: prepare(sides.ours, randomFrom(2)),
    peer: prepare(sides.peer, randomFrom(2)),
  });
  printRow([work, rounded(times.ours), rounded(times.peer), rounded(times.peer / times.ours)]);
}

function each(count: number, work: () => void): number {
  return (
    microseconds(() => {
      for (let i = 0; i < count; i++) work();
    }) / count
  );
}

function usedBytes({ db }: Side): number {
  const pragma = (name: string): number => db.pragma(name, { simple: true }) as number;
  return (pragma('page_count') - pragma('freelist_count')) * pragma('page_size');
}

console.log(describeMachine());
printHeader(`An index on a table of ${ROWS.toLocaleString('en-US')} rows`, [
  'Work',
  'spanlite',
  'R*Tree',
  'Ratio',
]);
compare('Creating the index, µs a row', (side) => () => {
  side.drop();
  return microseconds(side.create) / ROWS;
});
compare('Bytes a row', (side) => () => {
  const before = usedBytes(side);
  side.drop();
  const freed = before - usedBytes(side);
  side.create();
  return freed / ROWS;
});
compare('130 ids, µs', (side, random) => () => each(5000, () => side.ids(boxFrom(random, WINDOW))));
compare('130 whole rows, µs', (side, random) => () => each(1000, () => side.rows(boxFrom(random, WINDOW))));
for (const [name, editOf] of Object.entries(EDITS)) {
  const edits = new Map<Side, () => void>();
  for (const withQuery of [false, true]) {
    compare(
      `5,000 ${name}${withQuery ? ' and the next query' : ' in a transaction'}, µs each`,
      (side, random) => {
        const edit = edits.get(side) ?? editOf(side.db, random);
        edits.set(side, edit);
        return () => {
          const editing = microseconds(side.db.transaction(() => each(CHANGES, edit)));
          const querying = microseconds(() => side.ids(boxFrom(random, WINDOW)));
          return (editing + (withQuery ? querying : 0)) / CHANGES;
        };
      },
    );
  }
}
compare('One insert, its commit and a query for 130 ids, µs', (side, random) => {
  const insert = EDITS.inserts(side.db, random);
  return () => each(2000, () => (insert(), side.ids(boxFrom(random, WINDOW))));
});

// Shapes with payloads, kept by spanlite or by an R*Tree with a data column.
import type Database from 'better-sqlite3';
import { open, type RectangleEntry, type Store } from 'spanlite';
import { Random } from '../../test/support/random.js';
import { peerDatabase } from './contenders.js';

const SIDE = 450;

export type Box = [x1: number, y1: number, x2: number, y2: number];

export interface Canvas {
  path: string;
  find(x1: number, y1: number, x2: number, y2: number): RectangleEntry[];
  ids(x1: number, y1: number, x2: number, y2: number): unknown[];
  insert(id: number, box: Box): void;
  move(id: number, box: Box): void;
  remove(id: number): void;
  transaction(work: () => void): void;
  close(): void;
}

/** About 60 bytes of JSON. */
function payloadOf(id: number): object {
  return { name: `shape ${id}`, color: '#3366cc', z: id % 1000, locked: false };
}

/** Coordinates are exact in float32, so that both sides find the same shapes. */
export function boxAt(x: number, y: number, width: number, height: number): Box {
  return [Math.fround(x), Math.fround(y), Math.fround(x + width), Math.fround(y + height)];
}

export function someBox(random: Random): Box {
  return boxAt(random.next() * SIDE, random.next() * SIDE, random.next(), random.next());
}

export function someBoxes(count: number, seed: number): Box[] {
  const random = new Random(seed);
  return Array.from({ length: count }, () => someBox(random));
}

export function windows(count: number, side: number): Box[] {
  return someBoxes(count, 2).map(([x, y]) => boxAt(x, y, side, side));
}

/** With a handle, transactions are the application's own. */
export function ourCanvas(path: string, shapes: Box[], db?: Database.Database): Canvas {
  const store: Store = open(db ?? path);
  const set = store.rectangleSet('shapes', { bounds: 'closed' });
  set.insertMany(shapes.map(([x1, y1, x2, y2], id) => ({ id, x1, y1, x2, y2, data: payloadOf(id) })));
  return {
    path,
    find: (x1, y1, x2, y2) => (x1 === x2 ? set.find(x1, y1) : set.findRange(x1, y1, x2, y2)),
    ids: (x1, y1, x2, y2) => set.searchRange(x1, y1, x2, y2),
    insert: (id, box) => set.insert(box[0], box[1], box[2], box[3], id, { data: payloadOf(id) }),
    move: (id, box) => set.update(box[0], box[1], box[2], box[3], id),
    remove: (id) => set.remove(id),
    transaction: (work) => (db ? db.transaction(work)() : store.transaction(work)),
    close: () => (store.close(), db?.close()),
  };
}

export function peerCanvas(path: string, shapes: Box[], db = peerDatabase(path)): Canvas {
  db.exec('CREATE VIRTUAL TABLE IF NOT EXISTS t USING rtree (id, x1, x2, y1, y2, +data)');
  const where = 'FROM t WHERE x1 <= ? AND x2 >= ? AND y1 <= ? AND y2 >= ?';
  // Rows as arrays are faster than the driver's own objects.
  const find = db
    .prepare<number[], [number, ...Box, string]>(`SELECT id, x1, y1, x2, y2, data ${where}`)
    .raw();
  const ids = db.prepare(`SELECT id ${where}`).pluck();
  const insert = db.prepare('INSERT INTO t (id, x1, y1, x2, y2, data) VALUES (?, ?, ?, ?, ?, ?)');
  const move = db.prepare('UPDATE t SET x1 = ?, y1 = ?, x2 = ?, y2 = ? WHERE id = ?');
  const remove = db.prepare('DELETE FROM t WHERE id = ?');
  const canvas: Canvas = {
    path,
    find: (x1, y1, x2, y2) =>
      find.all(x2, x1, y2, y1).map((row) => ({
        id: row[0],
        x1: row[1],
        y1: row[2],
        x2: row[3],
        y2: row[4],
        data: JSON.parse(row[5]),
      })),
    ids: (x1, y1, x2, y2) => ids.all(x2, x1, y2, y1),
    insert: (id, box) => insert.run(id, box[0], box[1], box[2], box[3], JSON.stringify(payloadOf(id))),
    move: (id, box) => move.run(box[0], box[1], box[2], box[3], id),
    remove: (id) => remove.run(id),
    transaction: (work) => db.transaction(work)(),
    close: () => db.close(),
  };
  canvas.transaction(() => shapes.forEach((box, id) => canvas.insert(id, box)));
  return canvas;
}

/**
 * The floor of any design that keeps the entry table current: the writes to its rows, and no tree.
 * To follow the application's rollbacks, each write must also be `stamped`, inside a savepoint.
 */
export function bareRows(path: string, shapes: Box[], stamped: boolean): Canvas {
  const db = peerDatabase(path);
  const canvas = ourCanvas(path, shapes, db);
  const byId = 'WHERE index_id = 1 AND id = ?';
  const insert = db.prepare('INSERT INTO spanlite_rectangles VALUES (1, ?, ?, ?, ?, ?, NULL, ?)');
  const move = db.prepare(`UPDATE spanlite_rectangles SET x1 = ?, y1 = ?, x2 = ?, y2 = ? ${byId}`);
  const remove = db.prepare(`DELETE FROM spanlite_rectangles ${byId}`);
  const [savepoint, stamp, release] = [
    'SAVEPOINT step',
    'UPDATE spanlite_indices SET stamp = stamp + 1 WHERE id = 1',
    'RELEASE step',
  ].map((sql) => db.prepare(sql));
  const step = (write: () => void): void => {
    if (!stamped) return write();
    savepoint.run();
    write();
    stamp.run();
    release.run();
  };
  return {
    ...canvas,
    insert: (id, box) =>
      step(() => insert.run(BigInt(id), box[0], box[1], box[2], box[3], JSON.stringify(payloadOf(id)))),
    move: (id, box) => step(() => move.run(box[0], box[1], box[2], box[3], BigInt(id))),
    remove: (id) => step(() => remove.run(BigInt(id))),
  };
}

import IntervalTree from '@flatten-js/interval-tree';
import Database from 'better-sqlite3';
import Flatbush from 'flatbush';
import { rmSync } from 'node:fs';
import RBush from 'rbush';
import { open, type RectangleEntry, type SegmentEntry, type Store, type StoreOptions } from 'spanlite';
import type { Dataset } from './datasets.js';
import { scratchPath } from './measure.js';

/** Takes a box as x1, y1, x2, y2 from offset `at`, and gives the number of hits. */
export type Search = (boxes: Float64Array, at: number) => number;
export type Write = (boxes: Float64Array, at: number, id: number) => void;

export interface Contender {
  point: Search;
  window: Search;
  count?: Search;
  nearest?: (x: number, y: number, limit: number) => number;
  /** Wraps a run of queries. */
  around?: (queries: () => void) => void;
  close?: () => void;
}

/** A contender with a file. It starts empty. */
export interface Durable extends Contender {
  path: string;
  load(): void;
  insert: Write;
  update: Write;
  remove(id: number): void;
  transaction(work: () => void): void;
  close(): void;
}

/** Our default node cache, plus SQLite's page cache beneath it. It holds the whole R*Tree. */
const PEER_CACHE_KIB = 64 * 1024 + 8000;
const ROWS_PER_INSERT = 100;

export function spanlite(
  { axes, boxes, count }: Dataset,
  options: StoreOptions = {},
  path = scratchPath(),
  idOf = (i: number): string | number => i,
): Durable & { store: Store; rebuild(): void } {
  const store = open(path, options);
  const common = { path, store, transaction: store.transaction.bind(store), close: store.close.bind(store) };
  if (axes === 1) {
    const tree = store.segmentTree('it', { bounds: 'closed' });
    const entries = function* (): Generator<SegmentEntry> {
      for (let i = 0; i < count; i++) yield { id: idOf(i), begin: boxes[4 * i], end: boxes[4 * i + 2] };
    };
    return {
      ...common,
      load: () => tree.insertMany(entries()),
      rebuild: () => tree.rebuild(),
      point: (q, at) => tree.search(q[at]).length,
      window: (q, at) => tree.searchRange(q[at], q[at + 2]).length,
      count: (q, at) => tree.count(q[at], q[at + 2]),
      nearest: (x, _, limit) => tree.nearest(x, { limit }).length,
      insert: (b, at, id) => tree.insert(b[at], b[at + 2], idOf(id)),
      update: (b, at, id) => tree.update(b[at], b[at + 2], idOf(id)),
      remove: (id) => tree.remove(idOf(id)),
    };
  }
  const set = store.rectangleSet('it', { bounds: 'closed' });
  const entries = function* (): Generator<RectangleEntry> {
    for (let i = 0, at = 0; i < count; i++, at += 4) {
      yield { id: idOf(i), x1: boxes[at], y1: boxes[at + 1], x2: boxes[at + 2], y2: boxes[at + 3] };
    }
  };
  return {
    ...common,
    load: () => set.insertMany(entries()),
    rebuild: () => set.rebuild(),
    point: (q, at) => set.search(q[at], q[at + 1]).length,
    window: (q, at) => set.searchRange(q[at], q[at + 1], q[at + 2], q[at + 3]).length,
    count: (q, at) => set.count(q[at], q[at + 1], q[at + 2], q[at + 3]),
    nearest: (x, y, limit) => set.nearest(x, y, { limit }).length,
    insert: (b, at, id) => set.insert(b[at], b[at + 1], b[at + 2], b[at + 3], idOf(id)),
    update: (b, at, id) => set.update(b[at], b[at + 1], b[at + 2], b[at + 3], idOf(id)),
    remove: (id) => set.remove(idOf(id)),
  };
}

export function peerDatabase(path: string, durability = 'full'): Database.Database {
  const db = new Database(path);
  db.pragma('journal_mode = WAL');
  db.pragma(`synchronous = ${durability}`);
  db.pragma(`cache_size = -${PEER_CACHE_KIB}`);
  return db;
}

/** SQLite's R*Tree, or a plain table with a B-tree index that is made after the load. */
export function sqlite(
  kind: 'rtree' | 'btree',
  data: Dataset,
  durability = 'full',
  path = scratchPath(),
): Durable {
  const { axes, boxes, count } = data;
  const db = peerDatabase(path, durability);
  const columns = axes === 1 ? ['x1', 'x2'] : ['x1', 'x2', 'y1', 'y2'];
  const offsets = axes === 1 ? [0, 2] : [0, 2, 1, 3];
  const marks = `(?, ${columns.map(() => '?').join()})`;
  db.exec(
    kind === 'rtree'
      ? `CREATE VIRTUAL TABLE IF NOT EXISTS t USING ${axes === 1 ? 'rtree_i32' : 'rtree'} (id, ${columns.join()})`
      : `CREATE TABLE IF NOT EXISTS t (id INTEGER PRIMARY KEY, ${columns.join()})`,
  );

  // The usual help for a B-tree: no hit begins further back than the longest entry.
  let longest = 0;
  for (let at = 0; kind === 'btree' && at < boxes.length; at += 4)
    longest = Math.max(longest, boxes[at + 2] - boxes[at]);
  const where = `x1 <= ? AND x2 >= ? ${axes === 2 ? 'AND y1 <= ? AND y2 >= ?' : ''} ${kind === 'btree' ? 'AND x1 >= ?' : ''}`;
  const searchWith = (
    column: string,
    read: (statement: Database.Statement, values: number[]) => number,
  ): Search => {
    const statement = db.prepare(`SELECT ${column} FROM t WHERE ${where}`).pluck();
    return (q, at) => {
      const values = axes === 1 ? [q[at + 2], q[at]] : [q[at + 2], q[at], q[at + 3], q[at + 1]];
      if (kind === 'btree') values.push(q[at] - longest * 1.000001);
      return read(statement, values);
    };
  };
  const window = searchWith('id', (statement, values) => statement.all(...values).length);
  const insert = db.prepare(`INSERT INTO t VALUES ${marks}`);
  const update = db.prepare(`UPDATE t SET ${columns.map((column) => `${column} = ?`).join()} WHERE id = ?`);
  const remove = db.prepare('DELETE FROM t WHERE id = ?');
  const row = (b: Float64Array, at: number): number[] => offsets.map((offset) => b[at + offset]);

  return {
    path,
    point: window,
    window,
    count: searchWith('count(*)', (statement, values) => statement.get(...values) as number),
    load: db.transaction(() => {
      const insertMany = db.prepare(`INSERT INTO t VALUES ${Array(ROWS_PER_INSERT).fill(marks).join()}`);
      let i = 0;
      while (i + ROWS_PER_INSERT <= count) {
        const values: number[] = [];
        for (const end = i + ROWS_PER_INSERT; i < end; i++) {
          values.push(i);
          for (const offset of offsets) values.push(boxes[4 * i + offset]);
        }
        insertMany.run(values);
      }
      for (; i < count; i++) insert.run(i, row(boxes, 4 * i));
      if (kind === 'btree') db.exec(`CREATE INDEX by_begin ON t (${columns.join()})`);
    }),
    insert: (b, at, id) => insert.run(id, ...row(b, at)),
    update: (b, at, id) => update.run(...row(b, at), id),
    remove: (id) => remove.run(id),
    transaction: (work) => db.transaction(work)(),
    close: () => db.close(),
  };
}

export function flatbush({ boxes, count }: Dataset): Contender {
  const tree = new Flatbush(count);
  for (let at = 0; at < boxes.length; at += 4)
    tree.add(boxes[at], boxes[at + 1], boxes[at + 2], boxes[at + 3]);
  tree.finish();
  const window: Search = (q, at) => tree.search(q[at], q[at + 1], q[at + 2], q[at + 3]).length;
  return { point: window, window, nearest: (x, y, limit) => tree.neighbors(x, y, limit).length };
}

export function rbush({ boxes, count }: Dataset): Contender {
  const boxAt = (
    b: Float64Array,
    at: number,
  ): { minX: number; minY: number; maxX: number; maxY: number } => ({
    minX: b[at],
    minY: b[at + 1],
    maxX: b[at + 2],
    maxY: b[at + 3],
  });
  const tree = new RBush().load(Array.from({ length: count }, (_, i) => boxAt(boxes, 4 * i)));
  const window: Search = (q, at) => tree.search(boxAt(q, at)).length;
  return { point: window, window };
}

export function intervalTree({ boxes, count }: Dataset): Contender {
  const tree = new IntervalTree<number>();
  for (let i = 0; i < count; i++) tree.insert([boxes[4 * i], boxes[4 * i + 2]], i + 1);
  const window: Search = (q, at) => tree.search([q[at], q[at + 2]]).length;
  return { point: window, window };
}

/** Closes a contender and deletes its file. */
export function discard(contender: Contender | undefined): void {
  contender?.close?.();
  if (contender && 'path' in contender) rmSync((contender as Durable).path);
}

import Database from 'better-sqlite3';
import Flatbush from 'flatbush';
import { rmSync } from 'node:fs';
import { open, type RectangleEntry, type SegmentEntry, type Store, type StoreOptions } from 'spanlite';
import type { Dataset } from './datasets.js';
import { scratchPath } from '../measure.js';

/** Takes a box as x1, y1, x2, y2 from offset `at`, and gives the number of hits. */
export type Search = (boxes: Float64Array, at: number) => number;
type Write = (boxes: Float64Array, at: number, id: number) => void;

export interface Contender {
  point: Search;
  window: Search;
  /** Finds the ten nearest. */
  nearest?: Search;
}

/** A contender with a file. It starts empty. */
export interface Durable extends Contender {
  path: string;
  load(): void;
  insert: Write;
  update: Write;
  transaction(work: () => void): void;
  close(): void;
}

/** Our default node cache, plus SQLite's page cache beneath it. It holds the whole R*Tree. */
const PEER_CACHE_KIB = 96 * 1024;

export function spanlite(
  { axes, boxes, count }: Dataset,
  { storage, ...options }: StoreOptions & { storage?: 'packed' } = {},
  path = scratchPath(),
  idOf = (i: number): string | number => i,
): Durable & { store: Store; count: Search } {
  const store = open(path, options);
  const common = { path, store, transaction: store.transaction.bind(store), close: store.close.bind(store) };
  if (axes === 1) {
    const tree = store.segmentTree('it', { bounds: 'closed', storage });
    const entries = function* (): Generator<SegmentEntry> {
      for (let i = 0; i < count; i++) yield { id: idOf(i), begin: boxes[4 * i], end: boxes[4 * i + 2] };
    };
    return {
      ...common,
      load: () => tree.insertMany(entries()),
      point: (q, at) => tree.search(q[at]).length,
      window: (q, at) => tree.searchRange(q[at], q[at + 2]).length,
      nearest: (q, at) => tree.nearest(q[at], { limit: 10 }).length,
      count: (q, at) => tree.count(q[at], q[at + 2]),
      insert: (b, at, id) => tree.insert(b[at], b[at + 2], idOf(id)),
      update: (b, at, id) => tree.update(b[at], b[at + 2], idOf(id)),
    };
  }
  const set = store.rectangleSet('it', { bounds: 'closed', storage });
  const entries = function* (): Generator<RectangleEntry> {
    for (let i = 0, at = 0; i < count; i++, at += 4) {
      yield { id: idOf(i), x1: boxes[at], y1: boxes[at + 1], x2: boxes[at + 2], y2: boxes[at + 3] };
    }
  };
  return {
    ...common,
    load: () => set.insertMany(entries()),
    point: (q, at) => set.search(q[at], q[at + 1]).length,
    window: (q, at) => set.searchRange(q[at], q[at + 1], q[at + 2], q[at + 3]).length,
    nearest: (q, at) => set.nearest(q[at], q[at + 1], { limit: 10 }).length,
    count: (q, at) => set.count(q[at], q[at + 1], q[at + 2], q[at + 3]),
    insert: (b, at, id) => set.insert(b[at], b[at + 1], b[at + 2], b[at + 3], idOf(id)),
    update: (b, at, id) => set.update(b[at], b[at + 1], b[at + 2], b[at + 3], idOf(id)),
  };
}

export function peerDatabase(path: string, durability = 'full'): Database.Database {
  const db = new Database(path);
  db.pragma('journal_mode = WAL');
  db.pragma(`synchronous = ${durability}`);
  db.pragma(`cache_size = -${PEER_CACHE_KIB}`);
  // It gains as much as we do from fewer checkpoints.
  db.pragma('wal_autocheckpoint = 6000');
  return db;
}

/** One row to a statement is its fastest way: 100 rows take twice as long. */
export function rtree({ axes, boxes, count }: Dataset): Durable & { db: Database.Database } {
  const path = scratchPath();
  const db = peerDatabase(path);
  const plane = axes === 2;
  db.exec(`CREATE VIRTUAL TABLE t USING ${plane ? 'rtree (id, x1, x2, y1, y2)' : 'rtree_i32 (id, x1, x2)'}`);
  const select = db
    .prepare(`SELECT id FROM t WHERE x1 <= ? AND x2 >= ? ${plane ? 'AND y1 <= ? AND y2 >= ?' : ''}`)
    .pluck();
  const add = db.prepare(`INSERT INTO t VALUES (?, ?, ?${plane ? ', ?, ?' : ''})`);
  const window: Search = plane
    ? (q, at) => select.all(q[at + 2], q[at], q[at + 3], q[at + 1]).length
    : (q, at) => select.all(q[at + 2], q[at]).length;
  const insert: Write = plane
    ? (b, at, id) => add.run(id, b[at], b[at + 2], b[at + 1], b[at + 3])
    : (b, at, id) => add.run(id, b[at], b[at + 2]);
  const move = db.prepare(`UPDATE t SET x1 = ?, x2 = ?${plane ? ', y1 = ?, y2 = ?' : ''} WHERE id = ?`);
  const update: Write = plane
    ? (b, at, id) => move.run(b[at], b[at + 2], b[at + 1], b[at + 3], id)
    : (b, at, id) => move.run(b[at], b[at + 2], id);
  return {
    db,
    path,
    point: window,
    window,
    load: db.transaction(() => {
      for (let i = 0; i < count; i++) insert(boxes, 4 * i, i);
    }),
    insert,
    update,
    transaction: (work) => db.transaction(work)(),
    close: () => db.close(),
  };
}

export function flatbush({ boxes, count }: Pick<Dataset, 'boxes' | 'count'>): Contender {
  const tree = new Flatbush(count);
  for (let at = 0; at < boxes.length; at += 4)
    tree.add(boxes[at], boxes[at + 1], boxes[at + 2], boxes[at + 3]);
  tree.finish();
  const window: Search = (q, at) => tree.search(q[at], q[at + 1], q[at + 2], q[at + 3]).length;
  return { point: window, window, nearest: (q, at) => tree.neighbors(q[at], q[at + 1], 10).length };
}

/** Closes a contender and deletes its file. */
export function discard(contender: Durable): void {
  contender.close();
  rmSync(contender.path);
}

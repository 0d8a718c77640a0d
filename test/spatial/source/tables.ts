import Database from 'better-sqlite3';
import { onTestFinished } from 'vitest';
import { tempPath } from '../../support/stores.js';

/** A connection of the application's, which is closed when the test ends. */
export function connect(path = tempPath(), schema = '') {
  const db = new Database(path);
  db.exec(`PRAGMA journal_mode = WAL; PRAGMA synchronous = off; ${schema}`);
  onTestFinished(() => void db.close());
  return db;
}

export const SPANS = 'CREATE TABLE spans (id INTEGER PRIMARY KEY, a, b, note);';
export const source = { table: 'spans', begin: 'a', end: 'b' };

/** Adds the spans from `10 * id` to `10 * id + 5`. */
export function fill(first: number, last: number) {
  return `WITH RECURSIVE n (i) AS (SELECT ${first} UNION ALL SELECT i + 1 FROM n WHERE i < ${last})
    INSERT INTO spans (id, a, b) SELECT i, 10 * i, 10 * i + 5 FROM n;`;
}

export function schemaOf(db: Database.Database) {
  return db.prepare('SELECT name FROM sqlite_master ORDER BY name').pluck().all() as string[];
}

export function queueLength(db: Database.Database) {
  const queue = schemaOf(db).find((name) => name.endsWith('_changes'));
  return db.prepare(`SELECT count(*) FROM ${queue}`).pluck().get() as number;
}

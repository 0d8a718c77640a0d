// Triggers that an application might put on the entry tables: they mirror the ids, and refuse one of them.
import Database from 'better-sqlite3';
import { open } from 'spanlite';
import type { Label } from './brute-force.js';

export const REFUSED_ID = 'refused';

const TABLES = ['spanlite_intervals', 'spanlite_wide_intervals', 'spanlite_rectangles', 'spanlite_boxes'];

/** `OR IGNORE` meets a conflict at nearly every row. `RAISE (FAIL)` leaves the row in place for spanlite to undo. */
const triggersOn = (table: string) => `
  CREATE TRIGGER added_${table} AFTER INSERT ON ${table} BEGIN
    INSERT OR IGNORE INTO used VALUES (new.index_id);
    INSERT INTO mirror VALUES (new.id);
    SELECT RAISE (FAIL, 'not that one') WHERE new.id = '${REFUSED_ID}';
  END;
  CREATE TRIGGER removed_${table} AFTER DELETE ON ${table} BEGIN
    DELETE FROM mirror WHERE id = old.id;
  END;`;

export function addTriggers(path: string) {
  const db = new Database(path);
  db.pragma('synchronous = off');
  open(db).close();
  db.exec('CREATE TABLE used (id PRIMARY KEY); CREATE TABLE mirror (id PRIMARY KEY) WITHOUT ROWID');
  db.exec(TABLES.map(triggersOn).join('')).close();
}

export function mirroredIds(path: string) {
  const db = new Database(path, { readonly: true });
  const ids = db.prepare('SELECT id FROM mirror').pluck().all() as Label[];
  db.close();
  return ids;
}

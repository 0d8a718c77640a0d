import { objectNamesOf } from '../source/change-queue.js';
import { openDriver } from './drivers.js';

/** Whether a file has any of an index's triggers. It needs none of our tables, and changes nothing. */
export function hasTriggers(path: string, index: string): boolean {
  try {
    const db = openDriver(path, { access: 'read', busyTimeoutMs: 1000 });
    try {
      const find = db.prepare('SELECT 1 FROM sqlite_master WHERE name = ?');
      return Object.values(objectNamesOf(index).triggers).some((name) => find.get(name) !== undefined);
    } finally {
      db.close();
    }
  } catch {
    // Opening the store says what is wrong with the file.
    return false;
  }
}

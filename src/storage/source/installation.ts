import type { Statements } from '../sqlite/statement.js';
import type { ObjectNames } from './change-queue.js';
import type { Mapping } from './mapping.js';
import { foldName } from './sql-text.js';
import { objectsOn, type SchemaObject } from './triggers.js';

/**
 * - `current`: the triggers queue every change.
 * - `outdated`: every write leaves a row in the queue, but the rows may not tell all. A new unique index causes this.
 * - `missing`: writes can go unnoticed.
 */
export type TriggerState = 'current' | 'outdated' | 'missing';

interface StoredObject {
  tbl_name: string;
  sql: string;
}

/** Compares the triggers and B-trees in the file with those that the table needs now. */
export function triggerStateOf(
  sql: Statements,
  mapping: Mapping,
  names: ObjectNames,
  limit: number,
): TriggerState {
  const isOnTable = (name: string): boolean =>
    foldName(find(sql, name)?.tbl_name ?? '') === foldName(mapping.schema.name);
  if (!find(sql, names.queue) || !Object.values(names.triggers).every(isOnTable)) return 'missing';
  return objectsOn(mapping, names, limit).every((object) => isInstalled(sql, object))
    ? 'current'
    : 'outdated';
}

/** Replaces the triggers and B-trees that differ from those that the table needs now. */
export function installTriggers(sql: Statements, mapping: Mapping, names: ObjectNames, limit: number): void {
  for (const object of objectsOn(mapping, names, limit)) {
    if (isInstalled(sql, object)) continue;
    sql.exec(`DROP ${object.type} IF EXISTS main.${object.name}`);
    sql.exec(`CREATE ${object.type} main.${object.name} ${object.sql}`);
  }
}

function isInstalled(sql: Statements, object: SchemaObject): boolean {
  return find(sql, object.name)?.sql === `CREATE ${object.type} ${object.name} ${object.sql}`;
}

function find(sql: Statements, name: string): StoredObject | undefined {
  return sql.statement<StoredObject>('SELECT tbl_name, sql FROM main.sqlite_master WHERE name = ?').get(name);
}

/** It changes with every change to the schema, and with `VACUUM`. */
export function schemaVersionOf(sql: Statements): number {
  return sql.statement<number>('PRAGMA main.schema_version', 'value').get() as number;
}

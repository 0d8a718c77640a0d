/*
 * The triggers that follow a table. They are plain SQL, so any program can write the table.
 *
 * A BEFORE trigger queues every row that the statement may change or delete, with its present place. That includes
 * the rows that conflict with the new one, because REPLACE deletes those without firing a trigger. An AFTER trigger
 * queues a new id, and refuses a row that the index cannot hold. A row may be queued and then stay as it is.
 */
import { show } from '../../errors.js';
import { type ObjectNames, queueColumns } from './change-queue.js';
import type { Mapping } from './mapping.js';
import { overlapIndices, overlapTest } from './overlap-sql.js';
import { foldName, namesIn, quoteName, quoteText } from './sql-text.js';
import type { Column, UniqueKey } from './table-schema.js';

/** `sql` is what follows the name in its CREATE statement. */
export interface SchemaObject {
  type: 'TRIGGER' | 'INDEX';
  name: string;
  sql: string;
}

/** It fits a double. */
const NONCE = 'random() >> 12';

/** `limit` is the most changes that the queue keeps. */
export function objectsOn(mapping: Mapping, names: ObjectNames, limit: number): SchemaObject[] {
  const { raw, idKey, schema } = mapping;
  const { queue } = names;
  const table = quoteName(schema.name);
  const from = withoutSchema(mapping.from);
  const place = [NONCE, raw.id, mapping.included, raw.group, raw.weight, ...raw.coordinates].join(', ');
  const queueRows = (condition: string): string =>
    `INSERT INTO ${queue} (${queueColumns(mapping.axes).join(', ')})\n  SELECT ${place} FROM ${from} WHERE ${condition}`;
  const queueOld = queueRows(`${idKey} = OLD.${raw.id}`);
  const queueNew = `INSERT INTO ${queue} (spanlite_nonce, spanlite_id) SELECT ${NONCE}, NEW.${raw.id}`;
  const trim = `DELETE FROM ${queue} WHERE spanlite_seq < (SELECT max(spanlite_seq) FROM ${queue}) - ${limit}`;
  const conflicts = conflictTests(mapping);
  const check = checkStatement(mapping, from);

  const bodies: Record<keyof ObjectNames['triggers'], string[]> = {
    'BEFORE INSERT': [...conflicts.map(queueRows), trim],
    'AFTER INSERT': [queueNew, check],
    'BEFORE UPDATE': [
      queueOld,
      ...conflicts.map((test) => queueRows(`${test} AND ${idKey} IS NOT OLD.${raw.id}`)),
      ...loadsEveryColumn(mapping),
      trim,
    ],
    'AFTER UPDATE': [`${queueNew} WHERE NEW.${raw.id} IS NOT OLD.${raw.id} COLLATE BINARY`, check],
    'BEFORE DELETE': [queueOld, trim],
  };
  const triggers = Object.entries(bodies).map(([event, statements]): SchemaObject => {
    const name = names.triggers[event as keyof typeof bodies];
    return { type: 'TRIGGER', name, sql: `${event} ON ${table} BEGIN\n  ${statements.join(';\n  ')};\nEND` };
  });
  const indices = overlapIndices(mapping).map((sql, i): SchemaObject => ({
    type: 'INDEX',
    name: names.indices[i],
    sql: `ON ${table} ${sql}`,
  }));
  return [...triggers, ...indices];
}

/** A trigger must not name its database, which another program may attach under any name. */
function withoutSchema(from: string): string {
  return from.slice('main.'.length);
}

function checkStatement(mapping: Mapping, from: string): string {
  const { spec, idKey, raw } = mapping;
  const raise = (code: string, reason: string): string =>
    `RAISE(ABORT, ${quoteText(`${code}: spanlite index ${show(spec.index)} refuses this row: ${reason}.`)})`;
  const cases = mapping
    .faults()
    .map(({ condition, reason }) => `WHEN ${condition} THEN ${raise('INVALID_INPUT', reason)}`);
  if (spec.rejectsOverlap)
    cases.push(`WHEN ${overlapTest(mapping, from)} THEN ${raise('OVERLAP', 'it overlaps another row')}`);
  // The LIMIT keeps SQLite from working out a column again at each use.
  const row = `SELECT ${mapping.checkedColumns()} FROM ${from} WHERE ${idKey} IS NEW.${raw.id} AND ${mapping.included} LIMIT 1`;
  return `SELECT CASE ${cases.join('\n    ')} END\n  FROM (${row})`;
}

/** For each unique key, the condition on the rows that have the same key as the new row. */
function conflictTests({ schema }: Mapping): string[] {
  const tests = schema.keys.map((key) => conflictTest(key, schema.columns));
  if (schema.rowid !== undefined && !schema.rowidColumn) tests.push(`${schema.rowid} = NEW.${schema.rowid}`);
  return tests;
}

function conflictTest({ parts, where }: UniqueKey, columns: Column[]): string {
  const terms = parts.map((part) => {
    const [left, right] =
      'column' in part
        ? [quoteName(part.column.name), newValue(part.column)]
        : [`(${part.sql})`, overNewRow(part.sql, columns)];
    return `${left} COLLATE ${quoteName(part.collation)} = ${right}`;
  });
  // Without its condition, SQLite could not use a partial index.
  return [...terms, ...(where === undefined ? [] : [`(${where})`])].join(' AND ');
}

function newValue({ name, fallback }: Column): string {
  return fallback === null ? `NEW.${quoteName(name)}` : `coalesce(NEW.${quoteName(name)}, ${fallback})`;
}

/** Names only the columns that it needs, because SQLite refuses to drop a column that a trigger names. */
function overNewRow(sql: string, columns: Column[]): string {
  const names = namesIn(sql);
  const used = columns.filter((column) => names.has(foldName(column.name)));
  const values = used.map((column) => `${newValue(column)} AS ${quoteName(column.name)}`);
  return `(SELECT ${sql} FROM (SELECT ${values.join(', ') || 'NULL'}))`;
}

/** In a BEFORE UPDATE trigger, SQLite computes a generated column from those columns alone that some trigger names. */
function loadsEveryColumn({ schema }: Mapping): string[] {
  const generated = schema.columns.filter((column) => column.isGenerated);
  const isKeyed = schema.keys.some(({ parts }) =>
    parts.some((part) =>
      'column' in part
        ? part.column.isGenerated
        : generated.some(({ name }) => namesIn(part.sql).has(foldName(name))),
    ),
  );
  return isKeyed ? [`SELECT ${schema.columns.map(({ name }) => `NEW.${quoteName(name)}`).join(', ')}`] : [];
}

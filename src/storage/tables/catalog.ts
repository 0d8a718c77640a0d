import { invalid, show, SpanliteError } from '../../errors.js';
import { compareByCodePoint } from '../../util/labels.js';
import { MIGRATIONS } from '../schema/embedded-migrations.js';
import { splitOldMark } from '../schema/old-marks.js';
import type { Statements } from '../sqlite/statement.js';
import { crc32 } from '../../util/bytes.js';

/** The key of a node or a log segment is `index id * KEYS_PER_INDEX + its number`, and must be a safe integer. */
export const KEYS_PER_INDEX = 2 ** 32;
const MAX_INDEX_ID = 2 ** 21 - 2;

/** The tables whose rows belong to an index through an `index_id` column, each with the rest of its key. */
const OWNED_TABLES = {
  spanlite_metadata: 'index_id',
  spanlite_groups: 'name',
  spanlite_intervals: 'id',
  spanlite_wide_intervals: 'id',
  spanlite_rectangles: 'id',
  spanlite_boxes: 'id',
  spanlite_geometry: 'id',
};
export type OwnedTable = keyof typeof OWNED_TABLES;

const KEYED_TABLES = ['spanlite_nodes', 'spanlite_log', 'spanlite_blocks', 'spanlite_payloads'] as const;

export interface IndexRow {
  id: number;
  stamp: number;
  name: string;
  kind: string;
  /** JSON: the options that the index was created with. */
  settings: string;
  /** JSON: the roots and totals, which change with the contents. */
  head: string;
  nextNode: number;
  /** The end of the patch log. */
  patches: Uint8Array;
  /** The checksum of the fields that never change, once it is known. */
  identity?: number;
}

export interface FoundIndex extends IndexRow {
  /** The format of the file. */
  format: number;
  /** Whether the row passes its checksum. */
  intact: boolean;
}

/** Names one state of an index. Only compare it with `===`, because versions have no order. */
export type Version = number | string;

let lastStamp: number | undefined;

/** Each thread counts from its own random start, outside any transaction, so a rollback reuses nothing. */
export function newStamp(): number {
  // The global `crypto` loads at its first use, so a process that only reads never loads it.
  lastStamp ??= Number(crypto.getRandomValues(new BigUint64Array(1))[0] >> 12n);
  return ++lastStamp;
}

export function findIndex(sql: Statements, name: string): FoundIndex | undefined {
  const found = sql
    .statement<IndexRow & { checksum: number; format: number }>(
      `SELECT id, stamp, name, kind, settings, head, next_node AS nextNode, CAST(patches AS BLOB) AS patches, checksum,
         (SELECT max(version) FROM spanlite_migrations) AS format
       FROM spanlite_indices WHERE name = ${sql.labels.mark}`,
    )
    .get(sql.labels.bind(name));
  if (!found) return undefined;
  assertKnownFormat(found.format, sql.db.name);
  const intact = found.checksum === checksumOf(found, found.format);
  return { ...found, intact };
}

/** The cheapest statement that makes SQLite look at the file. */
export function readAnything(sql: Statements): void {
  sql.statement('SELECT 1 FROM spanlite_migrations').get();
}

export function assertKnownFormat(version: number, file: string, newest = MIGRATIONS.length): void {
  if (version <= newest) return;
  throw new SpanliteError(
    'NEWER_FORMAT',
    `${show(file)} has format ${version}, and this spanlite reads up to ${newest}. Upgrade spanlite.`,
  );
}

/** From the rows themselves, so that `findIndex` fails on a name that is damaged there or in SQLite's index. */
export function indexNames(sql: Statements): string[] {
  return sql
    .statement<string>('SELECT name FROM spanlite_indices NOT INDEXED', 'value')
    .all()
    .sort(compareByCodePoint);
}

export function createIndex(
  sql: Statements,
  fields: Pick<IndexRow, 'name' | 'kind' | 'settings' | 'head'>,
): void {
  const row: IndexRow = {
    ...fields,
    id: freeIndexId(sql),
    stamp: newStamp(),
    nextNode: 1,
    patches: new Uint8Array(0),
  };
  sql
    .statement(
      `INSERT INTO spanlite_indices (id, stamp, name, kind, settings, head, next_node, patches, checksum)
       SELECT ?, ?, ${sql.labels.mark}, ?, ?, ?, ?, x'', ?`,
    )
    .run(
      row.id,
      row.stamp,
      sql.labels.bind(row.name),
      row.kind,
      row.settings,
      row.head,
      row.nextNode,
      checksumOf(row),
    );
}

/** Returns false, and saves nothing, unless the stored row has `oldStamp`. */
export function saveIndex(sql: Statements, row: IndexRow, oldStamp: number): boolean {
  const update = sql.statement(
    'UPDATE spanlite_indices SET stamp = ?, head = ?, next_node = ?, patches = ?, checksum = ? WHERE id = ? AND stamp = ?',
  );
  return update.run(row.stamp, row.head, row.nextNode, row.patches, checksumOf(row), row.id, oldStamp) === 1;
}

export function deleteIndex(sql: Statements, id: number): void {
  for (const table of KEYED_TABLES) deleteKeyed(sql, table, id);
  for (const table of Object.keys(OWNED_TABLES) as OwnedTable[]) deleteRows(sql, table, id);
  sql.statement('DELETE FROM spanlite_indices WHERE id = ?').run(id);
}

/** Deletes an index's rows whose numbers go up to `last`. */
export function deleteKeyed(
  sql: Statements,
  table: (typeof KEYED_TABLES)[number],
  id: number,
  last = KEYS_PER_INDEX - 1,
): void {
  sql
    .statement(`DELETE FROM ${table} WHERE key BETWEEN ? AND ?`)
    .run(id * KEYS_PER_INDEX, id * KEYS_PER_INDEX + last);
}

/** Deletes in pages, because SQLite may gather the keys of all rows that one DELETE will remove. */
export function deleteRows(sql: Statements, table: OwnedTable, id: number): void {
  const key = OWNED_TABLES[table];
  const page = sql.statement(
    `DELETE FROM ${table} WHERE index_id = @id AND ${key} IN
       (SELECT ${key} FROM ${table} WHERE index_id = @id LIMIT 10000)`,
  );
  while (page.run({ id }) > 0);
  if (sql.statement(`SELECT 1 FROM ${table} WHERE index_id = ?`).get(id) !== undefined)
    throw invalid(`A trigger of the application's on ${table} refused to let rows go.`);
}

/** The application's metadata, as JSON text. */
export function readMetadata(sql: Statements, id: number, name: string): string | undefined {
  const index = findIndex(sql, name);
  const json = index && readStoredMetadata(sql, { ...index, id });
  return index && index.format < 3 ? splitOldMark(index.kind, json).metadata : json;
}

/** Before format 3, this text also holds the index's role. */
export function readStoredMetadata(
  sql: Statements,
  { id, name, format }: Pick<FoundIndex, 'id' | 'name' | 'format'>,
): string | undefined {
  // Naming the columns keeps each statement's shape the same when another process migrates the file.
  const columns = format === 1 ? 'json' : 'json, checksum';
  const row = sql
    .statement<{ json: string; checksum?: number | null }>(
      `SELECT ${columns} FROM spanlite_metadata WHERE index_id = ?`,
    )
    .get(id);
  if (typeof row?.checksum !== 'number' || row.checksum === crc32(row.json, id)) return row?.json;
  throw new SpanliteError(
    'CORRUPT',
    `The metadata of index ${show(name)} fails its checksum. Set it again, or restore a backup.`,
  );
}

/** Tells one value of the metadata from another, even a damaged one. Returns undefined if there is none. */
export function sumOfMetadata(sql: Statements, id: number): number | undefined {
  const json = sql
    .statement<string>('SELECT CAST(json AS TEXT) FROM spanlite_metadata WHERE index_id = ?', 'value')
    .get(id);
  return json === undefined ? undefined : crc32(json, id);
}

export function writeMetadata(sql: Statements, id: number, json: string): void {
  sql
    .statement('INSERT OR REPLACE INTO spanlite_metadata (index_id, json, checksum) SELECT ?, ?, ?')
    .run(id, json, crc32(json, id));
}

/** Names the tables that hold rows of an index that does not exist. */
export function findStrayRows(sql: Statements): string[] {
  const owners = [
    ...KEYED_TABLES.map((table) => [table, 'key >> 32']),
    ...Object.keys(OWNED_TABLES).map((table) => [table, 'index_id']),
  ];
  return owners.flatMap(([table, owner]) => {
    // A file of format 1 lacks some.
    if (!sql.statement('SELECT 1 FROM sqlite_master WHERE name = ?').get(table)) return [];
    const query = `SELECT count(*) FROM ${table} WHERE ${owner} NOT IN (SELECT id FROM spanlite_indices)`;
    const count = sql.statement<number>(query, 'value').get();
    return count ? [`${table} has ${count} orphan rows that belong to no index.`] : [];
  });
}

function freeIndexId(sql: Statements): number {
  const scalar = (query: string): number => sql.statement<number>(query, 'value').get() ?? 0;
  let id = scalar('SELECT max(id) FROM spanlite_indices') + 1;
  if (id > MAX_INDEX_ID) {
    id = scalar(
      'SELECT max(id - 1) FROM spanlite_indices WHERE id - 1 NOT IN (SELECT id FROM spanlite_indices)',
    );
  }
  if (id < 1)
    throw new SpanliteError('LIMIT', `A file holds at most ${MAX_INDEX_ID} indices. Use groups instead.`);
  return id;
}

function checksumOf(row: IndexRow, format = 2): number {
  const { id, kind, settings, head, nextNode, patches } = row;
  if (format > 1) {
    // The patch log has a checksum of its own.
    row.identity ??= crc32(`${row.name} ${kind} ${settings}`, id);
    return crc32(String(head), (row.identity ^ nextNode ^ Math.imul(patches.length, 0x9e3779b1)) >>> 0);
  }
  const sum = crc32(`${kind} ${settings} ${head} ${nextNode}`, id);
  // zlib ignores the seed when it is given no bytes.
  return patches.length > 0 ? crc32(patches, sum) : sum;
}

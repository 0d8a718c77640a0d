import type { Statements } from '../sqlite/statement.js';
import { foldName, functionsIn, parseDefault, parseIndex, ROWID_NAMES } from './sql-text.js';

export interface Column {
  name: string;
  /** The declared type, which may be empty. */
  type: string;
  /** SQL for the value that `REPLACE` stores in place of a NULL that the column refuses. */
  fallback: string | null;
  isGenerated: boolean;
}

/** A column or an expression of a unique index. */
type KeyPart = ({ column: Column } | { sql: string }) & { collation: string };

export interface UniqueKey {
  parts: KeyPart[];
  /** The condition of a partial index. */
  where: string | undefined;
  isPrimary: boolean;
}

/** What we need to know of one of the application's tables. */
export interface TableSchema {
  name: string;
  columns: Column[];
  /** All but a rowid that no column stands for. */
  keys: UniqueKey[];
  /** The column that stands for the rowid. */
  rowidColumn: Column | undefined;
  /** A name by which SQL reaches the rowid, if the table has one. */
  rowid: string | undefined;
}

interface ColumnRow {
  name: string;
  type: string;
  notnull: number;
  dflt_value: string | null;
  pk: number;
  hidden: number;
}

/** Returns the table's schema, or else its type, such as `'view'`. Returns undefined if nothing has this name. */
export function readTableSchema(sql: Statements, table: string): TableSchema | string | undefined {
  const found = sql
    .statement<{ name: string; type: string; wr: number }>(
      "SELECT name, type, wr FROM pragma_table_list(?) WHERE schema = 'main'",
    )
    .get(table);
  if (found?.type !== 'table') return found?.type;
  const rows = sql.statement<ColumnRow>("SELECT * FROM pragma_table_xinfo(?, 'main')").all(found.name);
  const columns = rows.map(({ name, type, notnull, dflt_value, hidden }) => ({
    name,
    type,
    fallback: notnull && dflt_value !== null ? fallbackOf(sql, dflt_value) : null,
    isGenerated: hidden > 1,
  }));
  const keys = readUniqueKeys(sql, found.name, columns);
  // Every other primary key has an index.
  const rowidColumn = keys.some((key) => key.isPrimary) ? undefined : columns.find((_, i) => rows[i].pk > 0);
  if (rowidColumn)
    keys.unshift({
      parts: [{ column: rowidColumn, collation: 'BINARY' }],
      where: undefined,
      isPrimary: true,
    });
  const isFree = (name: string): boolean => !columns.some((column) => foldName(column.name) === name);
  const rowid = found.wr ? undefined : (rowidColumn?.name ?? ROWID_NAMES.find(isFree));
  return { name: found.name, columns, keys, rowidColumn, rowid };
}

/** A trigger that called a function of the application's would fail every write of a program that lacks it. */
function fallbackOf(sql: Statements, defaultSql: string): string | null {
  const isBuiltIn = (name: string): boolean =>
    sql.statement('SELECT 1 FROM pragma_function_list WHERE builtin AND name = ?').get(name) !== undefined;
  return functionsIn(defaultSql).every(isBuiltIn) ? parseDefault(defaultSql) : null;
}

function readUniqueKeys(sql: Statements, table: string, columns: Column[]): UniqueKey[] {
  const indices = sql.statement<{ name: string; origin: string; sql: string | null }>(
    `SELECT i.name, i.origin, m.sql FROM pragma_index_list(?, 'main') AS i
     LEFT JOIN main.sqlite_master AS m ON m.type = 'index' AND m.name = i.name WHERE i."unique" ORDER BY i.name`,
  );
  const partsOf = sql.statement<{ cid: number; coll: string }>(
    "SELECT cid, coll FROM pragma_index_xinfo(?, 'main') WHERE key ORDER BY seqno",
  );
  const names = columns.map((column) => column.name);
  return indices.all(table).map((index) => {
    const { terms, where } =
      index.sql === null ? { terms: [], where: undefined } : parseIndex(index.sql, names);
    const parts = partsOf.all(index.name).map(({ cid, coll }, i) => ({
      ...(cid < 0 ? { sql: terms[i] } : { column: columns[cid] }),
      collation: coll,
    }));
    return { parts, where, isPrimary: index.origin === 'pk' };
  });
}

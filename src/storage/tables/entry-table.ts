import { hasCode, invalid, show, type SpanliteError } from '../../errors.js';
import type { Label } from '../../util/labels.js';
import { driverCode } from '../sqlite/driver-errors.js';
import { type LabelBinding, type Statement, type Statements } from '../sqlite/statement.js';
import { deleteRows, type OwnedTable } from './catalog.js';

/** A bigint key, or a number: dates are milliseconds, and an open end is ±Infinity for every key type. */
export type Coordinate = number | bigint;

/** An entry as its row holds it. */
export interface EntryRow {
  id: Label;
  /** Each axis's begin, then each axis's end. */
  coordinates: Coordinate[];
  group: Label | null;
  /** JSON text. */
  data: string | null;
  /** In place of `data`, the row of the application's table as an object of its columns. */
  record?: object;
  /** Only in an index with weights. */
  weight?: number;
}

/** A row's size in units of about a kilobyte, by which lazy results bound their batches. */
export function weighRow({ data }: EntryRow): number {
  return 1 + (data?.length ?? 0) / 1024;
}

/** What a row holds that a leaf does not: its data and, if it has one, the name of its group. */
export type RowExtras = string | null | [data: string | null, group: Label | null];

export interface TableLayout {
  table: OwnedTable;
  columns: string[];
  /** Coordinates are stored as decimal text. */
  wide: boolean;
}

/** The table for a type of key. Rectangles have none. */
export function layoutOf(key: string | undefined): TableLayout {
  if (key === undefined)
    return { table: 'spanlite_rectangles', columns: ['x1', 'y1', 'x2', 'y2'], wide: false };
  const wide = key === 'bigint';
  return {
    table: wide ? 'spanlite_wide_intervals' : 'spanlite_intervals',
    columns: ['begin_key', 'end_key'],
    wide,
  };
}

/** Rows in one INSERT. More gain nothing. */
export const BATCH_ROWS = 128;
const PAGE_ROWS = 1024;
const SMALL_DATA_LENGTH = 1024;
/** Among many rows, longer data comes as '' and is read by itself, to keep the result small. */
const SHORT_DATA = "iif(octet_length(data) > 4096, '', data)";

/** The index whose rows a table object serves. */
export interface RowOwner {
  readonly session: Statements;
  readonly id: number;
  beforeFileRead(): void;
}

/**
 * The entry rows of one index. Its nodes are derived from them.
 *
 * A write has a journaled and a plain form, and the session chooses between them. A SELECT or a FROM in a statement
 * makes SQLite keep a statement journal.
 */
export class EntryTable {
  readonly #labels: LabelBinding;
  readonly #select: Statement<unknown[]>;
  readonly #selectPlace: Statement<unknown[]>;
  readonly #exists: Statement<number>;
  readonly #selectData: Statement<RowExtras>;
  readonly #selectDataAndGroup: Statement<RowExtras>;
  readonly #insert: Statement[];
  readonly #update: Statement[];
  readonly #move: Statement;
  readonly #delete: Statement;
  /** The last batch's statement, whose long text would be slow to build for each batch. */
  #batch: { form: string; statement: Statement } | undefined;

  constructor(
    private readonly owner: RowOwner,
    private readonly layout: TableLayout,
  ) {
    const { session } = owner;
    const { table, columns } = layout;
    const { mark } = (this.#labels = session.labels);
    const changing = [...columns, 'group_name', 'data'].join();
    const values = [...columns.map(() => '?'), mark, '?'].join();
    const byId = `WHERE index_id = ? AND id = ${mark}`;
    const byIds = `FROM json_each(?) AS wanted CROSS JOIN ${table} AS e ON e.index_id = ? AND e.id = wanted.value`;

    this.#select = session.statement(`SELECT ${changing} FROM ${table} ${byId}`, 'array');
    this.#selectPlace = session.statement(
      `SELECT ${columns.join()}, group_name FROM ${table} ${byId}`,
      'array',
    );
    this.#exists = session.statement(`SELECT 1 FROM ${table} ${byId}`, 'value');
    this.#selectData = session.statement(`SELECT ${SHORT_DATA} ${byIds}`, 'value');
    this.#selectDataAndGroup = session.statement(`SELECT ${SHORT_DATA}, group_name ${byIds}`, 'array');
    this.#insert = [`SELECT ${values}, ?, ${mark} WHERE true`, `VALUES (${values}, ?, ${mark})`].map(
      (source) =>
        session.statement(
          `INSERT INTO ${table} (${changing}, index_id, id) ${source} ON CONFLICT (index_id, id) DO NOTHING`,
        ),
    );
    this.#update = ['FROM (SELECT 1)', ''].map((from) =>
      session.statement(`UPDATE ${table} SET (${changing}) = (${values}) ${from} ${byId}`),
    );
    this.#move = session.statement(`UPDATE ${table} SET ${columns.join(' = ?, ')} = ? ${byId}`);
    this.#delete = session.statement(`DELETE FROM ${table} ${byId}`);
  }

  get(id: Label): EntryRow | undefined {
    return this.#read(this.#select, id);
  }

  getWithoutData(id: Label): EntryRow | undefined {
    return this.#read(this.#selectPlace, id);
  }

  has(id: Label): boolean {
    this.owner.beforeFileRead();
    return this.#exists.get(this.owner.id, this.#labels.bind(id)) !== undefined;
  }

  /**
   * Reads the extras of all ids with one statement. Long data is ''. Returns undefined if the caller must use `get`
   * instead.
   */
  extrasOf(ids: Label[], withGroups: boolean): RowExtras[] | undefined {
    if (!this.#labels.isUtf8) return undefined;
    this.owner.beforeFileRead();
    const found = (withGroups ? this.#selectDataAndGroup : this.#selectData).all(
      JSON.stringify(ids),
      this.owner.id,
    );
    return found.length === ids.length ? found : undefined;
  }

  /** Every row in id order. No statement stays open between pages. */
  *all(withData: boolean): Generator<EntryRow> {
    const { table, columns } = this.layout;
    const select = this.owner.session.statement<unknown[]>(
      `SELECT ${columns.join()}, group_name, ${withData ? SHORT_DATA : 'NULL'}, id FROM ${table}
       WHERE index_id = ? AND id > ${this.#labels.mark} ORDER BY id LIMIT ${PAGE_ROWS}`,
      'array',
    );
    for (let after: unknown = -Infinity; ;) {
      this.owner.beforeFileRead();
      const page: unknown[][] = select.all(this.owner.id, after);
      for (const values of page) yield this.#toWholeRow(values);
      if (page.length < PAGE_ROWS) return;
      after = page[PAGE_ROWS - 1].at(-1);
      if (typeof after === 'string') after = this.#labels.bind(after);
    }
  }

  /** Returns false if the id already exists. */
  insert(row: EntryRow): boolean {
    if (this.#store(this.#insert, row)) return true;
    if (this.has(row.id)) return false;
    throw this.#ignored(`entry ${show(row.id)}`);
  }

  /**
   * Inserts exactly `BATCH_ROWS` rows, and returns how many it stored. It stops at the first id that already exists.
   */
  insertBatch(rows: EntryRow[]): number {
    const bare = rows.every((row) => row.group === null && row.data === null);
    const integerIds = rows.every((row) => typeof row.id === 'number');
    let stored: number;
    try {
      stored = this.#batchStatement(bare, integerIds).runWith(this.#batchValues(rows, bare, integerIds));
    } catch (error) {
      if (!hasCode(error, 'INVALID_INPUT') || driverCode(error.cause) !== 'SQLITE_CONSTRAINT_PRIMARYKEY')
        throw error;
      return this.owner.session.statement<number>('SELECT changes()', 'value').get() ?? 0;
    }
    if (stored < BATCH_ROWS) throw this.#ignored(`entry ${show(rows.find(({ id }) => !this.has(id))?.id)}`);
    return stored;
  }

  /** The row must be there. */
  update(row: EntryRow): void {
    if (!this.#store(this.#update, row)) throw this.#ignored(`the change to entry ${show(row.id)}`);
  }

  /** Changes only the coordinates. The row must be there. */
  move({ id, coordinates }: EntryRow): void {
    const keys = this.layout.wide ? coordinates.map(String) : coordinates;
    if (this.#move.run(...keys, this.owner.id, this.#labels.bind(id)) === 0)
      throw this.#ignored(`the change to entry ${show(id)}`);
  }

  /** The row must be there. */
  delete(id: Label): void {
    if (this.#delete.run(this.owner.id, this.#labels.bind(id)) === 0)
      throw this.#ignored(`the removal of entry ${show(id)}`);
  }

  /** Deletes rows, after passing each to `use`. If an id has no row, it stops and returns that id. */
  deleteMany(ids: Label[], use: (row: EntryRow) => void): Label | undefined {
    const { session, id: indexId } = this.owner;
    const { table, columns } = this.layout;
    const list = JSON.stringify(ids);
    const listed = `FROM ${table} WHERE index_id = ? AND id IN (SELECT value FROM json_each(?))`;
    const select = `SELECT ${columns.join()}, group_name, ${SHORT_DATA}, id ${listed}`;
    const found = this.#labels.isUtf8 ? session.statement<unknown[]>(select, 'array').all(indexId, list) : [];
    if (found.length < ids.length) return this.#deleteOneByOne(ids, use);
    for (const values of found) use(this.#toWholeRow(values));
    if (session.statement(`DELETE ${listed}`).run(indexId, list) < ids.length)
      throw this.#ignored(`the removal of entry ${show(ids.find((id) => this.has(id)))}`);
    return undefined;
  }

  clear(): void {
    deleteRows(this.owner.session, this.layout.table, this.owner.id);
  }

  #deleteOneByOne(ids: Label[], use: (row: EntryRow) => void): Label | undefined {
    for (const id of ids) {
      const row = this.get(id);
      if (!row) return id;
      use(row);
      this.delete(id);
    }
    return undefined;
  }

  /** The values end in the short data and the id. Long data is read by itself. */
  #toWholeRow(values: unknown[]): EntryRow {
    const row = this.#toRow(values[values.length - 1] as Label, values);
    return (row.data === '' && this.get(row.id)) || row;
  }

  #read(select: Statement<unknown[]>, id: Label): EntryRow | undefined {
    this.owner.beforeFileRead();
    const values = select.get(this.owner.id, this.#labels.bind(id));
    return values && this.#toRow(id, values);
  }

  /**
   * Returns whether the row was stored. A small row needs no journal, because if it finds no room, the commit would
   * not either.
   */
  #store([journaled, plain]: Statement[], { id, coordinates, group, data }: EntryRow): boolean {
    const isSmall = data === null || data.length < SMALL_DATA_LENGTH;
    const statement = isSmall ? this.owner.session.journalForm(journaled, plain) : journaled;
    const keys = this.layout.wide ? coordinates.map(String) : coordinates;
    return statement.run(...keys, this.#labels.bind(group), data, this.owner.id, this.#labels.bind(id)) === 1;
  }

  /**
   * The statement leaves out the columns that no row has, and binds integers directly. Both save SQLite work on every
   * row.
   */
  #batchStatement(bare: boolean, integerIds: boolean): Statement {
    const { session } = this.owner;
    // OR FAIL would override the conflict clauses in the application's triggers.
    const insert = session.mayHaveTriggers ? 'INSERT' : session.journalForm('INSERT', 'INSERT OR FAIL');
    const form = `${bare} ${integerIds} ${insert}`;
    if (this.#batch?.form === form) return this.#batch.statement;
    const { table, columns } = this.layout;
    const { mark } = this.#labels;
    const row = `(@index, ${integerIds ? 'CAST(? AS INTEGER)' : mark}${', ?'.repeat(columns.length)}${bare ? '' : `, ${mark}, ?`})`;
    const statement = session.statement(
      `${insert} INTO ${table} (index_id, id, ${columns.join()}${bare ? '' : ', group_name, data'})
       VALUES ${Array(BATCH_ROWS).fill(row).join()}`,
    );
    this.#batch = { form, statement };
    return statement;
  }

  #batchValues(rows: EntryRow[], bare: boolean, integerIds: boolean): unknown[] {
    const { columns, wide } = this.layout;
    const labels = this.#labels;
    const values = new Array<unknown>(BATCH_ROWS * (columns.length + (bare ? 1 : 3)) + 1).fill(null);
    values[0] = { index: this.owner.id };
    for (let i = 0, at = 1; i < BATCH_ROWS; i++) {
      const { id, coordinates, group, data } = rows[i];
      values[at++] = integerIds ? id : labels.bind(id);
      for (let k = 0; k < columns.length; k++) values[at++] = wide ? String(coordinates[k]) : coordinates[k];
      if (bare) continue;
      values[at++] = labels.bind(group);
      values[at++] = data;
    }
    return values;
  }

  #ignored(what: string): SpanliteError {
    return invalid(`A trigger of the application's on ${this.layout.table} refused ${what}.`);
  }

  #toRow(id: Label, values: unknown[]): EntryRow {
    const end = this.layout.columns.length;
    const stored = values.slice(0, end);
    return {
      id,
      coordinates: this.layout.wide ? stored.map(parseWide) : (stored as number[]),
      group: values[end] as Label | null,
      data: (values.length > end + 1 ? values[end + 1] : null) as string | null,
    };
  }
}

/** Text that is no integer is an open end, or NaN for the caller to refuse. */
export function parseWide(text: unknown): Coordinate {
  if (/^-?\d+$/.test(String(text))) return BigInt(text as string);
  return Math.abs(Number(text)) === Infinity ? Number(text) : NaN;
}

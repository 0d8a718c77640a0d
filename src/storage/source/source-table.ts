import { show, SpanliteError } from '../../errors.js';
import type { Label } from '../../util/labels.js';
import type { Statement, Statements } from '../sqlite/statement.js';
import { type Coordinate, type EntryRow, parseWide } from '../tables/entry-table.js';
import { queueColumns } from './change-queue.js';
import { BAD_GROUP, type EntrySql, type Mapping } from './mapping.js';
import { quoteName } from './sql-text.js';
import type { Column } from './table-schema.js';
import { isSafe } from './value-sql.js';

const PAGE_ROWS = 1024;
/** Whole rows can be large. */
const PAGE_RECORDS = 64;

/** A row of the table may have changed. Either side is undefined where the row is no entry. */
export interface Change {
  before: EntryRow | undefined;
  now: EntryRow | undefined;
}

/** A row of the table, as an object of its columns. */
type TableRecord = Record<string, unknown>;

/** Reads the application's table as entries. It is good for one version of the schema. */
export class SourceTable {
  readonly #values: string;
  readonly #width: number;
  readonly #columns: string;
  readonly #isWide: boolean;
  readonly #byId: string;
  readonly #selectEntry: Statement<unknown[]>;
  readonly #selectWithRecord: Statement<unknown[]>;
  readonly #selectRecords: Statement<unknown[]>;
  readonly #selectChanges: Statement<unknown[]>;

  constructor(
    private readonly sql: Statements,
    readonly mapping: Mapping,
    queue: string,
  ) {
    const { from, idKey, schema, spec } = mapping;
    const values = mapping.values();
    this.#values = listOf(values).join();
    this.#width = listOf(values).length;
    this.#columns = schema.columns.map(columnSql).join();
    this.#isWide = spec.coordinates[0].key === 'bigint';
    this.#byId = `FROM ${from} WHERE ${idKey} = ${sql.labels.mark}`;
    this.#selectRecords = sql.statement(
      `SELECT ${this.#columns}${values.group ? `, ${values.group}` : ''}
       FROM (SELECT value AS spanlite_id FROM json_each(?)) CROSS JOIN ${from} ON ${idKey} = spanlite_id`,
      'array',
    );
    [this.#selectEntry, this.#selectWithRecord] = [false, true].map((withRecord) =>
      sql.statement<unknown[]>(
        `SELECT ${this.#selected(withRecord)} ${this.#byId} AND ${mapping.included}`,
        'array',
      ),
    );
    const [, id, wasIncluded, group, weight, ...coordinates] = queueColumns(mapping.axes);
    this.#selectChanges = sql.statement(
      `SELECT ${listOf(mapping.values({ id, group, weight, coordinates })).join()}, ${this.#values},
         ${wasIncluded}, ${mapping.raw.id} IS NOT NULL AND ${mapping.included}, spanlite_seq
       FROM ${queue} LEFT JOIN ${from} ON ${idKey} = ${id}
       WHERE spanlite_seq > ? ORDER BY spanlite_seq LIMIT ${PAGE_ROWS}`,
      'array',
    );
  }

  get(id: Label, withRecord: boolean): EntryRow | undefined {
    const values = (withRecord ? this.#selectWithRecord : this.#selectEntry).get(this.sql.labels.bind(id));
    // The column's affinity or collation may match another id.
    return values?.[0] === id ? this.#toRow(values, withRecord) : undefined;
  }

  /** The row and the group of each id, by one statement. Returns undefined if one is missing. */
  recordsOf(ids: Label[]): { record: TableRecord; group: Label | null }[] | undefined {
    const found = this.#selectRecords.all(JSON.stringify(ids));
    if (found.length !== ids.length) return undefined;
    const { length } = this.mapping.schema.columns;
    return found.map((values, i) => ({
      record: this.#toRecord(ids[i], values, 0),
      group: values.length > length ? (values[length] as Label | null) : null,
    }));
  }

  /** Every entry. No statement stays open between pages. It throws at a row that cannot be indexed. */
  *all(withRecords: boolean): Generator<EntryRow> {
    const { from, idKey, idColumn, included, schema } = this.mapping;
    // A build reads the table in the order of its pages, and a scan in the order of its ids.
    // A rowid that is not the id may be too large for a double.
    const rowid =
      !withRecords &&
      schema.rowid !== undefined &&
      schema.rowidColumn !== idColumn &&
      quoteName(schema.rowid);
    const [order, after] = rowid ? [rowid, 'CAST(? AS INTEGER)'] : [idKey, this.sql.labels.mark];
    const limit = withRecords ? PAGE_RECORDS : PAGE_ROWS;
    const pageFrom = (start: string): Statement<unknown[]> =>
      this.sql.statement(
        `SELECT ${this.#selected(withRecords)}${rowid ? `, CAST(${rowid} AS TEXT)` : ''}
         FROM ${from} WHERE ${start} AND ${included} ORDER BY ${order} LIMIT ${limit}`,
        'array',
      );
    const nextPage = pageFrom(`${order} > ${after}`);
    for (let page = pageFrom('1').all(); ;) {
      for (const values of page) {
        const row = this.#toRow(values, withRecords);
        if (row) yield row;
      }
      if (page.length < limit) return;
      const last = page[limit - 1];
      page = nextPage.all(rowid ? last.at(-1) : this.sql.labels.bind(last[0] as Label));
    }
  }

  /** The changes after a place in the queue, each with the state that its row has now. */
  *changes(seq: number): Generator<Change> {
    const select = this.#selectChanges;
    const width = this.#width;
    for (let page = select.all(seq); ; page = select.all(page[PAGE_ROWS - 1][2 * width + 2])) {
      for (const values of page) {
        // A row that could not be indexed was not in the trees.
        const before = values[2 * width] ? this.#parse(values, 0) : undefined;
        const now = values[2 * width + 1] ? this.#parse(values, width) : undefined;
        yield { before: before === 'unfit' ? undefined : before, now: this.#refuseUnfit(now) };
      }
      if (page.length < PAGE_ROWS) return;
    }
  }

  #selected(withRecord: boolean): string {
    return withRecord ? `${this.#values}, ${this.#columns}` : this.#values;
  }

  #toRow(values: unknown[], withRecord: boolean): EntryRow | undefined {
    const row = this.#refuseUnfit(this.#parse(values, 0));
    if (row && withRecord) row.record = this.#toRecord(row.id, values, this.#width);
    return row;
  }

  /** Returns undefined for a row that is left out because its range is empty. */
  #parse(values: unknown[], at: number): EntryRow | 'unfit' | undefined {
    const { spec, axes } = this.mapping;
    const id = values[at++] as Label | null;
    const coordinates: Coordinate[] = [];
    for (let i = 0; i < 2 * axes; i++, at++) {
      if (values[at] === null) return 'unfit';
      // Adding zero turns -0 into 0.
      coordinates.push(this.#isWide ? parseWide(values[at]) : (values[at] as number) + 0);
    }
    const group = spec.group === undefined ? null : (values[at++] as Label | null);
    const weight = spec.weight === undefined ? undefined : (values[at] as number | null);
    if (id === null || group === BAD_GROUP || weight === null) return 'unfit';
    let isEmpty = false;
    for (let axis = 0; axis < axes; axis++) {
      if (coordinates[axis] > coordinates[axes + axis]) return 'unfit';
      isEmpty ||= coordinates[axis] === coordinates[axes + axis];
    }
    if (isEmpty && !spec.closed && !spec.allowPoints) return undefined;
    return { id, coordinates, group, data: null, weight: weight === undefined ? undefined : weight + 0 };
  }

  /** The triggers' own tests say which row it is, and why. */
  #refuseUnfit(row: EntryRow | 'unfit' | undefined): EntryRow | undefined {
    if (row !== 'unfit') return row;
    const { mapping } = this;
    const faults = mapping.faults();
    const cases = faults.map(({ condition }, i) => `WHEN ${condition} THEN ${i}`);
    const [id, text, fault] = this.sql
      .statement<[Label | null, string, number]>(
        `SELECT spanlite_id, spanlite_text, CASE ${cases.join(' ')} END AS spanlite_fault
         FROM (SELECT ${mapping.checkedColumns()}, quote(${mapping.raw.id}) AS spanlite_text FROM ${mapping.from} WHERE ${mapping.included})
         WHERE spanlite_fault IS NOT NULL`,
        'array',
      )
      .get() as [Label | null, string, number];
    const { reason, hint } = faults[fault];
    throw new SpanliteError(
      'INVALID_INPUT',
      `Index ${show(mapping.spec.index)} cannot hold the row of ${show(mapping.schema.name)} with the id ` +
        `${show(id ?? text)}: ${reason}. ${hint ? `${hint} Otherwise correct` : 'Correct'} that row, ` +
        'or leave it out with a where condition.',
    );
  }

  #toRecord(id: Label, values: unknown[], at: number): TableRecord {
    const { columns } = this.mapping.schema;
    const record: TableRecord = {};
    for (let i = 0; i < columns.length; i++) {
      const { name } = columns[i];
      let value = values[at + i];
      if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER)
        value = this.#exact(id, name) ?? value;
      if (name !== '__proto__') record[name] = value;
      else
        Object.defineProperty(record, name, { value, enumerable: true, writable: true, configurable: true });
    }
    return record;
  }

  /** An integer that a double cannot hold, as a bigint. Returns undefined if the value is no integer. */
  #exact(id: Label, name: string): bigint | undefined {
    const column = quoteName(name);
    const text = this.sql
      .statement<string>(
        `SELECT CAST(${column} AS TEXT) ${this.#byId} AND typeof(${column}) = 'integer'`,
        'value',
      )
      .get(this.sql.labels.bind(id));
    return text === undefined ? undefined : BigInt(text);
  }
}

/** In the order that `#parse` reads. Each column costs the driver time, so those that the index lacks are left out. */
function listOf({ id, coordinates, group, weight }: EntrySql): string[] {
  return [id, ...coordinates, group, weight].filter((value) => value !== undefined);
}

/** Some drivers refuse to return a large integer as a number, so SQL rounds it. `#exact` then reads it again. */
function columnSql({ name, type }: Column): string {
  const column = quoteName(name);
  const holdsNoIntegers =
    !/INT/i.test(type) && (/CHAR|CLOB|TEXT/i.test(type) || /^(REAL|FLOAT|DOUBLE)$/i.test(type));
  if (holdsNoIntegers) return column;
  return `CASE WHEN ${isSafe(column)} OR typeof(${column}) <> 'integer' THEN ${column} ELSE ${column} + 0.0 END`;
}

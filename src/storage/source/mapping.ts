// Resolves what the caller has said of a table against its schema, and turns it into SQL over one row.
import { show } from '../../errors.js';
import type { Driver } from '../sqlite/driver.js';
import { isBlockedByIterator } from '../sqlite/driver-errors.js';
import type { Statements } from '../sqlite/statement.js';
import { enclose, foldName, quoteName, readsClock } from './sql-text.js';
import { type Column, readTableSchema, type TableSchema } from './table-schema.js';
import { INFINITY, type KeySql, keySqlOf, LABEL_EXPECTED, labelSql, weightSql, when } from './value-sql.js';

/** A column's name, or an expression over the row. */
export type Field = string | { readonly sql: string };

/** An index on one of the application's tables. */
export interface SourceSpec {
  index: string;
  table: string;
  id: string | undefined;
  /** Each axis's begin, then each axis's end. */
  coordinates: { name: string; field: Field; key: 'number' | 'date' | 'bigint'; isOpenIfNull: boolean }[];
  group: Field | undefined;
  weight: Field | undefined;
  where: string | undefined;
  unit: 's' | 'ms' | undefined;
  closed: boolean;
  allowPoints: boolean;
  rejectsOverlap: boolean;
}

/** SQL for the values of a row, as the table stores them. */
interface RawRow {
  id: string;
  group: string;
  weight: string;
  coordinates: string[];
}

/** SQL for the values of an entry. */
export interface EntrySql {
  id: string;
  coordinates: string[];
  group: string | undefined;
  weight: string | undefined;
}

/** Makes the error for a table that does not suit the index. */
type Refuse = (problem: string, cause?: unknown) => Error;

/** Stands for a group that is no label, since NULL means that there is no group. */
export const BAD_GROUP = 0.5;

export class Mapping {
  readonly schema: TableSchema;
  readonly idColumn: Column;
  /** For the `FROM` of a statement. */
  readonly from: string;
  readonly raw: RawRow;
  /** The id with the collation of its unique index, so that a comparison can use that index. */
  readonly idKey: string;
  /** The caller's condition, as one term that SQLite can match with a partial index and with no other. */
  readonly where: string | undefined;
  /** Whether the row belongs in the index, if its range is not empty. */
  readonly included: string;
  readonly #keys: KeySql[];

  constructor(
    private readonly sql: Statements,
    readonly spec: SourceSpec,
    private readonly refuse: Refuse,
  ) {
    this.schema = this.#readSchema();
    // Inside a trigger, a table of one of these names would hide the row.
    const alias = /^(new|old)$/i.test(this.schema.name) ? ' AS spanlite_row' : '';
    this.from = `main.${quoteName(this.schema.name)}${alias}`;
    const { column, collation } = this.#findId();
    this.idColumn = column;
    this.idKey = `${quoteName(column.name)} COLLATE ${quoteName(collation)}`;
    this.raw = {
      id: quoteName(column.name),
      group: spec.group === undefined ? 'NULL' : this.#fieldSql(spec.group),
      weight: spec.weight === undefined ? 'NULL' : this.#fieldSql(spec.weight),
      coordinates: spec.coordinates.map(({ field }) => this.#fieldSql(field)),
    };
    this.#keys = spec.coordinates.map(({ key }) => keySqlOf(key, spec.unit));
    this.where = spec.where === undefined ? undefined : when(this.#expression(spec.where, 'condition'), '1');
    const present = this.raw.coordinates.filter((_, i) => !spec.coordinates[i].isOpenIfNull);
    const terms = [...new Set(present)].map((x) => `${x} IS NOT NULL`);
    this.included = when([...terms, this.where ?? '1'].join(' AND '), '1');
  }

  get axes(): number {
    return this.spec.coordinates.length / 2;
  }

  /** The values of an entry. One that is unfit is NULL, or `BAD_GROUP` for a group. */
  values({ id, group, weight, coordinates } = this.raw): EntrySql {
    const label = when(`${group} IS NOT NULL`, `coalesce(${labelSql(group)}, ${BAD_GROUP})`);
    return {
      id: labelSql(id),
      coordinates: coordinates.map((x, i) => this.#orOpen(i, x, this.#keys[i].read(x), INFINITY)),
      group: this.spec.group === undefined ? undefined : label,
      weight: this.spec.weight === undefined ? undefined : weightSql(weight),
    };
  }

  /** A value that orders the row by one of its coordinates. */
  order(i: number): string {
    const x = this.raw.coordinates[i];
    return this.#orOpen(i, x, this.#keys[i].order(x), this.#keys[i].openEnd);
  }

  /** The columns that `faults` tests. */
  checkedColumns(): string {
    const { id, group = 'NULL', weight = 'NULL' } = this.values();
    const keys = this.raw.coordinates.map((_, i) => `${this.order(i)} AS spanlite_key${i}`);
    return [
      `${id} AS spanlite_id`,
      `${group} AS spanlite_group`,
      `${weight} AS spanlite_weight`,
      ...keys,
    ].join(', ');
  }

  /** The reasons why an included row cannot be indexed, as conditions on `checkedColumns`. */
  faults(): { condition: string; reason: string; hint?: string }[] {
    const { coordinates, group, weight } = this.spec;
    const named = (i: number): string => describe(coordinates[i].name, coordinates[i].field);
    const faults = [
      [`spanlite_id IS NULL`, `${describe('id', this.idColumn.name)} must be ${LABEL_EXPECTED}`],
    ];
    if (group !== undefined)
      faults.push([
        `spanlite_group IS ${BAD_GROUP}`,
        `${describe('group', group)} must be ${LABEL_EXPECTED}`,
      ]);
    if (weight !== undefined)
      faults.push(['spanlite_weight IS NULL', `${describe('weight', weight)} must be a finite number`]);
    this.#keys.forEach(({ expected, hint = '' }, i) =>
      faults.push([`spanlite_key${i} IS NULL`, `${named(i)} must be ${expected}`, hint]),
    );
    for (let low = 0, high = this.axes; low < this.axes; low++, high++)
      faults.push([
        `spanlite_key${low} > spanlite_key${high}`,
        `${named(low)} must not be above ${named(high)}`,
      ]);
    return faults.map(([condition, reason, hint]) => ({ condition, reason, hint }));
  }

  #orOpen(i: number, x: string, value: string, open: string): string {
    return this.spec.coordinates[i].isOpenIfNull
      ? `CASE WHEN ${x} IS NULL THEN ${open} ELSE ${value} END`
      : value;
  }

  #readSchema(): TableSchema {
    const { table } = this.spec;
    if (/^(spanlite|sqlite)_/i.test(table))
      throw this.refuse(`${show(table)} is not a table of the application's`);
    const schema = readTableSchema(this.sql, table);
    if (schema === undefined) throw this.refuse(`there is no table ${show(table)}`);
    if (typeof schema === 'string')
      throw this.refuse(`${show(table)} is not an ordinary table (its type is ${schema})`);
    return schema;
  }

  #findId(): { column: Column; collation: string } {
    const { id } = this.spec;
    const wanted = id === undefined ? undefined : this.column(id);
    for (const { parts, where, isPrimary } of this.schema.keys) {
      const [part] = parts;
      if (parts.length > 1 || where !== undefined || !('column' in part)) continue;
      if (wanted ? part.column === wanted : isPrimary) return part;
    }
    throw this.refuse(
      wanted
        ? `the id column ${show(id)} is not unique. Create a unique index on it`
        : `table ${show(this.schema.name)} has no primary key of one column, and VACUUM renumbers bare rowids. ` +
            'Name a unique column as the id',
    );
  }

  column(name: string): Column {
    const { columns, name: table } = this.schema;
    const column = columns.find((each) => foldName(each.name) === foldName(name));
    if (column) return column;
    const names = columns.map((each) => show(each.name)).join(', ');
    const hint = /[(+*]/.test(name) ? '. Pass an expression as { sql }' : '';
    throw this.refuse(`table ${show(table)} has no column ${show(name)}. Its columns are ${names}${hint}`);
  }

  #fieldSql(field: Field): string {
    return typeof field === 'string'
      ? quoteName(this.column(field).name)
      : this.#expression(field.sql, 'expression');
  }

  /** SQLite's rules for the expressions of an index are also ours, so it checks them. */
  #expression(text: string, what: 'expression' | 'condition'): string {
    const enclosed = enclose(text);
    if (enclosed === undefined) throw this.refuse(`${show(text)} is not one SQL expression`);
    if (readsClock(text))
      throw this.refuse(`${show(text)} is not deterministic, because it reads the clock or the time zone`);
    const indexed = what === 'expression' ? `(+${enclosed})` : `(0 + 0) WHERE ${enclosed}`;
    try {
      compile(this.sql.db, `CREATE INDEX main.spanlite_trial ON ${quoteName(this.schema.name)} ${indexed}`);
    } catch (error) {
      throw this.refuse(`SQLite refuses the ${what} ${show(text)} (${(error as Error).message})`, error);
    }
    return enclosed;
  }
}

/** Compiles a statement without running it. Some drivers cache what they prepare, and would not notice a new schema. */
function compile(db: Driver, sql: string): void {
  try {
    db.exec(`EXPLAIN ${sql}`);
  } catch (error) {
    if (!isBlockedByIterator(error)) throw error;
    db.prepare(sql);
  }
}

function describe(name: string, field: Field): string {
  return `${name} (${show(typeof field === 'string' ? field : field.sql)})`;
}

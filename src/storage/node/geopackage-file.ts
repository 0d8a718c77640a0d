// The SQL that reads a GeoPackage, which is a SQLite file with tables that the OGC standard names.
import { show, SpanliteError } from '../../errors.js';
import type { OwnDriver, RowShape } from '../sqlite/driver.js';
import { translate } from '../sqlite/driver-errors.js';
import { openDriver } from './drivers.js';

const BUSY_TIMEOUT_MS = 5000;
/** A view is read in pages of this many rows, because it may have no key to continue from. */
const PAGE_ROWS = 1000;

/** A row of `gpkg_geometry_columns`. */
interface Layer {
  table: string;
  geometry: string;
  reference: number;
}

/** A row of `gpkg_spatial_ref_sys`. */
export interface SpatialReference {
  id: number;
  name: string;
  organization: string;
  code: number;
  /** The old form of well-known text, and the new one if the file has it. Either may be "undefined". */
  definitions: string[];
}

interface LayerRows {
  /** The name of the integer primary key. */
  key: string | undefined;
  columns: { name: string; type: string }[];
  count: number;
  /** The key or null, the geometry, and then the columns. An integer past 2^53 is text. */
  rows: Iterable<unknown[]>;
}

/** A GeoPackage that is open for reading, as of one moment. */
export class GeoPackageFile {
  readonly #db: OwnDriver;

  constructor(private readonly path: string) {
    this.#db = this.#attempt(() => openDriver(path, { access: 'read', busyTimeoutMs: BUSY_TIMEOUT_MS }));
    this.#db.exec('BEGIN');
  }

  /** The tables and views that hold features, by name. */
  layers(): Layer[] {
    if (this.#all("SELECT 1 FROM sqlite_schema WHERE name = 'gpkg_geometry_columns'").length === 0) return [];
    return this.#all(
      `SELECT table_name AS "table", column_name AS geometry, srs_id AS reference
       FROM gpkg_geometry_columns ORDER BY table_name`,
    );
  }

  reference({ reference }: Layer): SpatialReference | undefined {
    const [row] = this.#all<Record<string, unknown>>('SELECT * FROM gpkg_spatial_ref_sys WHERE srs_id = ?', [
      reference,
    ]);
    return (
      row && {
        id: reference,
        name: String(row.srs_name),
        organization: String(row.organization),
        code: Number(row.organization_coordsys_id),
        definitions: [row.definition, row.definition_12_063].map(String),
      }
    );
  }

  read({ table, geometry }: Layer): LayerRows {
    const all = this.#all<{ name: string; type: string; pk: number }>(
      'SELECT name, type, pk FROM pragma_table_xinfo(?)',
      [table],
    );
    const shape = all.find(({ name }) => name.toLowerCase() === geometry.toLowerCase());
    if (!shape)
      throw new SpanliteError(
        'CORRUPT',
        `${show(this.path)} lists the layer ${show(table)}, and lacks its table or its column ${show(geometry)}.`,
      );
    const keys = all.filter(({ pk }) => pk > 0);
    const key = keys.length === 1 && /^INTEGER$/i.test(keys[0].type) ? keys[0].name : undefined;
    const columns = all.filter((column) => column !== shape && column.name !== key);
    const values = [
      key === undefined ? 'NULL' : exactly(key),
      quoted(shape.name),
      ...columns.map(({ name }) => exactly(name)),
    ];
    const select = `SELECT ${values.join(', ')} FROM ${quoted(table)}`;
    const [count] = this.#all<number>(`SELECT count(*) FROM ${quoted(table)}`, [], 'value');
    return {
      key,
      columns,
      count,
      rows: key === undefined ? this.#byPages(select) : this.#byKey(select, quoted(key)),
    };
  }

  close(): void {
    this.#db.close();
  }

  *#byKey(select: string, key: string): Generator<unknown[]> {
    const next = this.#attempt(() =>
      this.#db.prepare<unknown[]>(`${select} WHERE ${key} > ? ORDER BY ${key} LIMIT 1`, 'array'),
    );
    let last: unknown = -Infinity;
    for (let row; (row = this.#attempt(() => next.get(last))); last = row[0]) yield row;
  }

  *#byPages(select: string): Generator<unknown[]> {
    for (let offset = 0; ; offset += PAGE_ROWS) {
      const page = this.#all<unknown[]>(`${select} LIMIT ${PAGE_ROWS} OFFSET ${offset}`, [], 'array');
      yield* page;
      if (page.length < PAGE_ROWS) return;
    }
  }

  #all<Row>(sql: string, parameters: unknown[] = [], shape?: RowShape): Row[] {
    return this.#attempt(() => this.#db.prepare<Row>(sql, shape).all(...parameters));
  }

  #attempt<T>(call: () => T): T {
    try {
      return call();
    } catch (error) {
      throw translate(error, this.path);
    }
  }
}

function quoted(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** The driver would round a wide integer. */
function exactly(name: string): string {
  const column = quoted(name);
  const isWide = `typeof(${column}) = 'integer' AND ${column} NOT BETWEEN ${Number.MIN_SAFE_INTEGER} AND ${Number.MAX_SAFE_INTEGER}`;
  return `iif(${isWide}, CAST(${column} AS TEXT), ${column})`;
}

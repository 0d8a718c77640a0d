import { existsSync } from 'node:fs';
import { SpanliteError } from '../../errors.js';
import {
  ALL_PAGES,
  BACKUP_STEP_PAGES,
  type OwnDriver,
  type DriverOptions,
  type Prepared,
  type RowShape,
  selectsAllColumns,
} from '../sqlite/driver.js';
import { driverCode } from '../sqlite/driver-errors.js';

// What we use of node:sqlite, which the types of Node 20 lack.
interface StatementSync {
  run(...parameters: unknown[]): { changes: bigint };
  get(...parameters: unknown[]): unknown[] | undefined;
  all(...parameters: unknown[]): unknown[][];
  columns(): { name: string }[];
  setAllowBareNamedParameters(enabled: boolean): void;
  setReadBigInts(enabled: boolean): void;
  setReturnArrays(enabled: boolean): void;
}

interface DatabaseSync {
  readonly isOpen: boolean;
  readonly isTransaction: boolean;
  location(): string | null;
  prepare(sql: string): StatementSync;
  exec(sql: string): void;
  function(name: string, options: { deterministic: boolean; varargs: boolean }, body: () => never): void;
  close(): void;
}

type Progress = (state: { remainingPages: number }) => void;

interface NodeSqlite {
  DatabaseSync: new (path: string, options: { readOnly: boolean; timeout: number }) => DatabaseSync;
  backup(source: DatabaseSync, path: string, options: { rate: number; progress?: Progress }): Promise<number>;
}

function nodeSqlite(): NodeSqlite {
  return process.getBuiltinModule('node:sqlite') as NodeSqlite;
}

/** Adapts node:sqlite to behave as better-sqlite3 does. */
export class NodeDriver implements OwnDriver {
  readonly name: string;
  readonly readonly = false;
  /** Node 22 reads text only up to its first NUL. */
  readonly #cutsText: boolean;
  #backups = 0;
  #closed = false;

  constructor(private readonly db: DatabaseSync) {
    if (!db.isOpen) throw new SpanliteError('CLOSED', 'The DatabaseSync is not open. Open it first.');
    this.name = db.location() ?? ':memory:';
    this.#cutsText = this.#statement('SELECT char(0)').get()?.[0] === '';
  }

  /** `location` came in Node 22.16, with the last of the other members that we need. */
  static accepts(handle: object): handle is DatabaseSync {
    return 'createSession' in handle && 'location' in handle;
  }

  static isAvailable(): boolean {
    return NodeDriver.accepts(Object((nodeSqlite() as NodeSqlite | undefined)?.DatabaseSync.prototype));
  }

  static open(path: string, { access, busyTimeoutMs }: DriverOptions): OwnDriver {
    if (access === 'write' && path !== ':memory:' && !existsSync(path))
      throw new Error('unable to open database file');
    const { DatabaseSync } = nodeSqlite();
    return new NodeDriver(new DatabaseSync(path, { readOnly: access === 'read', timeout: busyTimeoutMs }));
  }

  get open(): boolean {
    return !this.#closed && this.db.isOpen;
  }

  get inTransaction(): boolean {
    return this.db.isOpen && this.db.isTransaction;
  }

  prepare<Row>(sql: string, shape?: RowShape): Prepared<Row> {
    return selectsAllColumns(sql) ? this.#followingSchema(sql, shape) : this.#withFixedColumns(sql, shape);
  }

  /** Prepares the query again whenever the schema has changed, because a migration may have changed its columns. */
  #followingSchema<Row>(sql: string, shape?: RowShape): Prepared<Row> {
    // Reading `sqlite_master` makes SQLite load a schema that another connection has changed.
    const schema = this.#statement(
      'SELECT schema_version, (SELECT 1 FROM sqlite_master) FROM pragma_schema_version',
    );
    const currentVersion = (): unknown => schema.get()?.[0];
    let version = currentVersion();
    let prepared = this.#withFixedColumns<Row>(sql, shape);
    const isCurrent = (): boolean => {
      const found = currentVersion();
      if (found === version) return true;
      [prepared, version] = [this.#withFixedColumns<Row>(sql, shape), found];
      return false;
    };
    const attempt = <T>(query: () => T): T => {
      for (;;) {
        try {
          const result = query();
          if (isCurrent()) return result;
        } catch (error) {
          if (driverCode(error) !== 'SQLITE_ERROR' || isCurrent()) throw error;
        }
      }
    };
    return {
      run: (...parameters) => attempt(() => prepared.run(...parameters)),
      get: (...parameters) => attempt(() => prepared.get(...parameters)),
      all: (...parameters) => attempt(() => prepared.all(...parameters)),
    };
  }

  #withFixedColumns<Row>(sql: string, shape?: RowShape): Prepared<Row> {
    let statement = this.#statement(sql);
    const names = statement.columns().map(({ name }) => name);
    const mendsText = this.#cutsText && /^\s*(SELECT|WITH)\b/i.test(sql) && names.length > 0;
    if (mendsText) statement = this.#statement(withQuotedText(sql, names.length));
    const read = (cells: unknown[], i: number): unknown => {
      const quoted = mendsText ? (cells[names.length + i] as string | null) : null;
      return quoted === null ? fromCell(cells[i]) : JSON.parse(quoted);
    };
    const toRow = (cells: unknown[]): Row => {
      if (shape === 'value') return read(cells, 0) as Row;
      if (shape === 'array') return names.map((_, i) => read(cells, i)) as Row;
      const row: Record<string, unknown> = {};
      for (let i = 0; i < names.length; i++) row[names[i]] = read(cells, i);
      return row as Row;
    };
    return {
      run: (...parameters) => ({ changes: Number(statement.run(...parameters.map(toParameter)).changes) }),
      get: (...parameters) => {
        const cells = statement.get(...parameters.map(toParameter));
        return cells && toRow(cells);
      },
      all: (...parameters) => statement.all(...parameters.map(toParameter)).map(toRow),
    };
  }

  exec(sql: string): void {
    this.db.exec(sql);
  }

  end(sql: string): void {
    this.db.exec(sql);
  }

  defineFunction(name: string, body: () => never): void {
    this.db.function(name, { deterministic: true, varargs: true }, body);
  }

  async backup(path: string): Promise<boolean> {
    const copy = (rate: number, progress?: Progress): Promise<number> =>
      nodeSqlite().backup(this.db, path, progress ? { rate, progress } : { rate });
    const restarted = new Error('restarted');
    let remaining = Infinity;
    this.#backups++;
    try {
      const pages = await copy(BACKUP_STEP_PAGES, ({ remainingPages }) => {
        if (remainingPages >= remaining) throw restarted;
        remaining = remainingPages;
      }).catch((error: unknown) => {
        // Each commit of another connection starts the copy again, so after one, make it in a single step.
        if (error === restarted) return copy(ALL_PAGES);
        throw error;
      });
      return pages > 0;
    } catch (error) {
      // A lock that is met at the first step is reported with the code 0, "not an error".
      if (/^SQLITE_(BUSY|LOCKED)/.test(driverCode(error)) || (error as { errcode?: number }).errcode === 0)
        return false;
      throw error;
    } finally {
      this.#backups--;
      if (this.#closed) this.close();
    }
  }

  /** A backup uses the connection from another thread, so it must end first. */
  close(): void {
    this.#closed = true;
    if (this.#backups === 0 && this.db.isOpen) this.db.close();
  }

  #statement(sql: string): StatementSync {
    const statement = this.db.prepare(sql);
    statement.setAllowBareNamedParameters(true);
    // As a number, an integer beyond 2^53 would throw.
    statement.setReadBigInts(true);
    statement.setReturnArrays(true);
    return statement;
  }
}

/**
 * Adds a second copy of each column to a query. The copy is JSON if the column is text with a NUL, and otherwise
 * NULL.
 */
function withQuotedText(sql: string, count: number): string {
  const columns = Array.from({ length: count }, (_, i) => `c${i}`);
  const quoted = columns.map(
    (c) => `iif(typeof(${c}) = 'text' AND instr(${c}, char(0)), json_quote(${c}), NULL)`,
  );
  return `WITH spanlite_row (${columns.join()}) AS (${sql}) SELECT *, ${quoted.join()} FROM spanlite_row`;
}

function toParameter(value: unknown): unknown {
  return value ?? null;
}

function fromCell(cell: unknown): unknown {
  if (typeof cell === 'bigint') return Number(cell);
  return ArrayBuffer.isView(cell) ? Buffer.from(cell.buffer, cell.byteOffset, cell.byteLength) : cell;
}

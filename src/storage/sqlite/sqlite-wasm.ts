// The adapter for SQLite's WebAssembly build. A handle does not lead to the C interface, so it uses only `oo1`.
import { SpanliteError } from '../../errors.js';
import { type Driver, type Prepared, type RowShape, selectsAllColumns } from './driver.js';
import { parameterLister, replaceParameters } from './parameters.js';
import { StatementPool } from './statement-pool.js';

interface Stmt {
  readonly columnCount: number;
  bind(index: number, value: unknown): void;
  step(): boolean;
  get(column: number): unknown;
  getBlob(column: number): Uint8Array;
  getColumnNames(): string[];
  reset(clearBindings?: boolean): void;
  finalize(): void;
}

interface DB {
  readonly filename: string;
  onclose?: { before?: (db: DB) => void };
  isOpen(): boolean;
  dbVfsName(): string | undefined;
  prepare(sql: string): Stmt;
  exec(sql: string): void;
  changes(): number;
}

const SQLITE_FULL = 13;
/** SQLITE_IOERR, and its forms for a write, a sync and a truncation. */
const WRITE_ERRORS = [10, 778, 1034, 1546];

export class WasmDriver implements Driver {
  readonly name: string;
  readonly readonly = false;
  /** The name of SQLite's file system for this database. A pool has the name that the application gave it. */
  readonly vfs: string;
  readonly isOnOpfs: boolean;
  readonly #pool = new StatementPool((sql) => this.db.prepare(sql));

  constructor(private readonly db: DB) {
    if (!db.isOpen()) throw new SpanliteError('CLOSED', 'The database is not open. Open it first.');
    this.name = db.filename || ':memory:';
    this.vfs = db.dbVfsName() ?? '';
    this.isOnOpfs = !/^(unix.*|memdb|kvvfs|)$/.test(this.vfs);
    // A statement that outlives `close` keeps the file open and locked.
    const { before } = (db.onclose ??= {});
    db.onclose.before = (closing) => {
      this.release();
      before?.call(db.onclose, closing);
    };
  }

  static accepts(handle: object): handle is DB {
    return 'openStatementCount' in handle && 'dbVfsName' in handle;
  }

  get open(): boolean {
    return this.db.isOpen();
  }

  /** `oo1` cannot tell. SQLite refuses to compile this pragma inside a transaction, and ignores it outside one. */
  get inTransaction(): boolean {
    if (!this.open) return false;
    // An edit asks several times, and a stack trace for each refusal is expensive. A frozen `Error` is left alone.
    const { stackTraceLimit } = Error;
    Reflect.set(Error, 'stackTraceLimit', 0);
    try {
      this.db.prepare('PRAGMA temp.synchronous = OFF').finalize();
      return false;
    } catch (error) {
      return String(error).includes('inside a transaction') || this.#refusesToBegin();
    } finally {
      Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
    }
  }

  prepare<Row>(sql: string, shape?: RowShape): Prepared<Row> {
    this.#pool.put(sql, this.#pool.take(sql));
    const list = parameterLister(sql);
    const hasFixedColumns = !selectsAllColumns(sql);
    let names: string[] | undefined;
    const read = (statement: Stmt, limit: number): Row[] => {
      const rows: Row[] = [];
      if (!hasFixedColumns) names = undefined;
      while (rows.length < limit && statement.step())
        rows.push(readRow(statement, (names ??= statement.getColumnNames()), shape) as Row);
      return rows;
    };
    return {
      run: (...parameters) => {
        this.#execute(sql, list(parameters), stepToEnd);
        return { changes: this.db.changes() };
      },
      get: (...parameters) => this.#execute(sql, list(parameters), (statement) => read(statement, 1))[0],
      all: (...parameters) => this.#execute(sql, list(parameters), (statement) => read(statement, Infinity)),
    };
  }

  exec(sql: string): void {
    try {
      this.db.exec(sql);
    } catch (error) {
      throw this.#withCode(error, sql);
    }
  }

  end(sql: string): void {
    this.exec(sql);
  }

  release(): void {
    this.#pool.clear();
  }

  #execute<T>(sql: string, values: unknown[], run: (statement: Stmt) => T): T {
    if (values.some(isBeyondInt64)) [sql, values] = withScaledParameters(sql, values);
    const statement = this.#pool.take(sql);
    try {
      for (let i = 0; i < values.length; i++) statement.bind(i + 1, values[i] ?? null);
      const result = run(statement);
      statement.reset();
      this.#pool.put(sql, statement);
      return result;
    } catch (error) {
      statement.finalize();
      throw this.#withCode(error, sql);
    }
  }

  /** OPFS hides why it refused a write from SQLite. On a file that is open, the reason is the quota. */
  #withCode(error: unknown, sql: string): unknown {
    const { resultCode } = error as { resultCode?: number };
    const isRefusedWrite = WRITE_ERRORS.includes(resultCode ?? 0) && !/^\s*SELECT\b/i.test(sql);
    if (!isRefusedWrite || !this.isOnOpfs) return error;
    return Object.assign(new Error("the browser's storage quota is used up", { cause: error }), {
      resultCode: SQLITE_FULL,
    });
  }

  /** For when the pragma fails for another reason. This test needs no schema, but `oo1` logs each refusal. */
  #refusesToBegin(): boolean {
    try {
      this.db.exec('BEGIN; COMMIT');
      return false;
    } catch {
      return true;
    }
  }
}

function stepToEnd(statement: Stmt): void {
  while (statement.step());
}

function readRow(statement: Stmt, names: string[], shape: RowShape | undefined): unknown {
  if (shape === 'value') return readCell(statement, 0);
  if (shape === 'array') return names.map((_, column) => readCell(statement, column));
  return Object.fromEntries(names.map((name, column) => [name, readCell(statement, column)]));
}

function readCell(statement: Stmt, column: number): unknown {
  const cell = statement.get(column);
  if (typeof cell === 'bigint') return Number(cell);
  if (typeof cell !== 'string') return cell;
  // `oo1` drops a leading U+FEFF from text, so the bytes must tell whether there was one.
  const bytes = statement.getBlob(column);
  return bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? `\ufeff${cell}` : cell;
}

/** `oo1` binds each whole number as a 64-bit integer, and so keeps only the low bits of these. */
function isBeyondInt64(value: unknown): boolean {
  return Number.isInteger(value) && Math.abs(value as number) >= 2 ** 63;
}

/** Binds such numbers as fractions, which the SQL scales back. Powers of two lose nothing. */
function withScaledParameters(sql: string, values: unknown[]): [sql: string, values: unknown[]] {
  return [
    replaceParameters(sql, (mark, i) =>
      isBeyondInt64(values[i]) ? `(${mark} * pow(2, 512) * pow(2, 512))` : mark,
    ),
    values.map((value) => (isBeyondInt64(value) ? (value as number) / 2 ** 512 / 2 ** 512 : value)),
  ];
}

// The adapter for `bun:sqlite`.
import type { Driver, Prepared, RowShape } from '../sqlite/driver.js';
import { parameterLister } from '../sqlite/parameters.js';
import { StatementPool } from '../sqlite/statement-pool.js';

interface Statement {
  safeIntegers(enabled: boolean): Statement;
  run(...parameters: unknown[]): { changes: number };
  get(...parameters: unknown[]): Record<string, unknown> | null;
  all(...parameters: unknown[]): unknown[];
  values(...parameters: unknown[]): unknown[][];
  finalize(): void;
}

interface Database {
  readonly filename: string;
  readonly inTransaction: boolean;
  prepare(sql: string): Statement;
  run(sql: string): void;
}

export class BunDriver implements Driver {
  readonly name: string;
  readonly readonly = false;
  /** `close(true)` fails while a statement is left, so they cannot wait for the garbage collector. */
  readonly #pool = new StatementPool((sql) => this.db.prepare(sql).safeIntegers(false));

  constructor(private readonly db: Database) {
    this.name = db.filename || ':memory:';
  }

  static accepts(handle: object): handle is Database {
    return 'fileControl' in handle && 'query' in handle;
  }

  get open(): boolean {
    return this.#transactionState() !== undefined;
  }

  get inTransaction(): boolean {
    return this.#transactionState() === true;
  }

  prepare<Row>(sql: string, shape?: RowShape): Prepared<Row> {
    this.#pool.put(sql, this.#pool.take(sql));
    const list = parameterLister(sql);
    const method =
      <T>(call: (statement: Statement, values: unknown[]) => unknown) =>
      (...parameters: unknown[]): T => {
        // A statement would go on working after its database was closed.
        if (!this.open) throw new Error('the database is not open');
        const statement = this.#pool.take(sql);
        try {
          return call(statement, list(parameters)) as T;
        } finally {
          this.#pool.put(sql, statement);
        }
      };
    return {
      run: method((statement, values) => statement.run(...values)),
      get: method((statement, values) => {
        // An object cannot hold two columns of one name.
        if (shape === 'array') return statement.values(...values)[0];
        const row = statement.get(...values) ?? undefined;
        return row && shape === 'value' ? Object.values(row)[0] : row;
      }),
      all: method((statement, values) => {
        if (!shape) return statement.all(...values);
        const rows = statement.values(...values);
        return shape === 'array' ? rows : rows.map(([value]) => value);
      }),
    };
  }

  exec(sql: string): void {
    this.db.run(sql);
  }

  end(sql: string): void {
    this.db.run(sql);
  }

  release(): void {
    this.#pool.clear();
  }

  /** Returns undefined if the database is closed. Bun shows that only by an error. */
  #transactionState(): boolean | undefined {
    try {
      return this.db.inTransaction;
    } catch {
      return undefined;
    }
  }
}

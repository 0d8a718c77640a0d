/** How a statement returns its rows: as arrays, or as the value of their only column. The default is objects. */
export type RowShape = 'array' | 'value';

/** A prepared statement. It reads integers as numbers and blobs as `Uint8Array`s, and throws the driver's errors. */
export interface Prepared<Row> {
  run(...parameters: unknown[]): { changes: number };
  get(...parameters: unknown[]): Row | undefined;
  all(...parameters: unknown[]): Row[];
}

/** One SQLite connection, the same whichever driver is behind it. */
export interface Driver {
  /** What messages call the database. */
  readonly name: string;
  readonly open: boolean;
  readonly inTransaction: boolean;
  /** Whether the connection is known to be read-only. Otherwise SQLite says so at the first write. */
  readonly readonly: boolean;
  prepare<Row>(sql: string, shape?: RowShape): Prepared<Row>;
  exec(sql: string): void;
  /** Runs a `COMMIT` or `ROLLBACK`, even if the application has left an iterator open. */
  end(sql: string): void;
  /** Whether this call comes from a SQL function, for a driver that runs no statement inside one. */
  isInsideFunction?(): boolean;
  /** Defines a deterministic SQL function of any number of arguments. Only a connection of our own needs it. */
  defineFunction?(name: string, body: () => never): void;
  /** Copies the database by SQLite's online backup, if the driver has it. Returns false if a lock was in the way. */
  backup?(path: string): Promise<boolean>;
  /** Finalizes all statements, for a driver that needs it. They can still be used afterwards. */
  release?(): void;
  /** Closes a connection of our own. */
  close?(): void;
}

/** A driver with which we open connections of our own. */
export interface OwnDriver extends Driver {
  close(): void;
}

export interface DriverOptions {
  /** `'create'` also makes the file if it is missing. */
  access: 'read' | 'write' | 'create';
  busyTimeoutMs: number;
}

/** About 4 MB between two turns of the event loop. */
export const BACKUP_STEP_PAGES = 1000;
export const ALL_PAGES = 2 ** 31 - 1;

/** The first value that a query returns. */
export function scalar(db: Driver, sql: string): unknown {
  return db.prepare(sql, 'value').get();
}

/** Whether a query has `*` among its columns, so that they change with the schema. */
export function selectsAllColumns(sql: string): boolean {
  return /^\s*SELECT\b/i.test(sql) && /\*\s*(,|FROM\b)/i.test(sql);
}

/** Runs `work` all or nothing: as a transaction, or as a savepoint inside one. */
export function atomically<T>(db: Driver, begin: 'BEGIN' | 'BEGIN IMMEDIATE', work: () => T): T {
  const nested = db.inTransaction;
  db.exec(nested ? 'SAVEPOINT spanlite_step' : begin);
  try {
    const result = work();
    db.end(nested ? 'RELEASE spanlite_step' : 'COMMIT');
    return result;
  } catch (error) {
    if (db.inTransaction) db.end(nested ? 'ROLLBACK TO spanlite_step; RELEASE spanlite_step' : 'ROLLBACK');
    throw error;
  }
}

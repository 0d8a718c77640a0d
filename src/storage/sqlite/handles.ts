// The public types of the handles that `open` accepts. They name only enough members to tell the drivers apart.

/** A `Database` of better-sqlite3, from whichever version of it the application has. */
export interface DatabaseHandle {
  /** Whether the connection is open. */
  readonly open: boolean;
  /** Whether a transaction is open on it. */
  readonly inTransaction: boolean;
  /** Prepares a statement. */
  prepare(source: string): unknown;
}

/** A `DatabaseSync` of `node:sqlite`, from Node 22.16 or later. */
export interface NodeDatabaseHandle {
  /** Opens the connection. */
  open(): void;
  /** Runs statements. */
  exec(sql: string): void;
  /** Prepares a statement. */
  prepare(sql: string): unknown;
}

/** An `oo1.DB` of `@sqlite.org/sqlite-wasm`, or one of its subclasses for OPFS. */
export interface WasmDatabaseHandle {
  /** Whether the connection is open. */
  isOpen(): boolean;
  /** The number of its prepared statements. */
  openStatementCount(): number;
}

/** A `Database` of `bun:sqlite`. */
export interface BunDatabaseHandle {
  /** The path of its file. */
  readonly filename: string;
  /** Whether a transaction is open on it. */
  readonly inTransaction: boolean;
  /** Prepares a statement and caches it. */
  query(sql: string): unknown;
}

/** A connection that the application has opened. */
export type Handle = DatabaseHandle | NodeDatabaseHandle | WasmDatabaseHandle | BunDatabaseHandle;

import type { SpanliteError } from '../../errors.js';
import type { Label } from '../../util/labels.js';
import { translateFrom } from './driver-errors.js';
import { type Driver, type Prepared, type RowShape, scalar } from './driver.js';

/** How ids, groups and names reach SQLite unaltered. */
export interface LabelBinding {
  /** Whether SQLite's order of text is the order of code points. */
  readonly isUtf8: boolean;
  /** Stands for one label in SQL. */
  readonly mark: string;
  bind(label: Label | null): unknown;
}

/** The driver binds a number as a double, which a column without a type would keep as one. */
const UTF8_LABELS: LabelBinding = {
  isUtf8: true,
  mark: '?',
  bind: (label) => (typeof label === 'number' ? BigInt(label) : label),
};

/** SQLite's conversion to UTF-16 replaces U+FFFE and U+FFFF, so text goes in as the bytes that it will have. */
function utf16Labels(bigEndian: boolean): LabelBinding {
  return {
    isUtf8: false,
    mark: "(SELECT iif(typeof(v) = 'blob', CAST(v AS TEXT), v) FROM (SELECT ? AS v))",
    bind(label) {
      if (typeof label !== 'string' || label === '') return UTF8_LABELS.bind(label);
      const view = new DataView(new ArrayBuffer(2 * label.length));
      for (let i = 0; i < label.length; i++) view.setUint16(2 * i, label.charCodeAt(i), !bigEndian);
      return new Uint8Array(view.buffer);
    },
  };
}

/** The statements of one connection. */
export class Statements {
  /** How many statements that return no rows have run. */
  runs = 0;
  readonly #bySql = new Map<string, Statement<unknown>>();
  #labels: LabelBinding | undefined;

  constructor(readonly db: Driver) {}

  get labels(): LabelBinding {
    if (this.#labels) return this.#labels;
    // A build of SQLite without UTF-16, such as the one for WebAssembly, returns no row.
    const encoding = scalar(this.db, 'PRAGMA encoding') ?? 'UTF-8';
    return (this.#labels = encoding === 'UTF-8' ? UTF8_LABELS : utf16Labels(encoding === 'UTF-16be'));
  }

  /** One statement for each SQL text, shared by all indices. */
  statement<Row = never>(sql: string, shape?: RowShape): Statement<Row> {
    let statement = this.#bySql.get(sql);
    if (!statement) this.#bySql.set(sql, (statement = new Statement(this, sql, shape)));
    return statement as Statement<Row>;
  }

  /**
   * Chooses between two forms of a statement. With the `journaled` form, a full disk undoes only the statement.
   * The `plain` form is up to three times as fast, but a full disk undoes the whole transaction.
   */
  journalForm<T>(journaled: T, plain: T): T {
    return this.needsStatementJournal ? journaled : plain;
  }

  /** Whether a caller could catch the failure of a statement and continue the transaction. */
  protected get needsStatementJournal(): boolean {
    return true;
  }

  /** Whether the application may have triggers on our tables. They would inherit a statement's `OR FAIL`. */
  get mayHaveTriggers(): boolean {
    return true;
  }

  /** Runs a statement that is not worth keeping, such as a change to the schema. */
  exec(sql: string): void {
    this.assertUsable();
    try {
      this.db.exec(sql);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Throws if a write now would land outside the transaction that it belongs to. */
  assertUsable(): void {}

  /** Handles a driver error, and returns the error to throw. */
  failed(cause: unknown): SpanliteError {
    return translateFrom(this.db, cause);
  }
}

/** A statement that is prepared at its first use, reads integers as numbers, and throws our errors. */
export class Statement<Row = never> {
  #prepared: Prepared<Row> | undefined;

  constructor(
    private readonly host: Statements,
    private readonly sql: string,
    private readonly shape?: RowShape,
  ) {}

  /** Returns the number of rows changed. */
  run(...parameters: unknown[]): number {
    return this.runWith(parameters);
  }

  runWith(parameters: unknown[]): number {
    this.host.assertUsable();
    this.host.runs++;
    try {
      // The driver reads arguments twice as fast as the elements of an array.
      return this.#statement().run(...parameters).changes;
    } catch (error) {
      throw this.host.failed(error);
    }
  }

  get(...parameters: unknown[]): Row | undefined {
    try {
      return this.#statement().get(...parameters);
    } catch (error) {
      throw this.host.failed(error);
    }
  }

  all(...parameters: unknown[]): Row[] {
    try {
      return this.#statement().all(...parameters);
    } catch (error) {
      throw this.host.failed(error);
    }
  }

  #statement(): Prepared<Row> {
    return (this.#prepared ??= this.host.db.prepare(this.sql, this.shape));
  }
}

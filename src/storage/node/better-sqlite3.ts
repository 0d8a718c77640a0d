import Database from 'better-sqlite3';
import { SpanliteError } from '../../errors.js';
import {
  ALL_PAGES,
  BACKUP_STEP_PAGES,
  type OwnDriver,
  type DriverOptions,
  type Prepared,
  type RowShape,
} from '../sqlite/driver.js';
import { isBlockedByIterator } from '../sqlite/driver-errors.js';

/** better-sqlite3, whose statements are used as they are. */
export class BetterDriver implements OwnDriver {
  readonly name: string;
  readonly readonly: boolean;

  constructor(private readonly db: Database.Database) {
    this.name = db.name;
    this.readonly = db.readonly;
  }

  /** It is recognized by its members, because the application may have another copy of the package. */
  static accepts(handle: object): handle is Database.Database {
    return 'pragma' in handle && 'unsafeMode' in handle && 'inTransaction' in handle;
  }

  /** Loads the native binary, or throws. */
  static load(): void {
    // Version 13, the first with `explain`, crashes a process whose Node-API is older than it needs.
    if ('explain' in Database.prototype && Number(process.versions.napi) < 10) {
      throw new SpanliteError(
        'IO',
        `better-sqlite3 13 needs Node 22.14 or later, and would crash Node ${process.versions.node}. ` +
          'Run "npm install better-sqlite3@12", or upgrade Node.',
      );
    }
    new Database(':memory:').close();
  }

  /** Whether the package has been bundled. The stack of one of its errors shows which file its code runs from. */
  static isBundled(): boolean {
    try {
      new Database(':memory:', { timeout: -1 });
      return false;
    } catch (error) {
      const [, thrower] = String((error as Error).stack).split('\n');
      return thrower !== undefined && !/^(?!.*webpack[\w-]*:).*lib[\\/]database\.js/.test(thrower);
    }
  }

  static open(path: string, { access, busyTimeoutMs }: DriverOptions): OwnDriver {
    return new BetterDriver(
      new Database(path, {
        readonly: access === 'read',
        fileMustExist: access !== 'create',
        timeout: busyTimeoutMs,
      }),
    );
  }

  get open(): boolean {
    return this.db.open;
  }

  get inTransaction(): boolean {
    return this.db.inTransaction;
  }

  prepare<Row>(sql: string, shape?: RowShape): Prepared<Row> {
    const prepared = this.db.prepare<unknown[], Row>(sql).safeIntegers(false);
    if (shape === 'array') prepared.raw();
    if (shape === 'value') prepared.pluck();
    return prepared;
  }

  exec(sql: string): void {
    this.db.exec(sql);
  }

  end(sql: string): void {
    try {
      this.db.exec(sql);
    } catch (error) {
      if (!isBlockedByIterator(error)) throw error;
      this.db.unsafeMode(true);
      try {
        this.db.exec(sql);
      } finally {
        this.db.unsafeMode(false);
      }
    }
  }

  /** The driver's error is the same as during an iterate(), but there it still prepares statements. */
  isInsideFunction(): boolean {
    try {
      this.db.prepare('SELECT 1');
      return false;
    } catch (error) {
      return isBlockedByIterator(error);
    }
  }

  defineFunction(name: string, body: () => never): void {
    this.db.function(name, { deterministic: true, varargs: true }, body);
  }

  async backup(path: string): Promise<boolean> {
    let remaining = Infinity;
    const progress = ({ remainingPages }: { remainingPages: number }): number => {
      // Each commit of another connection starts the copy again, so after one, finish in a single step.
      const restarted = remainingPages >= remaining;
      remaining = remainingPages;
      return restarted ? ALL_PAGES : BACKUP_STEP_PAGES;
    };
    // If a step meets a lock before the pages are counted, the driver reports a finished copy.
    return (await this.db.backup(path, { progress })).totalPages > 0;
  }

  close(): void {
    this.db.close();
  }
}

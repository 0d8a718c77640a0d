import { invalid, show } from '../errors.js';
import { scalar } from './sqlite/driver.js';
import { driverCode } from './sqlite/driver-errors.js';
import type { Session } from './session.js';

export async function backup(session: Session, target: string): Promise<void> {
  session.assertUsable();
  if (typeof target !== 'string' || target === ':memory:')
    throw invalid(`${show(target)} is not a file path.`);
  await session.connection.backup(target);
}

export function compact(session: Session): void {
  session.assertWritable();
  session.assertIdle('compact()');
  assertRowidsSurvive(session);
  vacuum(session);
  session.statement('PRAGMA wal_checkpoint(TRUNCATE)').get();
}

/** VACUUM must know each function that the schema names, although it copies rows without calling one. */
function vacuum(session: Session, declared: string[] = []): void {
  try {
    session.statement('VACUUM').run();
  } catch (error) {
    if (!isPlainSqlError(error) || session.connection.shared) throw error;
    const name = /(?:no such|unknown) function: ([^(]+)/.exec(error.cause.message)?.[1];
    if (name === undefined || declared.includes(name)) {
      throw invalid(
        `The schema needs something that only the application's connection has (${error.cause.message}). ` +
          'Pass that handle to open().',
      );
    }
    // Whatever does call it fails as it did before.
    session.db.defineFunction?.(name, () => {
      throw error.cause;
    });
    vacuum(session, [...declared, name]);
  }
}

/** SQLite reports this code for a function, a collation or a module that the connection lacks. */
function isPlainSqlError(error: unknown): error is { cause: Error } {
  return driverCode((error as Error).cause).startsWith('SQLITE_ERROR');
}

/** VACUUM closes the gaps in the rowids of a table without a key or an index, and those may be our entries' ids. */
function assertRowidsSurvive(session: Session): void {
  const keyless = session.statement<string>(
    `SELECT name FROM sqlite_master AS t WHERE type = 'table' AND rootpage > 0 AND name NOT GLOB 'sqlite_*'
       AND NOT EXISTS (SELECT 1 FROM pragma_table_info(t.name) WHERE pk)
       AND NOT EXISTS (SELECT 1 FROM pragma_index_list(t.name))`,
    'value',
  );
  for (const table of keyless.all()) {
    const hasGaps = `SELECT min(_rowid_) <> 1 OR max(_rowid_) <> count(*) FROM "${table.replaceAll('"', '""')}"`;
    if (!session.statement(hasGaps, 'value').get()) continue;
    throw invalid(
      `compact() would renumber the rowids of the table ${show(table)}. ` +
        'Give it an INTEGER PRIMARY KEY, or run VACUUM yourself if they do not matter.',
    );
  }
}

/** What SQLite's own check finds in the pages of the file. */
export function findPageDamage(session: Session): string[] {
  const lines = quickCheck(session) ?? quickCheckEachTable(session);
  return lines.filter((line) => line !== 'ok').map((line) => `SQLite reports: ${line}`);
}

/** Returns undefined if the check needs the application's own functions or collations. */
function quickCheck(session: Session, table?: string): string[] | undefined {
  const scope = table === undefined ? 20 : `'${table.replaceAll("'", "''")}'`;
  try {
    return session.statement<string>(`PRAGMA main.quick_check(${scope})`, 'value').all();
  } catch (error) {
    if (isPlainSqlError(error)) return undefined;
    throw error;
  }
}

/** Checks the pages of all tables that can be read without them. `sqlite_master` stands for the free list too. */
function quickCheckEachTable(session: Session): string[] {
  const tables = session
    .statement<string>("SELECT name FROM sqlite_master WHERE type = 'table'", 'value')
    .all();
  const ignored = Number(scalar(session.db, 'PRAGMA ignore_check_constraints'));
  session.db.exec('PRAGMA ignore_check_constraints = true');
  try {
    return ['sqlite_master', ...tables].flatMap((table) => quickCheck(session, table) ?? []);
  } finally {
    session.db.exec(`PRAGMA ignore_check_constraints = ${ignored}`);
  }
}

/*
 * The queue of one index on the application's table. Each of its rows says that a row of the table may have changed,
 * and where the index held that row before.
 *
 * Its first row stands for the state that the stored trees have. A rollback lets SQLite reuse a sequence
 * number, so each row also has a random nonce. If the row that we have last seen is gone, either it was rolled back
 * or the queue has overflowed.
 */
import { hasCode } from '../../errors.js';
import { crc32 } from '../../util/bytes.js';
import type { Statement, Statements } from '../sqlite/statement.js';

/** A place in the queue. */
export interface QueueMark {
  seq: number;
  nonce: number;
}

const EVENTS = ['BEFORE INSERT', 'AFTER INSERT', 'BEFORE UPDATE', 'AFTER UPDATE', 'BEFORE DELETE'] as const;

/** The names of all that an index adds to the schema. None needs quotes. */
export interface ObjectNames {
  queue: string;
  triggers: Record<(typeof EVENTS)[number], string>;
  indices: [string, string];
}

/** They depend on the index's name alone, so that they can be found even if our tables were dropped. */
export function objectNamesOf(index: string): ObjectNames {
  const prefix = `spanlite_${index.replace(/[^a-z\d]+/gi, '_').slice(0, 40)}_${crc32(index).toString(16)}`;
  const triggers = EVENTS.map((event) => [event, `${prefix}_${event.replace(' ', '_').toLowerCase()}`]);
  return {
    queue: `${prefix}_changes`,
    triggers: Object.fromEntries(triggers) as ObjectNames['triggers'],
    indices: [`${prefix}_by_begin`, `${prefix}_by_width`],
  };
}

/** The prefix keeps them apart from the columns that the caller's SQL names. */
export function queueColumns(axes: number): string[] {
  const keys = Array.from({ length: 2 * axes }, (_, i) => `key${i}`);
  return ['nonce', 'id', 'included', 'group', 'weight', ...keys].map((name) => `spanlite_${name}`);
}

/** Removes an index's triggers, B-trees and queue, wherever they exist. */
export function dropObjectsOf(sql: Statements, index: string): void {
  const names = objectNamesOf(index);
  for (const name of Object.values(names.triggers)) sql.exec(`DROP TRIGGER IF EXISTS main.${name}`);
  for (const name of names.indices) sql.exec(`DROP INDEX IF EXISTS main.${name}`);
  sql.exec(`DROP TABLE IF EXISTS main.${names.queue}`);
}

export class ChangeQueue {
  readonly #last: string;
  readonly #isAt: Statement<number>;

  constructor(
    private readonly sql: Statements,
    readonly table: string,
  ) {
    this.#last = `FROM ${table} ORDER BY spanlite_seq DESC LIMIT 1`;
    this.#isAt = sql.statement(
      `SELECT 1 FROM spanlite_indices, pragma_schema_version
       WHERE id = ? AND stamp = ? AND schema_version = ? AND (SELECT spanlite_nonce ${this.#last}) = ?`,
      'value',
    );
  }

  /** Whether the index's stamp, the schema and the end of the queue are all as given. One statement takes one lock. */
  isAt(indexId: number, stamp: number, schemaVersion: number, nonce: number): boolean {
    try {
      return this.#isAt.get(indexId, stamp, schemaVersion, nonce) !== undefined;
    } catch (error) {
      // The queue has been dropped.
      if (hasCode(error, 'NOT_FOUND')) return false;
      throw error;
    }
  }

  /** Returns undefined if the queue has been emptied by hand. */
  last(): QueueMark | undefined {
    return this.sql
      .statement<QueueMark>(`SELECT spanlite_seq AS seq, spanlite_nonce AS nonce ${this.#last}`)
      .get();
  }

  length(): number {
    const end = (which: string): string => `(SELECT ${which}(spanlite_seq) FROM ${this.table})`;
    return this.sql.statement<number | null>(`SELECT ${end('max')} - ${end('min')}`, 'value').get() ?? 0;
  }

  holds({ seq, nonce }: QueueMark): boolean {
    const select = `SELECT 1 FROM ${this.table} WHERE spanlite_seq = ? AND spanlite_nonce = ?`;
    return this.sql.statement(select).get(seq, nonce) !== undefined;
  }

  create(axes: number): void {
    this.sql.exec(
      `CREATE TABLE IF NOT EXISTS main.${this.table} (spanlite_seq INTEGER PRIMARY KEY, ${queueColumns(axes).join(', ')})`,
    );
  }

  /** Replaces all rows with one that stands for no change, and returns its place. */
  reset(): QueueMark {
    this.sql.statement(`DELETE FROM ${this.table}`).run();
    this.sql.statement(`INSERT INTO ${this.table} (spanlite_nonce) SELECT random() >> 12`).run();
    return this.last() as QueueMark;
  }
}

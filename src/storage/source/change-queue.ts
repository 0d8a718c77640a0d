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

/** A queue, as a reader that has come to some place in it finds it. */
export interface QueueState {
  /** Whether the row at that place is still there. */
  holdsPlace: boolean;
  /** The number of changes in it. */
  length: number;
  last: QueueMark;
}

export class ChangeQueue {
  readonly #isAt: Statement<number>;
  readonly #state: Statement<[holdsPlace: number, length: number, seq: number, nonce: number]>;

  constructor(
    private readonly sql: Statements,
    readonly table: string,
  ) {
    const last = `FROM ${table} ORDER BY spanlite_seq DESC LIMIT 1`;
    this.#isAt = sql.statement(
      `SELECT 1 FROM pragma_schema_version
       WHERE (SELECT spanlite_nonce ${last}) = ? AND (SELECT stamp FROM spanlite_indices WHERE id = ?) = ? AND schema_version = ?`,
      'value',
    );
    this.#state = sql.statement(
      `SELECT EXISTS (SELECT 1 FROM ${table} WHERE spanlite_seq = ? AND spanlite_nonce = ?),
         spanlite_seq - (SELECT min(spanlite_seq) FROM ${table}), spanlite_seq, spanlite_nonce ${last}`,
      'array',
    );
  }

  /** Whether the index's stamp, the schema and the end of the queue are all as given. One statement takes one lock. */
  isAt(indexId: number, stamp: number, schemaVersion: number, nonce: number): boolean {
    try {
      return this.#isAt.get(nonce, indexId, stamp, schemaVersion) !== undefined;
    } catch (error) {
      // The queue has been dropped.
      if (hasCode(error, 'NOT_FOUND')) return false;
      throw error;
    }
  }

  /** Returns undefined if the queue has been emptied by hand. */
  stateFrom(place: QueueMark): QueueState | undefined {
    const found = this.#state.get(place.seq, place.nonce);
    return (
      found && { holdsPlace: found[0] === 1, length: found[1], last: { seq: found[2], nonce: found[3] } }
    );
  }

  create(axes: number): void {
    this.sql.exec(
      `CREATE TABLE IF NOT EXISTS main.${this.table} (spanlite_seq INTEGER PRIMARY KEY, ${queueColumns(axes).join(', ')})`,
    );
  }

  /** Replaces all rows with one that stands for no change, and returns its place. */
  reset(): QueueMark {
    this.sql.statement(`DELETE FROM ${this.table}`).run();
    const insert = `INSERT INTO ${this.table} (spanlite_nonce) VALUES (random() >> 12)`;
    return this.sql
      .statement<QueueMark>(`${insert} RETURNING spanlite_seq AS seq, spanlite_nonce AS nonce`)
      .get() as QueueMark;
  }
}

import { hasCode } from '../../errors.js';
import type { Label } from '../../util/labels.js';
import type { Statement, Statements } from '../sqlite/statement.js';
import { deleteRows, findIndex } from './catalog.js';
import { type EntryRow, EntryTable, layoutOf, type RowOwner } from './entry-table.js';
import { decodeFormat1Piece, decodePiece, encodePiece, type Piece } from './piece-codec.js';
import { readRole } from './roles.js';

/** The pieces of one feature index, each under the id of the entry that has its box. */
export class GeometryTable {
  readonly #select: Statement<unknown>;
  readonly #upsert: Statement[];
  readonly #delete: Statement;

  constructor(private readonly owner: RowOwner) {
    const { session } = owner;
    const { mark } = session.labels;
    const byId = `WHERE index_id = ? AND id = ${mark}`;
    this.#select = session.statement(`SELECT bytes FROM spanlite_geometry ${byId}`, 'value');
    this.#upsert = [`SELECT ?, ${mark}, ? WHERE true`, `VALUES (?, ${mark}, ?)`].map((source) =>
      session.statement(
        `INSERT INTO spanlite_geometry (index_id, id, bytes) ${source}
         ON CONFLICT (index_id, id) DO UPDATE SET bytes = excluded.bytes`,
      ),
    );
    this.#delete = session.statement(`DELETE FROM spanlite_geometry ${byId}`);
  }

  /** Whether the index holds features. */
  get isUsed(): boolean {
    const { session, id } = this.owner;
    const name = session.statement<string>('SELECT name FROM spanlite_indices WHERE id = ?', 'value').get(id);
    const index = name === undefined ? undefined : findIndex(session, name);
    return index !== undefined && readRole(session, index)?.name === 'features';
  }

  /** The piece of an entry, or undefined if it is missing or damaged. Only entries of format 1 have `data`. */
  find({ id, coordinates, data }: EntryRow): Piece | undefined {
    if (data !== null) return decodeFormat1Piece(data, Number(coordinates[0]), Number(coordinates[1]));
    this.owner.beforeFileRead();
    return decodePiece(id, this.#select.get(...this.#keyOf(id)));
  }

  put(id: Label, piece: Piece): void {
    const [journaled, plain] = this.#upsert;
    this.owner.session.journalForm(journaled, plain).run(...this.#keyOf(id), encodePiece(id, piece));
  }

  /** Returns whether the piece existed. */
  delete(id: Label): boolean {
    return this.#delete.run(...this.#keyOf(id)) > 0;
  }

  clear(): void {
    deleteRows(this.owner.session, 'spanlite_geometry', this.owner.id);
  }

  /** The number of pieces that have no entry. */
  countOrphans(): number {
    const { session, id } = this.owner;
    // A file of format 1 lacks the table.
    if (!session.statement("SELECT 1 FROM sqlite_master WHERE name = 'spanlite_geometry'").get()) return 0;
    const query = `SELECT count(*) FROM spanlite_geometry AS g WHERE index_id = ? AND NOT EXISTS
      (SELECT 1 FROM spanlite_rectangles WHERE index_id = g.index_id AND id = g.id)`;
    return session.statement<number>(query, 'value').get(id) ?? 0;
  }

  #keyOf(id: Label): [number, unknown] {
    return [this.owner.id, this.owner.session.labels.bind(id)];
  }
}

/** The step of the migration to format 2 that moves pieces out of their entries' `data`, a page of rows at a time. */
export function moveGeometryOutOfEntries(sql: Statements): void {
  for (const id of sql.statement<number>('SELECT id FROM spanlite_indices', 'value').all()) {
    const owner = { session: sql, id, beforeFileRead(): void {} };
    const geometry = new GeometryTable(owner);
    if (!geometry.isUsed) continue;
    const entries = new EntryTable(owner, layoutOf(undefined));
    for (const row of entries.all(true)) {
      // A damaged piece stays where it is, and is reported when it is read.
      const piece = geometry.find(row);
      if (piece && emptyData(entries, row)) geometry.put(row.id, piece);
    }
  }
}

/** Returns false if one of the application's triggers refuses. The piece is then read from the entry's row. */
function emptyData(entries: EntryTable, row: EntryRow): boolean {
  try {
    entries.update({ ...row, data: null });
    return true;
  } catch (error) {
    if (hasCode(error, 'INVALID_INPUT')) return false;
    throw error;
  }
}

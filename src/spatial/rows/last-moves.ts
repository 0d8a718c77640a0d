import type { EntryRow } from '../../storage/tables/entry-table.js';
import type { Label } from '../../util/labels.js';
import type { StoredEntryIndex } from '../entries/head.js';

const ROW_OVERHEAD_BYTES = 300;

/**
 * Remembers the rows of an unbroken run of moves, without their data. Dragged entries move again and again, and this
 * saves each move from reading the old position.
 */
export class LastMoves {
  readonly #rows = new Map<Label, EntryRow>();
  /** The index's stamp after the last move. Any other change replaces that stamp. */
  #stamp = NaN;
  #bytes = 0;

  constructor(private readonly index: StoredEntryIndex) {}

  /** Call it before a move. */
  find(id: Label): EntryRow | undefined {
    const { stamp, session } = this.index;
    if (stamp !== this.#stamp || this.#bytes > session.cache.budget.lastMoves) this.forget();
    return this.#rows.get(id);
  }

  /** Call it after a move. */
  note(row: EntryRow): void {
    const { size } = this.#rows;
    this.#stamp = this.index.stamp;
    if (this.#rows.set(row.id, row).size === size) return;
    const bytes = ROW_OVERHEAD_BYTES + textBytes(row.id) + textBytes(row.group);
    this.#bytes += bytes;
    this.index.reserve(bytes);
  }

  forget(): void {
    if (this.#bytes === 0) return;
    this.#rows.clear();
    this.index.reserve(-this.#bytes);
    this.#bytes = 0;
  }
}

function textBytes(label: Label | null): number {
  return typeof label === 'string' ? 2 * label.length : 0;
}

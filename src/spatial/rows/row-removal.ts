import { show } from '../../errors.js';
import type { BoxNode } from '../../rtree/node.js';
import type { EntryTable } from '../../storage/tables/entry-table.js';
import { compareIds, type Label } from '../../util/labels.js';
import type { EntrySet } from '../entries/entry-set.js';
import type { Removal } from '../entries/storage.js';

/** Ids wait until they take this much memory. */
const WAITING_BYTES = 2 ** 21;
/** One statement reads the data of this many rows. */
const STATEMENT_ROWS = 1024;

/** Deletes rows in the order of their ids, which is over twice as fast as the order of the leaves. */
export class RowRemoval implements Removal {
  #ids: Label[] = [];
  #bytes = 0;

  constructor(
    private readonly set: EntrySet,
    private readonly table: EntryTable,
  ) {}

  add(leaf: BoxNode, slots: number[]): void {
    for (const slot of slots) {
      const id = leaf.idAt(slot);
      this.#ids.push(id);
      this.#bytes += typeof id === 'string' ? 24 + 2 * id.length : 8;
    }
    if (this.#bytes > WAITING_BYTES) this.finish();
  }

  finish(): void {
    const { set, table } = this;
    const ids = this.#ids.sort(compareIds);
    this.#ids = [];
    this.#bytes = 0;
    for (let first = 0; first < ids.length; first += STATEMENT_ROWS) {
      const missing = table.deleteMany(ids.slice(first, first + STATEMENT_ROWS), (row) =>
        set.addToChecksum(row, -1),
      );
      if (missing !== undefined)
        throw set.index.corrupt(`a node holds entry ${show(missing)}, which has no row`);
    }
  }
}

import { atPosition, show, SpanliteError } from '../../errors.js';
import { type NumberedRow, RowSorter } from '../../storage/row-file.js';
import type { SpillFile } from '../../storage/spill-file.js';
import { BATCH_ROWS, type EntryRow, type EntryTable } from '../../storage/tables/entry-table.js';
import { compareIds } from '../../util/labels.js';
import type { ProgressMeter } from '../../util/progress.js';
import type { EntrySet } from '../entries/entry-set.js';
import { sortBytes } from '../load/rebuild.js';
import type { InsertManyOptions } from '../types.js';
import type { TreeWork } from './tree-work.js';

/** Rows that wait for their batch hold at most this much data, in UTF-16 units. */
const BATCH_DATA_LENGTH = 2 ** 21;

/** Up to this many rows, a table stays in SQLite's cache, and the order of the ids does not matter. */
const UNSORTED_ROWS = 20_000;
/** Rows with more data than this have pages of their own in any order. */
const SORTED_DATA_LENGTH = 1024;
/** The packer takes its memory while this sort's is still waiting to be collected. */
const ROW_SORT_SHARE = 1 / 4;

/** Stores rows in batches and counts them into the totals. It leaves the trees to a `TreeWork`. */
export class BulkLoad {
  #stored = 0;
  #batch: NumberedRow[] = [];
  #batchDataLength = 0;
  /** Takes the rest of the rows once their ids prove to be scattered, as UUIDs are. Each would cost a page. */
  #sorter: RowSorter | undefined;
  /** The first row of the input whose id already exists. Sorted rows are not stored in that order. */
  #duplicate: NumberedRow | undefined;

  constructor(
    private readonly set: EntrySet,
    private readonly table: EntryTable,
    private readonly file: SpillFile,
    private readonly trees: TreeWork,
    private readonly onDuplicate: InsertManyOptions['onDuplicate'] = 'error',
  ) {}

  add(row: NumberedRow): void {
    if (this.#sorter) return this.#sorter.push(row);
    if (!this.#addToBatch(row)) return;
    if (row.position >= UNSORTED_ROWS && this.#isWorthSorting())
      this.#sorter = new RowSorter(this.file, this.set.shape.layout, sortBytes(this.set) * ROW_SORT_SHARE);
    this.#storeBatch();
    this.#refuseDuplicate();
  }

  /** Stores the rows that still wait, and then does the work on the trees. Returns how many rows were stored. */
  finish(meter: ProgressMeter): number {
    this.#sorter?.forEachSorted((row) => {
      if (!this.#addToBatch(row)) return;
      meter.keepAlive(this.#batch.length);
      this.#storeBatch();
    });
    this.#storeBatch();
    this.#refuseDuplicate();
    meter.finish();
    if (this.#stored > 0) this.trees.finish();
    return this.#stored;
  }

  /** Returns whether the batch is full. */
  #addToBatch(row: NumberedRow): boolean {
    if (row.data !== null) this.#batchDataLength += row.data.length;
    return this.#batch.push(row) === BATCH_ROWS || this.#batchDataLength > BATCH_DATA_LENGTH;
  }

  #isWorthSorting(): boolean {
    const rows = this.#batch;
    let descents = 0;
    for (let i = 1; i < rows.length; i++) if (compareIds(rows[i].id, rows[i - 1].id) < 0) descents++;
    return 4 * descents > rows.length && this.#batchDataLength < rows.length * SORTED_DATA_LENGTH;
  }

  #storeBatch(): void {
    const { table } = this;
    const rows = this.#batch;
    this.#batch = [];
    this.#batchDataLength = 0;
    const inserted = rows.length === BATCH_ROWS ? table.insertBatch(rows) : 0;
    for (let i = 0; i < rows.length; i++) {
      const row = rows[i];
      if (i < inserted || table.insert(row)) this.#count(row);
      else if (this.onDuplicate === 'replace') this.#overwrite(row);
      else if (this.onDuplicate === 'error' && row.position < (this.#duplicate?.position ?? Infinity))
        this.#duplicate = row;
    }
  }

  #overwrite(row: EntryRow): void {
    const { set, table } = this;
    const old = table.get(row.id) as EntryRow;
    table.update(row);
    this.#count(row);
    set.groups.count(old.group, -1);
    set.addToChecksum(old, -1);
    set.index.head.size--;
    this.trees.removed();
  }

  #count(row: EntryRow): void {
    const { set } = this;
    // The trees stay until a row is really stored, so that a load which stores nothing changes nothing.
    if (this.#stored++ === 0) this.#dropTrees();
    set.addToChecksum(row, 1);
    this.trees.added(row, set.addToTotals(row));
  }

  #dropTrees(): void {
    const { index } = this.set;
    index.nodes.clear();
    index.head = { ...index.head, roots: [], leaves: 0, extent: undefined };
  }

  #refuseDuplicate(): void {
    if (this.#duplicate) throw duplicateId(this.#duplicate);
  }
}

export function duplicateId({ id, position }: NumberedRow): unknown {
  const message = `The id ${show(id)} is already there. Set onDuplicate to 'skip' or 'replace' to allow that.`;
  return atPosition(new SpanliteError('DUPLICATE_ID', message, { conflict: id }), position, 'entries');
}

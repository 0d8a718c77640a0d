import { atPosition, hasCode } from '../../errors.js';
import type { NumberedRow } from '../../storage/row-file.js';
import type { EntryRow, EntryTable } from '../../storage/tables/entry-table.js';
import type { Label } from '../../util/labels.js';
import { ProgressMeter } from '../../util/progress.js';
import type { EntrySet } from '../entries/entry-set.js';
import type { EntryWriter, Removal } from '../entries/storage.js';
import { withScratch } from '../load/rebuild.js';
import type { InsertManyOptions } from '../types.js';
import { BulkLoad, duplicateId } from './bulk-load.js';
import { RowRemoval } from './row-removal.js';
import { treeWorkFor } from './tree-work.js';

/** Once the new entries are this share of the old ones, packing all anew is faster than inserting more. */
const REPACK_SHARE = 1 / 3;

/** Writes each change to the entry's row first, where it can still be refused, and then to the trees. */
export class RowWriter implements EntryWriter {
  constructor(
    private readonly set: EntrySet,
    private readonly table: EntryTable,
  ) {}

  insert(row: EntryRow): boolean {
    const { set, table } = this;
    if (set.index.settings.overlap === 'reject') {
      if (table.has(row.id)) return false;
      set.rejectOverlap(row);
    }
    if (!table.insert(row)) return false;
    set.index.touch();
    set.addToChecksum(row, 1);
    set.link(row);
    return true;
  }

  update(id: Label, change: (old: EntryRow) => EntryRow): boolean {
    const old = this.table.get(id);
    if (old) this.#replace(old, change(old));
    return old !== undefined;
  }

  move(row: EntryRow): boolean {
    const old = this.table.getWithoutData(row.id);
    if (!old) return false;
    row.group = old.group;
    this.#replace(old, row);
    return true;
  }

  remove(id: Label): boolean {
    const { set, table } = this;
    const row = table.get(id);
    if (!row) return false;
    const place = set.locate(row);
    table.delete(id);
    set.index.touch();
    set.addToChecksum(row, -1);
    set.unlink(row, place);
    return true;
  }

  removal(): Removal {
    return new RowRemoval(this.set, this.table);
  }

  clear(): void {
    this.set.forgetDerived();
    this.table.clear();
    this.set.geometry.clear();
  }

  /** The first rows are inserted one by one, for as long as that is the faster way. The rest are loaded in bulk. */
  load(rows: Iterable<NumberedRow>, options: InsertManyOptions, total: number | undefined): number {
    const { set } = this;
    const meter = new ProgressMeter(options, 'load', total);
    const oneByOne = this.#countOneByOne(options, total);
    return withScratch(set, total ?? Infinity, (file) => {
      const bulk = new BulkLoad(set, this.table, file, treeWorkFor(set, file, options), options.onDuplicate);
      let inserted = 0;
      for (const row of rows) {
        if (row.position >= oneByOne) bulk.add(row);
        else if (this.#loadOne(row, options)) inserted++;
        meter.advance(1);
      }
      return inserted + bulk.finish(meter);
    });
  }

  /** If the rows agree in data and group, neither needs to have the data. */
  #replace(old: EntryRow, row: EntryRow): void {
    const { set, table } = this;
    if (set.index.settings.overlap === 'reject') set.rejectOverlap(row);
    const place = set.locate(old);
    if (row.data === old.data && row.group === old.group) table.move(row);
    else table.update(row);
    set.index.touch();
    set.addToChecksum(old, -1);
    set.addToChecksum(row, 1);
    set.relink(old, place, row);
  }

  #countOneByOne({ deferBuild }: InsertManyOptions, total = 0): number {
    const { head, settings } = this.set.index;
    // Only the trees can tell whether an entry overlaps another.
    if (settings.overlap === 'reject') return Infinity;
    const worthRepacking = head.size * REPACK_SHARE;
    return deferBuild || head.pending || total > worthRepacking ? 0 : worthRepacking;
  }

  /** Returns whether the row was stored. */
  #loadOne(row: NumberedRow, { onDuplicate = 'error' }: InsertManyOptions): boolean {
    try {
      if (!this.insert(row)) {
        if (onDuplicate === 'error') throw duplicateId(row);
        if (onDuplicate === 'skip') return false;
        this.update(row.id, () => row);
      }
    } catch (error) {
      throw hasCode(error, 'OVERLAP') ? atPosition(error, row.position, 'entries') : error;
    }
    this.set.index.nodes.settle();
    return true;
  }
}

import { atPosition, hasCode, show, SpanliteError } from '../../errors.js';
import { Packer } from '../../rtree/bulk/pack.js';
import { streamLeaves } from '../../rtree/query/leaves.js';
import type { NumberedRow } from '../../storage/row-file.js';
import type { EntryRow } from '../../storage/tables/entry-table.js';
import { ProgressMeter } from '../../util/progress.js';
import type { EntrySet } from '../entries/entry-set.js';
import type { EntryWriter, Removal } from '../entries/storage.js';
import { buildFrom, sortBytes, withScratch } from '../load/rebuild.js';
import type { InsertManyOptions } from '../types.js';
import { lineAt, type Lines } from './lines.js';

/** Once the new entries are this share of the old ones, packing all anew is faster than inserting more. */
const REPACK_SHARE = 1 / 3;

/** Adds entries to the leaves of a packed index. */
export class PackedWriter implements EntryWriter {
  constructor(
    private readonly set: EntrySet,
    private readonly lines: Lines,
  ) {}

  insert(row: EntryRow): boolean {
    const { set } = this;
    if (set.index.settings.overlap === 'reject') set.rejectOverlap(row, false);
    const line = this.lines.add(row);
    set.index.touch();
    set.link(row, line);
    return true;
  }

  update(): never {
    throw needsRows(this.set, 'Changing an entry');
  }

  move(): never {
    return this.update();
  }

  remove(): never {
    throw needsRows(this.set, 'remove()');
  }

  removal(): Removal {
    const { lines } = this;
    return {
      add(leaf, slots): void {
        // Unless it can refer to large data, the block need not be read.
        if (!lines.large.isEmpty) for (const slot of slots) lines.discard(lineAt(leaf, slot));
      },
      finish(): void {},
    };
  }

  clear(): void {
    this.set.forgetDerived();
    this.lines.large.clear();
  }

  /**
   * The first rows are inserted one by one, for as long as that is the faster way. The rest are packed together with
   * the old entries. `deferBuild` has no effect, because the entries have no other place to wait in.
   */
  load(rows: Iterable<NumberedRow>, options: InsertManyOptions, total: number | undefined): number {
    const { set, lines } = this;
    if (options.onDuplicate !== undefined) throw needsRows(set, 'onDuplicate');
    const meter = new ProgressMeter(options, 'load', total);
    const oneByOne = this.#countOneByOne(total);
    return withScratch(set, total ?? Infinity, (file) => {
      const packer = new Packer(set.forest, file, sortBytes(set));
      const pack = packer.add.bind(packer);
      let count = 0;
      for (const row of rows) {
        if (count++ < oneByOne) this.#loadOne(row);
        else set.forEachItem(row, this.#addToTotals(row), pack, lines.add(row));
        meter.advance(1);
      }
      if (!packer.isEmpty) this.#takeOldEntries(packer, meter);
      meter.finish();
      if (!packer.isEmpty) buildFrom(set, packer, options);
      return count;
    });
  }

  #countOneByOne(total = 0): number {
    const { head, settings } = this.set.index;
    // Only the trees can tell whether an entry overlaps another.
    if (settings.overlap === 'reject') return Infinity;
    const worthRepacking = head.size * REPACK_SHARE;
    return total > worthRepacking ? 0 : worthRepacking;
  }

  #loadOne(row: NumberedRow): void {
    try {
      this.insert(row);
    } catch (error) {
      throw hasCode(error, 'OVERLAP') ? atPosition(error, row.position, 'entries') : error;
    }
    this.set.index.nodes.settle();
  }

  /** The caller's iterable may have stored our changes, by writing to another index. */
  #addToTotals(row: EntryRow): number {
    const { set } = this;
    if (!set.index.hasChanges) set.index.touch();
    return set.addToTotals(row);
  }

  /** Moves the entries of all leaves to the packer. Only then can the nodes be deleted. */
  #takeOldEntries(packer: Packer, meter: ProgressMeter): void {
    const { forest, index } = this.set;
    for (const leaf of streamLeaves(forest)) {
      for (let slot = 0; slot < leaf.count; slot++) packer.add(leaf.itemAt(slot));
      meter.keepAlive(leaf.count);
    }
    index.nodes.clear();
  }
}

export function needsRows({ index }: EntrySet, what: string): SpanliteError {
  return new SpanliteError(
    'UNSUPPORTED',
    `${what} finds an entry by its id, which the packed index ${show(index.name)} cannot do. ` +
      "Find entries by their place and remove them with removeRange(), or use an index with storage: 'rows'.",
  );
}

import { Packer } from '../../rtree/bulk/pack.js';
import { show, SpanliteError } from '../../errors.js';
import { ProgressMeter, type ProgressOptions } from '../../util/progress.js';
import type { SpillFile } from '../../storage/spill-file.js';
import type { EntryRow } from '../../storage/tables/entry-table.js';
import type { EntrySet } from '../entries/entry-set.js';

const FEW_ENTRIES = 50_000;

/**
 * The memory for the entries of a sort. Call it before dropping nodes, which keep their memory until they are
 * collected.
 */
export function sortBytes({ index }: EntrySet): number {
  const { budget, bytes } = index.session.cache;
  return budget.sort(bytes);
}

/** Runs `work` with a spill file for up to `count` entries, and frees its space afterwards. */
export function withScratch<T>({ index }: EntrySet, count: number, work: (file: SpillFile) => T): T {
  const file = index.session.connection.spillFile();
  try {
    return count <= FEW_ENTRIES ? work(file) : index.session.withSmallPageCache(() => work(file));
  } finally {
    file.close();
  }
}

/** Makes the packer's entries the index's trees. The index must have no nodes. */
export function buildFrom({ index }: EntrySet, packer: Packer, options: ProgressOptions): void {
  const meter = new ProgressMeter(options, 'build', index.head.size);
  const trees = packer.build(meter);
  meter.finish();
  index.head = { ...index.head, ...trees, pending: false, extent: undefined };
}

/** Makes the totals, the groups and the trees again. It keeps the checksum, so it cannot cover up damaged rows. */
export function rebuild(set: EntrySet, options: ProgressOptions): void {
  const kept = set.index.head.checksum;
  const withData = set.shape.weight !== undefined;
  // An index of format 1 has no checksum yet.
  packRows(set, kept ? set.storage.all(withData) : summed(set, set.storage.all(true)), options);
  if (kept) set.index.head.checksum = kept;
}

/** Like `rebuild`, but it trusts nothing except `rows`, and recomputes their checksum. */
export function repair(set: EntrySet, rows: Iterable<EntryRow>, options: ProgressOptions): void {
  packRows(set, summed(set, rows, new ProgressMeter(options, 'load', set.index.intactHead?.size)), options);
}

function* summed(set: EntrySet, rows: Iterable<EntryRow>, meter?: ProgressMeter): Generator<EntryRow> {
  for (const row of rows) {
    set.addToChecksum(row, 1);
    yield row;
    meter?.advance(1);
  }
  meter?.finish();
}

function packRows(set: EntrySet, rows: Iterable<EntryRow>, options: ProgressOptions): void {
  withScratch(set, Infinity, (file) => {
    const packer = new Packer(set.forest, file, sortBytes(set));
    const add = packer.add.bind(packer);
    set.forgetDerived();
    for (const row of rows) {
      if (!set.shape.isValidEntry(row.coordinates)) {
        throw new SpanliteError(
          'CORRUPT',
          `The row of entry ${show(row.id)} has impossible coordinates. Correct it in ${set.shape.layout.table}.`,
        );
      }
      set.forEachItem(row, set.addToTotals(row), add);
    }
    buildFrom(set, packer, options);
  });
}

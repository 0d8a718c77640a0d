import { Packer } from '../../rtree/bulk/pack.js';
import { show, SpanliteError } from '../../errors.js';
import { ProgressMeter, type ProgressOptions } from '../../util/progress.js';
import type { SpillFile } from '../../storage/spill-file.js';
import type { EntrySet } from '../entries/entry-set.js';

/** The sort's memory follows the cache's budget, within these bounds. */
const MIN_SORT_BYTES = 2 ** 18;
const MAX_SORT_BYTES = 2 ** 28;
const SORT_SHARE = 1 / 4;
/** A sort may instead have this share of what the cache leaves unused. Its own arrays take the rest. */
const IDLE_SHARE = 5 / 8;

const FEW_ENTRIES = 50_000;

/** The memory for the entries of a sort. Ask before dropping nodes, which take theirs until they are collected. */
export function sortBytes({ index }: EntrySet): number {
  const { budget, bytes } = index.session.cache;
  return Math.min(
    Math.max(budget * SORT_SHARE, (budget - bytes) * IDLE_SHARE, MIN_SORT_BYTES),
    MAX_SORT_BYTES,
  );
}

/** Runs `work` with a packer for up to `count` entries, and frees its temporary space afterwards. */
export function withPacker<T>(set: EntrySet, count: number, work: (packer: Packer, file: SpillFile) => T): T {
  const file = set.index.session.connection.spillFile();
  try {
    const packer = new Packer(set.forest, file, sortBytes(set));
    const run = (): T => work(packer, file);
    return count <= FEW_ENTRIES ? run() : set.index.session.withSmallPageCache(run);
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

/**
 * Makes the totals, the groups and the trees again, trusting nothing but the rows. Only a rebuild that the caller
 * asked for, and that reports its `reading`, takes the rows' checksum anew: no other may cover up damage.
 */
export function rebuild(set: EntrySet, options: ProgressOptions, reading?: ProgressMeter): void {
  withPacker(set, Infinity, (packer) => {
    const kept = reading ? undefined : set.index.head.checksum;
    set.forgetDerived();
    if (kept) set.index.head.checksum = kept;
    const add = packer.add.bind(packer);
    for (const row of set.table.all(!kept)) {
      if (!set.shape.isValidEntry(row.coordinates)) {
        throw new SpanliteError(
          'CORRUPT',
          `The row of entry ${show(row.id)} has impossible coordinates. Mend it in ${set.shape.layout.table}.`,
        );
      }
      if (!kept) set.addToChecksum(row, 1);
      set.forEachItem(row, set.addToTotals(row), add);
      reading?.advance(1);
    }
    reading?.finish();
    buildFrom(set, packer, options);
  });
}

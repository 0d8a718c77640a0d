import { Packer } from '../box-tree/pack.js';
import { show, SpanliteError } from '../errors.js';
import { ProgressMeter, type ProgressOptions } from '../progress.js';
import { SpillFile } from '../storage/spill-file.js';
import type { EntrySet } from './entry-set.js';

/** The sort's memory follows the cache's budget, within these bounds. */
const MIN_SORT_BYTES = 2 ** 18;
const MAX_SORT_BYTES = 2 ** 28;
const SORT_SHARE = 1 / 4;

/** Runs `work` with a packer, and frees its temporary space afterwards. */
export function withPacker<T>({ index, forest }: EntrySet, work: (packer: Packer) => T): T {
  const { cache, connection } = index.session;
  const file = new SpillFile(connection.path);
  try {
    return work(
      new Packer(forest, file, Math.min(Math.max(cache.budget * SORT_SHARE, MIN_SORT_BYTES), MAX_SORT_BYTES)),
    );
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

/** Makes the totals, the groups and the trees again, trusting nothing but the rows. */
export function rebuild(set: EntrySet, options: ProgressOptions, reading?: ProgressMeter): void {
  set.forgetDerived();
  withPacker(set, (packer) => {
    const add = packer.add.bind(packer);
    for (const row of set.table.all(false)) {
      if (!set.shape.isValidEntry(row.coordinates)) {
        throw new SpanliteError(
          'CORRUPT',
          `The row of entry ${show(row.id)} has impossible coordinates. Mend it in ${set.shape.layout.table}.`,
        );
      }
      set.forEachItem(row, set.countIn(row), add);
      reading?.advance(1);
    }
    reading?.finish();
    buildFrom(set, packer, options);
  });
}

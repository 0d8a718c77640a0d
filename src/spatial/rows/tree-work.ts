// The three ways in which a bulk load replaces the trees.
import { Packer } from '../../rtree/bulk/pack.js';
import type { SpillFile } from '../../storage/spill-file.js';
import type { Coordinate, EntryRow } from '../../storage/tables/entry-table.js';
import type { EntrySet } from '../entries/entry-set.js';
import { extentOf } from '../entries/extent.js';
import { buildFrom, rebuild, sortBytes } from '../load/rebuild.js';
import type { InsertManyOptions } from '../types.js';

export interface TreeWork {
  /** A row has been stored. `group` is its group's number. */
  added(row: EntryRow, group: number): void;
  /** A row has been overwritten. */
  removed(): void;
  /** All rows are stored, and the index has no nodes. */
  finish(): void;
}

/** Call it before the load changes anything. */
export function treeWorkFor(set: EntrySet, file: SpillFile, options: InsertManyOptions): TreeWork {
  const { head } = set.index;
  if (options.deferBuild || head.pending) return leaveUnbuilt(set);
  return head.size === 0 ? packOnArrival(set, file, options) : rebuildAfterwards(set, options);
}

/** For an empty index, whose rows then need not be read back. */
function packOnArrival(set: EntrySet, file: SpillFile, options: InsertManyOptions): TreeWork {
  const packer = new Packer(set.forest, file, sortBytes(set));
  const pack = packer.add.bind(packer);
  // A packer cannot take an entry back.
  let isExact = true;
  return {
    added: (row, group) => isExact && set.forEachItem(row, group, pack),
    removed: () => (isExact = false),
    finish: () => (isExact ? buildFrom(set, packer, options) : rebuild(set, options)),
  };
}

function rebuildAfterwards(set: EntrySet, options: InsertManyOptions): TreeWork {
  return { added() {}, removed() {}, finish: () => rebuild(set, options) };
}

/** Keeps track of the extent, which would otherwise take a pass over all rows until the build. */
function leaveUnbuilt(set: EntrySet): TreeWork {
  const { index, shape } = set;
  let isKnown = !index.head.pending || index.head.extent !== undefined;
  let extent: Coordinate[] | undefined = isKnown ? extentOf(set) : undefined;
  return {
    added: ({ coordinates }) => shape.widen((extent ??= [...coordinates]), coordinates),
    removed: () => (isKnown = false),
    finish() {
      index.head = { ...index.head, pending: true, extent: isKnown ? extent?.map(String) : undefined };
    },
  };
}

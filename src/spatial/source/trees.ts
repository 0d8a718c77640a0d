// What the application's table does to the trees.
import { show, SpanliteError } from '../../errors.js';
import type { Change, SourceTable } from '../../storage/source/source-table.js';
import type { ProgressOptions } from '../../util/progress.js';
import { type EntrySet, samePlace } from '../entries/entry-set.js';
import { repair } from '../load/rebuild.js';
import { firstOverlap } from '../pairs.js';

/** Replaces the trees with new ones that hold the table's rows. */
export function packTable(set: EntrySet, table: SourceTable, options: ProgressOptions): void {
  const { index } = set;
  repair(set, table.all(false), options);
  // The rows are the application's to change.
  index.head.checksum = undefined;
  const pair = index.settings.overlap === 'reject' ? firstOverlap(set) : undefined;
  if (!pair) return;
  throw new SpanliteError(
    'OVERLAP',
    `Index ${show(index.name)} rejects overlaps, but the rows of ${show(table.mapping.schema.name)} with the ids ` +
      `${show(pair[0])} and ${show(pair[1])} overlap. Change or delete one of them.`,
    { conflict: pair[0] },
  );
}

/**
 * Removes a row's earlier place from the trees, and adds its present one, each only if that is still to do.
 *
 * A row that has changed several times has a change for each earlier place, and one of them is the place in the
 * trees. So the order of the changes does not matter, and neither does one that was queued but never made.
 */
export function applyChange(set: EntrySet, { before, now }: Change): void {
  const isSameId = before?.id === now?.id;
  if (before && now && isSameId && samePlace(before, now) && before.weight === now.weight) return;
  const isThere = now !== undefined && set.find(now) !== undefined;
  const place = before && set.find(before);
  if (place && now && isSameId && !isThere) {
    set.relink(before, place, now);
  } else {
    if (place) set.unlink(before, place);
    // Both may have one box, and differ only in their weights. Then the entry that was there is gone now.
    if (now && !(isThere && (!place || set.find(now)))) set.link(now);
  }
  set.index.nodes.settle();
}

// Removes the matches of a query from the trees, the totals and the storage together.
import { show, SpanliteError } from '../../errors.js';
import { prune } from '../../rtree/insert/prune.js';
import { findLeaf, remove } from '../../rtree/insert/remove.js';
import type { BoxNode, Item } from '../../rtree/node.js';
import type { BoxQuery } from '../../rtree/query/query.js';
import type { Label } from '../../util/labels.js';
import type { EntrySet } from './entry-set.js';
import { LAST_UNPOOLED, POOLED, UNGROUPED } from './groups.js';
import type { Removal } from './storage.js';

/** At most this many second copies wait in memory for their removal. */
const WAITING_COPIES = 16_384;

/** Removes up to `limit` matches, and returns how many. It runs inside a write, with the trees built. */
export function removeMatches(set: EntrySet, query: BoxQuery, limit: number): number {
  const removal = set.storage.writer().removal();
  const removed = pruneTrees(set, query, limit, removal);
  removal.finish();
  return removed;
}

function pruneTrees(set: EntrySet, query: BoxQuery, limit: number, removal: Removal): number {
  const { forest } = set;
  if (query.groupLow === POOLED && limit === Infinity) {
    // Both copies of a pooled entry match, so neither has to be looked up.
    prune(forest, { ...query, groupHigh: POOLED }, limit, () => {});
    const ownGroups = { ...query, groupLow: UNGROUPED, groupHigh: set.index.head.groups };
    return prune(forest, ownGroups, limit, (leaf, slots) => discard(set, removal, leaf, slots));
  }
  const round = query.groupLow === POOLED || query.groupHigh > LAST_UNPOOLED ? WAITING_COPIES : Infinity;
  for (let removed = 0; ;) {
    const copies: Item[] = [];
    const count = prune(forest, query, Math.min(round, limit - removed), (leaf, slots) =>
      discard(set, removal, leaf, slots, copies),
    );
    for (const copy of copies) removeCopy(set, copy);
    removed += count;
    if (count < round) return removed;
  }
}

/** Taking some pieces from a feature would leave a wrong shape behind. */
export function assertNoFeatures({ index }: EntrySet): void {
  if (index.role?.name !== 'features') return;
  throw new SpanliteError(
    'UNSUPPORTED',
    `Index ${show(index.name)} holds pieces of features. Open it with featureIndex(), and remove the features by id.`,
  );
}

/** Takes entries out of the totals and the storage. The other copies of pooled ones are added to `copies`. */
function discard(set: EntrySet, removal: Removal, leaf: BoxNode, slots: number[], copies?: Item[]): void {
  const { storage, groups, index } = set;
  const groupAt = (slot: number): Label | null =>
    storage.groupAt ? storage.groupAt(leaf, slot) : storage.rowAt(leaf, slot).group;
  index.touch();
  if (leaf.group === POOLED) {
    for (const slot of slots) {
      const group = groups.count(groupAt(slot), -1);
      copies?.push({ ...leaf.itemAt(slot), group });
    }
  } else if (leaf.group !== UNGROUPED) {
    groups.count(groupAt(slots[0]), -slots.length);
    if (copies && leaf.group > LAST_UNPOOLED)
      for (const slot of slots) copies.push({ ...leaf.itemAt(slot), group: POOLED });
  }
  index.head.size -= slots.length;
  removal.add(leaf, slots);
}

function removeCopy({ forest, index }: EntrySet, copy: Item): void {
  const path = findLeaf(forest, copy);
  if (!path) throw index.corrupt(`the nodes hold only one copy of entry ${show(copy.id)}`);
  remove(forest, path);
  index.nodes.settle();
}

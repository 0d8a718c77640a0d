// Removes all matches of a query in one walk. Each node on the way is repaired once, however many entries it loses.
import type { Forest } from '../forest.js';
import { type BoxNode, CHILD, RUN } from '../node.js';
import { admitsRoot, type BoxQuery } from '../query/query.js';
import { matchingSlots } from '../query/stream.js';
import { free, isUnderfull, mergeWithSibling, shortenRoot } from './remove.js';

/** Is called with a leaf's entries just before they are removed. It must not read or change other nodes. */
type OnRemove = (leaf: BoxNode, slots: number[]) => void;

/** Removes the first `limit` matches, in the order in which `visit` meets them. Returns how many it removed. */
export function prune(forest: Forest, query: BoxQuery, limit: number, onRemove: OnRemove): number {
  const { roots } = forest.head;
  let removed = 0;

  function pruneLeaf(leaf: BoxNode, slots: number[]): void {
    if (slots.length > limit - removed) slots.length = limit - removed;
    onRemove(leaf, slots);
    removed += slots.length;
    removeSlots(leaf, slots);
  }

  function pruneChildren(node: BoxNode, slots: number[]): void {
    const emptied: number[] = [];
    const shrunk: number[] = [];
    for (const slot of slots) {
      if (removed === limit) break;
      forest.nodes.settle();
      const child = forest.child(node, slot);
      if (!pruneBelow(child)) continue;
      if (child.count === 0) {
        free(forest, child);
        emptied.push(slot);
      } else {
        node.refit(slot, child);
        if (isUnderfull(child)) shrunk.push(child.id);
      }
    }
    removeSlots(node, emptied);
    for (const id of shrunk) mergeChild(forest, node, id);
  }

  /** Returns whether the subtree lost an entry. */
  function pruneBelow(node: BoxNode): boolean {
    const before = removed;
    const slots = matchingSlots(node, query);
    if (slots.length > 0) (node.level === 0 ? pruneLeaf : pruneChildren)(node, slots);
    return removed > before;
  }

  forest.prepareChange();
  for (let tier = 0; tier < roots.length && removed < limit; tier++) {
    const root = forest.nodes.get(roots[tier]);
    if (!admitsRoot(query, root) || !pruneBelow(root)) continue;
    const isEmptied = root.count === 0;
    shortenRoot(forest, tier, root);
    // The later tiers have moved up.
    if (isEmptied) tier--;
  }
  return removed;
}

/** The slots are in ascending order. A few removals can be stored as a patch. */
function removeSlots(node: BoxNode, slots: number[]): void {
  if (slots.length <= RUN) {
    for (let i = slots.length - 1; i >= 0; i--) node.removeSlot(slots[i]);
    return;
  }
  const kept: number[] = [];
  for (let slot = 0, next = 0; slot < node.count; slot++) {
    if (slot === slots[next]) next++;
    else kept.push(slot);
  }
  node.keep(kept);
}

/** Earlier merges may have moved the child to another slot, or filled it. */
function mergeChild(forest: Forest, parent: BoxNode, id: number): void {
  let slot = 0;
  while (parent.ref(slot, CHILD) !== id) slot++;
  const child = forest.child(parent, slot);
  if (isUnderfull(child)) mergeWithSibling(forest, parent, slot, child);
}

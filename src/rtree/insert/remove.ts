import { MAX_LEVEL } from '../codec.js';
import type { Forest, TreePath } from '../forest.js';
import { splitIfFull } from './insert.js';
import { mayHold } from './placement.js';
import { type BoxNode, GROUP_HIGH, GROUP_LOW, type Item, RUN, TAG_LOW, tagOf } from '../node.js';
import { runsMeeting, slotsMeeting } from '../query/query.js';
import { isSameBox, isWellInside, lowestBit } from '../space.js';

/**
 * A node that is less full than this merges with a sibling. A split must leave more, or splits and merges would
 * alternate.
 */
const MIN_FILL = 0.3;

/** Where an entry lies. The last of the slots is its slot in the leaf. */
export interface EntryPath extends TreePath {
  tier: number;
}

/** Chooses among entries that agree in box, group and id. */
type Accepts = ((leaf: BoxNode, slot: number) => boolean) | undefined;

/** The children that a search has yet to try, for each level of its path. */
const candidates = new Uint8Array(256 * (MAX_LEVEL + 1));

/** The R-tree's FindLeaf: finds an entry with exactly this box, group and id. In a packed tree the payload counts too. */
export function findLeaf(forest: Forest, item: Item): EntryPath | undefined {
  const accepts: Accepts = forest.layout.packed ? hasPayload(item.payload) : undefined;
  // Trying every child that covers a long entry can read much of a tier, so it is the last resort.
  return (
    (forest.placement.listExpected && findInTiers(forest, item, false, accepts)) ??
    findInTiers(forest, item, true, accepts)
  );
}

/** Calls `use` for every entry with exactly this box, group and id. Only a packed tree can have several. */
export function forEachTwin(forest: Forest, item: Item, use: (leaf: BoxNode, slot: number) => void): void {
  findInTiers(forest, item, true, (leaf, slot) => (use(leaf, slot), false));
}

function hasPayload(payload = ''): Accepts {
  return (leaf, slot) => (leaf.ownPayloadAt(slot) ?? '') === payload;
}

function findInTiers(forest: Forest, item: Item, triesAll: boolean, accepts: Accepts): EntryPath | undefined {
  const { roots } = forest.head;
  const tag = tagOf(item.id);
  for (let tier = 0; tier < roots.length; tier++) {
    const root = forest.nodes.get(roots[tier]);
    const length = root.level + 1;
    const path = { tier, nodes: new Array<BoxNode>(length), slots: new Array<number>(length) };
    if (findBelow(forest, root, item, tag, path, triesAll, accepts)) return path;
  }
  return undefined;
}

function findBelow(
  forest: Forest,
  node: BoxNode,
  item: Item,
  tag: number,
  path: TreePath,
  triesAll: boolean,
  accepts: Accepts,
): boolean {
  const depth = path.nodes.length - 1 - node.level;
  path.nodes[depth] = node;
  if (node.level === 0) return (path.slots[depth] = slotOf(node, item, tag, accepts)) >= 0;
  const first = 256 * node.level;
  const expected = triesAll ? undefined : forest.placement.listExpected?.(node, item, tag, candidates, first);
  for (let i = first, end = expected ?? listCandidates(forest, node, item, tag, first); i < end; i++) {
    path.slots[depth] = candidates[i];
    if (findBelow(forest, forest.child(node, candidates[i]), item, tag, path, triesAll, accepts)) return true;
  }
  return false;
}

function slotOf(leaf: BoxNode, { box, group, id }: Item, tag: number, accepts: Accepts): number {
  const { refs, count } = leaf;
  for (let slot = leaf.group === group ? 0 : count; slot < count; slot++) {
    if (refs[slot] !== tag || leaf.idAt(slot) !== id) continue;
    if (isSameBox(leaf.space, leaf.boxes, leaf.boxAt(slot), box, 0) && (!accepts || accepts(leaf, slot)))
      return slot;
  }
  return -1;
}

/** Lists the children that may hold the item, from `first` on, likeliest first. Returns where the list ends. */
function listCandidates(
  { placement }: Forest,
  node: BoxNode,
  item: Item,
  tag: number,
  first: number,
): number {
  const { box } = item;
  let end = first;
  for (let runs = runsMeeting(node, box); runs !== 0; runs &= runs - 1) {
    const run = lowestBit(runs);
    for (let slots = slotsMeeting(node, run, box); slots !== 0; slots &= slots - 1) {
      const slot = run * RUN + lowestBit(slots);
      const at = node.boxAt(slot);
      if (!mayHold(node, slot, item, tag)) continue;
      let to = end++;
      for (; to > first && placement.isLikelier(node, at, node.boxAt(candidates[to - 1]), box); to--)
        candidates[to] = candidates[to - 1];
      candidates[to] = slot;
    }
  }
  return end;
}

/** Removes the entry that `findLeaf` found. A node that underflows merges with a sibling, as in a B-tree. */
export function remove(forest: Forest, { tier, nodes, slots }: EntryPath): void {
  const leafDepth = nodes.length - 1;
  const leaf = nodes[leafDepth];
  forest.prepareChange();
  const touchedDepth = highestTouched(nodes, slots);
  leaf.removeSlot(slots[leafDepth]);
  for (let depth = leafDepth; depth > 0; depth--) {
    const node = nodes[depth];
    const parent = nodes[depth - 1];
    const slot = slots[depth - 1];
    if (node.count > 0) {
      // An entry strictly inside a box affects only the totals above it. The exception is an emptied leaf, whose
      // group may be gone.
      if (leaf.count > 0 && depth - 1 < touchedDepth) parent.exclude(slot, node);
      else parent.refit(slot, node);
      if (isUnderfull(node)) mergeWithSibling(forest, parent, slot, node);
    } else {
      free(forest, node);
      parent.removeSlot(slot);
    }
  }
  shortenRoot(forest, tier, nodes[0]);
}

/** The least depth at which the entry at the end of a path may touch an edge of the path's slot. */
function highestTouched(nodes: BoxNode[], slots: number[]): number {
  let depth = nodes.length - 1;
  const leaf = nodes[depth];
  const at = leaf.boxAt(slots[depth]);
  for (; depth > 0; depth--) {
    const parent = nodes[depth - 1];
    if (isWellInside(leaf.space, parent.boxes, parent.boxAt(slots[depth - 1]), leaf.boxes, at)) break;
  }
  return depth;
}

/**
 * Moves the entry that `findLeaf` found without leaving its leaf, if the leaf's box covers the new box. Returns
 * whether it did. This is the bottom-up update of an R-tree.
 */
export function moveWithinLeaf(forest: Forest, { nodes, slots }: EntryPath, item: Item): boolean {
  const { box } = item;
  const { space } = forest;
  let depth = nodes.length - 1;
  const leaf = nodes[depth];
  const from = leaf.boxAt(slots[depth]);
  // A leaf that is a root has no stored box. It accepts only an entry whose box does not change.
  const { boxes } = nodes[Math.max(depth - 1, 0)];
  const at = depth > 0 ? nodes[depth - 1].boxAt(slots[depth - 1]) : from;
  if (!(depth > 0 ? space.covers(boxes, at, box, 0) : isSameBox(space, boxes, at, box, 0))) return false;
  if (!isSameBox(space, leaf.boxes, from, box, 0) && forest.placement.mayStay?.(leaf, box) === false)
    return false;
  const keepsBounds =
    isWellInside(space, boxes, at, leaf.boxes, from) && isWellInside(space, boxes, at, box, 0);
  leaf.setItem(slots[depth], item, tagOf(item.id));
  for (let changed = true; changed && depth-- > 0;) {
    const parent = nodes[depth];
    const child = nodes[depth + 1];
    changed = keepsBounds ? parent.reweigh(slots[depth], child) : parent.refit(slots[depth], child);
  }
  return true;
}

export function isUnderfull(node: BoxNode): boolean {
  return node.count < node.capacity * MIN_FILL;
}

export function mergeWithSibling(forest: Forest, parent: BoxNode, slot: number, node: BoxNode): void {
  const group = parent.ref(slot, GROUP_LOW);
  const box = parent.boxes.slice(parent.boxAt(slot), parent.boxAt(slot + 1));
  const other = forest.placement.chooseSlot(parent, { box, group }, parent.ref(slot, TAG_LOW), slot);
  const isOfGroup = (at: number): boolean =>
    parent.ref(at, GROUP_LOW) === group && parent.ref(at, GROUP_HIGH) === group;
  if (other < 0 || !isOfGroup(slot) || !isOfGroup(other)) return;

  const sibling = forest.child(parent, other);
  for (let i = 0; i < node.count; i++) sibling.pushSlot(node, i);
  free(forest, node);
  const second = splitIfFull(forest, sibling);
  parent.refit(other, sibling);
  if (second) parent.refit(slot, second);
  else parent.removeSlot(slot);
}

export function shortenRoot(forest: Forest, tier: number, root: BoxNode): void {
  const { roots } = forest.head;
  if (root.count === 0) {
    free(forest, root);
    roots.splice(tier, 1);
    return;
  }
  while (root.level > 0 && root.count === 1) {
    const child = forest.child(root, 0);
    free(forest, root);
    roots[tier] = child.id;
    root = child;
  }
}

export function free(forest: Forest, node: BoxNode): void {
  forest.nodes.free(node.id);
  if (node.level === 0) forest.head.leaves--;
}

import { type Forest, MAX_TIERS, type TreePath } from '../forest.js';
import { BoxNode, GROUP_HIGH, GROUP_LOW, type Item, tagOf } from '../node.js';
import { isOversize, isShortFor, takeOversize } from '../oversize.js';
import { appendUnread } from './append-unread.js';
import { split } from './split.js';

/** Adds an entry to the first tier, from `tier` on, where it suits its neighbours. */
export function insert(forest: Forest, item: Item, tier = 0): void {
  const { nodes } = forest;
  const { roots } = forest.head;
  const tag = tagOf(item.id);
  forest.prepareChange();
  for (; tier < roots.length; tier++) {
    const path = descend(forest, nodes.get(roots[tier]), item, tag);
    if (path.isAppended) return includeAbove(path, item, tag);
    const last = path.nodes[path.slots.length];
    if (last.level > 0 || last.group !== item.group)
      return graft(forest, tier, path, newLeaf(forest, item, tag));
    if (!path.isShort && tier < MAX_TIERS - 1 && isOversize(last, item.box)) continue;

    last.setItem(last.count, item, tag);
    if (last.count > last.capacity) return treatOverflow(forest, tier, path);
    return includeAbove(path, item, tag);
  }
  roots.push(newLeaf(forest, item, tag).id);
}

interface Descent extends TreePath {
  /** Whether the leaf's box shows that the item is not too long for it. */
  isShort: boolean;
  /** Whether the item is already in the leaf, which was not read and is not among the nodes. */
  isAppended: boolean;
}

/** Stops at a leaf, or at the inner node where the item's group needs a child of its own. */
function descend(forest: Forest, root: BoxNode, item: Item, tag: number): Descent {
  const path: Descent = { nodes: [root], slots: [], isShort: false, isAppended: false };
  for (let node = root; node.level > 0;) {
    let slot = forest.placement.chooseSlot(node, item, tag, -1);
    if (slot < 0 && node.level > 1) slot = slotForNewGroup(node, item.group);
    if (slot < 0) break;
    path.slots.push(slot);
    path.isShort = node.level === 1 && isShortFor(node, slot, item.box);
    path.isAppended = path.isShort && appendUnread(forest, node, slot, item, tag);
    if (path.isAppended) break;
    node = forest.child(node, slot);
    path.nodes.push(node);
  }
  return path;
}

function includeAbove({ nodes, slots }: TreePath, item: Item, tag: number): void {
  for (let i = slots.length - 1; i >= 0; i--) nodes[i].include(slots[i], nodes.at(i + 1), item, tag);
}

/** The child with the nearest groups, unless it holds only a part of a large group. */
function slotForNewGroup(node: BoxNode, group: number): number {
  const distance = (slot: number): number =>
    Math.max(node.ref(slot, GROUP_LOW) - group, group - node.ref(slot, GROUP_HIGH));
  let nearest = 0;
  for (let slot = 1; slot < node.count; slot++) if (distance(slot) < distance(nearest)) nearest = slot;
  for (let slot = 0; slot < node.count; slot++) {
    if (slot !== nearest && node.holdsGroup(slot, node.ref(nearest, GROUP_LOW))) return -1;
  }
  return nearest;
}

function newLeaf(forest: Forest, item: Item, tag: number): BoxNode {
  const leaf = new BoxNode(forest.layout, 0, item.group, 0, 2);
  leaf.setItem(0, item, tag);
  forest.nodes.add(leaf);
  forest.head.leaves++;
  return leaf;
}

function newParent(forest: Forest, ...children: BoxNode[]): BoxNode {
  const parent = new BoxNode(forest.layout, children[0].level + 1, 0, 0, 2);
  for (const child of children) parent.pushChild(child);
  forest.nodes.add(parent);
  return parent;
}

/** Hangs a new leaf below the end of the path, through as many new nodes as keep the tree balanced. */
function graft(forest: Forest, tier: number, path: TreePath, leaf: BoxNode): void {
  const parent = path.nodes[path.slots.length];
  if (parent.level === 0) {
    if (path.slots.length > 0)
      throw forest.host.corrupt(`node ${parent.id} is not of the group that its parent gives`);
    forest.head.roots[tier] = newParent(forest, parent, leaf).id;
    return;
  }
  let child = leaf;
  while (child.level < parent.level - 1) child = newParent(forest, child);
  parent.pushChild(child);
  refitPath(forest, tier, path);
}

/** Makes room in a full leaf, by a forced reinsertion or a split. As a leaf's stretch gets narrower, entries that once suited it become too long. */
function treatOverflow(forest: Forest, tier: number, path: TreePath): void {
  const oversize = tier < MAX_TIERS - 1 ? takeOversize(path.nodes[path.slots.length]) : undefined;
  refitPath(forest, tier, path);
  for (let slot = 0; oversize && slot < oversize.count; slot++)
    insert(forest, oversize.itemAt(slot), tier + 1);
}

/** Carries a change at the end of the path up to the root, splitting each node that has outgrown its page. */
function refitPath(forest: Forest, tier: number, { nodes, slots }: TreePath): void {
  let second = splitIfFull(forest, nodes[slots.length]);
  for (let depth = slots.length - 1; depth >= 0; depth--) {
    const parent = nodes[depth];
    parent.refit(slots[depth], nodes[depth + 1]);
    if (second) parent.pushChild(second);
    second = splitIfFull(forest, parent);
  }
  if (second) forest.head.roots[tier] = newParent(forest, nodes[0], second).id;
}

/** Splits a node that has outgrown its page, and returns its new sibling. */
export function splitIfFull(forest: Forest, node: BoxNode): BoxNode | undefined {
  if (node.count <= node.capacity) return undefined;
  const second = split(node, forest.placement);
  forest.nodes.add(second);
  if (second.level === 0) forest.head.leaves++;
  return second;
}

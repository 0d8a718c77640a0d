import type { BoxNode, Item } from '../node.js';
import { isSameBox } from '../space.js';

/** What a placement may read of a forest. */
export interface Trees {
  readonly head: { leaves: number; roots: number[] };
  readonly nodes: { get(id: number): BoxNode };
  child(parent: BoxNode, slot: number): BoxNode;
}

/** The part of an entry that decides where it goes. */
export type Place = Pick<Item, 'box' | 'group'>;

/** A way to split a node. */
export interface Cut {
  /** All slots of the node. */
  order: number[];
  /** How many slots of the order go to the first half. */
  size: number;
}

/** Decides where the entries of one forest go as it is edited. */
export interface Placement {
  /** Called before each change. It may load nodes. */
  prepare?(trees: Trees): void;
  /**
   * The R-tree's ChooseSubtree. Returns the best slot of the entry's group other than `except`, or -1 if the node
   * has no such slot.
   */
  chooseSlot(node: BoxNode, place: Place, tag: number, except: number): number;
  /** Divides the slots of a full node. */
  cut(node: BoxNode): Cut;
  /** Of two children that cover a box, whether the one at `i` is more likely than the one at `j` to hold its entry. */
  isLikelier(node: BoxNode, i: number, j: number, box: Float64Array): boolean;
  /**
   * Lists the few children that can hold an entry if the tree has followed this placement's rules. It writes them
   * from `first` on, and returns where the list ends. A placement without such rules has no such method.
   */
  listExpected?(node: BoxNode, place: Place, tag: number, into: Uint8Array, first: number): number;
  /** Whether the rules let an entry of this leaf take a box that the leaf's box covers. The default is true. */
  mayStay?(leaf: BoxNode, box: Float64Array): boolean;
}

/** Whether the child in a slot may hold an entry, by its box, its groups and its tags. */
export function mayHold(node: BoxNode, slot: number, { box, group }: Place, tag: number): boolean {
  const { space, boxes } = node;
  const at = node.boxAt(slot);
  if (!space.covers(boxes, at, box, 0) || !node.holdsGroup(slot, group)) return false;
  return node.tagDistance(slot, tag) === 0 || !isSameBox(space, boxes, at, box, 0);
}

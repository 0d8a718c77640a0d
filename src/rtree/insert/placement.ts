import type { BoxNode, Item } from '../node.js';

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
  /** Of two children that cover an entry, whether the one with the box at `i` is more likely to hold it. */
  isLikelier(node: BoxNode, i: number, j: number): boolean;
}

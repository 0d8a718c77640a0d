import type { NodeTable } from '../storage/nodes/node-table.js';
import type { NodeLayout } from './layout.js';
import { type BoxNode, CHILD, TOTAL } from './node.js';
import type { Placement } from './insert/placement.js';
import { admitsRoot, type BoxQuery } from './query/query.js';
import type { TreeSpace } from './spaces.js';

/** The last tier takes every entry, whatever its size. */
export const MAX_TIERS = 8;

/** The part of an index's head that describes its trees. */
export interface ForestHead {
  /** The root of each tier. */
  roots: number[];
  leaves: number;
}

export interface ForestHost {
  readonly head: ForestHead;
  readonly nodes: NodeTable<BoxNode>;
  corrupt(problem: string): Error;
}

/** The way from a root to a node: `slots[i]` of `nodes[i]` leads to `nodes[i + 1]`. */
export interface TreePath {
  nodes: BoxNode[];
  slots: number[];
}

/**
 * The R-trees of one index, called tiers.
 *
 * An entry much longer than its neighbours would stretch their leaf, and every query along its length would read
 * that leaf for one hit. Such entries go to the next tier, among their like. Most indices have one or two tiers.
 * Which tier holds an entry affects speed only: a query asks them all.
 */
export class Forest {
  readonly space: TreeSpace;
  readonly nodes: NodeTable<BoxNode>;
  /** A leaf of no tree, in which `appendUnread` lays out an entry. */
  spareLeaf: BoxNode | undefined = undefined;
  #placement: Placement | undefined;

  constructor(
    readonly layout: NodeLayout<TreeSpace>,
    readonly host: ForestHost,
  ) {
    this.nodes = host.nodes;
    this.space = layout.space;
  }

  /** Made at the first change, so that a process that only searches does not load its code. */
  get placement(): Placement {
    return (this.#placement ??= this.space.placement());
  }

  get head(): ForestHead {
    return this.host.head;
  }

  /** Precedes a change. It may load nodes. */
  prepareChange(): void {
    this.placement.prepare?.(this);
  }

  child(parent: BoxNode, slot: number): BoxNode {
    return this.expect(parent.ref(slot, CHILD), parent.level - 1, parent.ref(slot, TOTAL));
  }

  /** Loads a node as its parent describes it. */
  expect(id: number, level: number, total: number): BoxNode {
    return this.check(this.nodes.get(id), level, total);
  }

  /** Levels must fall on the way down, so a cycle cannot hang a search. */
  check(node: BoxNode, level: number, total: number): BoxNode {
    if (node.level !== level || (level === 0 && node.count !== total)) {
      throw this.host.corrupt(`node ${node.id} is not the child that its parent describes`);
    }
    return node;
  }

  /** The roots that are worth entering for a query. */
  rootsFor(query: BoxQuery): BoxNode[] {
    return this.head.roots.map((id) => this.nodes.get(id)).filter((root) => admitsRoot(query, root));
  }

  /** The box of all entries, or undefined if there are none. */
  bounds(): Float64Array | undefined {
    let all: Float64Array | undefined;
    for (const root of this.head.roots) {
      const box = new Float64Array(this.space.stride);
      this.nodes.get(root).writeBounds(box, 0);
      if (all) this.space.extend(all, 0, box, 0);
      else all = box;
    }
    return all;
  }
}

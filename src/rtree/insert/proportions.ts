import { hasCode } from '../../errors.js';
import type { BoxNode } from '../node.js';

/** What it needs of a forest. */
interface Trees {
  readonly head: { leaves: number; roots: number[] };
  readonly nodes: { get(id: number): BoxNode };
  child(parent: BoxNode, slot: number): BoxNode;
}

/** Sides are capped, so that infinite boxes have areas that can be subtracted. */
const MAX_SIDE = 1e150;
/** Fewer boxes cannot outvote one that an outlier has stretched. */
const MIN_SAMPLE = 16;
/** The entries' own sides count this many times, because data that is still arriving has yet to show its shape. */
const SIDE_WEIGHT = 20;
/** The data is measured again when the number of leaves has changed by this share. */
const STALE_SHARE = 1 / 16;

export function cappedSide(low: number, high: number): number {
  const side = high - low;
  return side < MAX_SIDE ? side : low === high ? 0 : MAX_SIDE;
}

export function areaOf(boxes: Float64Array, at: number): number {
  return cappedSide(boxes[at], boxes[at + 2]) * cappedSide(boxes[at + 1], boxes[at + 3]);
}

/**
 * A common unit for the axes of a plane, so that seconds can be weighed against degrees. In it, a leaf is square
 * if it has the proportions of the data as a whole, or of its boxes where those are large. It affects speed only.
 */
export class Proportions {
  #perX = 1;
  #perY = 1;
  #leaves = 0;

  /** The square of a box's diagonal. Unlike an area, it is small only if the box is compact. */
  bulk(x1: number, y1: number, x2: number, y2: number): number {
    const width = Math.min(cappedSide(x1, x2) * this.#perX, MAX_SIDE);
    const height = Math.min(cappedSide(y1, y2) * this.#perY, MAX_SIDE);
    return width * width + height * height;
  }

  /** May load nodes, so call it before changing any. */
  refresh(forest: Trees): void {
    const { leaves, roots } = forest.head;
    if (Math.abs(leaves - this.#leaves) <= leaves * STALE_SHARE) return;
    if (roots.length === 0) return;
    this.#leaves = leaves;
    try {
      this.#measure(forest, forest.nodes.get(roots[0]));
    } catch (error) {
      // A damaged node must not fail a write that does not need it.
      if (!hasCode(error, 'CORRUPT')) throw error;
    }
  }

  #measure(forest: Trees, root: BoxNode): void {
    const upper =
      root.level === 0 || root.count >= MIN_SAMPLE
        ? [root]
        : Array.from({ length: root.count }, (_, slot) => forest.child(root, slot));
    let leaf = root;
    while (leaf.level > 0) leaf = forest.child(leaf, leaf.count >> 1);
    const [width, height] = [0, 1].map((axis) => {
      const side = medianSideOf(leaf, axis) || leastStepOf([...upper, leaf], axis);
      return spreadOf(upper, axis) / Math.sqrt(this.#leaves) + SIDE_WEIGHT * side;
    });
    const perX = Math.sqrt(height / width);
    this.#perX = perX > 0 && perX < Infinity ? perX : 1;
    this.#perY = 1 / this.#perX;
  }
}

/** The stretch of an axis that the slots cover, without the outermost eighth on each side. */
function spreadOf(nodes: BoxNode[], axis: number): number {
  const lows = sortedOverSlots(nodes, (boxes, at) => boxes[at + axis]);
  const highs = sortedOverSlots(nodes, (boxes, at) => boxes[at + axis + 2]);
  const outer = lows.length >> 3;
  return cappedSide(lows[outer], highs[highs.length - 1 - outer]);
}

function medianSideOf(leaf: BoxNode, axis: number): number {
  return sortedOverSlots([leaf], (boxes, at) => cappedSide(boxes[at + axis], boxes[at + axis + 2]))[
    leaf.count >> 1
  ];
}

/** Points have no sides, but those of a grid have a step. */
function leastStepOf(nodes: BoxNode[], axis: number): number {
  const lows = sortedOverSlots(nodes, (boxes, at) => boxes[at + axis]);
  const steps = lows.subarray(1).map((low, i) => cappedSide(lows[i], low));
  return steps.sort().find((step) => step > 0 && step < MAX_SIDE) ?? 0;
}

function sortedOverSlots(
  nodes: BoxNode[],
  measure: (boxes: Float64Array, at: number) => number,
): Float64Array {
  const values: number[] = [];
  for (const node of nodes)
    for (let slot = 0; slot < node.count; slot++) values.push(measure(node.boxes, node.boxAt(slot)));
  return new Float64Array(values).sort();
}

import { hasCode } from '../../errors.js';
import type { BoxNode } from '../node.js';
import { partsAlong } from '../space.js';
import type { Trees } from './placement.js';

/** Sides are capped, so that infinite boxes have areas that can be subtracted. */
const MAX_SIDE = 1e150;
/** Fewer boxes cannot outvote one that an outlier has stretched. */
const MIN_SAMPLE = 16;
/** The entries' own sides count this many times, because data that is still arriving has yet to show its shape. */
const SIDE_WEIGHT = 20;
/** The data is measured again when the number of leaves has changed by this share. */
const STALE_SHARE = 1 / 16;

function cappedSide(low: number, high: number, scale = 1): number {
  const side = (high - low) * scale;
  return side < MAX_SIDE ? side : low === high ? 0 : MAX_SIDE;
}

/**
 * Measures boxes in a common unit for all axes, so that seconds can be weighed against degrees. In that unit a leaf
 * is square if it has the proportions of the data as a whole, or of its boxes where those are large.
 */
export class Proportions {
  /** For each axis, what its lengths are multiplied by. */
  readonly #scales: Float64Array;
  #leaves = 0;

  constructor(private readonly axes: number) {
    this.#scales = new Float64Array(axes).fill(1);
  }

  /**
   * The sum of the products of each two sides: a rectangle's area, or half of a cuboid's surface.
   * Unlike a volume, it cannot overflow, and it is not zero when all entries agree on one axis.
   */
  area(boxes: Float64Array, at: number): number {
    const { axes } = this;
    let area = 0;
    for (let axis = 0, sides = 0; axis < axes; axis++) {
      const side = cappedSide(boxes[at + axis], boxes[at + axes + axis], this.#scales[axis]);
      area += sides * side;
      sides += side;
    }
    return area;
  }

  /** The `area` of what two boxes have in common. */
  sharedArea(a: Float64Array, i: number, b: Float64Array, j: number): number {
    const { axes } = this;
    for (let axis = 0; axis < axes; axis++)
      if (a[i + axis] > b[j + axes + axis] || b[j + axis] > a[i + axes + axis]) return 0;
    let area = 0;
    for (let axis = 0, sides = 0; axis < axes; axis++) {
      const low = Math.max(a[i + axis], b[j + axis]);
      const side = cappedSide(low, Math.min(a[i + axes + axis], b[j + axes + axis]), this.#scales[axis]);
      area += sides * side;
      sides += side;
    }
    return area;
  }

  /** The square of a box's diagonal. Unlike an area, it is small only if the box is compact. */
  bulk(boxes: Float64Array, at: number): number {
    const { axes } = this;
    let bulk = 0;
    for (let axis = 0; axis < axes; axis++) {
      const side = cappedSide(boxes[at + axis], boxes[at + axes + axis], this.#scales[axis]);
      bulk += side * side;
    }
    return bulk;
  }

  /** The square of the distance from the low corner of the box at `at` to that of a `box` inside it. */
  offset(boxes: Float64Array, at: number, box: Float64Array): number {
    let squares = 0;
    for (let axis = 0; axis < this.axes; axis++) {
      const side = cappedSide(boxes[at + axis], box[axis], this.#scales[axis]);
      squares += side * side;
    }
    return squares;
  }

  /** Writes, for each slot, the `bulk` that it would have with `box` in it, less a `share` of its present bulk. */
  measureGrowth(
    { boxes, slotsAt, count }: BoxNode,
    box: Float64Array,
    share: number,
    into: Float64Array,
  ): void {
    const { axes } = this;
    for (let axis = 0; axis < axes; axis++) {
      const scale = this.#scales[axis];
      const min = box[axis];
      const max = box[axes + axis];
      for (let slot = 0, at = slotsAt + axis; slot < count; slot++, at += 2 * axes) {
        const low = boxes[at];
        const high = boxes[at + axes];
        // `x + |x|` is twice `max(x, 0)`, without a branch that would often be mispredicted.
        const growth = low - min + Math.abs(low - min) + (max - high + Math.abs(max - high));
        let side = (high - low) * scale;
        let grown = side + 0.5 * scale * growth;
        if (!(grown < MAX_SIDE)) {
          side = cappedSide(low, high, scale);
          grown = cappedSide(Math.min(low, min), Math.max(high, max), scale);
        }
        into[slot] = (axis > 0 ? into[slot] : 0) + grown * grown - share * side * side;
      }
    }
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
    const units = this.#scales.map((_, axis) => {
      const side = medianSideOf(leaf, axis) || leastStepOf([...upper, leaf], axis);
      return spreadOf(upper, axis) / partsAlong(root.space, axis, this.#leaves) + SIDE_WEIGHT * side;
    });
    // An axis on which all entries agree has no unit.
    const known = units.filter((unit) => unit > 0);
    const mean = known.reduce((product, unit) => product * unit ** (1 / known.length), 1);
    this.#scales.set(units.map((unit) => (mean / unit > 0 && mean / unit < Infinity ? mean / unit : 1)));
  }
}

/** The stretch of an axis that the slots cover, without the outermost eighth on each side. */
function spreadOf(nodes: BoxNode[], axis: number): number {
  const { axes } = nodes[0].space;
  const lows = sortedOverSlots(nodes, (boxes, at) => boxes[at + axis]);
  const highs = sortedOverSlots(nodes, (boxes, at) => boxes[at + axes + axis]);
  const outer = lows.length >> 3;
  return cappedSide(lows[outer], highs[highs.length - 1 - outer]);
}

function medianSideOf(leaf: BoxNode, axis: number): number {
  const { axes } = leaf.space;
  const sides = sortedOverSlots([leaf], (boxes, at) => cappedSide(boxes[at + axis], boxes[at + axes + axis]));
  return sides[leaf.count >> 1];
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

import type { BoxNode } from './node.js';
import { sideOf } from './space.js';

/**
 * An entry fits a leaf if its length is at most this many times the spread of the leaf's begins, or its median side.
 * Lower values would keep leaves tighter but make more tiers, and each tier costs every query a few nodes.
 */
const SPREADS = 2;
const MEDIANS = 4;
/** Fewer entries tell too little about the usual scale. */
const MIN_SAMPLE = 24;

const sides = new Float64Array(512);

/** Whether a box is at most half as long as a child on every axis. Such a box is not oversize there. */
export function isShortFor(parent: BoxNode, slot: number, box: Float64Array): boolean {
  const { space, boxes } = parent;
  for (let axis = 0; axis < space.axes; axis++)
    if (2 * sideOf(space, box, 0, axis) > sideOf(space, boxes, parent.boxAt(slot), axis)) return false;
  return true;
}

/** Whether a box is so much longer than the entries of this leaf that it belongs in the next tier. */
export function isOversize(leaf: BoxNode, box: Float64Array): boolean {
  const { space } = leaf;
  if (leaf.count < MIN_SAMPLE) return false;
  for (let axis = 0; axis < space.axes; axis++) {
    const side = sideOf(space, box, 0, axis);
    // Most entries are no longer than the box of the first run, which is quick to see.
    if (side > sideOf(space, leaf.boxes, 0, axis) && side > limitOn(leaf, axis, side)) return true;
  }
  return false;
}

/**
 * Removes the entries that belong in the next tier, and returns them as a node. Returns undefined if there are none.
 */
export function takeOversize(leaf: BoxNode): BoxNode | undefined {
  const { space } = leaf;
  let taken: BoxNode | undefined;
  for (let axis = 0; axis < space.axes && leaf.count >= MIN_SAMPLE; axis++) {
    let longest = 0;
    for (let slot = 0; slot < leaf.count; slot++) {
      longest = Math.max(longest, sideOf(space, leaf.boxes, leaf.boxAt(slot), axis));
    }
    const limit = limitOn(leaf, axis, longest);
    if (longest <= limit) continue;
    const kept: number[] = [];
    taken ??= leaf.sibling(8);
    for (let slot = 0; slot < leaf.count; slot++) {
      if (sideOf(space, leaf.boxes, leaf.boxAt(slot), axis) > limit) taken.pushSlot(leaf, slot);
      else kept.push(slot);
    }
    leaf.keep(kept);
  }
  return taken;
}

/**
 * The longest side that fits this leaf: a few times the spread of its entries' begins, or their median side. It
 * returns early, with a lower figure, once it knows that `side` fits.
 */
function limitOn(leaf: BoxNode, axis: number, side: number): number {
  const bySpread = SPREADS * spreadOfBegins(leaf, axis);
  if (side <= bySpread) return bySpread;
  const { space, count } = leaf;
  let comparable = 0;
  for (let slot = 0; slot < count; slot++) {
    sides[slot] = sideOf(space, leaf.boxes, leaf.boxAt(slot), axis);
    if (side <= MEDIANS * sides[slot]) comparable++;
  }
  if (comparable * 2 >= count) return side;
  return Math.max(bySpread, MEDIANS * sides.subarray(0, count).sort()[count >> 1]);
}

function spreadOfBegins(leaf: BoxNode, axis: number): number {
  const { space, boxes } = leaf;
  // On a plane a long box can begin far outside its leaf. The narrowest of four samples is likely to miss it.
  const samples = space.axes === 1 ? 1 : 4;
  const step = samples * space.stride;
  const end = leaf.boxAt(leaf.count);
  let spread = Infinity;
  for (let sample = 0; sample < samples; sample++) {
    let least = leaf.boxAt(sample) + axis * space.limbs;
    let greatest = least;
    for (let at = least + step; at < end; at += step) {
      if (space.difference(boxes, at, boxes, least) < 0) least = at;
      else if (space.difference(boxes, at, boxes, greatest) > 0) greatest = at;
    }
    spread = Math.min(spread, space.difference(boxes, greatest, boxes, least));
  }
  return spread;
}

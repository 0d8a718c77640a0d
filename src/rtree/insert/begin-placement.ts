import { type BoxNode, RUN, runsFor, TAG_LOW } from '../node.js';
import { isSameBox } from '../space.js';
import { type Cut, mayHold, type Place, type Placement } from './placement.js';
import { sortAlong } from './split.js';

/** Which children a choice is among, by how their begin compares with the entry's. */
const BEFORE = 1;
const EQUAL = 2;
const AFTER = 4;

/**
 * Keeps the entries of a line in order of begin, end and tag, as a B-tree would. So an entry is found by its begin,
 * however many children cover it. Queries do not rely on this order, and trees of older releases may not have it.
 */
export class BeginPlacement implements Placement {
  chooseSlot(node: BoxNode, place: Place, tag: number, except: number): number {
    const slot = nearestByBegin(node, place, tag, except, BEFORE | EQUAL);
    return slot >= 0 ? slot : nearestByBegin(node, place, tag, except, AFTER);
  }

  cut(node: BoxNode): Cut {
    return { order: sortAlong(node, 0), size: node.count >> 1 };
  }

  isLikelier({ space, boxes }: BoxNode, i: number, j: number): boolean {
    const { limbs } = space;
    return (space.difference(boxes, j, boxes, i) || space.difference(boxes, i + limbs, boxes, j + limbs)) < 0;
  }

  listExpected(node: BoxNode, place: Place, tag: number, into: Uint8Array, first: number): number {
    const { space, boxes } = node;
    let end = first;
    let slot = nearestByBegin(node, place, tag, -1, BEFORE | EQUAL);
    if (slot >= 0 && space.difference(boxes, node.boxAt(slot), place.box, 0) === 0) {
      // Entries with one begin can fill several children, and the first of them can lie in the child before those.
      end = listWithEqualBegin(node, place, tag, into, end);
      slot = nearestByBegin(node, place, tag, -1, BEFORE);
    }
    if (slot >= 0 && mayHold(node, slot, place, tag)) into[end++] = slot;
    return end;
  }

  /** The new begin must lie between two begins of the leaf. Any other begin may belong to a neighbour. */
  mayStay(leaf: BoxNode, box: Float64Array): boolean {
    const { space, boxes } = leaf;
    let found = 0;
    for (let slot = 0; slot < leaf.count && (found & (BEFORE | AFTER)) !== (BEFORE | AFTER); slot++) {
      // The two ends of a leaf are the likeliest places.
      const at = leaf.boxAt(slot % 2 === 0 ? slot >> 1 : leaf.count - 1 - (slot >> 1));
      found |= sideOf(space.difference(boxes, at, box, 0));
    }
    return (found & (BEFORE | AFTER)) === (BEFORE | AFTER);
  }
}

function sideOf(difference: number): number {
  return difference < 0 ? BEFORE : difference > 0 ? AFTER : EQUAL;
}

/** Of the children on the given `sides`, returns the one that is nearest to the entry in the order, or -1. */
function nearestByBegin(
  node: BoxNode,
  { box, group }: Place,
  tag: number,
  except: number,
  sides: number,
): number {
  const { space, boxes, count } = node;
  const { stride } = space;
  const after = sides === AFTER;
  let best = -1;
  // The first double of a coordinate rules out most runs and slots, in any space.
  let least = after ? box[0] : -Infinity;
  const greatest = after ? Infinity : box[0];
  // Slots are mostly in order, so going backwards meets the best one early.
  for (let run = runsFor(count) - 1; run >= 0; run--) {
    if (boxes[run * stride] > greatest || boxes[run * stride + space.limbs] < least) continue;
    for (let slot = Math.min(run * RUN + RUN, count) - 1; slot >= run * RUN; slot--) {
      const at = node.slotsAt + slot * stride;
      if (boxes[at] > greatest || boxes[at] < least || slot === except || !node.holdsGroup(slot, group))
        continue;
      const side = sideOf(space.difference(boxes, at, box, 0));
      if ((side & sides) === 0) continue;
      if (best >= 0) {
        const isNearer =
          side === EQUAL && space.difference(boxes, node.boxAt(best), box, 0) === 0
            ? isNearerByEnd(node, slot, best, box, tag)
            : compareChildren(node, slot, best) > 0 !== after;
        if (!isNearer) continue;
      }
      best = slot;
      if (!after) least = boxes[at];
    }
  }
  return best;
}

/** Compares two children that have the entry's begin. The first one that reaches the entry's end is the best. */
function isNearerByEnd(node: BoxNode, slot: number, rival: number, box: Float64Array, tag: number): boolean {
  const { space, boxes } = node;
  const reach = space.difference(boxes, node.boxAt(slot) + space.limbs, box, space.limbs);
  const rivalReach = space.difference(boxes, node.boxAt(rival) + space.limbs, box, space.limbs);
  if (reach === 0 && rivalReach === 0) {
    const nearer = node.tagDistance(rival, tag) - node.tagDistance(slot, tag);
    if (nearer !== 0) return nearer > 0;
  }
  return compareChildren(node, slot, rival) < 0 ? reach >= 0 : rivalReach < 0;
}

/**
 * Lists the children that have the entry's begin and may hold it: those that also have its end and its tag, and the
 * first one that ends later.
 */
function listWithEqualBegin(node: BoxNode, place: Place, tag: number, into: Uint8Array, end: number): number {
  const { space, boxes } = node;
  const { box } = place;
  let longer = -1;
  for (let slot = 0, at = node.slotsAt; slot < node.count; slot++, at += space.stride) {
    if (boxes[at] !== box[0] || space.difference(boxes, at, box, 0) !== 0 || !mayHold(node, slot, place, tag))
      continue;
    if (isSameBox(space, boxes, at, box, 0)) into[end++] = slot;
    else if (longer < 0 || compareChildren(node, slot, longer) < 0) longer = slot;
  }
  if (longer >= 0) into[end++] = longer;
  return end;
}

/** The order of two children: by begin, then by end, then by tag. */
function compareChildren(node: BoxNode, a: number, b: number): number {
  const { space, boxes } = node;
  const i = node.boxAt(a);
  const j = node.boxAt(b);
  return (
    space.difference(boxes, i, boxes, j) ||
    space.difference(boxes, i + space.limbs, boxes, j + space.limbs) ||
    node.ref(a, TAG_LOW) - node.ref(b, TAG_LOW)
  );
}

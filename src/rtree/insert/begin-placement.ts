import { type BoxNode, RUN, runsFor } from '../node.js';
import type { Cut, Place, Placement } from './placement.js';
import { sortAlong } from './split.js';

/** Keeps the entries of a line in the order of their begins, as a B-tree would. */
export class BeginPlacement implements Placement {
  chooseSlot(node: BoxNode, { box, group }: Place, tag: number, except: number): number {
    const before = chooseByBegin(node, box, group, tag, except, false);
    return before >= 0 ? before : chooseByBegin(node, box, group, tag, except, true);
  }

  cut(node: BoxNode): Cut {
    return { order: sortAlong(node, 0), size: node.count >> 1 };
  }

  isLikelier({ space, boxes }: BoxNode, i: number, j: number): boolean {
    const { limbs } = space;
    return (space.difference(boxes, j, boxes, i) || space.difference(boxes, i + limbs, boxes, j + limbs)) < 0;
  }
}

/**
 * The last child that begins at or before the box or, with `after`, the first that begins after it.
 * This keeps the leaves in begin order.
 */
function chooseByBegin(
  node: BoxNode,
  box: Float64Array,
  group: number,
  tag: number,
  except: number,
  after: boolean,
): number {
  const { space, boxes, count } = node;
  const { stride } = space;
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
      if (space.difference(boxes, at, box, 0) > 0 !== after) continue;
      if (best >= 0) {
        const order = space.difference(boxes, at, boxes, node.boxAt(best));
        if (order === 0 ? !suitsBetterAmongEqualBegins(node, slot, best, box, tag) : order > 0 === after)
          continue;
      }
      best = slot;
      if (!after) least = boxes[at];
    }
  }
  return best;
}

/** Children with one begin are in order of their ends, and then of their tags. */
function suitsBetterAmongEqualBegins(
  node: BoxNode,
  slot: number,
  rival: number,
  box: Float64Array,
  tag: number,
): boolean {
  const { space, boxes } = node;
  const end = node.boxAt(slot) + space.limbs;
  const rivalEnd = node.boxAt(rival) + space.limbs;
  const order = space.difference(boxes, end, boxes, rivalEnd);
  if (order === 0) return node.tagDistance(slot, tag) < node.tagDistance(rival, tag);
  return order < 0
    ? space.difference(boxes, end, box, space.limbs) >= 0
    : space.difference(boxes, rivalEnd, box, space.limbs) < 0;
}

import { type BoxNode, GROUP_HIGH, GROUP_LOW, RUN, runsFor, TAG_HIGH, TAG_LOW } from './node.js';

/** Sides are capped, so that infinite boxes have areas that can be subtracted. */
const MAX_SIDE = 1e150;
/**
 * A child pays this share of its area on top of its growth. The smallest of several covering children wins by it,
 * and a child that an outlier has stretched stops drawing in everything that it happens to cover.
 */
const AREA_SHARE = 1 / 64;

export function cappedSide(low: number, high: number): number {
  const side = high - low;
  return side < MAX_SIDE ? side : low === high ? 0 : MAX_SIDE;
}

/** The slot of `group`, other than `except`, that suits a box best; -1 if the node has none of that group. */
export function chooseSlot(
  node: BoxNode,
  box: Float64Array,
  group: number,
  tag: number,
  except = -1,
): number {
  if (node.space.axes === 1) {
    const before = chooseByBegin(node, box, group, tag, except, false);
    return before >= 0 ? before : chooseByBegin(node, box, group, tag, except, true);
  }
  const covering = chooseByArea(node, box, group, tag, except, true);
  return covering >= 0 && !isStretched(node, covering)
    ? covering
    : chooseByArea(node, box, group, tag, except, false);
}

export function holdsGroup(node: BoxNode, slot: number, group: number): boolean {
  return node.ref(slot, GROUP_LOW) <= group && group <= node.ref(slot, GROUP_HIGH);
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
      if (boxes[at] > greatest || boxes[at] < least || slot === except || !holdsGroup(node, slot, group))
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
  if (order === 0) return tagDistance(node, slot, tag) < tagDistance(node, rival, tag);
  return order < 0
    ? space.difference(boxes, end, box, space.limbs) >= 0
    : space.difference(boxes, rivalEnd, box, space.limbs) < 0;
}

/** The child that grows least in area, then in perimeter, which tells apart boxes that have no area. */
function chooseByArea(
  node: BoxNode,
  box: Float64Array,
  group: number,
  tag: number,
  except: number,
  coveringOnly: boolean,
): number {
  const { boxes, count } = node;
  const minX = box[0];
  const minY = box[1];
  const maxX = box[2];
  const maxY = box[3];
  let best = -1;
  let bestCost = Infinity;
  let bestMargin = Infinity;

  for (let first = 0, run = 0; first < count; first += RUN, run += 4) {
    if (
      coveringOnly &&
      (boxes[run] > minX || boxes[run + 2] < maxX || boxes[run + 1] > minY || boxes[run + 3] < maxY)
    )
      continue;
    const end = Math.min(first + RUN, count);
    for (let slot = first, at = node.slotsAt + first * 4; slot < end; slot++, at += 4) {
      const x1 = boxes[at];
      const y1 = boxes[at + 1];
      const x2 = boxes[at + 2];
      const y2 = boxes[at + 3];
      if (coveringOnly && (x1 > minX || x2 < maxX || y1 > minY || y2 < maxY)) continue;
      const width = cappedSide(x1, x2);
      const height = cappedSide(y1, y2);
      const grownWidth = cappedSide(x1 < minX ? x1 : minX, x2 > maxX ? x2 : maxX);
      const grownHeight = cappedSide(y1 < minY ? y1 : minY, y2 > maxY ? y2 : maxY);
      const cost = grownWidth * grownHeight - (1 - AREA_SHARE) * width * height;
      if (cost > bestCost || slot === except || !holdsGroup(node, slot, group)) continue;
      const margin = grownWidth + grownHeight - (1 - AREA_SHARE) * (width + height);
      if (cost === bestCost) {
        if (margin > bestMargin) continue;
        if (margin === bestMargin && tagDistance(node, slot, tag) >= tagDistance(node, best, tag)) continue;
      }
      best = slot;
      bestCost = cost;
      bestMargin = margin;
    }
  }
  return best;
}

/** Whether a child is so much larger than others that a neighbour may be the better choice though it must grow. */
function isStretched(node: BoxNode, slot: number): boolean {
  const usual = Math.min(areaOf(node.boxes, node.boxAt(0)), areaOf(node.boxes, node.boxAt(node.count - 1)));
  return areaOf(node.boxes, node.boxAt(slot)) * AREA_SHARE > usual;
}

export function areaOf(boxes: Float64Array, at: number): number {
  return cappedSide(boxes[at], boxes[at + 2]) * cappedSide(boxes[at + 1], boxes[at + 3]);
}

function tagDistance(node: BoxNode, slot: number, tag: number): number {
  return Math.max(node.ref(slot, TAG_LOW) - tag, tag - node.ref(slot, TAG_HIGH), 0);
}

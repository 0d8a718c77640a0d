import { sharedSide } from './choose-subtree.js';
import { type BoxNode, capacityOf, GROUP_HIGH, GROUP_LOW, TAG_LOW } from '../node.js';
import { areaOf, type Proportions } from './proportions.js';
import { copy, PLANE } from '../space.js';

/** The least share of the slots that either half of a plane's node gets. */
const MIN_SHARE = 0.35;
/** When entries arrive in order, the half that they have passed will get no more, so it is left this full. */
const PASSED_SHARE = 0.9;
/** Areas alone would not tell a compact half from a strip. */
const BULK_WEIGHT = 1 / 4;

interface Cut {
  order: number[];
  /** How many slots of the order go to the first half. */
  size: number;
}

/** Moves about half of the slots to a new node, and gives that node. On a plane this is the R*-tree's split. */
export function split(node: BoxNode, proportions: Proportions): BoxNode {
  const { order, size } =
    cutBetweenGroups(node) ?? (node.space.axes === 1 ? cutLine(node) : cutPlane(node, proportions));
  const second = node.pick(order.slice(size));
  node.keep(order.slice(0, size));
  return second;
}

/** A node with several groups holds each of them whole, so that one group's boxes never guide another's entries. */
function cutBetweenGroups(node: BoxNode): Cut | undefined {
  if (node.level === 0) return undefined;
  const order = slotsOf(node).sort((a, b) => node.ref(a, GROUP_LOW) - node.ref(b, GROUP_LOW));
  const wanted = order[node.count - 1] === node.count - 1 ? node.count * PASSED_SHARE : node.count / 2;
  let size = 0;
  for (let i = 1; i < node.count; i++) {
    const between = node.ref(order[i - 1], GROUP_HIGH) < node.ref(order[i], GROUP_LOW);
    if (between && fits(node, i) && (size === 0 || Math.abs(i - wanted) < Math.abs(size - wanted))) size = i;
  }
  return size > 0 ? { order, size } : undefined;
}

function cutLine(node: BoxNode): Cut {
  const order = sortAlong(node, 0);
  return { order, size: sizeForArrivalOrder(node, order) ?? node.count >> 1 };
}

/** Even cuts pick the axis, since an uneven one that peels off the newest row would always look cheap. */
function cutPlane(node: BoxNode, proportions: Proportions): Cut {
  const [x, y] = [0, 1].map((axis) => bestCutOf(node, sortAlong(node, axis), proportions));
  const { order, size } = y.cost < x.cost ? y : x;
  return { order, size: sizeForArrivalOrder(node, order) ?? size };
}

const begins = new Float64Array(512);
const heads = new Float64Array(4 * 256);
const tails = new Float64Array(4 * 256);

/** The cost is the halves' areas, twice their overlap, and a share of their bulk. */
function bestCutOf(node: BoxNode, order: number[], proportions: Proportions): Cut & { cost: number } {
  const { count, boxes } = node;
  for (let i = 0, j = count - 1; i < count; i++, j--) {
    copy(heads, 4 * i, boxes, node.boxAt(order[i]), 4);
    copy(tails, 4 * j, boxes, node.boxAt(order[j]), 4);
    if (i === 0) continue;
    PLANE.extend(heads, 4 * i, heads, 4 * i - 4);
    PLANE.extend(tails, 4 * j, tails, 4 * j + 4);
  }
  const bulkOf = (box: Float64Array, at: number): number =>
    proportions.bulk(box[at], box[at + 1], box[at + 2], box[at + 3]);
  const costOf = (size: number): number => {
    const head = 4 * size - 4;
    const tail = 4 * size;
    const overlap =
      sharedSide(heads[head], heads[head + 2], tails, tail) *
      sharedSide(heads[head + 1], heads[head + 3], tails, tail + 1);
    const areas = areaOf(heads, head) + areaOf(tails, tail) + 2 * overlap;
    return areas + BULK_WEIGHT * (bulkOf(heads, head) + bulkOf(tails, tail));
  };

  let best = { order, size: count >> 1, cost: costOf(count >> 1) };
  for (let size = Math.ceil(count * MIN_SHARE); size <= count * (1 - MIN_SHARE); size++) {
    const cost = costOf(size);
    if (cost < best.cost && fits(node, size)) best = { order, size, cost };
  }
  return best;
}

/** New slots are appended. So if the last three are also the three at one end of the order, input is sorted. */
function sizeForArrivalOrder(node: BoxNode, order: number[]): number | undefined {
  const newest = (slots: number[]): boolean => slots.every((slot) => slot >= node.count - 3);
  const passed = Math.floor(node.count * PASSED_SHARE);
  if (!fits(node, passed)) return undefined;
  if (newest(order.slice(-3))) return passed;
  return newest(order.slice(0, 3)) ? node.count - passed : undefined;
}

/** After a merge, a node can be so far over its capacity that an uneven cut leaves one half too large. */
function fits(node: BoxNode, size: number): boolean {
  return Math.max(size, node.count - size) <= capacityOf(node.space, node.level);
}

/** By the begin on one axis, then by every other coordinate, then by tag. */
function sortAlong(node: BoxNode, axis: number): number[] {
  const { space, boxes, slotsAt } = node;
  const { stride } = space;
  const order = slotsOf(node);
  // For so few, an insertion sort beats the built-in one, which calls back for each comparison.
  for (let slot = 0; slot < order.length; slot++) {
    const begin = boxes[slotsAt + slot * stride + axis];
    let to = slot;
    for (; to > 0 && begins[to - 1] >= begin; to--) {
      if (begins[to - 1] === begin && !breaksTie(node, slot, order[to - 1])) break;
      begins[to] = begins[to - 1];
      order[to] = order[to - 1];
    }
    begins[to] = begin;
    order[to] = slot;
  }
  return order;
}

/** Whether slot `a` comes before slot `b`, which has the same begin. */
function breaksTie(node: BoxNode, a: number, b: number): boolean {
  const { boxes, refs } = node;
  for (let i = node.boxAt(a), j = node.boxAt(b); i < node.boxAt(a + 1); i++, j++)
    if (boxes[i] !== boxes[j]) return boxes[i] < boxes[j];
  return node.level === 0 ? refs[a] < refs[b] : node.ref(a, TAG_LOW) < node.ref(b, TAG_LOW);
}

function slotsOf(node: BoxNode): number[] {
  const slots: number[] = [];
  for (let slot = 0; slot < node.count; slot++) slots.push(slot);
  return slots;
}

import { type BoxNode, GROUP_HIGH, GROUP_LOW, TAG_LOW } from '../node.js';
import type { Cut, Placement } from './placement.js';

/** When entries arrive in order, the earlier half of a split will get no more. So it is left this full. */
const PASSED_SHARE = 0.9;

const begins = new Float64Array(512);

/** Moves about half of the slots to a new node, and returns that node. */
export function split(node: BoxNode, placement: Placement): BoxNode {
  const { order, size } = cutBetweenGroups(node) ?? forArrivalOrder(node, placement.cut(node));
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

/**
 * Makes a cut uneven if the input is sorted. New slots are appended, so the input is taken to be sorted if the last
 * three slots are also the three at one end of the order.
 */
function forArrivalOrder(node: BoxNode, cut: Cut): Cut {
  const { order } = cut;
  const areNewest = (slots: number[]): boolean => slots.every((slot) => slot >= node.count - 3);
  const passed = Math.floor(node.count * PASSED_SHARE);
  if (!fits(node, passed)) return cut;
  if (areNewest(order.slice(-3))) return { order, size: passed };
  return areNewest(order.slice(0, 3)) ? { order, size: node.count - passed } : cut;
}

/** After a merge, a node can be so far over its capacity that an uneven cut leaves one half too large. */
export function fits(node: BoxNode, size: number): boolean {
  return Math.max(size, node.count - size) <= node.capacity;
}

/** By the begin on one axis, then by every other coordinate, then by tag. */
export function sortAlong(node: BoxNode, axis: number): number[] {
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

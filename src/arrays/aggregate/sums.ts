import { DoubleDouble } from '../../util/double-double.js';
import type { NumberTree } from './algebra.js';
import { maxOf, minOf } from './extremes.js';
import { ADDED, AFTER, BEFORE, CHILD_ID, isUniform, OWN, sumsOf } from './lookup-table.js';
import { type NumberNode, PENDING, SLOT_WIDTH, SUM, SUMMARY_WIDTH, TABLE_WIDTH } from './node.js';
import { ShiftedSum } from './shifted-sum.js';
import { summarizeSlot, uniformValue } from './summary.js';

/** If a sum is below this fraction of the pending adds in it, cancellation may have cost it digits. */
const CANCELLED = 2 ** -30;
/** Small enough that no sum of finite values overflows. */
const OVERFLOW_SCALE = 2 ** -64;

const total = new ShiftedSum();
const row = new Float64Array(SUMMARY_WIDTH);
const repeated = new DoubleDouble();
/** The magnitude of the pending adds in `total`. */
const pending = new Float64Array(1);

export function sumOf(tree: NumberTree, begin: number, end: number): number {
  if (begin === end) return 0;
  total.reset();
  pending[0] = 0;
  addRange(tree, tree.root(), begin, end);
  const sum = total.high + total.low;
  return Number.isFinite(sum) && Math.abs(sum) >= pending[0] * CANCELLED ? sum : carefulSum(tree, begin, end);
}

function addRange(tree: NumberTree, node: NumberNode, begin: number, end: number): void {
  if (node.level === 0) return addValues(node, begin, end);
  const { span } = node;
  const table = sumsOf(node);
  let first = Math.floor(begin / span);
  let last = Math.floor((end - 1) / span);

  // Start with the slots between the two ends. If the range reaches an end of the node, the table has their result.
  if (begin === 0) {
    addPair(table, last * TABLE_WIDTH + BEFORE);
    first = last;
  } else if (end === node.size) {
    addPair(table, first * TABLE_WIDTH + AFTER);
    last = first;
  } else {
    for (let slot = first + 1; slot < last; slot++) addPair(table, slot * TABLE_WIDTH + OWN);
  }
  for (let slot = first; slot <= last; slot += last - first || 1) {
    const from = Math.max(begin - slot * span, 0);
    const to = Math.min(end - slot * span, node.sizeOf(slot));
    const child = enter(tree, node, slot, to - from);
    if (child) addRange(tree, child, from, to);
  }
}

/** Adds the slot's share of the sum of `count` values below it. Returns its child if the rest must be read there. */
function enter(tree: NumberTree, node: NumberNode, slot: number, count: number): NumberNode | undefined {
  const table = sumsOf(node);
  const at = slot * TABLE_WIDTH;
  const size = node.sizeOf(slot);
  if (count === size) {
    addPair(table, at + OWN);
  } else if (table[at + CHILD_ID] === 0) {
    uniformValue(node, slot, repeated);
    total.addProduct(repeated.high, count);
    total.addProduct(repeated.low, count);
  } else {
    if (table[at + ADDED] !== 0) addPending(node, slot, count);
    return tree.node(table[at + CHILD_ID], node.level - 1, size);
  }
  return undefined;
}

function addPending({ numbers }: NumberNode, slot: number, count: number): void {
  const at = slot * SLOT_WIDTH + PENDING;
  total.addProduct(numbers[at], count);
  total.low += numbers[at + 1] * count;
  pending[0] += Math.abs(numbers[at]) * count;
}

function addPair(table: number[], at: number): void {
  total.add(table[at]);
  total.low += table[at + 1];
}

function addValues({ numbers, lows }: NumberNode, from: number, to: number): void {
  total.addAll(numbers, from, to);
  if (lows) for (let i = from; i < to; i++) total.low += lows[i];
}

/** The slow path, for ranges with infinities, with values near overflow, or with adds that cancel. */
function carefulSum(tree: NumberTree, begin: number, end: number): number {
  const sum = addUp(tree, tree.root(), begin, end).round();
  if (Number.isFinite(sum)) return sum;
  const min = minOf(tree, begin, end);
  const max = maxOf(tree, begin, end);
  if (min === -Infinity || max === Infinity) return min + max;
  return addUpScaled(tree, begin, end, new ShiftedSum()).round() / OVERFLOW_SCALE;
}

/** Sums finite values whose partial sums overflow. It halves the range until they no longer do. */
function addUpScaled(tree: NumberTree, begin: number, end: number, total: ShiftedSum): ShiftedSum {
  const { pivot, high, low, count } = addUp(tree, tree.root(), begin, end);
  if (Number.isFinite(pivot + high + low) || count === 1) {
    return total.merge(pivot * OVERFLOW_SCALE, high * OVERFLOW_SCALE, low * OVERFLOW_SCALE, count);
  }
  const middle = begin + Math.floor(count / 2);
  return addUpScaled(tree, middle, end, addUpScaled(tree, begin, middle, total));
}

function addUp(tree: NumberTree, node: NumberNode, begin: number, end: number): ShiftedSum {
  const total = new ShiftedSum();
  if (node.level === 0) return total.scan(node.numbers, node.lows, begin, end);
  for (const { slot, from, to, isWhole } of node.slotsIn(begin, end)) {
    if (isWhole) {
      summarizeSlot(node, slot, row);
      total.mergeStored(row, SUM, to);
    } else {
      const { pivot, high, low, count } = addUpInside(tree, node, slot, from, to);
      total.merge(pivot, high, low, count);
    }
  }
  return total;
}

function addUpInside(tree: NumberTree, node: NumberNode, slot: number, from: number, to: number): ShiftedSum {
  if (isUniform(node, slot)) {
    const { high, low } = uniformValue(node, slot, new DoubleDouble());
    return new ShiftedSum().reset(to - from).shift(high, low);
  }
  const at = slot * SLOT_WIDTH + PENDING;
  return addUp(tree, tree.child(node, slot), from, to).shift(node.numbers[at], node.numbers[at + 1]);
}

// Every query applies pending adds on the way up, oldest first. So all queries round in the same way.
import { DoubleDouble, isGreater } from '../../util/double-double.js';
import type { NumberTree, NumberUpdate } from './algebra.js';
import { ADDED, AFTER, BEFORE, CHILD_ID, extremesOf, isUniform, OWN } from './lookup-table.js';
import { type NumberNode, PENDING, SLOT_WIDTH, TABLE_WIDTH } from './node.js';
import { scanGreatest, uniformValue } from './summary.js';

/** Where each step of a query leaves its result. */
const found = new DoubleDouble();

export function maxOf(tree: NumberTree, begin: number, end: number): number {
  return greatestOf(tree, begin, end, 1) + 0;
}

export function minOf(tree: NumberTree, begin: number, end: number): number {
  return 0 - greatestOf(tree, begin, end, -1);
}

function greatestOf(tree: NumberTree, begin: number, end: number, sign: number): number {
  if (begin === end) return -Infinity;
  findGreatest(tree, tree.root(), begin, end, sign);
  return found.high;
}

export function pointValue(tree: NumberTree, index: number): number {
  findValue(tree, tree.root(), index);
  return found.high;
}

function findValue(tree: NumberTree, node: NumberNode, index: number): void {
  const slot = Math.floor(index / node.span);
  if (node.level === 0) {
    found.set(node.numbers[slot], node.lows ? node.lows[slot] : 0);
  } else if (isUniform(node, slot)) {
    uniformValue(node, slot, found);
  } else {
    findValue(tree, tree.child(node, slot), index - slot * node.span);
    addPending(node, slot, 1);
  }
}

function addPending({ numbers }: NumberNode, slot: number, sign: number): void {
  const at = slot * SLOT_WIDTH + PENDING;
  found.add(sign * numbers[at], sign * numbers[at + 1]);
}

/** Finds the greatest of the values multiplied by `sign`. */
function findGreatest(tree: NumberTree, node: NumberNode, begin: number, end: number, sign: number): void {
  if (node.level === 0) return scanGreatest(node, begin, end, sign, found);
  const { span } = node;
  const table = extremesOf(node, sign);
  let first = Math.floor(begin / span);
  let last = Math.floor((end - 1) / span);

  // Start with the slots between the two ends. If the range reaches an end of the node, the table has their result.
  let best = -1;
  if (begin === 0) {
    best = last * TABLE_WIDTH + BEFORE;
    first = last;
  } else if (end === node.size) {
    best = first * TABLE_WIDTH + AFTER;
    last = first;
  } else {
    for (let at = (first + 1) * TABLE_WIDTH + OWN; at < last * TABLE_WIDTH; at += TABLE_WIDTH) {
      if (best < 0 || isGreater(table[at], table[at + 1], table[best], table[best + 1])) best = at;
    }
  }
  let high = best < 0 ? -Infinity : table[best];
  let low = best < 0 ? 0 : table[best + 1];

  // A slot at an end is entered only if it could hold something greater.
  for (let slot = first; slot <= last; slot += last - first || 1) {
    const at = slot * TABLE_WIDTH;
    if (!isGreater(table[at + OWN], table[at + OWN + 1], high, low)) continue;
    const size = node.sizeOf(slot);
    const from = Math.max(begin - slot * span, 0);
    const to = Math.min(end - slot * span, size);
    if (to - from === size || table[at + CHILD_ID] === 0) {
      found.set(table[at + OWN], table[at + OWN + 1]);
    } else {
      findGreatest(tree, tree.node(table[at + CHILD_ID], node.level - 1, size), from, to, sign);
      if (table[at + ADDED] !== 0) addPending(node, slot, sign);
    }
    if (isGreater(found.high, found.low, high, low)) ({ high, low } = found);
  }
  found.set(high, low);
}

/** The first index from `from` on whose value is at least `least`, or -1. */
export function firstAtLeast(tree: NumberTree, least: number, from: number): number {
  /** `above` has the adds that are pending above the node, nearest first. */
  function search(node: NumberNode, begin: number, above: NumberUpdate[]): number {
    const reaches = (high: number, low: number): boolean => {
      found.set(high, low);
      for (const add of above) found.add(add.high, add.low);
      return found.high >= least;
    };
    if (node.level === 0) {
      for (let i = begin; i < node.size; i++)
        if (reaches(node.numbers[i], node.lows ? node.lows[i] : 0)) return i;
      return -1;
    }
    const table = extremesOf(node, 1);
    for (let slot = Math.floor(begin / node.span); slot < node.count; slot++) {
      const at = slot * TABLE_WIDTH + OWN;
      if (!reaches(table[at], table[at + 1])) continue;
      const start = slot * node.span;
      if (isUniform(node, slot)) return Math.max(begin, start);
      const add = tree.algebra.pending(node, slot);
      const index = search(tree.child(node, slot), Math.max(begin - start, 0), add ? [add, ...above] : above);
      if (index >= 0) return start + index;
    }
    return -1;
  }

  return from < tree.index.head.length ? search(tree.root(), from, []) : -1;
}

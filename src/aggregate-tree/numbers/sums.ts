import type { NumberTree } from './algebra.js';
import { carefulSum } from './careful-sum.js';
import { ADDED, AFTER, BEFORE, CHILD, OWN, sumsOf } from './digest.js';
import { uniformValue } from './extremes.js';
import { DIGEST_WIDTH, type NumberNode, PENDING, RUN, SLOT_WIDTH } from './node.js';
import { Precise, roundingOf } from './precise.js';
import { Total } from './total.js';

/** A sum below this share of the pending adds that went into it may have lost digits to them. */
const CANCELLED = 2 ** -30;

const total = new Total();
const repeated = new Precise();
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
  let first = Math.floor(begin / node.partSpan);
  let last = Math.floor((end - 1) / node.partSpan);
  if (first === last) {
    if (node.level === 0) return addValues(node, begin, end);
    const child = enter(tree, node, first, end - begin);
    return child && addRange(tree, child, begin - first * node.span, end - first * node.span);
  }
  addParts(sumsOf(node), (first + 1) * DIGEST_WIDTH + OWN, last * DIGEST_WIDTH);

  // The two ends go down in step, so that the processor waits for the nodes of both at once.
  let left: NumberNode | undefined = node;
  let right: NumberNode | undefined = node;
  for (let level = node.level; level > 0; level--) {
    if (left) {
      begin -= first * left.span;
      left = enter(tree, left, first, left.sizeOf(first) - begin);
    }
    if (right) {
      end -= last * right.span;
      right = enter(tree, right, last, end);
    }
    if (left) {
      first = Math.floor(begin / left.partSpan);
      addPair(sumsOf(left), first * DIGEST_WIDTH + AFTER);
    }
    if (right) {
      last = Math.floor((end - 1) / right.partSpan);
      addPair(sumsOf(right), last * DIGEST_WIDTH + BEFORE);
    }
  }
  if (left) addValues(left, begin, Math.min((first + 1) * RUN, left.size));
  if (right) addValues(right, last * RUN, end);
}

/** Adds what a slot knows of `count` values below it. Gives its child if the rest is to be found there. */
function enter(tree: NumberTree, node: NumberNode, slot: number, count: number): NumberNode | undefined {
  const digest = sumsOf(node);
  const at = slot * DIGEST_WIDTH;
  const size = node.sizeOf(slot);
  if (count === size) {
    addPair(digest, at + OWN);
  } else if (digest[at + CHILD] === 0) {
    uniformValue(node, slot, repeated);
    total.addProduct(repeated.high, count);
    total.addProduct(repeated.low, count);
  } else {
    if (digest[at + ADDED] !== 0) addPending(node, slot, count);
    return tree.node(digest[at + CHILD], node.level - 1, size);
  }
  return undefined;
}

function addPending({ numbers }: NumberNode, slot: number, count: number): void {
  const at = slot * SLOT_WIDTH + PENDING;
  total.addProduct(numbers[at], count);
  total.low += numbers[at + 1] * count;
  pending[0] += Math.abs(numbers[at]) * count;
}

function addPair(digest: number[], at: number): void {
  total.add(digest[at]);
  total.low += digest[at + 1];
}

function addParts(digest: number[], from: number, to: number): void {
  for (let at = from; at < to; at += DIGEST_WIDTH) addPair(digest, at);
}

function addValues({ numbers, lows }: NumberNode, from: number, to: number): void {
  let { high, low } = total;
  for (let i = from; i < to; i++) {
    const sum = high + numbers[i];
    low += roundingOf(high, numbers[i], sum);
    high = sum;
  }
  if (lows) for (let i = from; i < to; i++) low += lows[i];
  total.high = high;
  total.low = low;
}

import type { NumberTree } from './algebra.js';
import { digestOf, TOTAL_FROM, TOTAL_UP_TO } from './digest.js';
import { isUniform, maxOf, minOf, uniformValue } from './extremes.js';
import { type NumberNode, numberRadix, PENDING, SLOT_WIDTH, TOTAL } from './node.js';
import { Precise } from './precise.js';
import { Total, TOTAL_WIDTH } from './total.js';

/** Small enough that no sum of finite values overflows. */
const OVERFLOW_SCALE = 2 ** -64;

const totalsByLevel = numberRadix.spans.map(() => new Total());
const piece = new Total();
const repeated = new Precise();

export function sumOf(tree: NumberTree, begin: number, end: number): number {
  if (begin === end) return 0;
  const sum = addUp(tree, tree.root(), begin, end).round();
  if (Number.isFinite(sum)) return sum;
  const min = minOf(tree, begin, end);
  const max = maxOf(tree, begin, end);
  if (min === -Infinity || max === Infinity) return min + max;
  return addUpScaled(tree, begin, end, new Total()).round() / OVERFLOW_SCALE;
}

/** For finite values that overflow on the way to their sum: halves the range until they do not. */
function addUpScaled(tree: NumberTree, begin: number, end: number, total: Total): Total {
  const { pivot, high, low, count } = addUp(tree, tree.root(), begin, end);
  if (Number.isFinite(pivot + high + low) || count === 1) {
    return total.merge(pivot * OVERFLOW_SCALE, high * OVERFLOW_SCALE, low * OVERFLOW_SCALE, count);
  }
  const middle = begin + Math.floor(count / 2);
  return addUpScaled(tree, middle, end, addUpScaled(tree, begin, middle, total));
}

/** The result is good until the next call for a node of the same level. */
function addUp(tree: NumberTree, node: NumberNode, begin: number, end: number): Total {
  const { parts, partSpan, size } = node;
  const total = totalsByLevel[node.level].reset();
  const from = Math.ceil(begin / partSpan);
  const to = end === size ? parts : Math.floor(end / partSpan);
  if (from > to) return addPiece(tree, node, to, begin, end, total);

  const wholeBegin = Math.min(from * partSpan, size);
  const wholeEnd = Math.min(to * partSpan, size);
  if (from < to) {
    const digest = digestOf(node);
    if (from === 0) {
      total.mergeStored(digest, TOTAL_UP_TO * parts + TOTAL_WIDTH * (to - 1), wholeEnd);
    } else if (to === parts) {
      total.mergeStored(digest, TOTAL_FROM * parts + TOTAL_WIDTH * from, size - wholeBegin);
    } else {
      for (let i = from; i < to; i++) total.mergeStored(digest, TOTAL * parts + TOTAL_WIDTH * i, partSpan);
    }
  }
  if (begin < wholeBegin) addPiece(tree, node, from - 1, begin, wholeBegin, total);
  if (wholeEnd < end) addPiece(tree, node, to, wholeEnd, end, total);
  return total;
}

/** Adds a range that lies inside one part of the node. */
function addPiece(
  tree: NumberTree,
  node: NumberNode,
  part: number,
  begin: number,
  end: number,
  total: Total,
): Total {
  let inside = piece;
  if (node.level === 0) {
    piece.scan(node.numbers, node.lows, begin, end);
  } else if (isUniform(node, part)) {
    uniformValue(node, part, repeated);
    piece.reset(0, end - begin).shift(repeated.high, repeated.low);
  } else {
    const start = part * node.span;
    const at = part * SLOT_WIDTH + PENDING;
    inside = addUp(tree, tree.child(node, part), begin - start, end - start);
    inside.shift(node.numbers[at], node.numbers[at + 1]);
  }
  return total.merge(inside.pivot, inside.high, inside.low, inside.count);
}

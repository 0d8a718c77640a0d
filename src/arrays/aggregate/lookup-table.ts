/*
 * A query reads an inner node through a lookup table. For each slot, the table has its aggregate with the pending
 * update applied, and the aggregates of the slots before and after it. The table is built at the first query and
 * never stored. The numbers of one slot are adjacent, because a query on a large array mostly waits for memory.
 */
import { DoubleDouble } from '../../util/double-double.js';
import {
  ASSIGNS,
  MAX,
  NEGATED_MIN,
  type NumberNode,
  PENDING,
  SLOT_WIDTH,
  SUM,
  SUMMARY_WIDTH,
  TABLE_WIDTH,
} from './node.js';
import { ShiftedSum } from './shifted-sum.js';
import { summarizeSlot } from './summary.js';

/** Two doubles each: the aggregate of the slot, of all slots before it, and of all slots after it. */
export const OWN = 0;
export const BEFORE = 2;
export const AFTER = 4;
/** A slot's child, or 0 if its values are all the same. */
export const CHILD_ID = 6;
/** The high part of the add that is pending above that child. */
export const ADDED = 7;

const row = new Float64Array(SUMMARY_WIDTH);
const own = new DoubleDouble();
const running = new DoubleDouble();
const total = new ShiftedSum();

/** The greatest values if `sign` is 1, and the least ones negated if it is -1. */
export function extremesOf(node: NumberNode, sign: number): number[] {
  return sign > 0
    ? (node.maxima ??= tabulateExtremes(node, 1))
    : (node.minima ??= tabulateExtremes(node, -1));
}

export function sumsOf(node: NumberNode): number[] {
  return (node.sums ??= tabulateSums(node));
}

/** Whether all values below a slot of an inner node are the same, so that its child need not be read. */
export function isUniform(node: NumberNode, slot: number): boolean {
  return node.children[slot] === 0 || node.numbers[slot * SLOT_WIDTH + ASSIGNS] === 1;
}

function tabulateExtremes(node: NumberNode, sign: number): number[] {
  const column = sign > 0 ? MAX : NEGATED_MIN;
  const measure = (): unknown => own.set(row[column], row[column + 1]);
  return tabulate(node, -Infinity, measure, (high, low) => running.raise(high, low));
}

function tabulateSums(node: NumberNode): number[] {
  const measure = (size: number): void => {
    total.reset().mergeStored(row, SUM, size).dropPivot();
    own.set(total.high, total.low);
  };
  return tabulate(node, 0, measure, (high, low) => running.add(high, low));
}

/** `measure` sets `own` from the summary in `row`. `include` merges an aggregate into `running`. */
function tabulate(
  node: NumberNode,
  identity: number,
  measure: (size: number) => void,
  include: (high: number, low: number) => void,
): number[] {
  // Starting with a fraction makes V8 keep every table as an array of unboxed doubles.
  const result = new Array<number>(TABLE_WIDTH * node.count).fill(0.5);
  running.set(identity, 0);
  for (let slot = 0, at = 0; slot < node.count; slot++, at += TABLE_WIDTH) {
    summarizeSlot(node, slot, row);
    measure(node.sizeOf(slot));
    result[at + OWN] = own.high;
    result[at + OWN + 1] = own.low;
    result[at + BEFORE] = running.high;
    result[at + BEFORE + 1] = running.low;
    include(own.high, own.low);
    result[at + CHILD_ID] = isUniform(node, slot) ? 0 : node.children[slot];
    result[at + ADDED] = node.numbers[slot * SLOT_WIDTH + PENDING];
  }
  running.set(identity, 0);
  for (let at = result.length - TABLE_WIDTH; at >= 0; at -= TABLE_WIDTH) {
    result[at + AFTER] = running.high;
    result[at + AFTER + 1] = running.low;
    include(result[at + OWN], result[at + OWN + 1]);
  }
  return result;
}

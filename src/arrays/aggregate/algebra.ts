import { invalid, show } from '../../errors.js';
import { DoubleDouble, twoSumError } from '../../util/double-double.js';
import type { Algebra, ArrayTree } from '../tree/array-tree.js';
import { ASSIGNS, NumberNode, numberRadix, PENDING, SLOT_WIDTH, SUMMARY_WIDTH } from './node.js';
import { summarizeNode, summarizeRepeated } from './summary.js';

/** Adds `high + low` to each value, or replaces each with it. */
export interface NumberUpdate {
  assigns: boolean;
  high: number;
  low: number;
}

export type NumberTree = ArrayTree<NumberNode, number, NumberUpdate>;

const updated = new DoubleDouble();
const row = new Float64Array(SUMMARY_WIDTH);

export function checkNotNaN(value: unknown, name: string): number {
  // Adding zero turns -0 into 0.
  if (typeof value === 'number' && !Number.isNaN(value)) return value + 0;
  throw invalid(`${name} must be a number other than NaN, not ${show(value)}.`);
}

/**
 * Minimum, maximum and sum, under adds and assignments.
 *
 * Values are double-doubles, because the tree combines lazy adds in no fixed way. With one double, that would show in
 * the results. Adding 1e20 and subtracting it again would erase some values but not others.
 */
export class NumberAlgebra implements Algebra<NumberNode, number, NumberUpdate> {
  readonly radix = numberRadix;

  constructor(private readonly fill: number) {}

  toCell(value: unknown): number {
    return checkNotNaN(value, 'A value');
  }

  fromCell(cell: number): number {
    return cell;
  }

  weigh(): number {
    return 1 / 64;
  }

  blank(level: number, size: number): NumberNode {
    const node = new NumberNode(level, size);
    if (level === 0) node.numbers.fill(this.fill);
    for (let slot = 0; slot < node.children.length; slot++) {
      summarizeRepeated(this.fill, 0, node.sizeOf(slot), row);
      node.numbers.set(row, slot * SLOT_WIDTH);
    }
    return node;
  }

  copy(node: NumberNode, size: number): NumberNode {
    const copy = new NumberNode(node.level, size);
    copy.id = node.id;
    if (size === node.size) {
      copy.bytes.set(node.bytes);
    } else {
      copy.numbers.set(node.numbers.subarray(0, copy.numbers.length));
      copy.children.set(node.children.subarray(0, copy.count));
    }
    if (node.lows) (copy.lows = new Float64Array(size)).set(node.lows.subarray(0, size));
    return copy;
  }

  cellAt(leaf: NumberNode, slot: number): number {
    return leaf.numbers[slot];
  }

  put(leaf: NumberNode, slot: number, cell: number): void {
    leaf.numbers[slot] = cell;
    if (leaf.lows) leaf.lows[slot] = 0;
  }

  update(node: NumberNode, from: number, to: number, { assigns, high, low }: NumberUpdate): void {
    const { numbers } = node;
    const isPlainAdd = node.level === 0 && !assigns && low === 0 && !node.lows;
    for (let slot = isPlainAdd ? addWhileExact(numbers, from, to, high) : from; slot < to; slot++) {
      const at = slot * SLOT_WIDTH;
      if (assigns) updated.set(high, low);
      else if (node.level === 0) updated.set(numbers[slot], node.lows ? node.lows[slot] : 0).add(high, low);
      else updated.set(numbers[at + PENDING], numbers[at + PENDING + 1]).add(high, low);

      if (node.level > 0) {
        updated.store(numbers, at + PENDING);
        if (assigns) numbers[at + ASSIGNS] = 1;
      } else {
        numbers[slot] = updated.high;
        if (node.lows || updated.low !== 0) (node.lows ??= new Float64Array(node.size))[slot] = updated.low;
      }
    }
  }

  pending({ numbers }: NumberNode, slot: number): NumberUpdate | undefined {
    const at = slot * SLOT_WIDTH;
    const assigns = numbers[at + ASSIGNS] === 1;
    const high = numbers[at + PENDING];
    return assigns || high !== 0 ? { assigns, high, low: numbers[at + PENDING + 1] } : undefined;
  }

  summarize({ numbers }: NumberNode, slot: number, child: NumberNode): void {
    const at = slot * SLOT_WIDTH;
    summarizeNode(child, row);
    numbers.set(row, at);
    numbers.fill(0, at + SUMMARY_WIDTH, at + SLOT_WIDTH);
  }

  agrees(node: NumberNode, slot: number, child: NumberNode | undefined): boolean {
    if (child) summarizeNode(child, row);
    else summarizeRepeated(this.fill, 0, node.sizeOf(slot), row);
    return row.every((expected, i) => Object.is(expected + 0, node.numbers[slot * SLOT_WIDTH + i] + 0));
  }
}

/** Adds `delta` to one value after another until a sum would be rounded. Returns the index where it stopped. */
function addWhileExact(values: Float64Array, from: number, to: number, delta: number): number {
  for (let i = from; i < to; i++) {
    const sum = values[i] + delta;
    if (twoSumError(values[i], delta, sum) !== 0) return i;
    values[i] = sum;
  }
  return to;
}

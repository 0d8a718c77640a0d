/*
 * The body of an aggregate tree's node, after the header of `array-node.ts`.
 *
 *   a leaf          f64   each value
 *                   f64   only if an add has left any: what rounding took from each value
 *   an inner node   f64   ten for each slot, in the order of the constants below
 *                   i32   each slot's child
 */
import { type NodeCodec, NodeKind } from '../../storage/nodes/codec.js';
import { ARRAY_HEADER_BYTES, ArrayNode, Radix, readHeader, writeHeader } from '../tree/array-node.js';
import { bytesOf, concatBytes } from '../../util/bytes.js';

/** A summary: the child's greatest value and its least one negated, as double-doubles, and its `ShiftedSum`. */
export const MAX = 0;
export const NEGATED_MIN = 2;
export const SUM = 4;
export const SUMMARY_WIDTH = 7;
/**
 * A double-double to add to every value below the slot. If `ASSIGNS` is 1, it replaces them. The summary does not
 * include it.
 */
export const PENDING = 7;
export const ASSIGNS = 9;
export const SLOT_WIDTH = 10;

/** The doubles that a lookup table has for each slot. */
export const TABLE_WIDTH = 8;

const LEAF_SIZE = 496;
const FANOUT = 48;

/** Either kind of node fills a page. A leaf with low parts fills two. */
export const numberRadix = new Radix(LEAF_SIZE, FANOUT);

export class NumberNode extends ArrayNode {
  /** A leaf's values, or an inner node's slots. */
  readonly numbers: Float64Array;
  /** The low parts of a leaf's values, unless all are zero. */
  lows: Float64Array | undefined = undefined;
  /** An inner node's lookup tables; see `lookup-table.ts`. A node in the cache never changes, so these never go stale. */
  sums: number[] | undefined = undefined;
  maxima: number[] | undefined = undefined;
  minima: number[] | undefined = undefined;

  /** `bytes` is laid out as the node is stored, and holds the numbers and the children. */
  constructor(
    level: number,
    size: number,
    readonly bytes: Uint8Array = new Uint8Array(storedBytes(level, size)),
  ) {
    const { buffer, byteOffset } = bytes;
    const slots = innerSlots(level, size);
    const doubles = level === 0 ? size : slots * SLOT_WIDTH;
    const childrenAt = byteOffset + ARRAY_HEADER_BYTES + 8 * doubles;
    super(numberRadix, level, size, level === 0 ? undefined : new Int32Array(buffer, childrenAt, slots));
    this.numbers = new Float64Array(buffer, byteOffset + ARRAY_HEADER_BYTES, doubles);
  }

  /** The size includes all three lookup tables. */
  byteSize(): number {
    const stored = this.numbers.byteLength + (this.lows?.byteLength ?? 0) + this.children.byteLength;
    return stored + 3 * 8 * TABLE_WIDTH * this.children.length;
  }
}

export const numberCodec: NodeCodec<NumberNode> = { kind: NodeKind.aggregate, encode, decode };

function innerSlots(level: number, size: number): number {
  return level === 0 ? 0 : Math.ceil(size / numberRadix.spans[level]);
}

/** The size leaves out a leaf's low parts. */
function storedBytes(level: number, size: number): number {
  return ARRAY_HEADER_BYTES + (level === 0 ? 8 * size : (8 * SLOT_WIDTH + 4) * innerSlots(level, size));
}

function encode(node: NumberNode): Uint8Array {
  const { bytes, lows } = node;
  writeHeader(node, bytes);
  return lows?.some((low) => low !== 0) ? concatBytes(bytes, bytesOf(lows)) : bytes;
}

function decode(bytes: Uint8Array): NumberNode | undefined {
  const header = readHeader(numberRadix, bytes);
  if (!header) return undefined;
  const { level, size } = header;
  const end = storedBytes(level, size);
  const hasLows = level === 0 && bytes.length === end + 8 * size;
  if (!hasLows && bytes.length !== end) return undefined;

  const node = new NumberNode(level, size, hasLows ? bytes.subarray(0, end) : bytes);
  if (hasLows) node.lows = new Float64Array(bytes.buffer, bytes.byteOffset + end, size);
  return (level === 0 ? hasSoundValues(node) : hasSoundSlots(node)) ? node : undefined;
}

function hasSoundValues({ numbers, lows }: NumberNode): boolean {
  for (let i = 0; i < numbers.length; i++) if (!isSound(numbers[i], lows ? lows[i] : 0)) return false;
  return true;
}

function hasSoundSlots({ numbers, children }: NumberNode): boolean {
  return children.every((child, slot) => {
    const at = slot * SLOT_WIDTH;
    const assigns = numbers[at + ASSIGNS];
    return (
      child >= 0 &&
      (assigns === 1 || (assigns === 0 && Number.isFinite(numbers[at + PENDING]))) &&
      [MAX, NEGATED_MIN, PENDING].every((pair) => isSound(numbers[at + pair], numbers[at + pair + 1]))
    );
  });
}

/** Whether neither part is NaN, and the low part is too small to change the high one. */
function isSound(high: number, low: number): boolean {
  return high + low === high && Number.isFinite(low);
}

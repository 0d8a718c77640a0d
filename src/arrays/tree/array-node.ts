/*
 * Both array trees are segment trees with lazy propagation. They are laid out as radix trees, so a value's index
 * determines the slot that covers it in each node. Their nodes have the same header, after the envelope. Everything
 * is little-endian.
 *
 *    8  u8    level; 0 is a leaf
 *    9        seven zero bytes
 *   16  f64   size: the number of values below the node
 *   24        the rest, as each tree's codec lays it out
 */
import { CachedNode } from '../../storage/nodes/cache.js';
import { BODY_OFFSET } from '../../storage/nodes/codec.js';
import { readDouble, writeDouble } from '../../util/bytes.js';

export const ARRAY_HEADER_BYTES = 24;
export const MAX_LENGTH = Number.MAX_SAFE_INTEGER;

const SIZE_OFFSET = 16;
const NO_CHILDREN = new Int32Array(0);

/** How many values the nodes of each level cover. */
export class Radix {
  /** By level: the values below one full slot. A leaf's slots are its values. */
  readonly spans: number[];

  constructor(leafSize: number, fanout: number) {
    this.spans = [1, leafSize];
    for (let span = leafSize; span < MAX_LENGTH;) this.spans.push((span *= fanout));
  }

  /** The values below a full node. */
  capacity(level: number): number {
    return this.spans[level + 1];
  }

  /** The root is never a leaf, so that any update can be left pending in it. */
  rootLevel(length: number): number {
    let level = 1;
    while (this.capacity(level) < length) level++;
    return level;
  }
}

/** A range of the values below one slot, counted from the slot's first. */
interface SlotRange {
  slot: number;
  from: number;
  to: number;
  isWhole: boolean;
}

/** A leaf holds values. A slot of an inner node holds a child, its summary, and an update that is pending for it. */
export abstract class ArrayNode extends CachedNode {
  /** The values below one full slot. */
  readonly span: number;
  /** The number of slots. */
  readonly count: number;
  /** Node ids. 0 stands for a stretch that was never written, and holds the fill value. */
  readonly children: Int32Array;

  constructor(
    radix: Radix,
    readonly level: number,
    readonly size: number,
    children?: Int32Array,
  ) {
    super();
    this.span = radix.spans[level];
    this.count = Math.ceil(size / this.span);
    this.children = level === 0 ? NO_CHILDREN : (children ?? new Int32Array(this.count));
  }

  /** The values below a slot. Only the last can have fewer than `span`. */
  sizeOf(slot: number): number {
    return Math.min(this.span, this.size - slot * this.span);
  }

  /** The slots that a range meets, in order. The range must not be empty. */
  slotsIn(begin: number, end: number): SlotRange[] {
    const ranges: SlotRange[] = [];
    for (let slot = Math.floor(begin / this.span); slot * this.span < end; slot++) {
      const size = this.sizeOf(slot);
      const from = Math.max(begin - slot * this.span, 0);
      const to = Math.min(end - slot * this.span, size);
      ranges.push({ slot, from, to, isWhole: to - from === size });
    }
    return ranges;
  }
}

export function writeHeader(node: ArrayNode, bytes: Uint8Array): void {
  bytes.fill(0, BODY_OFFSET, SIZE_OFFSET);
  bytes[BODY_OFFSET] = node.level;
  writeDouble(bytes, node.size, SIZE_OFFSET);
}

/** Returns undefined if the level or the size is impossible. */
export function readHeader(radix: Radix, bytes: Uint8Array): { level: number; size: number } | undefined {
  if (bytes.length < ARRAY_HEADER_BYTES) return undefined;
  const level = bytes[BODY_OFFSET];
  const size = readDouble(bytes, SIZE_OFFSET);
  if (!(Number.isSafeInteger(size) && size > 0 && size <= radix.capacity(level))) return undefined;
  // Math.floor returns an unboxed small integer, which saves each query a memory access.
  return { level, size: Math.floor(size) };
}

import { BODY_OFFSET, PAGE_NODE_BYTES } from '../storage/nodes/codec.js';
import type { Space } from './space.js';

/**
 * The number of slots in a run, which has a box of its own. A search tests those boxes first, and skips most slots.
 */
export const RUN = 8;
/** The integers of an inner node's slot. */
export const CHILD = 0;
export const TOTAL = 1;
export const GROUP_LOW = 2;
export const GROUP_HIGH = 3;
/** The range of tags covers only the entries that have the slot's own box. Other entries are found by their boxes. */
export const TAG_LOW = 4;
export const TAG_HIGH = 5;
/** The number of integers in an inner node's slot. A leaf's slot has only its tag. */
export const INNER_REFS = 6;
/** An inner slot holds the sum, the minimum and the maximum of the weights below it, and the sum's rounding error. */
export const INNER_WEIGHTS = 4;
export const HEADER_BYTES = BODY_OFFSET + 8;

export function runsFor(slots: number): number {
  return (slots + RUN - 1) >> 3;
}

export function refsPerSlot(level: number): number {
  return level === 0 ? 1 : INNER_REFS;
}

/** What the slots of one index's nodes hold, and how many of them fit in a page. */
export class NodeLayout<S extends Space = Space> {
  readonly weighted: boolean;
  /** Whether the leaves and their payloads are the only copy of the entries. */
  readonly packed: boolean;
  readonly leafCapacity: number;
  readonly innerCapacity: number;
  /** Room for one box. Use it only between two calls that could use it too. */
  readonly scratchBox: Float64Array;

  constructor(
    readonly space: S,
    { weighted = false, packed = false } = {},
  ) {
    this.weighted = weighted;
    this.packed = packed;
    this.leafCapacity = this.#mostThatFit(0);
    this.innerCapacity = this.#mostThatFit(1);
    this.scratchBox = new Float64Array(space.stride);
  }

  capacity(level: number): number {
    return level === 0 ? this.leafCapacity : this.innerCapacity;
  }

  weightsPerSlot(level: number): number {
    return !this.weighted ? 0 : level === 0 ? 1 : INNER_WEIGHTS;
  }

  /** The bytes of one slot's box, weights and integers. */
  slotBytes(level: number): number {
    return (this.space.stride + this.weightsPerSlot(level)) * 8 + refsPerSlot(level) * 4;
  }

  /** The bytes of a node's header and arrays. */
  arrayBytes(level: number, slots: number): number {
    const blockSumBytes = this.packed && level === 0 ? 4 : 0;
    return (
      HEADER_BYTES + runsFor(slots) * this.space.stride * 8 + slots * this.slotBytes(level) + blockSumBytes
    );
  }

  #mostThatFit(level: number): number {
    let slots = Math.floor(PAGE_NODE_BYTES / this.slotBytes(level));
    while (this.arrayBytes(level, slots) > PAGE_NODE_BYTES) slots--;
    return slots;
  }
}

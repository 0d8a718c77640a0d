/*
 * The body of a box node, after the envelope. Everything is little-endian.
 *
 *    8  u8    level; 0 is a leaf
 *    9  u8    zero
 *   10  u16   count of slots, at least 1
 *   12  i32   a leaf's group
 *   16  f64   the box of each run of 8 slots, then the box of each slot
 *       i32   a leaf: each entry's tag
 *             an inner node: each child's id, entry count, least and greatest group, least and greatest tag
 *       ...   a leaf whose ids are not all 32-bit integers: the ids, as `id-text.ts` lays them out
 */
import { BODY_OFFSET, type NodeCodec, PAGE_NODE_BYTES } from '../storage/node-codec.js';
import { decodeIds, encodeIds } from './id-text.js';
import { arrayBytes, BoxNode, capacityOf, HEADER_BYTES, refsPerSlot, runsFor } from './node.js';
import type { Space } from './space.js';

/** Far above any real tree, and it bounds the recursion over a forged one. */
export const MAX_LEVEL = 31;

const page = new Uint8Array(PAGE_NODE_BYTES);
const pageDoubles = new Float64Array(page.buffer, HEADER_BYTES);
const pageInts = new Int32Array(page.buffer);

export function boxCodec(space: Space): NodeCodec<BoxNode> {
  return {
    kind: space.kind,
    encode,
    decode: (bytes) => decode(space, bytes),
    isUpper: (node) => node.level > 1,
  };
}

function encode(node: BoxNode): Uint8Array {
  const { space, level, count, boxes, refs, slotsAt } = node;
  const runDoubles = runsFor(count) * space.stride;
  const slotDoubles = count * space.stride;
  pageInts[BODY_OFFSET / 4] = level | (count << 16);
  pageInts[BODY_OFFSET / 4 + 1] = node.group;
  pageDoubles.set(boxes.subarray(0, runDoubles));
  pageDoubles.set(boxes.subarray(slotsAt, slotsAt + slotDoubles), runDoubles);
  pageInts.set(
    refs.subarray(0, count * refsPerSlot(level)),
    HEADER_BYTES / 4 + (runDoubles + slotDoubles) * 2,
  );
  const arrays = page.subarray(0, arrayBytes(space, level, count));
  return node.ids ? Buffer.concat([arrays, encodeIds(node.ids)]) : arrays;
}

function decode(space: Space, bytes: Uint8Array): BoxNode | undefined {
  if (bytes.length < HEADER_BYTES) return undefined;
  const level = bytes[8];
  const count = bytes[10] | (bytes[11] << 8);
  const group = bytes[12] | (bytes[13] << 8) | (bytes[14] << 16) | (bytes[15] << 24);
  const end = arrayBytes(space, level, count);
  if (level > MAX_LEVEL || count < 1 || count > capacityOf(space, level) || end > bytes.length)
    return undefined;

  const node = new BoxNode(space, level, group, count, count, bytes.buffer, bytes.byteOffset);
  if (end === bytes.length) return node;
  if (level > 0) return undefined;
  node.ids = decodeIds(Buffer.from(bytes.buffer, bytes.byteOffset + end, bytes.length - end), count);
  return node.ids && node;
}

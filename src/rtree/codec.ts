/*
 * The body of a box node, after the envelope. Everything is little-endian.
 *
 *    8  u8    level; 0 is a leaf
 *    9  u8    flags: 1 in a weighted tree, 2 in a packed one
 *   10  u16   count of slots, at least 1
 *   12  i32   a leaf's group
 *   16  f64   the box of each run of 8 slots, then the box of each slot
 *       f64   only in a weighted tree: each entry's weight, or each child's sum, minimum, maximum and error of the sum
 *       i32   a leaf: each entry's tag
 *             an inner node: each child's id, entry count, least and greatest group, least and greatest tag
 *       i32   only in a packed leaf: the checksum of its block of payloads, or 0 if it has none
 *       ...   a leaf whose ids are not all 32-bit integers: the ids, as `id-text.ts` lays them out
 *
 * The arrays have the length that `storedRoom` returns for the count, and are zero where no slot is.
 */
import { BODY_OFFSET, type NodeCodec, PAGE_NODE_BYTES } from '../storage/nodes/codec.js';
import { concatBytes, readUint32 } from '../util/bytes.js';
import { decodeIds, encodeIds, PackedIds } from './id-text.js';
import { HEADER_BYTES, type NodeLayout, refsPerSlot, RUN, runsFor } from './layout.js';
import { BoxNode } from './node.js';
import { applyPatch, takePatch } from './patch.js';

/** This is far above any real tree. It bounds the recursion in a forged one. */
export const MAX_LEVEL = 31;

const page = new Uint8Array(PAGE_NODE_BYTES);
const pageDoubles = new Float64Array(page.buffer, HEADER_BYTES);
const pageInts = new Int32Array(page.buffer);

export function boxCodec(layout: NodeLayout): NodeCodec<BoxNode> {
  return {
    kind: layout.space.kind,
    encode,
    decode: (bytes, sparing) => decode(layout, bytes, sparing),
    // Where the leaves are the only copy, each must be readable without the patch log.
    patches: layout.packed ? undefined : { take: takePatch, apply: applyPatch },
  };
}

/**
 * The number of slots that a stored node has room for. With a few spare slots, most inserts need no new arrays and do
 * not change the blob's size. A size of half a page or more keeps a growing node from pushing its neighbour out of
 * their page.
 */
function storedRoom(layout: NodeLayout, level: number, count: number): number {
  const capacity = layout.capacity(level);
  if (3 * count < capacity) return count;
  return Math.min(RUN * runsFor(Math.max(count, (capacity >> 1) + 2)), capacity);
}

function flagsOf({ weighted, packed }: NodeLayout): number {
  return +weighted | (+packed << 1);
}

function encode(node: BoxNode): Uint8Array {
  const { layout, space, level, count, boxes, weights, refs, slotsAt } = node;
  const room = storedRoom(layout, level, count);
  const arrays = page.subarray(0, layout.arrayBytes(level, room));
  const weightsAt = (runsFor(room) + room) * space.stride;
  const refsAt = HEADER_BYTES / 4 + 2 * (weightsAt + room * layout.weightsPerSlot(level));
  if (room > count) arrays.fill(0);
  pageInts[BODY_OFFSET / 4] = level | (flagsOf(layout) << 8) | (count << 16);
  pageInts[BODY_OFFSET / 4 + 1] = node.group;
  for (let i = runsFor(count) * space.stride - 1; i >= 0; i--) pageDoubles[i] = boxes[i];
  pageDoubles.set(boxes.subarray(slotsAt, node.boxAt(count)), runsFor(room) * space.stride);
  if (weights) pageDoubles.set(weights.subarray(0, count * layout.weightsPerSlot(level)), weightsAt);
  for (let i = count * refsPerSlot(level) - 1; i >= 0; i--) pageInts[refsAt + i] = refs[i];
  if (layout.packed && level === 0) pageInts[arrays.length / 4 - 1] = node.blockSum;
  const ids = node.idList();
  return ids ? concatBytes(arrays, encodeIds(ids)) : arrays;
}

function decode(layout: NodeLayout, bytes: Uint8Array, sparing = false): BoxNode | undefined {
  if (bytes.length < HEADER_BYTES || bytes[9] !== flagsOf(layout)) return undefined;
  const level = bytes[8];
  const count = bytes[10] | (bytes[11] << 8);
  const group = bytes[12] | (bytes[13] << 8) | (bytes[14] << 16) | (bytes[15] << 24);
  const room = storedRoom(layout, level, count);
  const end = layout.arrayBytes(level, room);
  if (level > MAX_LEVEL || count < 1 || count > room || end > bytes.length) return undefined;

  const node = new BoxNode(layout, level, group, count, room, bytes.buffer, bytes.byteOffset);
  node.changes = undefined;
  if (layout.packed && level === 0) node.blockSum = readUint32(bytes, end - 4) | 0;
  if (end === bytes.length) return node;
  if (level > 0) return undefined;
  const text = new Uint8Array(bytes.buffer, bytes.byteOffset + end, bytes.length - end);
  node.setIds((sparing ? PackedIds.from(text, count) : undefined) ?? decodeIds(text, count));
  return node.ids && node;
}

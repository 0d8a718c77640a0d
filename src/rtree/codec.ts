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
 *
 * The three arrays have the length that `storedRoom` gives for the count, and are zero where no slot is.
 *
 * A patch to a node holds the slots that have changed:
 *
 *   u8  the count of slots before the patch, and u8 the count after it
 *   and for each changed slot, in rising order:
 *   u8  the slot
 *   u8  what follows:
 *       0  i32 the total of an inner slot
 *       1  the slot's box and integers, as in a stored node
 *       2  the same for a leaf, then u16 length and UTF-8 of an id that is a string
 *       3  the same, then an f64 id that is not its own tag
 *       4  u8 a later slot of the leaf, whose entry moves here
 */
import { BODY_OFFSET, MAX_PATCH_BYTES, type NodeCodec, PAGE_NODE_BYTES } from '../storage/nodes/codec.js';
import type { Label } from '../util/labels.js';
import { decodeIds, encodeIds, PackedIds } from './id-text.js';
import {
  arrayBytes,
  BoxNode,
  capacityOf,
  CHANGED_SLOT,
  CHANGED_TOTAL,
  changedSlot,
  HEADER_BYTES,
  INNER_REFS,
  refsPerSlot,
  RUN,
  runsFor,
  TOTAL,
  whatChanged,
} from './node.js';
import { type Space, MAX_STRIDE } from './space.js';
import { concatBytes, readUtf8, writeDouble, writeUtf8 } from '../util/bytes.js';

/** Far above any real tree, and it bounds the recursion over a forged one. */
export const MAX_LEVEL = 31;

const page = new Uint8Array(PAGE_NODE_BYTES);
const pageDoubles = new Float64Array(page.buffer, HEADER_BYTES);
const pageInts = new Int32Array(page.buffer);

export function boxCodec(space: Space): NodeCodec<BoxNode> {
  return {
    kind: space.kind,
    encode,
    decode: (bytes, sparing) => decode(space, bytes, sparing),
    patches: { take: takePatch, apply: applyPatch },
  };
}

/**
 * The slots that a stored node has room for. With a few to spare, most inserts need no new arrays and leave the
 * blob's size as it is. Half a page or more keeps a growing node from pushing its neighbour out of their page.
 */
function storedRoom(space: Space, level: number, count: number): number {
  const capacity = capacityOf(space, level);
  if (3 * count < capacity) return count;
  return Math.min(RUN * runsFor(Math.max(count, (capacity >> 1) + 2)), capacity);
}

function encode(node: BoxNode): Uint8Array {
  const { space, level, count, boxes, refs, slotsAt } = node;
  const room = storedRoom(space, level, count);
  const arrays = page.subarray(0, arrayBytes(space, level, room));
  if (room > count) arrays.fill(0);
  pageInts[BODY_OFFSET / 4] = level | (count << 16);
  pageInts[BODY_OFFSET / 4 + 1] = node.group;
  for (let i = runsFor(count) * space.stride - 1; i >= 0; i--) pageDoubles[i] = boxes[i];
  pageDoubles.set(boxes.subarray(slotsAt, node.boxAt(count)), runsFor(room) * space.stride);
  for (
    let i = count * refsPerSlot(level) - 1, at = HEADER_BYTES / 4 + 2 * (runsFor(room) + room) * space.stride;
    i >= 0;
    i--
  )
    pageInts[at + i] = refs[i];
  const ids = node.idList();
  return ids ? concatBytes(arrays, encodeIds(ids)) : arrays;
}

function decode(space: Space, bytes: Uint8Array, sparing = false): BoxNode | undefined {
  if (bytes.length < HEADER_BYTES) return undefined;
  const level = bytes[8];
  const count = bytes[10] | (bytes[11] << 8);
  const group = bytes[12] | (bytes[13] << 8) | (bytes[14] << 16) | (bytes[15] << 24);
  const room = storedRoom(space, level, count);
  const end = arrayBytes(space, level, room);
  if (level > MAX_LEVEL || count < 1 || count > room || end > bytes.length) return undefined;

  const node = new BoxNode(space, level, group, count, room, bytes.buffer, bytes.byteOffset);
  node.markStored();
  if (end === bytes.length) return node;
  if (level > 0) return undefined;
  const text = new Uint8Array(bytes.buffer, bytes.byteOffset + end, bytes.length - end);
  node.setIds((sparing ? PackedIds.from(text, count) : undefined) ?? decodeIds(text, count));
  return node.ids && node;
}

const TOTAL_ONLY = 0;
const SLOT = 1;
const SLOT_AND_STRING = 2;
const SLOT_AND_NUMBER = 3;
const MOVED = 4;

/** Room for any one slot: a box of bigints with six integers, or with a wide id. */
const SLOT_ROOM = 80;

/** The spare slot at its end lets a reader run past a malformed patch without checking the length at each step. */
const patchBytes = new Uint8Array(MAX_PATCH_BYTES + SLOT_ROOM);
const view = new DataView(patchBytes.buffer, patchBytes.byteOffset);
/** By length. Making a view costs as much as making a small patch. */
const views = new Array<Uint8Array | undefined>(MAX_PATCH_BYTES + 1).fill(undefined);
const box = new Float64Array(MAX_STRIDE);

/** Gives the node's changes, as a view that the next call overwrites, and counts them as stored. */
function takePatch(node: BoxNode): Uint8Array | undefined {
  const { changes, count, storedCount, level } = node;
  node.markStored();
  if (!changes) return undefined;
  let at = 0;
  patchBytes[at++] = storedCount;
  patchBytes[at++] = count;
  for (const change of changes) {
    const slot = changedSlot(change);
    const what = whatChanged(change);
    if (slot >= count) break;
    const id = level === 0 && what === CHANGED_SLOT ? node.idAt(slot) : undefined;
    if (at + SLOT_ROOM + (typeof id === 'string' ? 3 * id.length : 0) > MAX_PATCH_BYTES) return undefined;
    patchBytes[at++] = slot;
    if (what === CHANGED_SLOT) at = writeSlot(node, slot, id, at);
    else at = what === CHANGED_TOTAL ? writeTotal(node, slot, at) : writeMove(what, at);
  }
  return (views[at] ??= new Uint8Array(patchBytes.buffer, patchBytes.byteOffset, at));
}

function writeTotal(node: BoxNode, slot: number, at: number): number {
  patchBytes[at] = TOTAL_ONLY;
  view.setInt32(at + 1, node.ref(slot, TOTAL), true);
  return at + 5;
}

function writeMove(from: number, at: number): number {
  patchBytes[at] = MOVED;
  patchBytes[at + 1] = from;
  return at + 2;
}

function writeSlot(node: BoxNode, slot: number, id: Label | undefined, at: number): number {
  const width = refsPerSlot(node.level);
  const isPlain = id === undefined || id === node.refs[slot];
  patchBytes[at++] = isPlain ? SLOT : typeof id === 'string' ? SLOT_AND_STRING : SLOT_AND_NUMBER;
  for (let i = node.boxAt(slot); i < node.boxAt(slot + 1); i++, at += 8)
    view.setFloat64(at, node.boxes[i], true);
  for (let i = 0; i < width; i++, at += 4) view.setInt32(at, node.refs[slot * width + i], true);
  if (isPlain) return at;
  if (typeof id === 'number') return writeDouble(patchBytes, id, at);
  const length = writeUtf8(patchBytes, id, at + 2);
  view.setUint16(at, length, true);
  return at + 2 + length;
}

/** Gives false if the patch does not fit the node. */
function applyPatch(node: BoxNode, patch: Uint8Array): boolean {
  const { space, level } = node;
  const count = patch[1];
  if (patch[0] !== node.count) return false;
  if (count < 1 || count > capacityOf(space, level) || patch.length > MAX_PATCH_BYTES) return false;
  patchBytes.set(patch);
  node.changes = undefined;
  let at = 2;
  while (at < patch.length) {
    const slot = patchBytes[at++];
    const form = patchBytes[at++];
    if (slot >= count || slot > node.count) return false;
    if (form === TOTAL_ONLY) {
      if (level === 0 || slot === node.count) return false;
      node.refs[slot * INNER_REFS + TOTAL] = view.getInt32(at, true);
      at += 4;
    } else if (form === MOVED) {
      const from = patchBytes[at++];
      if (level > 0 || from <= slot || from >= patch[0]) return false;
      node.moveEntry(from, slot);
    } else {
      at = readSlot(node, slot, form, at);
    }
  }
  node.truncate(count);
  node.markStored();
  return at === patch.length && node.count === count;
}

function readSlot(node: BoxNode, slot: number, form: number, at: number): number {
  for (let i = 0; i < node.space.stride; i++, at += 8) box[i] = view.getFloat64(at, true);
  if (node.level > 0) {
    node.setBox(slot, box, 0);
    for (let i = 0; i < INNER_REFS; i++, at += 4) node.refs[slot * INNER_REFS + i] = view.getInt32(at, true);
    return at;
  }
  const tag = view.getInt32(at, true);
  let id: Label = tag;
  at += 4;
  if (form === SLOT_AND_STRING) id = readUtf8(patchBytes, at + 2, (at += 2 + view.getUint16(at, true)));
  if (form === SLOT_AND_NUMBER) [id, at] = [view.getFloat64(at, true), at + 8];
  node.setEntry(slot, box, 0, id, tag);
  return at;
}

/*
 * A patch to a box node holds the slots that have changed. Everything is little-endian.
 *
 *   u8  the count of slots before the patch, and u8 the count after it
 *   and for each changed slot, in rising order:
 *   u8  the slot
 *   u8  what follows:
 *       0  i32 the total of an inner slot, then its weights if the tree has them
 *       1  the slot's box, its weights if the tree has them, and its integers, as in a stored node
 *       2  the same for a leaf, then u16 length and UTF-8 of an id that is a string
 *       3  the same, then an f64 id that is not its own tag
 *       4  u8 a later slot of the leaf, whose entry moves here
 */
import { MAX_PATCH_BYTES } from '../storage/nodes/codec.js';
import { readUtf8, writeDouble, writeUtf8 } from '../util/bytes.js';
import type { Label } from '../util/labels.js';
import { CHANGED_SLOT, CHANGED_TOTALS, SlotChanges } from './changes.js';
import { INNER_REFS, refsPerSlot } from './layout.js';
import { type BoxNode, TOTAL } from './node.js';

const TOTALS_ONLY = 0;
const SLOT = 1;
const SLOT_AND_STRING = 2;
const SLOT_AND_NUMBER = 3;
const MOVED = 4;

/** The slot's number, the form, and a numeric id or a string's length. */
const SLOT_OVERHEAD_BYTES = 10;

/** The second half lets a reader run past the end of a malformed patch without checking the length at each step. */
const patchBytes = new Uint8Array(2 * MAX_PATCH_BYTES);
const view = new DataView(patchBytes.buffer);
/** By length. Making a view costs as much as making a small patch. */
const views = new Array<Uint8Array | undefined>(MAX_PATCH_BYTES + 1).fill(undefined);

/** Returns the node's changes, as a view that the next call overwrites, and counts them as stored. */
export function takePatch(node: BoxNode): Uint8Array | undefined {
  const { changes, count, level } = node;
  node.changes = undefined;
  if (!changes || changes === SlotChanges.TOO_MANY) return undefined;
  let at = 0;
  patchBytes[at++] = changes.storedCount;
  patchBytes[at++] = count;
  for (let i = 0; i < changes.length && changes.slotAt(i) < count; i++) {
    const slot = changes.slotAt(i);
    const what = changes.whatAt(i);
    const id = level === 0 && what === CHANGED_SLOT ? node.idAt(slot) : undefined;
    if (!hasRoom(node, id, at)) return undefined;
    patchBytes[at++] = slot;
    if (what === CHANGED_SLOT) at = writeSlot(node, slot, id, at);
    else at = what === CHANGED_TOTALS ? writeTotals(node, slot, at) : writeMove(what, at);
  }
  return patchUpTo(at);
}

/** Like `takePatch`, for adding the first entry of `source` to a leaf that has `count` entries. */
export function appendingPatch(source: BoxNode, count: number): Uint8Array | undefined {
  const id = source.idAt(0);
  if (!hasRoom(source, id, 2)) return undefined;
  patchBytes[0] = patchBytes[2] = count;
  patchBytes[1] = count + 1;
  return patchUpTo(writeSlot(source, 0, id, 3));
}

function hasRoom({ layout, level }: BoxNode, id: Label | undefined, at: number): boolean {
  const idBytes = typeof id === 'string' ? 3 * id.length : 0;
  return at + layout.slotBytes(level) + SLOT_OVERHEAD_BYTES + idBytes <= MAX_PATCH_BYTES;
}

function patchUpTo(end: number): Uint8Array {
  return (views[end] ??= patchBytes.subarray(0, end));
}

function writeTotals(node: BoxNode, slot: number, at: number): number {
  patchBytes[at] = TOTALS_ONLY;
  view.setInt32(at + 1, node.ref(slot, TOTAL), true);
  return writeWeights(node, slot, at + 5);
}

function writeWeights({ weights, layout, level }: BoxNode, slot: number, at: number): number {
  if (!weights) return at;
  const width = layout.weightsPerSlot(level);
  for (let i = 0; i < width; i++, at += 8) view.setFloat64(at, weights[slot * width + i], true);
  return at;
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
  at = writeWeights(node, slot, at);
  for (let i = 0; i < width; i++, at += 4) view.setInt32(at, node.refs[slot * width + i], true);
  if (isPlain) return at;
  if (typeof id === 'number') return writeDouble(patchBytes, id, at);
  const length = writeUtf8(patchBytes, id, at + 2);
  view.setUint16(at, length, true);
  return at + 2 + length;
}

/** Returns false if the patch does not fit the node. */
export function applyPatch(node: BoxNode, patch: Uint8Array): boolean {
  const { level } = node;
  const count = patch[1];
  if (patch[0] !== node.count) return false;
  if (count < 1 || count > node.capacity || patch.length > MAX_PATCH_BYTES) return false;
  patchBytes.set(patch);
  node.changes = SlotChanges.TOO_MANY;
  let at = 2;
  while (at < patch.length) {
    const slot = patchBytes[at++];
    const form = patchBytes[at++];
    if (slot >= count || slot > node.count) return false;
    if (form === TOTALS_ONLY) {
      if (level === 0 || slot === node.count) return false;
      node.refs[slot * INNER_REFS + TOTAL] = view.getInt32(at, true);
      at = readWeights(node, slot, at + 4);
    } else if (form === MOVED) {
      const from = patchBytes[at++];
      if (level > 0 || from <= slot || from >= patch[0]) return false;
      node.copySlot(slot, node, from);
    } else {
      at = readSlot(node, slot, form, at);
    }
  }
  node.truncate(count);
  node.changes = undefined;
  return at === patch.length && node.count === count;
}

function readWeights({ weights, layout, level }: BoxNode, slot: number, at: number): number {
  if (!weights) return at;
  const width = layout.weightsPerSlot(level);
  for (let i = 0; i < width; i++, at += 8) weights[slot * width + i] = view.getFloat64(at, true);
  return at;
}

function readSlot(node: BoxNode, slot: number, form: number, at: number): number {
  const box = node.layout.scratchBox;
  for (let i = 0; i < box.length; i++, at += 8) box[i] = view.getFloat64(at, true);
  if (node.level > 0) {
    node.setBox(slot, box, 0);
    at = readWeights(node, slot, at);
    for (let i = 0; i < INNER_REFS; i++, at += 4) node.refs[slot * INNER_REFS + i] = view.getInt32(at, true);
    return at;
  }
  const weight = node.weights ? view.getFloat64((at += 8) - 8, true) : 1;
  const tag = view.getInt32(at, true);
  let id: Label = tag;
  at += 4;
  if (form === SLOT_AND_STRING) id = readUtf8(patchBytes, at + 2, (at += 2 + view.getUint16(at, true)));
  if (form === SLOT_AND_NUMBER) [id, at] = [view.getFloat64(at, true), at + 8];
  node.setEntry(slot, box, 0, id, tag, weight);
  return at;
}

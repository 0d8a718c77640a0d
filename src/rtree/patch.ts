/*
 * A patch to a node: the slots that have changed. Everything is little-endian.
 *
 *   u8  the count of slots before the patch, and u8 the count after it
 *   and for each changed slot, in rising order:
 *   u8  the slot
 *   u8  what follows:
 *       0  i32 the total of an inner slot
 *       1  the slot's box and integers, as in a stored node
 *       2  the same for a leaf, then u16 length and UTF-8 of an id that is a string
 *       3  the same, then an f64 id that is not its own tag
 */
import type { Label } from '../util/labels.js';
import { type BoxNode, capacityOf, INNER_REFS, refsPerSlot, TOTAL } from './node.js';
import { WIDE_LINE } from './space.js';

const TOTAL_ONLY = 0;
const SLOT = 1;
const SLOT_AND_STRING = 2;
const SLOT_AND_NUMBER = 3;

/** Room for any one slot: a box of bigints with six integers, or with a wide id. */
const SLOT_ROOM = 80;

const bytes = Buffer.alloc(2048);
const view = new DataView(bytes.buffer, bytes.byteOffset);
/** By length. Making a view costs as much as making a small patch. */
const views = new Array<Uint8Array | undefined>(bytes.length).fill(undefined);
const box = new Float64Array(WIDE_LINE.stride);

/** Gives the node's changes, as a view that the next call overwrites, and counts them as stored. */
export function takePatch(node: BoxNode): Uint8Array | undefined {
  const { changes, count, storedCount, level } = node;
  node.markStored();
  if (!changes) return undefined;
  let at = 0;
  bytes[at++] = storedCount;
  bytes[at++] = count;
  for (const code of changes) {
    const slot = code >> 1;
    if (slot >= count) break;
    const id = level === 0 ? node.idAt(slot) : undefined;
    if (at + SLOT_ROOM + (typeof id === 'string' ? 3 * id.length : 0) > bytes.length) return undefined;
    bytes[at++] = slot;
    at = code % 2 === 0 ? writeTotal(node, slot, at) : writeSlot(node, slot, id, at);
  }
  return (views[at] ??= new Uint8Array(bytes.buffer, bytes.byteOffset, at));
}

function writeTotal(node: BoxNode, slot: number, at: number): number {
  bytes[at] = TOTAL_ONLY;
  view.setInt32(at + 1, node.ref(slot, TOTAL), true);
  return at + 5;
}

function writeSlot(node: BoxNode, slot: number, id: Label | undefined, at: number): number {
  const width = refsPerSlot(node.level);
  const isPlain = id === undefined || id === node.refs[slot];
  bytes[at++] = isPlain ? SLOT : typeof id === 'string' ? SLOT_AND_STRING : SLOT_AND_NUMBER;
  for (let i = node.boxAt(slot); i < node.boxAt(slot + 1); i++, at += 8)
    view.setFloat64(at, node.boxes[i], true);
  for (let i = 0; i < width; i++, at += 4) view.setInt32(at, node.refs[slot * width + i], true);
  if (isPlain) return at;
  if (typeof id === 'number') return bytes.writeDoubleLE(id, at);
  const length = bytes.write(id, at + 2);
  return bytes.writeUInt16LE(length, at) + length;
}

/** Gives false if the patch does not fit the node. */
export function applyPatch(node: BoxNode, patch: Uint8Array): boolean {
  const { space, level } = node;
  const count = patch[1];
  if (patch[0] !== node.count) return false;
  if (count < 1 || count > capacityOf(space, level) || patch.length + SLOT_ROOM > bytes.length) return false;
  // Reading from the longer buffer spares a check of the length at each step.
  bytes.set(patch);
  node.changes = undefined;
  node.truncate(count);
  let at = 2;
  while (at < patch.length) {
    const slot = bytes[at++];
    const form = bytes[at++];
    if (slot >= count || slot > node.count) return false;
    if (form === TOTAL_ONLY) {
      if (level === 0 || slot === node.count) return false;
      node.refs[slot * INNER_REFS + TOTAL] = view.getInt32(at, true);
      at += 4;
    } else {
      at = readSlot(node, slot, form, at);
    }
  }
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
  if (form === SLOT_AND_STRING) id = bytes.toString('utf8', at + 2, (at += 2 + view.getUint16(at, true)));
  if (form === SLOT_AND_NUMBER) [id, at] = [view.getFloat64(at, true), at + 8];
  node.setEntry(slot, box, 0, id, tag);
  return at;
}

import type { Label } from '../util/labels.js';
import { CachedNode } from '../storage/nodes/cache.js';
import { BODY_OFFSET, PAGE_NODE_BYTES } from '../storage/nodes/codec.js';
import type { RowExtras } from '../storage/tables/entry-table.js';
import { PackedIds } from './id-text.js';
import { copy, isSameBox, type Space, MAX_STRIDE } from './space.js';
import { utf8Length } from '../util/bytes.js';

/** Slots under one inner box of a node. A search tests these boxes first, and skips most slots. */
export const RUN = 8;

/** The integers of an inner node's slot. A leaf's slot has only its tag. */
export const CHILD = 0;
export const TOTAL = 1;
export const GROUP_LOW = 2;
export const GROUP_HIGH = 3;
/** Of the entries that have the slot's own box. Others are found by their boxes, and would only keep changing it. */
export const TAG_LOW = 4;
const TAG_HIGH = 5;
export const INNER_REFS = 6;

export const HEADER_BYTES = BODY_OFFSET + 8;

/** Spare slots added when a node's arrays are full. */
const GROWTH = 24;
const STRING_OVERHEAD_BYTES = 40;
/** With more changed slots than this, a node is written whole. */
const MAX_CHANGES = 24;
const NO_CHANGES: number[] = [];

/**
 * A change is a slot and, in its low bits, what has become of it: one of these two, or the number of the stored slot
 * whose entry a removal has moved there.
 */
export const CHANGED_TOTAL = 256;
export const CHANGED_SLOT = 257;
const CHANGE_BITS = 9;

export function changedSlot(change: number): number {
  return change >> CHANGE_BITS;
}

export function whatChanged(change: number): number {
  return change & (2 ** CHANGE_BITS - 1);
}

/** An entry on its way into or out of a tree. */
export interface Item {
  box: Float64Array;
  group: number;
  id: Label;
}

/**
 * An id as 32 bits: the id itself if it fits, or else its hash.
 * Tags order entries that have equal boxes, so that finding one among a million of those reads one path.
 */
export function tagOf(id: Label): number {
  if (typeof id === 'number') return id | 0;
  let hash = 0x811c9dc5 | 0;
  for (let i = 0; i < id.length; i++) hash = Math.imul(hash ^ id.charCodeAt(i), 0x01000193);
  return hash;
}

export function runsFor(slots: number): number {
  return (slots + RUN - 1) >> 3;
}

export function refsPerSlot(level: number): number {
  return level === 0 ? 1 : INNER_REFS;
}

/** The bytes of a node's header and arrays. */
export function arrayBytes(space: Space, level: number, slots: number): number {
  return HEADER_BYTES + (runsFor(slots) + slots) * space.stride * 8 + slots * refsPerSlot(level) * 4;
}

/** The most slots that fit one page. */
export function capacityOf(space: Space, level: number): number {
  const slotBytes = space.stride * 8 * (1 + 1 / RUN) + refsPerSlot(level) * 4;
  const estimate = Math.floor((PAGE_NODE_BYTES - HEADER_BYTES) / slotBytes);
  return arrayBytes(space, level, estimate) <= PAGE_NODE_BYTES ? estimate : estimate - 1;
}

const bounds = new Float64Array(MAX_STRIDE);
const oldRefs = new Int32Array(INNER_REFS);
/** Room for a node that a merge has left far over its page. */
const spareBoxes = new Float64Array(PAGE_NODE_BYTES / 2);
const spareRefs = new Int32Array(PAGE_NODE_BYTES);

/** A decoded node keeps its blob, and with it a second copy of the text. */
function bytesOfId(id: Label): number {
  return STRING_OVERHEAD_BYTES + (typeof id === 'string' ? id.length * 3 : 0);
}

function bytesOfExtras(extras: RowExtras | Label | undefined): number {
  if (Array.isArray(extras))
    return STRING_OVERHEAD_BYTES + bytesOfExtras(extras[0]) + bytesOfExtras(extras[1]);
  if (typeof extras !== 'string') return 0;
  // V8 keeps ASCII in one byte a character.
  return 24 + (utf8Length(extras) === extras.length ? 1 : 2) * extras.length;
}

/** A node of an R-tree: a leaf, whose slots are entries of one group, or an inner node, whose slots sum up its children. */
export class BoxNode extends CachedNode {
  /** The runs' boxes, then from `slotsAt` the slots' boxes. */
  boxes: Float64Array;
  slotsAt: number;
  refs: Int32Array;
  /** A leaf's ids, unless they all equal their tags. */
  ids: Label[] | PackedIds | undefined = undefined;
  /** What queries have read of the rows of a leaf's entries, by slot. */
  extras: (RowExtras | undefined)[] | undefined = undefined;
  /** How it differs from the stored node, in order of slots. Undefined if a patch cannot describe that. */
  changes: number[] | undefined = undefined;
  storedCount = 0;
  /** The memory of `ids` and `extras`. */
  #textBytes = 0;

  /** `buffer` holds the arrays for `room` slots, laid out as they are stored. */
  constructor(
    readonly space: Space,
    readonly level: number,
    public group: number,
    public count: number,
    room: number,
    buffer: ArrayBufferLike = new ArrayBuffer(arrayBytes(space, level, room)),
    offset = 0,
  ) {
    super();
    this.slotsAt = runsFor(room) * space.stride;
    this.boxes = new Float64Array(buffer, offset + HEADER_BYTES, this.slotsAt + room * space.stride);
    this.refs = new Int32Array(
      buffer,
      offset + HEADER_BYTES + this.boxes.length * 8,
      room * refsPerSlot(level),
    );
  }

  /** An empty node at the same level and for the same group. */
  sibling(room: number): BoxNode {
    return new BoxNode(this.space, this.level, this.group, 0, room);
  }

  override byteSize(): number {
    return this.boxes.length * 8 + this.refs.length * 4 + this.#textBytes;
  }

  markStored(): void {
    this.changes = NO_CHANGES;
    this.storedCount = this.count;
  }

  /** Replaces the ids, and with them all that was known of the rows. */
  setIds(ids: Label[] | PackedIds | undefined): void {
    this.ids = ids;
    this.extras = undefined;
    this.#textBytes = ids instanceof PackedIds ? ids.byteLength : 0;
    if (Array.isArray(ids)) for (const id of ids) this.#textBytes += bytesOfId(id);
  }

  /** Remembers a slot's extras or, with undefined, forgets them. */
  setExtras(slot: number, extras: RowExtras | undefined): void {
    if (!this.extras) {
      if (extras === undefined) return;
      this.extras = new Array<RowExtras | undefined>(this.count).fill(undefined);
      this.#textBytes += 8 * this.refs.length;
    }
    this.#textBytes += bytesOfExtras(extras) - bytesOfExtras(this.extras[slot]);
    this.extras[slot] = extras;
  }

  /** Where a slot's box lies in `boxes`. */
  boxAt(slot: number): number {
    return this.slotsAt + slot * this.space.stride;
  }

  idAt(slot: number): Label {
    const { ids } = this;
    return ids === undefined ? this.refs[slot] : Array.isArray(ids) ? ids[slot] : ids.at(slot);
  }

  /** The ids, unless they all equal their tags. */
  idList(): readonly Label[] | undefined {
    return this.ids instanceof PackedIds ? this.ids.pushTo([], 0, this.count) : this.ids;
  }

  /** One of an inner slot's integers. */
  ref(slot: number, field: number): number {
    return this.refs[slot * INNER_REFS + field];
  }

  holdsGroup(slot: number, group: number): boolean {
    return this.ref(slot, GROUP_LOW) <= group && group <= this.ref(slot, GROUP_HIGH);
  }

  /** How far a tag lies outside an inner slot's range of tags. */
  tagDistance(slot: number, tag: number): number {
    return Math.max(this.ref(slot, TAG_LOW) - tag, tag - this.ref(slot, TAG_HIGH), 0);
  }

  /** The number of entries in the subtree. */
  total(): number {
    if (this.level === 0) return this.count;
    let total = 0;
    for (let slot = 0; slot < this.count; slot++) total += this.ref(slot, TOTAL);
    return total;
  }

  /** Writes the box that covers all slots. */
  writeBounds(into: Float64Array, at: number): void {
    const { space, boxes } = this;
    copy(into, at, boxes, 0, space.stride);
    for (let run = runsFor(this.count) - 1; run > 0; run--) space.extend(into, at, boxes, run * space.stride);
  }

  pushEntry(boxes: Float64Array, at: number, id: Label, tag: number): void {
    const slot = this.#pushBox(boxes, at);
    this.#setId(slot, id, tag);
  }

  /** Puts an entry in the place of another. */
  setEntry(slot: number, boxes: Float64Array, at: number, id: Label, tag: number): void {
    this.setBox(slot, boxes, at);
    this.#setId(slot, id, tag);
    if (this.extras) this.setExtras(slot, undefined);
  }

  /** Changes a slot's box, or adds a slot after the last. */
  setBox(slot: number, boxes: Float64Array, at: number): void {
    if (slot === this.count) return void this.#pushBox(boxes, at);
    copy(this.boxes, this.boxAt(slot), boxes, at, this.space.stride);
    this.#refitRun(slot >> 3);
    this.#noteChange(slot, CHANGED_SLOT);
  }

  pushChild(child: BoxNode): void {
    this.refit(this.#pushBox(child.boxes, 0), child);
  }

  /** Appends a copy of another node's slot. */
  pushSlot(source: BoxNode, slot: number): void {
    if (this.level === 0)
      return this.pushEntry(source.boxes, source.boxAt(slot), source.idAt(slot), source.refs[slot]);
    const to = this.#pushBox(source.boxes, source.boxAt(slot)) * INNER_REFS;
    for (let field = 0; field < INNER_REFS; field++) this.refs[to + field] = source.ref(slot, field);
  }

  /** Makes a slot describe `child` exactly. */
  refit(slot: number, child: BoxNode): void {
    const { space, refs } = this;
    const at = slot * INNER_REFS;
    child.writeBounds(bounds, 0);
    if (!isSameBox(space, bounds, 0, this.boxes, this.boxAt(slot))) this.setBox(slot, bounds, 0);
    for (let field = 0; field < INNER_REFS; field++) oldRefs[field] = refs[at + field];
    refs[at + CHILD] = child.id;
    refs[at + TOTAL] = child.total();
    this.#clearRange(at + GROUP_LOW);
    this.#clearRange(at + TAG_LOW);
    const leaf = child.level === 0;
    if (leaf) this.#widenRange(at + GROUP_LOW, child.group, child.group);
    for (let i = 0; !leaf && i < child.count; i++)
      this.#widenRange(at + GROUP_LOW, child.ref(i, GROUP_LOW), child.ref(i, GROUP_HIGH));
    // Only a run that has the whole box can have a slot that has it.
    for (let first = 0, run = 0; first < child.count; first += RUN, run += space.stride) {
      if (!isSameBox(space, bounds, 0, child.boxes, run)) continue;
      for (let i = first; i < Math.min(first + RUN, child.count); i++) {
        if (!isSameBox(space, bounds, 0, child.boxes, child.boxAt(i))) continue;
        if (leaf) this.#widenRange(at + TAG_LOW, child.refs[i], child.refs[i]);
        else this.#widenRange(at + TAG_LOW, child.ref(i, TAG_LOW), child.ref(i, TAG_HIGH));
      }
    }
    this.#noteRefs(slot);
  }

  /** Accounts for one more entry below a slot. */
  include(slot: number, box: Float64Array, group: number, tag: number): void {
    const { space, boxes, refs } = this;
    const at = slot * INNER_REFS;
    for (let field = 0; field < INNER_REFS; field++) oldRefs[field] = refs[at + field];
    if (!space.covers(boxes, this.boxAt(slot), box, 0)) {
      space.extend(boxes, this.boxAt(slot), box, 0);
      space.extend(boxes, (slot >> 3) * space.stride, box, 0);
      this.#clearRange(at + TAG_LOW);
      this.#noteChange(slot, CHANGED_SLOT);
    }
    refs[at + TOTAL]++;
    this.#widenRange(at + GROUP_LOW, group, group);
    if (isSameBox(space, boxes, this.boxAt(slot), box, 0)) this.#widenRange(at + TAG_LOW, tag, tag);
    this.#noteRefs(slot);
  }

  /** Accounts for one entry less below a slot, whose box it did not touch. */
  exclude(slot: number): void {
    this.refs[slot * INNER_REFS + TOTAL]--;
    this.#noteChange(slot, CHANGED_TOTAL);
  }

  /** Fills the slot with the last one. */
  removeSlot(slot: number): void {
    const last = this.count - 1;
    if (slot < last && this.level === 0) {
      const change = this.changes?.findLast((each) => changedSlot(each) === last);
      this.moveEntry(last, slot);
      this.#noteChange(slot, change === undefined ? last : whatChanged(change));
    } else if (slot < last) {
      this.setBox(slot, this.boxes, this.boxAt(last));
      this.refs.copyWithin(slot * INNER_REFS, last * INNER_REFS, (last + 1) * INNER_REFS);
    }
    this.truncate(last);
  }

  /** Copies a leaf's entry to another slot, and takes its extras along. */
  moveEntry(from: number, to: number): void {
    this.setEntry(to, this.boxes, this.boxAt(from), this.idAt(from), this.refs[from]);
    const { extras } = this;
    if (extras?.[from] === undefined) return;
    extras[to] = extras[from];
    extras[from] = undefined;
  }

  /** Removes the slots from `count` on. */
  truncate(count: number): void {
    const { ids } = this;
    while (this.count > count) {
      this.setExtras(--this.count, undefined);
      if (Array.isArray(ids)) this.#textBytes -= bytesOfId(ids.pop() as Label);
    }
    this.#refitRun(count >> 3);
  }

  /** A new node with the given slots, in that order. */
  pick(slots: ArrayLike<number>): BoxNode {
    const picked = this.sibling(slots.length + GROWTH);
    for (let i = 0; i < slots.length; i++) picked.pushSlot(this, slots[i]);
    return picked;
  }

  /** Keeps only the given slots, in that order. New arrays would cost more than the copy. */
  keep(slots: ArrayLike<number>): void {
    const { stride } = this.space;
    const width = refsPerSlot(this.level);
    const ids = this.idList();
    spareBoxes.set(this.boxes);
    spareRefs.set(this.refs);
    this.count = 0;
    this.changes = undefined;
    for (let i = 0; i < slots.length; i++) {
      this.#pushBox(spareBoxes, this.slotsAt + slots[i] * stride);
      for (let k = 0; k < width; k++) this.refs[i * width + k] = spareRefs[slots[i] * width + k];
    }
    this.setIds(ids && Array.from(slots, (slot) => ids[slot]));
  }

  #setId(slot: number, id: Label, tag: number): void {
    if (id !== tag && !this.ids) this.setIds(Array.from(this.refs.subarray(0, this.count)));
    this.refs[slot] = tag;
    const { ids } = this;
    if (!ids) return;
    const replaced = Array.isArray(ids) ? ids.at(slot) : ids.set(slot, id);
    if (Array.isArray(ids)) ids[slot] = id;
    this.#textBytes += bytesOfId(id) - (replaced === undefined ? 0 : bytesOfId(replaced));
  }

  #noteChange(slot: number, what: number): void {
    const { changes } = this;
    const change = (slot << CHANGE_BITS) | what;
    if (changes === NO_CHANGES) this.changes = [change];
    if (!changes || changes === NO_CHANGES) return;
    let at = changes.length;
    while (at > 0 && changedSlot(changes[at - 1]) > slot) at--;
    if (at > 0 && changedSlot(changes[at - 1]) === slot) {
      if (what !== CHANGED_TOTAL) changes[at - 1] = change;
    } else if (changes.length === MAX_CHANGES) {
      this.changes = undefined;
    } else {
      for (let i = changes.length; i > at; i--) changes[i] = changes[i - 1];
      changes[at] = change;
    }
  }

  /** Notes how an inner slot's integers differ from `oldRefs`. */
  #noteRefs(slot: number): void {
    for (let field = 0; field < INNER_REFS; field++)
      if (this.ref(slot, field) !== oldRefs[field])
        this.#noteChange(slot, field === TOTAL ? CHANGED_TOTAL : CHANGED_SLOT);
  }

  #pushBox(boxes: Float64Array, at: number): number {
    const { space } = this;
    const slot = this.count;
    if (this.boxAt(slot) === this.boxes.length) this.#grow();
    this.count++;
    if (this.changes) this.#noteChange(slot, CHANGED_SLOT);
    copy(this.boxes, this.boxAt(slot), boxes, at, space.stride);
    if (slot % RUN === 0) copy(this.boxes, (slot >> 3) * space.stride, boxes, at, space.stride);
    else space.extend(this.boxes, (slot >> 3) * space.stride, boxes, at);
    return slot;
  }

  #grow(): void {
    const { count } = this;
    const overfull = capacityOf(this.space, this.level) + 1;
    const wanted = count + Math.min(GROWTH, count + 1);
    const grown = this.sibling(count < overfull ? Math.min(wanted, overfull) : wanted);
    grown.boxes.set(this.boxes.subarray(0, this.slotsAt));
    grown.boxes.set(this.boxes.subarray(this.slotsAt), grown.slotsAt);
    grown.refs.set(this.refs);
    ({ boxes: this.boxes, slotsAt: this.slotsAt, refs: this.refs } = grown);
  }

  #refitRun(run: number): void {
    const { space, boxes } = this;
    const first = run * RUN;
    const end = Math.min(first + RUN, this.count);
    if (first >= end) return;
    copy(boxes, run * space.stride, boxes, this.boxAt(first), space.stride);
    for (let slot = first + 1; slot < end; slot++)
      space.extend(boxes, run * space.stride, boxes, this.boxAt(slot));
  }

  /** Makes the pair of integers at `at` a range that holds nothing. */
  #clearRange(at: number): void {
    this.refs[at] = 2 ** 31 - 1;
    this.refs[at + 1] = -(2 ** 31);
  }

  #widenRange(at: number, low: number, high: number): void {
    if (low < this.refs[at]) this.refs[at] = low;
    if (high > this.refs[at + 1]) this.refs[at + 1] = high;
  }
}

import { CachedNode } from '../storage/nodes/cache.js';
import { PAGE_NODE_BYTES } from '../storage/nodes/codec.js';
import type { Label } from '../util/labels.js';
import { CHANGED_SLOT, CHANGED_TOTALS, SlotChanges } from './changes.js';
import { bytesOfId, PackedIds } from './id-text.js';
import {
  GROUP_HIGH,
  GROUP_LOW,
  HEADER_BYTES,
  INNER_REFS,
  INNER_WEIGHTS,
  type NodeLayout,
  refsPerSlot,
  RUN,
  runsFor,
  TAG_HIGH,
  TAG_LOW,
  TOTAL,
} from './layout.js';
import { LeafPayloads, type Payload } from './payloads.js';
import { clearRange, widenRange, writeRefs, writeWeights } from './slot-summary.js';
import { copy, isSameBox, type Space } from './space.js';

export { CHILD, GROUP_HIGH, GROUP_LOW, INNER_REFS, RUN, runsFor, TAG_LOW, TOTAL } from './layout.js';

/** Spare slots added when a node's arrays are full. */
const GROWTH = 24;

/** An entry on its way into or out of a tree. */
export interface Item {
  box: Float64Array;
  group: number;
  id: Label;
  /** The default is 1. A tree without weights ignores it. */
  weight?: number;
  /** For a storage that keeps payloads in the leaves. */
  payload?: string;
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

const newRefs = new Int32Array(INNER_REFS);
/** Room for a node that a merge has left far over its page. */
const spareBoxes = new Float64Array(PAGE_NODE_BYTES / 2);
const spareRefs = new Int32Array(PAGE_NODE_BYTES);

/**
 * A node of an R-tree. The slots of a leaf are entries of one group. The slots of an inner node describe its children.
 * Read the arrays freely, but change them only through the methods, which report each change to the cache.
 */
export class BoxNode extends CachedNode {
  readonly space: Space;
  /** The runs' boxes, then from `slotsAt` the slots' boxes. */
  boxes: Float64Array;
  slotsAt: number;
  refs: Int32Array;
  /** In a weighted tree: each entry's weight, or each child's sum, minimum, maximum and error of the sum. */
  weights: Float64Array | undefined;
  /** A leaf's ids, unless they all equal their tags. */
  ids: Label[] | PackedIds | undefined = undefined;
  payloads: LeafPayloads | undefined = undefined;
  /** In a packed leaf, the checksum of its stored payloads. It is 0 if there are none. */
  blockSum = 0;
  /** Undefined while the node equals its stored form. */
  changes: SlotChanges | undefined = SlotChanges.TOO_MANY;
  #idBytes = 0;

  /** `buffer` holds the arrays for `room` slots, laid out as they are stored. */
  constructor(
    readonly layout: NodeLayout,
    readonly level: number,
    public group: number,
    public count: number,
    room: number,
    buffer: ArrayBufferLike = new ArrayBuffer(layout.arrayBytes(level, room)),
    offset = 0,
  ) {
    super();
    const { stride } = (this.space = layout.space);
    const weights = room * layout.weightsPerSlot(level);
    this.slotsAt = runsFor(room) * stride;
    this.boxes = new Float64Array(buffer, offset + HEADER_BYTES, this.slotsAt + room * stride);
    const boxesEnd = offset + HEADER_BYTES + this.boxes.length * 8;
    this.weights = layout.weighted ? new Float64Array(buffer, boxesEnd, weights) : undefined;
    this.refs = new Int32Array(buffer, boxesEnd + weights * 8, room * refsPerSlot(level));
  }

  /** The most slots that fit in a page. */
  get capacity(): number {
    return this.layout.capacity(this.level);
  }

  /** An empty node at the same level and for the same group. */
  sibling(room: number): BoxNode {
    return new BoxNode(this.layout, this.level, this.group, 0, room);
  }

  override byteSize(): number {
    const arrays = (this.boxes.length + (this.weights?.length ?? 0)) * 8 + this.refs.length * 4;
    return arrays + this.#idBytes + (this.payloads?.byteSize ?? 0);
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

  /** A copy of a leaf's entry. */
  itemAt(slot: number): Item {
    const box = this.boxes.slice(this.boxAt(slot), this.boxAt(slot + 1));
    return {
      box,
      group: this.group,
      id: this.idAt(slot),
      weight: this.weightAt(slot),
      payload: this.ownPayloadAt(slot),
    };
  }

  /** The payload of an entry of a packed tree. In other trees, `payloads` is only a cache. */
  ownPayloadAt(slot: number): string | undefined {
    return this.layout.packed ? (this.#loadPayloads()?.at(slot) as string | undefined) : undefined;
  }

  /** The weight of a leaf's entry. */
  weightAt(slot: number): number {
    return this.weights ? this.weights[slot] : 1;
  }

  /** The sum of the weights in or below a slot. */
  sumAt(slot: number): number {
    if (this.level === 0) return this.weightAt(slot);
    return this.weights ? this.weights[slot * INNER_WEIGHTS] : this.ref(slot, TOTAL);
  }

  /** What rounding took from `sumAt`. With it, a total does not depend on how the entries are divided among nodes. */
  sumErrorAt(slot: number): number {
    return this.weights && this.level > 0 ? this.weights[slot * INNER_WEIGHTS + 3] : 0;
  }

  minAt(slot: number): number {
    return this.weights && this.level > 0 ? this.weights[slot * INNER_WEIGHTS + 1] : this.weightAt(slot);
  }

  maxAt(slot: number): number {
    return this.weights && this.level > 0 ? this.weights[slot * INNER_WEIGHTS + 2] : this.weightAt(slot);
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

  /** Replaces the list of ids, which is not a change to the entries. */
  setIds(ids: Label[] | PackedIds | undefined): void {
    this.ids = ids;
    this.#idBytes = ids instanceof PackedIds ? ids.byteLength : 0;
    if (Array.isArray(ids)) for (const id of ids) this.#idBytes += bytesOfId(id);
  }

  /** Keeps a payload beside a slot, until the slot's entry changes. */
  setPayload(slot: number, payload: Payload | undefined): void {
    if (this.payloads || payload !== undefined) (this.payloads ??= new LeafPayloads()).set(slot, payload);
  }

  /** Puts an entry in a slot of a leaf. The slot after the last adds one. */
  setEntry(
    slot: number,
    boxes: Float64Array,
    at: number,
    id: Label,
    tag: number,
    weight = 1,
    payload?: Payload,
  ): void {
    this.#beginChange();
    this.#putBox(slot, boxes, at);
    this.#putId(slot, id, tag);
    if (this.weights) this.weights[slot] = weight;
    this.setPayload(slot, payload);
    this.#record(slot, CHANGED_SLOT);
  }

  setItem(slot: number, item: Item, tag: number): void {
    this.setEntry(slot, item.box, 0, item.id, tag, item.weight, item.payload);
  }

  /** Changes a slot's box. The slot after the last adds one. */
  setBox(slot: number, boxes: Float64Array, at: number): void {
    this.#beginChange();
    this.#putBox(slot, boxes, at);
    this.#record(slot, CHANGED_SLOT);
  }

  /** Copies a slot of this node or of another. The slot after the last adds one. */
  copySlot(to: number, source: BoxNode, from: number): void {
    const { boxes, refs } = source;
    if (this.level === 0) {
      const payload = source.#loadPayloads()?.at(from);
      return this.setEntry(
        to,
        boxes,
        source.boxAt(from),
        source.idAt(from),
        refs[from],
        source.weightAt(from),
        payload,
      );
    }
    this.setBox(to, boxes, source.boxAt(from));
    for (let field = 0; field < INNER_REFS; field++)
      this.refs[to * INNER_REFS + field] = source.ref(from, field);
    if (this.weights && source.weights)
      copy(this.weights, to * INNER_WEIGHTS, source.weights, from * INNER_WEIGHTS, INNER_WEIGHTS);
  }

  /** Appends a copy of another node's slot. */
  pushSlot(source: BoxNode, slot: number): void {
    this.copySlot(this.count, source, slot);
  }

  pushChild(child: BoxNode): void {
    this.setBox(this.count, child.boxes, 0);
    this.refit(this.count - 1, child);
  }

  /** Makes a slot describe `child` exactly. Returns whether that changed the slot. */
  refit(slot: number, child: BoxNode): boolean {
    const { space, refs } = this;
    const bounds = this.layout.scratchBox;
    const at = slot * INNER_REFS;
    child.writeBounds(bounds, 0);
    const moved = !isSameBox(space, bounds, 0, this.boxes, this.boxAt(slot));
    if (moved) this.setBox(slot, bounds, 0);
    writeRefs(newRefs, child, bounds);
    let what = 0;
    for (let field = 0; field < INNER_REFS; field++) {
      if (refs[at + field] === newRefs[field]) continue;
      refs[at + field] = newRefs[field];
      what = Math.max(what, field === TOTAL ? CHANGED_TOTALS : CHANGED_SLOT);
    }
    if (what !== 0) this.#record(slot, what);
    return this.reweigh(slot, child) || moved || what !== 0;
  }

  /** Recomputes a slot's weights from its child, so that no rounding error builds up. Returns whether they changed. */
  reweigh(slot: number, child: BoxNode): boolean {
    if (!this.weights || !writeWeights(this.weights, slot * INNER_WEIGHTS, child)) return false;
    this.#record(slot, CHANGED_TOTALS);
    return true;
  }

  /**
   * Accounts for an item that was added below a slot. `child` is the slot's node, and must already account for it.
   * A tree without weights does not need the child.
   */
  include(slot: number, child: BoxNode | undefined, { box, group }: Item, tag: number): void {
    const { space, boxes, refs } = this;
    const at = slot * INNER_REFS;
    let grew = widenRange(refs, at + GROUP_LOW, group, group);
    if (!space.covers(boxes, this.boxAt(slot), box, 0)) {
      space.extend(boxes, this.boxAt(slot), box, 0);
      space.extend(boxes, (slot >> 3) * space.stride, box, 0);
      clearRange(refs, at + TAG_LOW);
      grew = true;
    }
    if (isSameBox(space, boxes, this.boxAt(slot), box, 0) && widenRange(refs, at + TAG_LOW, tag, tag))
      grew = true;
    refs[at + TOTAL]++;
    this.#record(slot, grew ? CHANGED_SLOT : CHANGED_TOTALS);
    if (child) this.reweigh(slot, child);
  }

  /** Accounts for an entry that was removed below a slot, and that did not touch the slot's box. */
  exclude(slot: number, child: BoxNode): void {
    this.refs[slot * INNER_REFS + TOTAL]--;
    this.#record(slot, CHANGED_TOTALS);
    this.reweigh(slot, child);
  }

  /** Fills the slot with the last one. */
  removeSlot(slot: number): void {
    const last = this.count - 1;
    if (slot < last) {
      const origin = this.#beginChange().originOf(last);
      this.copySlot(slot, this, last);
      if (this.level === 0) this.#record(slot, origin);
    }
    this.truncate(last);
  }

  /** Removes the slots from `count` on. */
  truncate(count: number): void {
    const { ids } = this;
    this.#beginChange();
    for (; this.count > count; this.count--)
      if (Array.isArray(ids)) this.#idBytes -= bytesOfId(ids.pop() as Label);
    this.payloads?.truncate(count);
    this.#refitRun(count >> 3);
    this.reportChange();
  }

  /** A new node with the given slots, in that order. */
  pick(slots: ArrayLike<number>): BoxNode {
    const picked = this.sibling(slots.length + GROWTH);
    for (let i = 0; i < slots.length; i++) picked.pushSlot(this, slots[i]);
    return picked;
  }

  /** Keeps only the given slots, in that order. New arrays would cost more than the copy. */
  keep(slots: ArrayLike<number>): void {
    const { refs, weights, level } = this;
    const ids = this.idList();
    // A leaf that loses all its entries need not read their payloads.
    if (slots.length === 0) this.payloads = new LeafPayloads();
    this.#beginChange();
    this.changes = SlotChanges.TOO_MANY;
    this.count = 0;
    spareBoxes.set(this.boxes);
    for (let i = 0; i < slots.length; i++) this.#putBox(i, spareBoxes, this.boxAt(slots[i]));
    reorder(refs, spareRefs, slots, refsPerSlot(level));
    if (weights) reorder(weights, spareBoxes, slots, this.layout.weightsPerSlot(level));
    this.setIds(ids && Array.from(slots, (slot) => ids[slot]));
    this.payloads = this.payloads?.pick(slots);
    this.reportChange();
  }

  /** Empties a leaf that belongs to no tree, so that it can be filled again. */
  reset(group: number): void {
    this.group = group;
    this.count = this.blockSum = 0;
    this.payloads = undefined;
    this.setIds(undefined);
  }

  #loadPayloads(): LeafPayloads | undefined {
    if (this.blockSum !== 0 && !this.payloads) this.owner?.loadAttachment(this);
    return this.payloads;
  }

  /** Must precede a change to a leaf, or to the count of slots. */
  #beginChange(): SlotChanges {
    this.#loadPayloads();
    return (this.changes ??= new SlotChanges(this.count));
  }

  #record(slot: number, what: number): void {
    this.changes = (this.changes ?? this.#beginChange()).with(slot, what);
    this.reportChange();
  }

  #putId(slot: number, id: Label, tag: number): void {
    if (id !== tag && !this.ids) this.setIds(Array.from(this.refs.subarray(0, this.count)));
    this.refs[slot] = tag;
    const { ids } = this;
    if (!ids) return;
    const replaced = Array.isArray(ids) ? ids.at(slot) : ids.set(slot, id);
    if (Array.isArray(ids)) ids[slot] = id;
    this.#idBytes += bytesOfId(id) - (replaced === undefined ? 0 : bytesOfId(replaced));
  }

  #putBox(slot: number, boxes: Float64Array, at: number): void {
    const { space } = this;
    if (this.boxAt(slot) === this.boxes.length) this.#grow();
    copy(this.boxes, this.boxAt(slot), boxes, at, space.stride);
    if (slot < this.count) return this.#refitRun(slot >> 3);
    this.count++;
    if (slot % RUN === 0) copy(this.boxes, (slot >> 3) * space.stride, boxes, at, space.stride);
    else space.extend(this.boxes, (slot >> 3) * space.stride, boxes, at);
  }

  #grow(): void {
    const { count } = this;
    const overfull = this.capacity + 1;
    const wanted = count + Math.min(GROWTH, count + 1);
    const grown = this.sibling(count < overfull ? Math.min(wanted, overfull) : wanted);
    grown.boxes.set(this.boxes.subarray(0, this.slotsAt));
    grown.boxes.set(this.boxes.subarray(this.slotsAt), grown.slotsAt);
    grown.refs.set(this.refs);
    if (this.weights) grown.weights?.set(this.weights);
    ({ boxes: this.boxes, slotsAt: this.slotsAt, refs: this.refs, weights: this.weights } = grown);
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
}

/** Moves the `width` numbers of each listed slot to the slot's position in the list. */
function reorder<A extends Int32Array | Float64Array>(
  array: A,
  spare: A,
  slots: ArrayLike<number>,
  width: number,
): void {
  spare.set(array);
  for (let i = 0; i < slots.length; i++)
    for (let k = 0; k < width; k++) array[i * width + k] = spare[slots[i] * width + k];
}

/** With more changed slots than this, a node is written whole. */
const MAX_CHANGES = 24;
const CHANGE_BITS = 9;
const NO_CHANGES: number[] = [];

/**
 * What has become of a slot: only its totals changed, or any part of it did. A smaller number means that a removal
 * moved the entry of that stored slot here.
 */
export const CHANGED_TOTALS = 256;
export const CHANGED_SLOT = 257;

/** How a node differs from its stored form. The codec turns this into a patch. */
export class SlotChanges {
  /** For a node that must be written whole. */
  static readonly TOO_MANY = new SlotChanges(0);

  /** In order of slots. Each number holds a slot and, in its low bits, what has become of it. */
  #list = NO_CHANGES;

  constructor(readonly storedCount: number) {}

  get length(): number {
    return this.#list.length;
  }

  slotAt(i: number): number {
    return this.#list[i] >> CHANGE_BITS;
  }

  whatAt(i: number): number {
    return this.#list[i] & (2 ** CHANGE_BITS - 1);
  }

  /** Returns what to record for a slot that receives the entry of the slot `from`. */
  originOf(from: number): number {
    for (let i = this.length - 1; i >= 0; i--) if (this.slotAt(i) === from) return this.whatAt(i);
    return from;
  }

  /** Records a change. Returns this object, or `TOO_MANY` once a patch is no longer worthwhile. */
  with(slot: number, what: number): SlotChanges {
    if (this === SlotChanges.TOO_MANY) return this;
    const list = this.#list;
    const change = (slot << CHANGE_BITS) | what;
    // Most nodes get one change. An empty array would grow to hold 17.
    if (list === NO_CHANGES) {
      this.#list = [change];
      return this;
    }
    let at = list.length;
    while (at > 0 && this.slotAt(at - 1) > slot) at--;
    if (at > 0 && this.slotAt(at - 1) === slot) {
      if (what !== CHANGED_TOTALS) list[at - 1] = change;
      return this;
    }
    if (list.length === MAX_CHANGES) return SlotChanges.TOO_MANY;
    for (let i = list.length; i > at; i--) list[i] = list[i - 1];
    list[at] = change;
    return this;
  }
}

import { show } from '../../errors.js';
import type { BoxNode } from '../../rtree/node.js';
import type { EntryRow, EntryTable, RowExtras } from '../../storage/tables/entry-table.js';
import { decodePayload } from '../../util/json.js';
import type { Label } from '../../util/labels.js';
import type { EntrySet } from '../entries/entry-set.js';
import { UNGROUPED } from '../entries/groups.js';

/**
 * Makes whole entries. The id and the coordinates come from the leaf. The data and the group's name come from the
 * row. They then stay beside the leaf in the cache, as text, so that each caller gets objects of its own.
 */
export class RowReader {
  constructor(
    private readonly set: EntrySet,
    private readonly table: EntryTable,
  ) {}

  entriesAt(leaves: BoxNode[], slots: number[], use: (entry: object) => void): void {
    this.#readMissing(leaves, slots);
    for (let i = 0; i < slots.length; i++) use(this.#entryAt(leaves[i], slots[i]));
  }

  /** The row of an id that a leaf holds. */
  rowOf(id: Label): EntryRow {
    const row = this.table.get(id);
    if (!row) throw this.set.index.corrupt(`a node holds entry ${show(id)}, which has no row`);
    return row;
  }

  #entryAt(leaf: BoxNode, slot: number): object {
    const { set } = this;
    const id = leaf.idAt(slot);
    const extras = leaf.payloads?.at(slot) as RowExtras | undefined;
    // A leaf cannot tell an entry that is one double wide from a point.
    if (extras === undefined || extras === '' || set.index.head.narrow) return set.toEntry(this.rowOf(id));
    const entry = set.shape.entryOf(id, leaf.boxes, leaf.boxAt(slot));
    return Array.isArray(extras) ? withExtras(entry, extras[0], extras[1]) : withExtras(entry, extras, null);
  }

  #readMissing(hitLeaves: BoxNode[], hitSlots: number[]): void {
    const missing: number[] = [];
    let withGroups = false;
    for (let i = 0; i < hitSlots.length; i++) {
      if (hitLeaves[i].payloads?.at(hitSlots[i]) !== undefined) continue;
      missing.push(i);
      withGroups ||= hitLeaves[i].group !== UNGROUPED;
    }
    if (missing.length === 0) return;
    const ids = missing.map((i) => hitLeaves[i].idAt(hitSlots[i]));
    this.table.extrasOf(ids, withGroups)?.forEach((extras, k) => {
      const leaf = hitLeaves[missing[k]];
      leaf.setPayload(hitSlots[missing[k]], isLong(extras) ? '' : extras);
      if (hitLeaves[missing[k + 1]] !== leaf) this.set.index.session.cache.recharge(leaf);
    });
  }
}

/** Long data is not cached. */
function isLong(extras: RowExtras): boolean {
  return (Array.isArray(extras) ? extras[0] : extras) === '';
}

function withExtras(entry: Record<string, unknown>, data: string | null, group: Label | null): object {
  if (data !== null) entry.data = decodePayload(data);
  if (group !== null) entry.group = group;
  return entry;
}

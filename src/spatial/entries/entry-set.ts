import { show, SpanliteError } from '../../errors.js';
import { Forest } from '../../rtree/forest.js';
import { insert } from '../../rtree/insert/insert.js';
import { type EntryPath, findLeaf, moveWithinLeaf, remove } from '../../rtree/insert/remove.js';
import type { Item } from '../../rtree/node.js';
import { follow, type Place } from '../../rtree/query/stream.js';
import { visit } from '../../rtree/query/visit.js';
import type { EntryRow } from '../../storage/tables/entry-table.js';
import { GeometryTable } from '../../storage/tables/geometry-table.js';
import { addRow } from '../../storage/tables/row-checksum.js';
import { decodePayload, parseJson } from '../../util/json.js';
import { isDeepEqual } from '../../util/values.js';
import type { Shape } from '../shape.js';
import { shapeOf } from '../shapes.js';
import { weightIn } from '../weights.js';
import { Groups, LAST_UNPOOLED, POOLED, queryOfAll } from './groups.js';
import { emptyHead, type StoredEntryIndex } from './head.js';
import type { EntryStorage } from './storage.js';

/** Subtree totals are 32-bit integers, and a pooled entry counts twice. */
const MAX_ENTRIES = 1e9;

/**
 * The trees, the groups and the totals of one index, which every storage shares. The storage calls these methods
 * when its entries change. They run inside a read or a write.
 */
export class EntrySet {
  readonly shape: Shape;
  readonly geometry: GeometryTable;
  readonly groups: Groups;
  readonly forest: Forest;
  readonly storage: EntryStorage;
  readonly #item: Item;

  constructor(
    readonly index: StoredEntryIndex,
    storageOf: (set: EntrySet) => EntryStorage,
  ) {
    this.shape = shapeOf(index.kind.name, index.settings);
    this.geometry = new GeometryTable(index);
    this.groups = new Groups(index, this.shape.nodeLayout.packed);
    index.companions.push(this.groups);
    this.forest = new Forest(this.shape.nodeLayout, index);
    this.#item = {
      box: new Float64Array(this.shape.space.stride),
      group: 0,
      id: 0,
      weight: 1,
      payload: undefined,
    };
    this.storage = storageOf(this);
  }

  /** The entry at a place that a lazy walk has found. */
  rowAt({ leaf, slot }: Place): EntryRow {
    return this.storage.rowAt(follow(this.forest, leaf), slot);
  }

  /** The caller's form of a row. */
  toEntry(row: EntryRow): object {
    const { id, coordinates, group } = row;
    const entry: Record<string, unknown> = this.shape.format(coordinates, { id });
    const data = payloadOf(row);
    if (data !== undefined) entry.data = data;
    if (group !== null) entry.group = group;
    return entry;
  }

  /** A row's weight: the one that it carries, or else the one in its data. Returns undefined if it has neither. */
  weightOf(row: EntryRow): number | undefined {
    const { weight } = this.shape;
    return row.weight ?? (weight === undefined ? 1 : weightIn(parseJson(row.data ?? ''), weight));
  }

  /** Adds a row to the totals and the trees. A packed index also passes the payload for its slot. */
  link(row: EntryRow, payload?: string): void {
    const group = this.addToTotals(row);
    if (!this.index.head.pending) this.forEachItem(row, group, (item) => insert(this.forest, item), payload);
  }

  /** Takes a row out of the totals and the trees. `place` is what `locate` returned. */
  unlink(row: EntryRow, place: EntryPath | undefined): void {
    const { head } = this.index;
    const group = this.groups.count(row.group, -1);
    head.size--;
    if (head.extent?.some((edge, i) => edge === String(row.coordinates[i])) || head.size === 0)
      head.extent = undefined;
    if (head.size === 0) head.pending = false;
    if (!place) return;
    remove(this.forest, place);
    if (group > LAST_UNPOOLED) remove(this.forest, this.#findIn(row, POOLED) ?? this.#lost(row));
  }

  /** Puts `row` in the trees in place of `old`, which has the same id. `place` is what `locate` returned for `old`. */
  relink(old: EntryRow, place: EntryPath | undefined, row: EntryRow): void {
    // A row that only moves comes without its data.
    if (place && this.shape.weight !== undefined && row.data === old.data) row.weight ??= weightAt(place);
    if (place && old.group === row.group && this.#moveInPlace(place, row)) return;
    if (!place && samePlace(old, row)) return;
    this.unlink(old, place);
    this.link(row);
  }

  /** Where the trees hold a row that they must hold. Returns undefined while a build is pending. */
  locate(row: EntryRow): EntryPath | undefined {
    return this.index.head.pending ? undefined : (this.find(row) ?? this.#lost(row));
  }

  /** Where the trees hold an entry with this id, box and group, if they do. */
  find(row: EntryRow): EntryPath | undefined {
    const group = this.groups.numberOf(row.group);
    if (group === undefined || !this.shape.isValidEntry(row.coordinates)) return undefined;
    return this.#findIn(row, group);
  }

  /** Throws `OVERLAP` if the row overlaps an entry of its group that it does not replace. It `replaces` one with its id. */
  rejectOverlap(row: EntryRow, replaces = true): void {
    const group = this.groups.numberOf(row.group);
    if (group === undefined) return;
    const query = { ...queryOfAll(this.#toItem(row, group).box), groupLow: group, groupHigh: group };
    visit(this.forest, query, (leaf, slot) => {
      if (replaces && leaf.idAt(slot) === row.id) return true;
      const where = row.group === null ? '' : ` in group ${show(row.group)}`;
      throw new SpanliteError(
        'OVERLAP',
        `Entry ${show(row.id)} overlaps entry ${show(leaf.idAt(slot))}${where}. Move or remove one of them.`,
        { conflict: leaf.idAt(slot) },
      );
    });
  }

  /** Drops the totals, the groups and the trees. */
  forgetDerived(): void {
    this.index.head = emptyHead();
    this.index.nodes.clear();
    this.groups.clear();
  }

  /** Counts a row in (1) or out (-1). */
  addToChecksum(row: EntryRow, sign: 1 | -1): void {
    addRow((this.index.head.checksum ??= [0, 0]), row, sign);
  }

  /** Counts a row into the totals, and returns its group's number. */
  addToTotals(row: EntryRow): number {
    const { head } = this.index;
    if (++head.size > MAX_ENTRIES) {
      throw new SpanliteError(
        'LIMIT',
        `An index holds at most ${MAX_ENTRIES} entries. Divide them among several.`,
      );
    }
    if (this.isNarrow(row)) head.narrow = true;
    if (head.extent) {
      const extent = this.shape.fromText(head.extent);
      this.shape.widen(extent, row.coordinates);
      head.extent = extent.map(String);
    }
    return this.groups.count(row.group, 1);
  }

  /** Calls `use` with the row as the trees hold it: once, or twice if its group is pooled. The item is reused. */
  forEachItem(row: EntryRow, group: number, use: (item: Item) => void, payload?: string): void {
    this.#item.payload = payload;
    use(this.#toWeighedItem(row, group));
    if (group > LAST_UNPOOLED) use(this.#toItem(row, POOLED));
  }

  /** An entry of a pooled group has a second place, and a narrow one must be counted. Neither can move in place. */
  #moveInPlace(place: EntryPath, row: EntryRow): boolean {
    const { group } = place.nodes[place.nodes.length - 1];
    if (group > LAST_UNPOOLED || this.isNarrow(row)) return false;
    return moveWithinLeaf(this.forest, place, this.#toWeighedItem(row, group));
  }

  /** Whether a leaf would take the row for a point, though it is one double wide. */
  isNarrow(row: EntryRow): boolean {
    return this.shape.allowPoints && this.shape.looksLikePoint(row.coordinates);
  }

  #findIn(row: EntryRow, group: number): EntryPath | undefined {
    return findLeaf(this.forest, this.#toItem(row, group));
  }

  #lost(row: EntryRow): never {
    throw this.index.corrupt(`no node holds entry ${show(row.id)}`);
  }

  #toWeighedItem(row: EntryRow, group: number): Item {
    const item = this.#toItem(row, group);
    item.weight = this.weightOf(row);
    if (item.weight !== undefined) return item;
    throw new SpanliteError(
      'CORRUPT',
      `The stored data of entry ${show(row.id)} has no finite number as its weight. Set its data again, or remove it.`,
    );
  }

  /** It leaves the item's weight as it is, because finding an entry does not need that. */
  #toItem(row: EntryRow, group: number): Item {
    const item = this.#item;
    this.shape.toBox(row.coordinates, item.box);
    item.group = group;
    item.id = row.id;
    return item;
  }
}

/** The weight that the trees hold for an entry. */
export function weightAt({ nodes, slots }: EntryPath): number {
  return nodes[nodes.length - 1].weightAt(slots[nodes.length - 1]);
}

export function samePlace(a: EntryRow, b: EntryRow): boolean {
  return a.group === b.group && a.coordinates.every((key, i) => key === b.coordinates[i]);
}

export function sameEntry(a: EntryRow, b: EntryRow | undefined): boolean {
  if (!b || !samePlace(a, b)) return false;
  return (a.data !== null && a.data === b.data) || isDeepEqual(payloadOf(a), payloadOf(b));
}

function payloadOf({ data, record }: EntryRow): unknown {
  return data === null ? record : decodePayload(data);
}

import { Forest } from '../../rtree/forest.js';
import { insert } from '../../rtree/insert/insert.js';
import type { Item } from '../../rtree/node.js';
import { findLeaf, moveWithinLeaf, type EntryPath, remove } from '../../rtree/insert/remove.js';
import { follow, type Place } from '../../rtree/query/stream.js';
import { visit } from '../../rtree/query/visit.js';
import { show, SpanliteError } from '../../errors.js';
import { type EntryRow, EntryTable } from '../../storage/tables/entry-table.js';
import { GeometryTable } from '../../storage/tables/geometry-table.js';
import type { Label } from '../../util/labels.js';
import { addRow } from '../../storage/tables/row-checksum.js';
import { EntryReader } from './entry-reader.js';
import { Groups, LAST_UNPOOLED, POOLED } from './groups.js';
import { emptyHead, type StoredEntryIndex } from './head.js';
import { LastMoves } from './last-moves.js';
import type { Shape } from '../shape.js';
import { shapeOf } from '../shapes.js';

/** Subtree totals are 32-bit integers, and a pooled entry counts twice. */
const MAX_ENTRIES = 1e9;

const sets = new WeakMap<StoredEntryIndex, EntrySet>();

/** Keeps the rows, the groups and the trees of one index in step. Its methods run inside a read or a write. */
export class EntrySet {
  readonly shape: Shape;
  readonly table: EntryTable;
  readonly geometry: GeometryTable;
  readonly groups: Groups;
  readonly forest: Forest;
  readonly reader: EntryReader;
  readonly #lastMoves: LastMoves;
  readonly #item: Item;

  static of(index: StoredEntryIndex): EntrySet {
    let set = sets.get(index);
    if (!set) sets.set(index, (set = new EntrySet(index)));
    return set;
  }

  private constructor(readonly index: StoredEntryIndex) {
    this.shape = shapeOf(index.kind.name, index.settings);
    this.table = new EntryTable(index, this.shape.layout);
    this.geometry = new GeometryTable(index);
    this.groups = new Groups(index);
    this.#lastMoves = new LastMoves(index);
    index.companions.push(this.groups, this.#lastMoves);
    this.forest = new Forest(this.shape.space, index);
    this.reader = new EntryReader(index, this.shape, this.table, this.forest);
    this.#item = { box: new Float64Array(this.shape.space.stride), group: 0, id: 0 };
  }

  /** Gives false if the id is taken. */
  insert(row: EntryRow): boolean {
    if (this.index.settings.overlap === 'reject') {
      if (this.table.has(row.id)) return false;
      this.#rejectOverlap(row);
    }
    if (!this.table.insert(row, this.index.session.ownsOnlyWrite)) return false;
    this.index.touch();
    this.addToChecksum(row, 1);
    this.#link(row);
    return true;
  }

  /** Puts `row` in the place of `old`, which has the same id. If they agree in data and group, neither need have the data. */
  replace(old: EntryRow, row: EntryRow): void {
    if (this.index.settings.overlap === 'reject') this.#rejectOverlap(row);
    const place = this.#locate(old);
    if (row.data === old.data && row.group === old.group) this.table.move(row);
    else this.table.update(row, this.index.session.ownsOnlyWrite);
    this.index.touch();
    this.addToChecksum(old, -1);
    this.addToChecksum(row, 1);
    if (place && old.group === row.group && this.#moveInPlace(place, row)) return;
    if (!place && samePlace(old, row)) return;
    this.#unlink(old, place);
    this.#link(row);
  }

  /** Gives an entry the coordinates of `row`, which has no data. Gives false if the id is not there. */
  move(row: EntryRow): boolean {
    const old = this.#lastMoves.find(row.id) ?? this.table.getWithoutData(row.id);
    if (!old) return false;
    row.group = old.group;
    this.replace(old, row);
    this.#lastMoves.note(row);
    return true;
  }

  remove(id: Label): boolean {
    const row = this.table.get(id);
    if (!row) return false;
    const place = this.#locate(row);
    this.table.delete(id);
    this.index.touch();
    this.addToChecksum(row, -1);
    this.#unlink(row, place);
    return true;
  }

  clear(): void {
    this.forgetDerived();
    this.table.clear();
    this.geometry.clear();
  }

  /** Drops all that can be made again from the rows. */
  forgetDerived(): void {
    this.index.head = emptyHead();
    this.index.nodes.clear();
    this.groups.clear();
  }

  /** Counts a row in (1) or out (-1). */
  addToChecksum(row: EntryRow, sign: 1 | -1): void {
    addRow((this.index.head.checksum ??= [0, 0]), row, sign);
  }

  /** Counts a stored row into the totals, and gives its group's number. */
  addToTotals(row: EntryRow): number {
    const { head } = this.index;
    if (++head.size > MAX_ENTRIES) {
      throw new SpanliteError(
        'LIMIT',
        `An index holds at most ${MAX_ENTRIES} entries. Divide them among several.`,
      );
    }
    if (this.shape.allowPoints && this.shape.looksLikePoint(row.coordinates)) head.narrow = true;
    if (head.extent) {
      const extent = this.shape.fromText(head.extent);
      this.shape.widen(extent, row.coordinates);
      head.extent = extent.map(String);
    }
    return this.groups.count(row.group, 1);
  }

  /** Calls `use` with the row as the trees hold it: once, or twice if its group is pooled. The item is reused. */
  forEachItem(row: EntryRow, group: number, use: (item: Item) => void): void {
    use(this.#toItem(row, group));
    if (group > LAST_UNPOOLED) use(this.#toItem(row, POOLED));
  }

  /** The row of an id that a leaf holds. */
  rowOf(id: Label): EntryRow {
    return this.reader.rowOf(id);
  }

  rowAt({ leaf, slot }: Place): EntryRow {
    return this.rowOf(follow(this.forest, leaf).idAt(slot));
  }

  #link(row: EntryRow): void {
    const group = this.addToTotals(row);
    if (!this.index.head.pending) this.forEachItem(row, group, (item) => insert(this.forest, item));
  }

  /** An entry of a pooled group has a second place, and a narrow one must be counted. Both go the long way. */
  #moveInPlace(place: EntryPath, row: EntryRow): boolean {
    const { group } = place.nodes[place.nodes.length - 1];
    if (group > LAST_UNPOOLED || (this.shape.allowPoints && this.shape.looksLikePoint(row.coordinates)))
      return false;
    return moveWithinLeaf(this.forest, place, this.#toItem(row, group));
  }

  #unlink(row: EntryRow, place: EntryPath | undefined): void {
    const { head } = this.index;
    const group = this.groups.count(row.group, -1);
    head.size--;
    if (head.extent?.some((edge, i) => edge === String(row.coordinates[i])) || head.size === 0)
      head.extent = undefined;
    if (head.size === 0) head.pending = false;
    if (!place) return;
    remove(this.forest, place);
    if (group > LAST_UNPOOLED) remove(this.forest, this.#locateIn(row, POOLED));
  }

  /** Gives undefined while there are no trees. */
  #locate(row: EntryRow): EntryPath | undefined {
    return this.index.head.pending ? undefined : this.#locateIn(row, this.groups.numberOf(row.group));
  }

  #locateIn(row: EntryRow, group: number | undefined): EntryPath {
    const place =
      group !== undefined &&
      this.shape.isValidEntry(row.coordinates) &&
      findLeaf(this.forest, this.#toItem(row, group));
    if (!place) throw this.index.corrupt(`no node holds entry ${show(row.id)}`);
    return place;
  }

  #rejectOverlap(row: EntryRow): void {
    const group = this.groups.numberOf(row.group);
    if (group === undefined) return;
    const { box } = this.#toItem(row, group);
    visit(this.forest, { box, groupLow: group, groupHigh: group, relation: 'overlaps' }, (leaf, slot) => {
      if (leaf.idAt(slot) === row.id) return true;
      const where = row.group === null ? '' : ` in group ${show(row.group)}`;
      throw new SpanliteError(
        'OVERLAP',
        `Entry ${show(row.id)} overlaps entry ${show(leaf.idAt(slot))}${where}. Move or remove one of them.`,
        { conflict: leaf.idAt(slot) },
      );
    });
  }

  #toItem(row: EntryRow, group: number): Item {
    const item = this.#item;
    this.shape.toBox(row.coordinates, item.box);
    item.group = group;
    item.id = row.id;
    return item;
  }
}

export function samePlace(a: EntryRow, b: EntryRow): boolean {
  return a.group === b.group && a.coordinates.every((key, i) => key === b.coordinates[i]);
}

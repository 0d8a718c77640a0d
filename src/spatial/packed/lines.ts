/*
 * What a leaf does not hold of a packed entry is one line of text. It has up to three fields, with tabs between them:
 *
 *   data    JSON, or `@number:checksum` for data in `spanlite_payloads`, or nothing
 *   group   its name as JSON, or nothing. A leaf has only the group's number, and a pooled copy lacks even that.
 *   narrow  a bit for each axis on which the entry is one double wide. A leaf cannot tell that from a point.
 *
 * Empty fields at the end are left out. Our JSON never contains a raw tab or line break.
 */
import { show } from '../../errors.js';
import type { BoxNode } from '../../rtree/node.js';
import type { Coordinate, EntryRow } from '../../storage/tables/entry-table.js';
import { TextTable } from '../../storage/tables/text-table.js';
import { nextUp } from '../../util/doubles.js';
import { decodePayload } from '../../util/json.js';
import type { Label } from '../../util/labels.js';
import type { EntrySet } from '../entries/entry-set.js';

/** Longer data gets a row of its own, so that a block stays quick to read. In UTF-16 units. */
const MAX_INLINE_LENGTH = 1024;
const AT_SIGN = 64;

/** Converts between entries and their lines, and keeps the data that is too large for a line. */
export class Lines {
  readonly large: TextTable;

  constructor(private readonly set: EntrySet) {
    this.large = new TextTable(set.index, 'spanlite_payloads');
  }

  /** Returns the line of a new entry. Large data is stored now. */
  add({ coordinates, data, group }: EntryRow): string {
    const field = data === null ? '' : data.length > MAX_INLINE_LENGTH ? this.#storeLarge(data) : data;
    const { shape } = this.set;
    const name = group === null ? '' : JSON.stringify(group);
    if (shape.allowPoints && shape.looksLikePoint(coordinates))
      return `${field}\t${name}\t${narrowAxes(coordinates)}`;
    return group === null ? field : `${field}\t${name}`;
  }

  /** Deletes what `add` stored apart from the line. */
  discard(line: string): void {
    if (isLarge(line)) this.large.delete(parseInt(line.slice(1)));
  }

  /** The entry in a slot. Its `data` is still the field of the line: pass the row to `withData`. */
  rowAt(leaf: BoxNode, slot: number): EntryRow {
    const { shape } = this.set;
    const { axes, limbs } = shape.space;
    const [data, group, narrow] = lineAt(leaf, slot).split('\t');
    const at = leaf.boxAt(slot);
    const coordinates = new Array<Coordinate>(2 * axes);
    for (let axis = 0; axis < axes; axis++) {
      coordinates[axis] = shape.axes[axis].keys.read(leaf.boxes, at + axis * limbs);
      const isNarrow = narrow !== undefined && (+narrow >> axis) & 1;
      coordinates[axes + axis] = isNarrow ? nextUp(leaf.boxes[at + axis]) : shape.endAt(leaf.boxes, at, axis);
    }
    return {
      coordinates,
      id: leaf.idAt(slot),
      group: group ? (decodePayload(group) as Label) : null,
      data: data || null,
      weight: leaf.weights?.[slot],
    };
  }

  /** Replaces a reference to large data with that data. */
  withData(row: EntryRow): EntryRow {
    if (row.data === null || !isLarge(row.data)) return row;
    const data = this.readLarge(row.data);
    if (data === undefined) throw this.set.index.corrupt(damagedData(row));
    return { ...row, data };
  }

  /** Returns undefined if the data is missing or damaged. */
  readLarge(field: string): string | undefined {
    const [number, checksum] = field.slice(1).split(':');
    return this.large.get(+number, +checksum);
  }

  /** The caller's form of the entry in a slot. */
  entryAt(leaf: BoxNode, slot: number): object {
    const line = lineAt(leaf, slot);
    const tab = line.indexOf('\t');
    if (isLarge(line) || (tab >= 0 && line.includes('\t', tab + 1)))
      return this.set.toEntry(this.withData(this.rowAt(leaf, slot)));
    const entry = this.set.shape.entryOf(leaf.idAt(slot), leaf.boxes, leaf.boxAt(slot));
    const data = tab < 0 ? line : line.slice(0, tab);
    if (data !== '') entry.data = decodePayload(data);
    if (tab >= 0) entry.group = decodePayload(line.slice(tab + 1));
    return entry;
  }

  #storeLarge(data: string): string {
    const number = this.large.nextNumber();
    return `@${number}:${this.large.put(number, data)}`;
  }
}

export function lineAt(leaf: BoxNode, slot: number): string {
  return leaf.ownPayloadAt(slot) ?? '';
}

/** Whether a line, or its first field, refers to large data. */
export function isLarge(line: string): boolean {
  return line !== '' && line.charCodeAt(0) === AT_SIGN;
}

export function damagedData({ id }: EntryRow): string {
  return `the data of entry ${show(id)} is missing or fails its checksum`;
}

function narrowAxes(coordinates: Coordinate[]): number {
  const axes = coordinates.length / 2;
  let bits = 0;
  for (let axis = 0; axis < axes; axis++) {
    const begin = coordinates[axis] as number;
    if (begin < Infinity && nextUp(begin) === coordinates[axes + axis]) bits |= 1 << axis;
  }
  return bits;
}

// The door between a caller's values and what an index stores: rows, and the closed boxes of the trees.
import { nextUp } from '../util/doubles.js';
import { LINE, PLANE, type Space, WIDE_LINE } from '../rtree/space.js';
import { invalid, show } from '../errors.js';
import {
  type Coordinate,
  type EntryRow,
  layoutOf,
  parseWide,
  type TableLayout,
} from '../storage/tables/entry-table.js';
import { encodePayload } from '../util/json.js';
import type { Label } from '../util/labels.js';
import { applySchema, checkLabel, type Schema } from '../util/validate.js';
import { type KeyName, KEYS, type KeyCodec } from './keys.js';
import type { Bounds, Requirements } from './types.js';

/** The stored options of a segment tree or, without `key`, a rectangle set. */
export type EntrySettings = {
  bounds: Bounds;
  allowPoints: boolean;
  overlap: 'allow' | 'reject';
  key?: KeyName;
};

export function spaceOf({ key }: EntrySettings): Space {
  return key === undefined ? PLANE : key === 'bigint' ? WIDE_LINE : LINE;
}

/** Checks and converts the coordinates of one index. */
export class Shape {
  readonly space: Space;
  readonly layout: TableLayout;
  readonly keys: KeyCodec;
  /** Each axis's begin, then each axis's end. */
  readonly names: readonly string[];
  readonly closed: boolean;
  readonly allowPoints: boolean;

  constructor(settings: EntrySettings) {
    const { key } = settings;
    this.space = spaceOf(settings);
    this.layout = layoutOf(key);
    this.keys = KEYS[key ?? 'number'];
    this.names = key === undefined ? ['x1', 'y1', 'x2', 'y2'] : ['begin', 'end'];
    this.closed = settings.bounds === 'closed';
    this.allowPoints = settings.allowPoints;
  }

  /** Checks the values of a query range, and converts them in place. */
  parseRange(values: unknown[]): Coordinate[] {
    const { keys, names } = this;
    const { axes } = this.space;
    for (let i = 0; i < values.length; i++) values[i] = keys.parse(values[i], names[i]);
    const range = values as Coordinate[];
    for (let axis = 0; axis < axes; axis++) {
      if (range[axis] > range[axes + axis]) throw this.#badAxis(range, axis, 'is above', 'Swap them.');
    }
    return range;
  }

  /** The same for an entry, which must not be empty. */
  parseEntry(values: unknown[]): Coordinate[] {
    const range = this.parseRange(values);
    const axis = this.allowPoints ? -1 : this.#emptyAxis(range);
    if (axis < 0) return range;
    throw this.#badAxis(
      range,
      axis,
      'equals',
      "To store points, create the index with allowPoints or 'closed' bounds.",
    );
  }

  isEmpty(range: Coordinate[]): boolean {
    return this.#emptyAxis(range) >= 0;
  }

  /** Whether coordinates read from a row are ones that we could have written. */
  isValidEntry(range: Coordinate[]): boolean {
    const { axes } = this.space;
    for (let axis = 0; axis < axes; axis++) {
      if (typeof range[axis] === 'string' || typeof range[axes + axis] === 'string') return false;
      if (!(range[axis] <= range[axes + axis])) return false;
    }
    return this.allowPoints || !this.isEmpty(range);
  }

  toBox(range: Coordinate[], box: Float64Array): Float64Array {
    const { keys } = this;
    const { axes, limbs } = this.space;
    for (let axis = 0; axis < axes; axis++) {
      const end = range[axes + axis];
      keys.write(box, axis * limbs, range[axis]);
      if (this.closed || end === range[axis]) keys.write(box, (axes + axis) * limbs, end);
      else keys.writeBelow(box, (axes + axis) * limbs, end);
    }
    return box;
  }

  /** The least coordinates, in the index's bounds, that hold all of a box. */
  fromBox(box: Float64Array): Coordinate[] {
    const { keys } = this;
    const { axes, limbs } = this.space;
    return this.names.map((_, i) => {
      const key = keys.read(box, i * limbs);
      return i < axes || this.closed ? key : keys.next(key);
    });
  }

  /** The id and the coordinates of the entry whose box is at `at`, as the caller's types. */
  entryOf(id: Label, boxes: Float64Array, at: number): Record<string, unknown> {
    const { keys, space } = this;
    if (space.axes === 1) {
      return { id, begin: keys.format(keys.read(boxes, at)), end: keys.format(this.#endAt(boxes, at)) };
    }
    return {
      id,
      x1: boxes[at],
      y1: boxes[at + 1],
      x2: this.#endAt(boxes, at),
      y2: this.#endAt(boxes, at + 1),
    };
  }

  /** Whether a half-open range is so narrow on some axis that its box is that of a point. */
  looksLikePoint(range: Coordinate[]): boolean {
    const { axes } = this.space;
    return range.some(
      (begin, i) =>
        i < axes && typeof begin === 'number' && begin < Infinity && nextUp(begin) === range[axes + i],
    );
  }

  fromText(texts: string[]): Coordinate[] {
    return texts.map(this.layout.wide ? parseWide : Number);
  }

  /** Grows `extent` to hold `range`. */
  widen(extent: Coordinate[], range: Coordinate[]): void {
    for (let i = 0; i < range.length; i++) {
      if (i < this.space.axes ? range[i] < extent[i] : range[i] > extent[i]) extent[i] = range[i];
    }
  }

  /** Adds the coordinates to `target` under their names, as the caller's type. */
  format<T extends object>(range: Coordinate[], target: T): T {
    for (let i = 0; i < range.length; i++) {
      (target as Record<string, unknown>)[this.names[i]] = this.keys.format(range[i]);
    }
    return target;
  }

  /** The end that an entry was given with, on the axis whose begin is at `low`. */
  #endAt(boxes: Float64Array, low: number): Coordinate {
    const high = low + this.space.stride / 2;
    const last = this.keys.read(boxes, high);
    const isPoint = this.allowPoints && this.space.difference(boxes, low, boxes, high) === 0;
    return this.closed || isPoint ? last : this.keys.next(last);
  }

  #emptyAxis(range: Coordinate[]): number {
    const { axes } = this.space;
    if (this.closed) return -1;
    for (let axis = 0; axis < axes; axis++) if (range[axis] === range[axes + axis]) return axis;
    return -1;
  }

  #badAxis(range: Coordinate[], axis: number, fault: string, advice: string): Error {
    const named = (i: number): string => `${this.names[i]} (${show(this.keys.format(range[i]))})`;
    return invalid(`${named(axis)} ${fault} ${named(this.space.axes + axis)}. ${advice}`);
  }
}

interface Extras {
  group?: unknown;
  data?: unknown;
}

/** Checks what a caller writes against one handle's schema and requirements, and makes rows of it. */
export class RowMaker {
  constructor(
    private readonly shape: Shape,
    private readonly schema: Schema<unknown> | undefined,
    private readonly required: Requirements,
  ) {}

  /** The row of a new entry. */
  whole(coordinates: unknown[], id: unknown, extras: Extras): EntryRow {
    const row = this.partial(coordinates, id, extras);
    this.#require(row.data, row.id);
    return row;
  }

  /** A row whose data may yet come from the one that it replaces. */
  partial(coordinates: unknown[], id: unknown, { group, data }: Extras): EntryRow {
    const { required } = this;
    if (required.id && typeof id !== required.id)
      throw invalid(`This index requires each id to be a ${required.id}, not ${show(id)}.`);
    if (required.finite && coordinates.some((key) => key === Infinity || key === -Infinity))
      throw invalid(`This index requires finite ends, and entry ${show(id)} has an open one.`);
    return {
      coordinates: this.shape.parseEntry(coordinates),
      id: checkLabel(id, 'id'),
      group: group === undefined || group === null ? null : checkLabel(group, 'group'),
      data: this.#encode(data),
    };
  }

  data(data: unknown, id: unknown): string | null {
    return this.#require(this.#encode(data), id);
  }

  #encode(data: unknown): string | null {
    const checked = this.schema && data !== undefined ? applySchema(this.schema, data, 'data') : data;
    return checked === undefined ? null : encodePayload(checked);
  }

  #require(text: string | null, id: unknown): string | null {
    if (text !== null || !this.required.data) return text;
    throw invalid(`This index requires data, and entry ${show(id)} has none.`);
  }
}

// Converts a caller's values to what an index stores: rows, and the closed boxes of the trees.
import { nextUp } from '../util/doubles.js';
import { NodeLayout } from '../rtree/layout.js';
import type { TreeSpace } from '../rtree/spaces.js';
import { invalid, show } from '../errors.js';
import {
  type Coordinate,
  type EntryRow,
  parseWide,
  type TableLayout,
} from '../storage/tables/entry-table.js';
import { encodePayload } from '../util/json.js';
import type { Label } from '../util/labels.js';
import { applySchema, checkLabel, type Schema } from '../util/validate.js';
import { type KeyName, KEYS, type KeyCodec } from './keys.js';
import type { BoxSource, IntervalSource, RectangleSource, Source } from './source/types.js';
import type { Bounds, Requirements } from './types.js';
import { parseWeight } from './weights.js';

/** The stored options of an index of entries. */
export type EntrySettings = {
  bounds: Bounds;
  allowPoints: boolean;
  overlap: 'allow' | 'reject';
  /** Of a segment tree. */
  key?: KeyName;
  /** Of a box set. */
  axes?: KeyName[];
  /** The member of `data` that holds each entry's weight. */
  weight?: string;
  /** It is left out for the default, which is rows. */
  storage?: 'packed';
  source?: StoredSource;
};

/** The `source` option of any kind of index. */
export type StoredSource = Readonly<Source & Partial<IntervalSource & RectangleSource & BoxSource>>;

/** One axis of an index. */
export interface Axis {
  readonly key: KeyName;
  readonly keys: KeyCodec;
}

/** What a kind of index tells its shape. */
interface Form {
  keys: readonly KeyName[];
  names: readonly string[];
  /** What a message that begins with a coordinate calls it. The default is its name. */
  subjects?: readonly string[];
  description: string;
  space: TreeSpace;
  layout: TableLayout;
}

/** Checks and converts the coordinates of one index. `shapes.ts` has a subclass for each kind of index. */
export abstract class Shape {
  readonly axes: readonly Axis[];
  /** What messages call the coordinates: each axis's begin, then each axis's end. */
  readonly names: readonly string[];
  /** The kind of entries and their keys, in words. Indices with one description hold the same coordinates. */
  readonly description: string;
  readonly space: TreeSpace;
  readonly layout: TableLayout;
  readonly nodeLayout: NodeLayout<TreeSpace>;
  readonly closed: boolean;
  readonly allowPoints: boolean;
  /** The member of `data` that holds each entry's weight. */
  readonly weight: string | undefined;
  /** The codec of each coordinate, in the order of `names`. */
  readonly #codecs: readonly KeyCodec[];
  readonly #subjects: readonly string[];

  constructor(settings: EntrySettings, form: Form) {
    this.axes = form.keys.map((key) => ({ key, keys: KEYS[key] }));
    this.#codecs = [...this.axes, ...this.axes].map(({ keys }) => keys);
    this.names = form.names;
    this.#subjects = form.subjects ?? form.names;
    this.description = form.description;
    this.space = form.space;
    this.layout = form.layout;
    this.nodeLayout = new NodeLayout(this.space, {
      weighted: (settings.weight ?? settings.source?.weight) !== undefined,
      packed: settings.storage === 'packed',
    });
    this.closed = settings.bounds === 'closed';
    this.allowPoints = settings.allowPoints;
    this.weight = settings.weight;
  }

  /** The id and the coordinates of the entry whose box is at `at`, as the caller's types. */
  abstract entryOf(id: Label, boxes: Float64Array, at: number): Record<string, unknown>;

  /** Checks the values of a query range, and converts them in place. */
  parseRange(values: unknown[]): Coordinate[] {
    const { axes } = this.space;
    for (let i = 0; i < values.length; i++) values[i] = this.#codecs[i].parse(values[i], this.#subjects[i]);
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
      if (!isKey(range[axis]) || !isKey(range[axes + axis])) return false;
      if (!(range[axis] <= range[axes + axis])) return false;
    }
    return this.allowPoints || !this.isEmpty(range);
  }

  toBox(range: Coordinate[], box: Float64Array): Float64Array {
    const { axes, limbs } = this.space;
    for (let axis = 0; axis < axes; axis++) {
      const keys = this.#codecs[axis];
      const end = range[axes + axis];
      keys.write(box, axis * limbs, range[axis]);
      if (this.closed || end === range[axis]) keys.write(box, (axes + axis) * limbs, end);
      else keys.writeBelow(box, (axes + axis) * limbs, end);
    }
    return box;
  }

  /** The least coordinates, in the index's bounds, that hold all of a box. */
  fromBox(box: Float64Array): Coordinate[] {
    const { axes, limbs } = this.space;
    return this.#codecs.map((keys, i) => {
      const key = keys.read(box, i * limbs);
      return i < axes || this.closed ? key : keys.next(key);
    });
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
      (target as Record<string, unknown>)[this.names[i]] = this.#codecs[i].format(range[i]);
    }
    return target;
  }

  /** The end on one axis that the entry whose box is at `at` was given with. */
  endAt(boxes: Float64Array, at: number, axis: number): Coordinate {
    const { space } = this;
    const keys = this.#codecs[axis];
    const low = at + axis * space.limbs;
    const high = low + (space.stride >> 1);
    const last = keys.read(boxes, high);
    const isPoint = this.allowPoints && space.difference(boxes, low, boxes, high) === 0;
    return this.closed || isPoint ? last : keys.next(last);
  }

  #emptyAxis(range: Coordinate[]): number {
    const { axes } = this.space;
    if (this.closed) return -1;
    for (let axis = 0; axis < axes; axis++) if (range[axis] === range[axes + axis]) return axis;
    return -1;
  }

  #badAxis(range: Coordinate[], axis: number, fault: string, advice: string): Error {
    const end = this.space.axes + axis;
    const [low, high] = [axis, end].map((i) => show(this.#codecs[i].format(range[i])));
    return invalid(`${this.#subjects[axis]} (${low}) ${fault} ${this.names[end]} (${high}). ${advice}`);
  }
}

/** A column that the application has written may hold text, or NULL. */
function isKey(value: unknown): boolean {
  return typeof value === 'number' || typeof value === 'bigint';
}

type RowData = Pick<EntryRow, 'id' | 'data' | 'weight'>;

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
    if (row.data === null) this.#allowNoData(row.id);
    return row;
  }

  /** A row whose data may yet come from the one that it replaces. */
  partial(coordinates: unknown[], id: unknown, { group, data }: Extras): EntryRow {
    const { required } = this;
    if (required.id && typeof id !== required.id)
      throw invalid(`This index requires each id to be a ${required.id}, not ${show(id)}.`);
    if (required.finite && coordinates.some((key) => key === Infinity || key === -Infinity))
      throw invalid(`This index requires finite ends, and entry ${show(id)} has an open one.`);
    const row: EntryRow = {
      coordinates: this.shape.parseEntry(coordinates),
      id: checkLabel(id, 'id'),
      group: group === undefined || group === null ? null : checkLabel(group, 'group'),
      data: null,
    };
    return data === undefined ? row : this.#withData(row, data);
  }

  /** The members of a row that `setData` replaces. */
  data(data: unknown, id: Label): RowData {
    const row = this.#withData({ id, data: null }, data);
    if (row.data === null) this.#allowNoData(id);
    return row;
  }

  #withData<Row extends RowData>(row: Row, data: unknown): Row {
    const checked = this.schema && data !== undefined ? applySchema(this.schema, data, 'data') : data;
    if (checked === undefined) return row;
    const { weight } = this.shape;
    if (weight !== undefined) row.weight = parseWeight(checked, weight, row.id);
    row.data = encodePayload(checked);
    return row;
  }

  #allowNoData(id: Label): void {
    if (this.required.data) throw invalid(`This index requires data, and entry ${show(id)} has none.`);
    if (this.shape.weight !== undefined) parseWeight(undefined, this.shape.weight, id);
  }
}

import * as z from 'zod/mini';
import { invalid, mismatch, show } from '../../errors.js';
import type { BoxQuery } from '../../rtree/query/query.js';
import { streamSegments } from '../../rtree/query/stream.js';
import { visit } from '../../rtree/query/visit.js';
import { lazyResult } from '../../storage/lazy-result.js';
import type { Registry } from '../../storage/registry.js';
import { type Coordinate, type EntryRow, weighRow } from '../../storage/tables/entry-table.js';
import { decodePayload, encodePayload } from '../../util/json.js';
import type { Label } from '../../util/labels.js';
import {
  anySchema,
  applySchema,
  checkLabel,
  checkOptions,
  type OpenOptions,
  parse,
  type Schema,
} from '../../util/validate.js';
import { isDeepEqual } from '../../util/values.js';
import { parseOpenRange } from '../arguments.js';
import type { EntrySet } from '../entries/entry-set.js';
import { findEntries } from '../entries/find.js';
import { UNGROUPED } from '../entries/groups.js';
import type { Version } from '../../storage/tables/catalog.js';
import { emptyHead } from '../entries/head.js';
import { removeMatches } from '../entries/remove-range.js';
import type { KeyCodec } from '../keys.js';
import { segmentTreeKind } from '../kinds.js';
import { Searcher } from '../searcher.js';
import { entrySetOf } from '../storages.js';
import type { Group } from '../types.js';
import type { Interval, KeyInput, KeyType } from './types.js';

/** Options of `Store.rangeMap`. */
export interface RangeMapOptions<K extends KeyType = 'number', Value = unknown> extends OpenOptions {
  /** The default is `'number'`. It is kept in the file. */
  key?: K;
  /** Types the values and checks them on write. What the schema returns is stored, and must be JSON. */
  data?: Schema<Value>;
}

/** A range that `RangeMap.ranges` returns. */
export interface MappedRange<K extends KeyType = 'number', Value = unknown> extends Interval<K> {
  /** The value of every key in the range. */
  value: Value;
}

const rangeMapOptions = z.lazy(() =>
  z.partial(
    z.strictObject({ key: z.enum(['number', 'date', 'bigint']), data: anySchema, create: z.boolean() }),
  ),
);

const GROUP = ['group'];

/**
 * A persistent map from half-open ranges of keys to values. A key has at most one value, and neighbours with equal
 * values are one range. Each group is a map of its own, and so are the ranges without a group.
 * `Store.rangeMap` opens one.
 *
 * @example
 * ```ts
 * import { open } from 'spanlite';
 * const prices = open(':memory:').rangeMap('prices', { key: 'date' });
 * prices.set('2026-01-01', '2027-01-01', 90, { group: 'double' });
 * prices.set('2026-07-01', '2026-09-01', 140, { group: 'double' });
 * prices.get('2026-09-01', { group: 'double' }); // => 90
 * prices.size; // => 3
 * ```
 */
export class RangeMap<K extends KeyType = 'number', Value = unknown> {
  readonly #set: EntrySet;
  readonly #searcher: Searcher;
  readonly #schema: Schema | undefined;
  readonly #keys: KeyCodec;
  #lastId = 0;

  /** @internal */
  constructor(registry: Registry, name: string, options: unknown = {}) {
    const { key, data, create: mayCreate } = parse(rangeMapOptions, options, 'rangeMap options');
    const index = registry.open(segmentTreeKind, name, {
      given: { key },
      mayCreate,
      // The ranges are entries of a segment tree. A program that opens it as one cannot make them overlap.
      create: () => ({
        settings: { ...segmentTreeKind.defaults, key: key ?? 'number', overlap: 'reject' as const },
        head: emptyHead(),
        role: { name: 'rangeMap' },
      }),
    });
    this.#set = entrySetOf(index);
    this.#searcher = new Searcher(this.#set);
    this.#schema = data;
    this.#keys = this.#set.shape.axes[0].keys;
    index.read(() => this.#checkRole());
  }

  /** The map's name in its store. */
  get name(): string {
    return this.#set.index.name;
  }

  /** An opaque value to compare with `===`. It differs after every change to the map, by any process. */
  get version(): Version {
    const { index } = this.#set;
    return index.read(() => index.stamp);
  }

  /** The type of the keys. */
  get key(): K {
    return this.#set.index.settings.key as K;
  }

  /** The number of ranges in all groups. */
  get size(): number {
    const { index } = this.#set;
    return index.read(() => index.head.size);
  }

  /** Returns the value at a key, or undefined if it has none. */
  get(point: KeyInput<K>, options?: { group?: Group }): Value | undefined {
    const key = this.#keys.parse(point, 'point');
    const group = groupOf(options);
    const found = this.#searcher.read(() => findEntries(this.#set, this.#queryOf([key, key], group), 1));
    return (found as { data: Value }[]).at(0)?.data;
  }

  /** Overwrites a range with a JSON value, and cuts the ranges that lay across its ends. The range must not be empty. */
  set(begin: KeyInput<K>, end: KeyInput<K>, value: Value, options?: { group?: Group }): void {
    const range = this.#set.shape.parseRange([begin, end]);
    if (range[0] === range[1]) throw invalid(`begin (${show(begin)}) equals end, so the range holds no key.`);
    if (value === undefined) throw invalid('The value must not be undefined. delete() removes a value.');
    const text = encodePayload(this.#schema ? applySchema(this.#schema, value, 'value') : value);
    this.#overwrite(range, text, groupOf(options));
  }

  /** Leaves a range without a value, and cuts the ranges that lay across its ends. */
  delete(begin: KeyInput<K>, end: KeyInput<K>, options?: { group?: Group }): void {
    const range = this.#set.shape.parseRange([begin, end]);
    const group = groupOf(options);
    if (range[0] < range[1]) this.#overwrite(range, undefined, group);
  }

  /** Removes the ranges of all groups, or of the one given. */
  clear(options?: { group?: Group }): void {
    const { index, storage } = this.#set;
    const group = groupOf(options);
    if (group !== null) return this.#overwrite([-Infinity, Infinity], undefined, group);
    index.write(() => {
      this.#checkRole();
      storage.writer().clear();
    });
  }

  /**
   * The ranges that have a value, lazily and in order, clipped to the range given. An end that is left out is open.
   * If the map changes, the next step throws `CHANGED`.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * const limits = open(':memory:').rangeMap('speed limits');
   * limits.set(0, 10, 50);
   * limits.set(10, 30, 50);
   * [...limits.ranges(5)]; // => [{ begin: 5, end: 30, value: 50 }]
   * ```
   */
  ranges(
    begin?: KeyInput<K>,
    end?: KeyInput<K>,
    options?: { group?: Group },
  ): Generator<MappedRange<K, Value>, void, undefined>;
  /** The same for the whole line. */
  ranges(options: { group?: Group }): Generator<MappedRange<K, Value>, void, undefined>;
  ranges(...args: unknown[]): Generator<MappedRange<K, Value>, void, undefined> {
    const set = this.#set;
    const [[from, to], given] = parseOpenRange(set.shape, args, GROUP);
    const rows = this.#rowsIn([from, to], groupOf(given));
    const lazyRows = this.#searcher.read(() => lazyResult(set.index, rows, weighRow));
    return (function* () {
      for (const {
        coordinates: [begin, end],
        data,
      } of lazyRows) {
        const clipped = set.shape.format(
          [begin > from ? begin : from, end < to ? end : to],
          {} as Interval<K>,
        );
        yield { ...clipped, value: valueOf(data) as Value };
      }
    })();
  }

  /** Replaces all that lies in the range with `text`, or with nothing. */
  #overwrite([begin, end]: Coordinate[], text: string | undefined, group: Label | null): void {
    const set = this.#set;
    const joins = (row: EntryRow): boolean =>
      text !== undefined && (row.data === text || isDeepEqual(valueOf(row.data), valueOf(text)));

    set.index.write(() => {
      this.#checkRole();
      const before = begin === -Infinity ? undefined : this.#rowHolding(this.#keys.previous(begin), group);
      const after = this.#rowHolding(end, group);
      const from = before && joins(before) ? before.coordinates[0] : begin;
      const to = after && joins(after) ? after.coordinates[1] : end;
      removeMatches(set, this.#queryOf([from, to], group), Infinity);
      if (before && from === begin && before.coordinates[1] > begin)
        this.#add(before.coordinates[0], begin, before.data, group);
      if (text !== undefined) this.#add(from, to, text, group);
      if (after && to === end && after.coordinates[0] < end)
        this.#add(end, after.coordinates[1], after.data, group);
    });
  }

  #rowHolding(key: Coordinate, group: Label | null): EntryRow | undefined {
    const { forest, storage } = this.#set;
    let row: EntryRow | undefined;
    this.#searcher.read(() =>
      visit(forest, this.#queryOf([key, key], group), (leaf, slot) => {
        row = storage.rowAt(leaf, slot);
        return false;
      }),
    );
    return row;
  }

  *#rowsIn(range: Coordinate[], group: Label | null): Generator<EntryRow> {
    if (range[0] === range[1]) return;
    const set = this.#set;
    for (const segment of streamSegments(set.forest, this.#queryOf(range, group), this.#keys.read))
      yield set.rowAt(segment);
  }

  /** A range whose ends are equal is that one key. No group means the ranges without a group, not all ranges. */
  #queryOf(range: Coordinate[], group: Label | null): BoxQuery {
    const query = this.#searcher.rangeQuery(undefined, { group: group ?? undefined });
    if (group === null) query.groupLow = query.groupHigh = UNGROUPED;
    this.#set.shape.toBox(range, query.box);
    return query;
  }

  /** Any unused id will do. Steps that double get past the used ones in a few tries. */
  #add(begin: Coordinate, end: Coordinate, data: string | null, group: Label | null): void {
    const writer = this.#set.storage.writer();
    let id = Math.max(this.#lastId, this.#set.index.head.size) + 1;
    for (let step = 1; !writer.insert({ id, coordinates: [begin, end], group, data }); step *= 2) id += step;
    this.#lastId = id;
  }

  /** A handle follows its name, so the map may have been dropped and the name reused. */
  #checkRole(): void {
    if (this.#set.index.role?.name !== 'rangeMap')
      throw mismatch(this.name, 'is a segment tree, not a range map. Open it as that, or use another name');
  }
}

function groupOf(options: unknown): Label | null {
  const { group } = checkOptions(options, GROUP);
  return group === undefined ? null : checkLabel(group, 'group');
}

function valueOf(text: string | null): unknown {
  return text === null ? undefined : decodePayload(text);
}

import * as z from 'zod/mini';
import { summarize } from '../rtree/query/summarize.js';
import { invalid, show } from '../errors.js';
import { decodePayload, encodePayload, type Json } from '../util/json.js';
import { type ProgressOptions, progressOptions } from '../util/progress.js';
import { readMetadata, sumOfMetadata, writeMetadata } from '../storage/tables/catalog.js';
import { type EntryRow, weighRow } from '../storage/tables/entry-table.js';
import { lazyResult } from '../storage/lazy-result.js';
import { registryOf } from '../storage/registry.js';
import type { Version } from '../storage/tables/catalog.js';
import { checkOptions, checkIterable, checkLabel, parse } from '../util/validate.js';
import { parseFindQuery, parseGroup, parseLimit, parseQuery } from './arguments.js';
import { type EntrySet, sameEntry } from './entries/entry-set.js';
import { extentOf } from './entries/extent.js';
import { rowCopier } from './entries/geometry.js';
import { emptyHead, type StoredEntryIndex } from './entries/head.js';
import type { OpenedEntries } from './kinds.js';
import { loadAsync, numberRows } from './load/stream.js';
import { Searcher } from './searcher.js';
import { RowMaker, type Shape } from './shape.js';
import { entrySetOf } from './storages.js';
import type { Bounds, Entry, Group, IdOf, InsertManyOptions, Requirements, SummaryOptions } from './types.js';

const insertManyOptions = z.lazy(() =>
  z.extend(progressOptions, {
    onDuplicate: z.optional(z.enum(['error', 'skip', 'replace'])),
    deferBuild: z.optional(z.boolean()),
  }),
);

const EXTRAS = ['data', 'group'];

/** @internal Runs inside a write, before anything has changed, and throws to refuse the row. */
export type WriteCheck = (row: EntryRow, isUpdate: boolean) => void;

/**
 * The methods that every index of entries has. `Box` has an entry's coordinates, and `BoxInput` has those that a
 * write accepts.
 */
export abstract class EntryIndex<
  Box extends object,
  Data,
  R extends Requirements = Requirements,
  BoxInput = Box,
> {
  /** @internal */
  protected readonly searcher: Searcher;
  /** @internal */
  protected readonly shape: Shape;
  readonly #opened: OpenedEntries;
  readonly #index: StoredEntryIndex;
  readonly #set: EntrySet;
  readonly #rows: RowMaker;

  /** @internal */
  constructor(opened: OpenedEntries) {
    this.#opened = opened;
    this.#index = opened.index;
    this.#set = entrySetOf(opened.index);
    this.searcher = new Searcher(this.#set);
    this.shape = this.#set.shape;
    this.#rows = new RowMaker(this.shape, opened.schema, opened.required);
  }

  /** @internal For a feature index, which keeps its geometry beside the entries. */
  get entrySet(): EntrySet {
    return this.#set;
  }

  /** The index's name in its store. */
  get name(): string {
    return this.#index.name;
  }

  /**
   * An opaque value to compare with `===`. It differs after every change to the index, by any process.
   * Building or rebuilding the tree counts as a change.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * const tree = open(':memory:').segmentTree('spans');
   * const drawn = tree.version;
   * tree.insert(0, 5, 'a');
   * tree.version === drawn; // => false
   * ```
   */
  get version(): Version {
    const index = this.#index;
    // Metadata leaves the stamp as it is, so that setting it does not end a lazy result.
    return index.readLocked(() => {
      const sum = sumOfMetadata(index.session, index.id);
      return sum === undefined ? index.version : `${index.version}/${sum}`;
    });
  }

  /** Whether entries and query ranges include their ends. */
  get bounds(): Bounds {
    return this.#index.settings.bounds;
  }

  /** The number of entries. */
  get size(): number {
    return this.#index.read(() => this.#index.head.size);
  }

  /** Whether there are no entries. */
  get isEmpty(): boolean {
    return this.size === 0;
  }

  /** The number of leaf nodes. It is 0 while a deferred build is pending. */
  get leafCount(): number {
    return this.#index.read(() => this.#index.head.leaves);
  }

  /**
   * The least begin and the greatest end on each axis, or undefined if there are no entries. It is fast, with one
   * exception. If you move or remove an outermost entry between `deferBuild` and the build, it reads every entry.
   */
  get extent(): Box | undefined {
    const extent = this.#index.read(() => extentOf(this.#set));
    return extent && this.shape.format(extent, {} as Box);
  }

  /** What `setMetadata` stored, or undefined. */
  get metadata(): Json | undefined {
    const json = this.#index.readLocked(() => readMetadata(this.#index.session, this.#index.id, this.name));
    return json === undefined ? undefined : (decodePayload(json) as Json);
  }

  /** Stores one JSON value with the index, such as its units or its origin. The value survives `clear`. */
  setMetadata(value: Json): void {
    const json = encodePayload(value);
    this.#index.write(() => writeMetadata(this.#index.session, this.#index.id, json));
  }

  /** The groups that have entries: integers ascending, then strings by code point. */
  groups(): Group[] {
    return this.#index.read(() => Array.from(this.#set.groups.all(), (group) => group.name));
  }

  /** Returns the entry with this id, or undefined. */
  get(id: IdOf<R>): Entry<Box, Data, R> | undefined {
    const label = checkLabel(id, 'id');
    const row = this.#index.read(() => this.#set.storage.get(label));
    return row && this.#toEntry(row);
  }

  /** Whether there is an entry with this id. */
  has(id: IdOf<R>): boolean {
    const label = checkLabel(id, 'id');
    return this.#index.read(() => this.#set.storage.has(label));
  }

  /** Removes an entry. Returns false if there is no such id. */
  remove(id: IdOf<R>): boolean {
    const label = checkLabel(id, 'id');
    const writer = this.#set.storage.writer();
    return this.#index.writeSmall(() => writer.remove(label));
  }

  /**
   * Changes only an entry's payload, or removes the payload if `data` is undefined. Returns false if there is no such
   * id.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   *
   * const shapes = open(':memory:').rectangleSet('shapes');
   * shapes.insert(0, 0, 10, 10, 'logo', { data: { color: 'red' } });
   * shapes.setData('logo', { color: 'blue' }); // => true
   * shapes.get('logo')?.data; // => { color: 'blue' }
   * ```
   */
  setData(id: IdOf<R>, data: R['data'] extends true ? Data : Data | undefined): boolean {
    const label = checkLabel(id, 'id');
    const changed = this.#rows.data(data, label);
    const writer = this.#set.storage.writer();
    return this.#index.writeSmall(() => writer.update(label, (old) => ({ ...old, ...changed })));
  }

  /** Removes every entry. */
  clear(): void {
    const writer = this.#set.storage.writer();
    this.#index.writeExclusive(() => writer.clear());
  }

  /**
   * Stores all the entries or none, and returns how many it stored. The iterable is read lazily, in bounded memory.
   * Neither it nor `onProgress` may use this index. If an entry is refused, the error's `position` says which.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   *
   * const genes = open(':memory:').segmentTree('genes');
   * genes.insertMany([{ id: 'a', begin: 100, end: 250, group: 'chr1' }]); // => 1
   * genes.insertMany([{ id: 'a', begin: 0, end: 9 }], { onDuplicate: 'skip' }); // => 0
   * ```
   */
  insertMany(entries: Iterable<Entry<BoxInput, Data, R>>, options: InsertManyOptions = {}): number {
    checkIterable(entries, 'entries');
    const checked = parse(insertManyOptions, options, 'insertMany options');
    try {
      const writer = this.#set.storage.writer();
      const rows = numberRows(entries, (entry) => this.#toRow(entry));
      const total = Array.isArray(entries) ? entries.length : undefined;
      return this.#index.writeExclusive(() => writer.load(rows, checked, total));
    } catch (error) {
      // The write may fail before it reads the entries. They may come from a driver's iterator, which blocks its
      // connection until it is closed.
      (entries as Partial<Iterator<unknown>>).return?.();
      throw error;
    }
  }

  /**
   * `insertMany` for an async iterable, such as a stream. The entries are kept in a temporary file beside the
   * database until the last has arrived. So no transaction is open across an `await`, and the index stays usable
   * meanwhile.
   *
   * @example
   * ```ts
   * import { Readable } from 'node:stream';
   * import { open } from 'spanlite';
   *
   * const shifts = open(':memory:').segmentTree('shifts');
   * const stored = await shifts.insertManyAsync(Readable.from([{ id: 'early', begin: 6, end: 14 }]));
   * stored; // => 1
   * ```
   */
  async insertManyAsync(
    entries: AsyncIterable<Entry<BoxInput, Data, R>> | Iterable<Entry<BoxInput, Data, R>>,
    options: InsertManyOptions = {},
  ): Promise<number> {
    if (!(Symbol.asyncIterator in Object(entries) || Symbol.iterator in Object(entries)))
      throw invalid(`The entries must be a stream or another iterable, not ${show(entries)}.`);
    const checked = parse(insertManyOptions, options, 'insertManyAsync options');
    return loadAsync(this.#set, entries, (entry) => this.#toRow(entry), checked);
  }

  /**
   * Builds the tree again from the entries. Searches never need it. It repairs damaged nodes, unless the index is
   * packed. It also picks up entry rows that were written in SQL.
   */
  rebuild(options: ProgressOptions = {}): void {
    const checked = parse(progressOptions, options, 'rebuild options');
    this.#index.writeExclusive(() => this.#set.storage.rebuild(checked));
  }

  /** Returns false while a build is pending after `deferBuild`. The next search then builds the tree first. */
  isTreeValid(): boolean {
    return this.#index.read(() => !this.#index.head.pending);
  }

  /**
   * Covers the entries with at most `limit` boxes, each with the number of entries in it. Use it to picture an index
   * that is too large to draw. It reads only the upper nodes, and counts each entry once.
   */
  summarize(options?: SummaryOptions): (Box & { count: number })[] {
    const given = checkOptions(options, ['limit', 'group']);
    const limit = Math.max(parseLimit(given.limit ?? 1000), 1);
    const filter = { group: parseGroup(given.group), relation: 'overlaps' as const };
    const { searcher, shape } = this;
    const clusters = searcher.read(() =>
      summarize(this.#set.forest, searcher.rangeQuery(undefined, filter), limit),
    );
    return clusters.map(({ box, count }) => ({ ...shape.format(shape.fromBox(box), {} as Box), count }));
  }

  /** Whether both hold the same entries, with their groups and data. The shape of the trees does not matter. */
  equals<Other extends Requirements = Requirements>(other: EntryIndex<object, unknown, Other>): boolean {
    if (!(other instanceof EntryIndex))
      throw invalid(`equals() takes a segment tree or a rectangle set, not ${show(other)}.`);
    const compare = (): boolean => {
      if (this.shape.description !== other.shape.description || this.size !== other.size) return false;
      const [here, there] = [this.#set.storage, other.#set.storage];
      for (const row of here.all(true)) {
        const copies = there.countEqual?.(row) ?? +sameEntry(row, there.get(row.id));
        if (copies !== (here.countEqual?.(row) ?? 1)) return false;
      }
      return true;
    };
    return this.#index.readLocked(() => other.#index.readLocked(compare));
  }

  /**
   * Makes an independent copy and returns it. The name must not be in use. The copy goes into `store`, or by default
   * into this index's store.
   */
  copyTo(name: string, store?: { rectangleSet(name: string): object }): this {
    const registry = store === undefined ? this.#opened.registry : registryOf(store);
    const source = this.#index;
    const index = registry.session.write(() =>
      source.readLocked(() => {
        const settings = this.#set.storage.settingsOfCopy?.() ?? source.settings;
        const copy = registry.createCopy(source.kind, name, settings, emptyHead(), source.role);
        const metadata = readMetadata(source.session, source.id, source.name);
        copy.write(() => {
          const target = entrySetOf(copy);
          const rows = numberRows(this.#set.storage.all(true), rowCopier(this.#set, target));
          target.storage.writer().load(rows, {}, undefined);
          if (metadata !== undefined) writeMetadata(copy.session, copy.id, metadata);
        });
        return copy;
      }),
    );
    return new (this.constructor as new (opened: OpenedEntries) => this)({
      ...this.#opened,
      registry,
      index,
    });
  }

  /** @internal */
  protected abstract coordinatesOf(box: BoxInput): unknown[];

  /** @internal */
  protected insertAt(coordinates: unknown[], id: unknown, extras: unknown, check?: WriteCheck): boolean {
    const row = this.#rows.whole(coordinates, id, checkOptions(extras, EXTRAS));
    const writer = this.#set.storage.writer();
    return this.#index.writeSmall(() => {
      check?.(row, false);
      return writer.insert(row);
    });
  }

  /** @internal */
  protected updateAt(coordinates: unknown[], id: unknown, changes: unknown, check?: WriteCheck): boolean {
    const given = checkOptions(changes, EXTRAS);
    const row = this.#rows.partial(coordinates, id, given);
    const writer = this.#set.storage.writer();
    if (row.data === null && given.group === undefined && !check)
      return this.#index.writeSmall(() => writer.move(row));
    const change = (old: EntryRow): EntryRow => {
      const group = given.group === undefined ? old.group : row.group;
      const changed = { ...row, group, data: row.data ?? old.data };
      check?.(changed, true);
      return changed;
    };
    return this.#index.writeSmall(() => writer.update(row.id, change));
  }

  /** @internal */
  protected searchIn(values: unknown[], query: unknown): IdOf<R>[] {
    const filter = parseQuery(query);
    return this.searcher.search(filter, this.#placeRange(values)) as IdOf<R>[];
  }

  /** @internal */
  protected findIn(values: unknown[], query: unknown): Entry<Box, Data, R>[] {
    const [filter, where] = parseFindQuery(query);
    return this.searcher.find(filter, where, this.#placeRange(values)) as Entry<Box, Data, R>[];
  }

  /** @internal */
  protected countIn(values: unknown[], query: unknown, atMost = Infinity): number {
    const filter = parseQuery(query);
    return this.searcher.count(
      { ...filter, limit: Math.min(filter.limit, atMost) },
      this.#placeRange(values),
    );
  }

  /** @internal Makes a lazy result of the first `limit` rows. */
  protected entriesOf(
    rows: Iterable<EntryRow>,
    limit: number,
  ): Generator<Entry<Box, Data, R>, void, undefined> {
    function* limited(): Generator<EntryRow> {
      let given = 0;
      if (limit === 0) return;
      for (const row of rows) {
        yield row;
        if (++given === limit) return;
      }
    }
    const lazyRows = this.searcher.read(() => lazyResult(this.#index, limited(), weighRow));
    const toEntry = (row: EntryRow): Entry<Box, Data, R> => this.#toEntry(row);
    return (function* () {
      for (const row of lazyRows) yield toEntry(row);
    })();
  }

  /** Puts a query range in the searcher's box, and returns whether it is empty. */
  #placeRange(values: unknown[]): boolean {
    const range = this.shape.parseRange(values);
    this.shape.toBox(range, this.searcher.box);
    return this.shape.isEmpty(range);
  }

  #toRow(entry: Entry<BoxInput, Data, R>): EntryRow {
    if (typeof entry !== 'object' || entry === null)
      throw invalid(`An entry must be an object, not ${show(entry)}.`);
    return this.#rows.whole(this.coordinatesOf(entry), entry.id, entry);
  }

  #toEntry(row: EntryRow): Entry<Box, Data, R> {
    return this.#set.toEntry(row) as Entry<Box, Data, R>;
  }
}

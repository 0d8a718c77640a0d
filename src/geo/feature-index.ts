import type { Feature, GeoJsonProperties, Geometry } from 'geojson';
import * as z from 'zod/mini';
import { invalid, show } from '../errors.js';
import type {
  Group,
  Id,
  JoinOptions,
  Neighbor,
  Rectangle,
  RectangleSet,
  Requirements,
  Store,
  SummaryOptions,
  Version,
} from '../index.js';
import { isJsonObject } from '../util/json.js';
import { type ProgressOptions, progressOptions } from '../util/progress.js';
import { checkOptions, checkIterable, parse } from '../util/validate.js';
import { textOf } from './outline.js';
import { assemble, skeletonOf } from './pieces/assemble.js';
import { atPoint, FeatureReader, inBox, inGeometry } from './query/feature-reader.js';
import { joinFeatures } from './query/join.js';
import { FeatureLoader } from './pieces/load.js';
import {
  featureIdOf,
  firstPieceId,
  isFirstPiece,
  PieceStore,
  type StoredPiece,
} from './pieces/piece-store.js';
import { EMPTY, readState, type State, writeState } from './pieces/state.js';
import type {
  FeatureChanges,
  FeatureEntry,
  FeatureExtras,
  FeatureIndexStats,
  FeatureInfo,
  FeatureQuery,
  FindFeaturesQuery,
  GeometryQuery,
  InputFeature,
  InsertFeaturesOptions,
  InsertFeaturesResult,
  NearestFeaturesOptions,
} from './types.js';

const callback = z.optional(z.custom((f) => typeof f === 'function', 'expected a function'));
const flag = z.optional(z.boolean());
const crsSchema = z.optional(z.string().check(z.minLength(1)));
const insertManyOptions = z.strictObject({
  ...progressOptions.shape,
  id: callback,
  group: callback,
  onDuplicate: z.optional(z.enum(['error', 'skip', 'replace'])),
  cutAntimeridian: flag,
});
const EXTRAS = ['group', 'cutAntimeridian'];

/**
 * A persistent index of GeoJSON features that searches their true geometry. `featureIndex` opens one. Edges are
 * straight, and belong to their shape. Holes do not belong to it. Z is ignored.
 *
 * @example
 * ```ts
 * import { open } from 'spanlite';
 * import { featureIndex } from 'spanlite/geo';
 * const places = featureIndex(open(':memory:'), 'places');
 * const geometry = { type: 'Polygon' as const, coordinates: [[[0, 0], [9, 0], [0, 9], [0, 0]]] };
 * places.insert({ type: 'Feature', properties: null, geometry }, 'yard');
 * places.search(2, 2); // => ['yard']
 * places.search(8, 8); // => []
 * ```
 */
export class FeatureIndex {
  readonly #store: Store;
  readonly #pieces: PieceStore;
  readonly #reader: FeatureReader;

  /** @internal */
  constructor(store: Store, name: string, cacheBytes: number) {
    this.#store = store;
    this.#pieces = new PieceStore(store, name);
    this.#reader = new FeatureReader(this.#pieces, cacheBytes);
  }

  /** The index's name in its store. */
  get name(): string {
    return this.#pieces.set.name;
  }

  /** An opaque value to compare with `===`. It differs after every change to the index, by any process. */
  get version(): Version {
    return this.#pieces.set.version;
  }

  /** The number of features. */
  get size(): number {
    // The rectangle set's own clear() does not reset this count.
    return this.#reader.read(({ size }) => (this.#pieces.set.isEmpty ? 0 : size));
  }

  /** The coordinate system from the imported file or from `setCrs`. It is undefined if there is none. */
  get crs(): string | undefined {
    return this.#reader.read(({ crs }) => crs);
  }

  /**
   * Names the coordinate system, by a code such as `'EPSG:3857'` or in WKT. It converts no coordinates. The name
   * survives `clear`.
   */
  setCrs(crs: string | undefined): void {
    parse(crsSchema, crs, 'crs');
    this.#write((state) => writeState(this.#pieces, { ...state, crs, crsDefinition: undefined }));
  }

  /** @internal The well-known text of `crs`. With it, an import can compare a code with a file that has none. */
  get crsDefinition(): string | undefined {
    return this.#reader.read(({ crsDefinition }) => crsDefinition);
  }

  /** @internal */
  setCrsDefinition(crsDefinition: string): void {
    this.#write((state) => writeState(this.#pieces, { ...state, crsDefinition }));
  }

  /** The box of all positions, or undefined if there are no features. It never wraps at 180°. */
  get extent(): Rectangle | undefined {
    return this.#reader.read(() => this.#pieces.set.extent);
  }

  /** The groups that have features: integers ascending, then strings by code point. */
  groups(): Group[] {
    return this.#reader.read(() => this.#pieces.set.groups());
  }

  /**
   * Stores all the features or none. Those without a geometry are skipped and counted. The iterable is read
   * lazily, in bounded memory, and must not use this index. An error in a feature carries its `position`.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * import { featureIndex } from 'spanlite/geo';
   * const places = featureIndex(open(':memory:'), 'places');
   * const geometry = { type: 'LineString' as const, coordinates: [[179, 0], [-179, 0]] };
   * places.insertMany([{ type: 'Feature', id: 'ferry', properties: null, geometry }], { cutAntimeridian: true });
   * places.search(179.5, 0); // => ['ferry']
   * ```
   */
  insertMany<F extends InputFeature>(
    features: Iterable<F>,
    options: InsertFeaturesOptions<F> = {},
  ): InsertFeaturesResult {
    checkIterable(features, 'features');
    parse(insertManyOptions, options, 'insertMany options');
    return this.#write((state) => new FeatureLoader(this.#pieces, state, options).addAll(features));
  }

  /** Returns false, and changes nothing, if the id already exists. The feature must have a geometry. */
  insert(feature: InputFeature, id: Id, extras?: FeatureExtras): boolean {
    return this.#storeOne(feature, id, checkOptions(extras, EXTRAS), 'skip');
  }

  /**
   * Replaces a feature's geometry and properties. Returns false if there is no such feature. Without `group`, its
   * group stays.
   */
  update(feature: InputFeature, id: Id, changes?: FeatureChanges): boolean {
    const given: FeatureChanges = checkOptions(changes, EXTRAS);
    return this.#write(() => {
      const old = this.#pieces.set.get(firstPieceId(id));
      const { group = old?.group } = given;
      return old !== undefined && this.#storeOne(feature, id, { ...given, group }, 'replace');
    });
  }

  /**
   * Replaces a feature's properties and leaves its geometry alone. Returns false if there is no such feature.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * import { featureIndex } from 'spanlite/geo';
   * const places = featureIndex(open(':memory:'), 'places');
   * const geometry = { type: 'Point' as const, coordinates: [3, 4] };
   * places.insert({ type: 'Feature', properties: { depth: 12 }, geometry }, 'well');
   * places.setProperties('well', { depth: 15 }); // => true
   * places.describe('well')?.properties; // => { depth: 15 }
   * ```
   */
  setProperties(id: Id, properties: GeoJsonProperties | undefined = null): boolean {
    const pieces = this.#pieces;
    const firstId = firstPieceId(id);
    if (properties !== null && !isJsonObject(properties))
      throw invalid(`The properties must be an object or null, not ${show(properties)}.`);
    return this.#write((state) => {
      const first = pieces.find(firstId);
      if (!first) return false;
      pieces.setFeatureText(first, textOf({ ...skeletonOf(pieces, first), properties }));
      writeState(pieces, state);
      return true;
    });
  }

  /** Removes a feature. Returns false if there is no such feature. */
  remove(id: Id): boolean {
    const first = firstPieceId(id);
    return this.#write((state) => {
      if (!this.#pieces.remove(first)) return false;
      writeState(this.#pieces, { ...state, size: state.size - 1 });
      return true;
    });
  }

  /** Removes every feature. */
  clear(): void {
    this.#write(({ crs, crsDefinition }) => {
      this.#pieces.set.clear();
      writeState(this.#pieces, { ...EMPTY, crs, crsDefinition });
    });
  }

  /** Whether there is a feature with this id. */
  has(id: Id): boolean {
    return this.#reader.read(() => this.#pieces.set.has(firstPieceId(id)));
  }

  /** Returns the feature as it was inserted, or undefined. */
  get(id: Id): Feature | undefined {
    return this.#withFirstPiece(id, (first) => assemble(this.#pieces, first));
  }

  /** Returns the feature's group and properties, or undefined. It does not load the geometry. */
  describe(id: Id): FeatureInfo | undefined {
    return this.#withFirstPiece(id, (first) => ({
      ...labelsOf(first),
      properties: skeletonOf(this.#pieces, first).properties ?? null,
    }));
  }

  /**
   * Returns every feature lazily, ordered by id: integers ascending, then strings by code point. If the index
   * changes, the next step throws `CHANGED`.
   */
  scan(): Generator<FeatureEntry, void, undefined> {
    const pieces = this.#pieces;
    const store = this.#store;
    const entries = store.snapshot(() => this.#reader.read(() => pieces.set.scan()));
    function step(): FeatureEntry | undefined {
      // A scan of everything runs in id order, where all first pieces come before the others.
      const id = entries.next().value?.id;
      if (id === undefined || !isFirstPiece(id)) return undefined;
      const first = pieces.get(id);
      return { ...labelsOf(first), feature: assemble(pieces, first) };
    }
    return (function* () {
      for (let entry; (entry = store.snapshot(step));) yield entry;
    })();
  }

  /** Returns the ids of the features that contain the point, each once and in no particular order. */
  search(x: number, y: number, query?: FeatureQuery): Id[] {
    return this.#reader.search(atPoint(x, y), query);
  }

  /**
   * Returns the ids of the features that share a point with the box, each once and in no particular order. The box
   * wraps at 180° if `west > east`. It also wraps if it reaches beyond ±180 and all features lie within longitudes
   * and latitudes.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * import { featureIndex } from 'spanlite/geo';
   * const places = featureIndex(open(':memory:'), 'places');
   * const geometry = { type: 'Point' as const, coordinates: [-175, 0] };
   * places.insert({ type: 'Feature', properties: null, geometry }, 'buoy');
   * places.searchRange(170, -5, 190, 5); // => ['buoy']
   * ```
   */
  searchRange(west: number, south: number, east: number, north: number, query?: FeatureQuery): Id[] {
    return this.#reader.search(inBox(west, south, east, north), query);
  }

  /**
   * Returns the ids of the features that share a point with a GeoJSON geometry, each once and in no particular order.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * import { featureIndex } from 'spanlite/geo';
   * const places = featureIndex(open(':memory:'), 'places');
   * const geometry = { type: 'Polygon' as const, coordinates: [[[0, 0], [9, 0], [0, 9], [0, 0]]] };
   * places.insert({ type: 'Feature', properties: null, geometry }, 'yard');
   * places.searchGeometry({ type: 'LineString', coordinates: [[-1, 4], [20, 4]] }); // => ['yard']
   * ```
   */
  searchGeometry(geometry: Geometry, query?: GeometryQuery): Id[] {
    const { cutAntimeridian, ...rest } = checkOptions(query, [...EXTRAS, 'limit']);
    return this.#reader.search(inGeometry(geometry, parse(flag, cutAntimeridian, 'cutAntimeridian')), rest);
  }

  /**
   * Returns the features that `search` finds, with their groups and properties. The objects are copies that you may
   * change.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * import { featureIndex } from 'spanlite/geo';
   * const places = featureIndex(open(':memory:'), 'places');
   * const geometry = { type: 'Point' as const, coordinates: [3, 4] };
   * places.insert({ type: 'Feature', properties: { depth: 12 }, geometry }, 'well');
   * places.find(3, 4); // => [{ id: 'well', properties: { depth: 12 } }]
   * ```
   */
  find(x: number, y: number, query?: FindFeaturesQuery): FeatureInfo[] {
    return this.#reader.find(atPoint(x, y), query);
  }

  /**
   * Returns the features that `searchRange` finds, with their groups and properties. The objects are copies that you
   * may change.
   */
  findRange(
    west: number,
    south: number,
    east: number,
    north: number,
    query?: FindFeaturesQuery,
  ): FeatureInfo[] {
    return this.#reader.find(inBox(west, south, east, north), query);
  }

  /** Returns how many ids `searchRange` would return. */
  count(west: number, south: number, east: number, north: number, query?: FeatureQuery): number {
    return this.searchRange(west, south, east, north, query).length;
  }

  /**
   * Returns the features nearest to the point, ordered by distance and then by id. The distance is 0 inside a
   * polygon. By default it is planar, in the units of the coordinates. With `metric: 'sphere'` it is in metres along
   * a great circle.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * import { featureIndex } from 'spanlite/geo';
   * const places = featureIndex(open(':memory:'), 'places');
   * const geometry = { type: 'Point' as const, coordinates: [21, 70] };
   * places.insert({ type: 'Feature', properties: null, geometry }, 'camp');
   * Math.round(places.nearest(20, 70, { metric: 'sphere' })[0].distance); // => 38031
   * ```
   */
  nearest(x: number, y: number, options?: NearestFeaturesOptions): Neighbor[] {
    return this.#reader.nearest(x, y, options);
  }

  /**
   * Returns `[id here, id in other]` for each pair that shares a point, lazily and in no promised order. `other` may be
   * in any store. If either index changes, the next step throws `CHANGED`.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * import { featureIndex } from 'spanlite/geo';
   * const store = open(':memory:');
   * const places = featureIndex(store, 'places');
   * const geometry = { type: 'Polygon' as const, coordinates: [[[0, 0], [9, 0], [0, 9], [0, 0]]] };
   * places.insert({ type: 'Feature', properties: null, geometry }, 'yard');
   * const sheds = store.rectangleSet('sheds');
   * sheds.insert(1, 1, 2, 2, 'inside');
   * sheds.insert(7, 7, 8, 8, 'outside');
   * [...places.join(sheds)]; // => [['yard', 'inside']]
   * ```
   */
  join<Data, R extends Requirements>(
    other: FeatureIndex | RectangleSet<Data, R>,
    options?: JoinOptions,
  ): Generator<[Id, Id], void, undefined> {
    return joinFeatures(this.#reader, other instanceof FeatureIndex ? other.#reader : other, options);
  }

  /**
   * Covers the geometry with at most `limit` boxes. It reads only the upper nodes. `count` is the number of stored
   * boxes. Each point, line and ring has one, and a long line or ring has several.
   */
  summarize(options?: SummaryOptions): (Rectangle & { count: number })[] {
    return this.#reader.read(() => this.#pieces.set.summarize(options));
  }

  /** Builds the tree again. This also repairs damaged nodes. */
  rebuild(options?: ProgressOptions): void {
    this.#pieces.set.rebuild(options);
  }

  /** Makes an independent copy and returns it. The name must not be in use. The copy can be in another store. */
  copyTo(name: string, store: Store = this.#store): FeatureIndex {
    readState(this.#pieces);
    this.#pieces.set.copyTo(name, store);
    return new FeatureIndex(store, name, this.#reader.cache.budget);
  }

  /** The state of this handle's cache of geometry and properties. */
  stats(): FeatureIndexStats {
    const { bytes, verticesRead } = this.#reader.cache;
    return { cacheBytes: bytes, verticesRead };
  }

  #withFirstPiece<T>(id: Id, use: (first: StoredPiece) => T): T | undefined {
    return this.#reader.read(() => {
      const first = this.#pieces.find(firstPieceId(id));
      return first && use(first);
    });
  }

  #storeOne(feature: InputFeature, id: Id, given: FeatureChanges, onDuplicate: 'skip' | 'replace'): boolean {
    const cutAntimeridian = parse(flag, given.cutAntimeridian, 'cutAntimeridian');
    const options = { id: () => id, group: () => given.group ?? undefined, onDuplicate, cutAntimeridian };
    return this.#write((state) => new FeatureLoader(this.#pieces, state, options).addOne(feature, id));
  }

  #write<T>(work: (state: State) => T): T {
    return this.#pieces.index.write(() => work(readState(this.#pieces)));
  }
}

function labelsOf({ id, group }: StoredPiece): { id: Id; group?: Group } {
  return group === undefined ? { id: featureIdOf(id) } : { id: featureIdOf(id), group };
}

import type { GeoJsonProperties } from 'geojson';
import type { Group, Id } from '../../index.js';
import { encodePayload, isJsonObject } from '../../util/json.js';
import { skeletonOf } from './assemble.js';
import { featureIdOf, firstPieceId, type PieceStore } from './piece-store.js';
import type { Figure } from '../query/predicates.js';
import { Slabs } from '../query/slabs.js';
import type { FeatureInfo } from '../types.js';

/** The map's slot, the object, its typed array and its slabs. */
const PIECE_BYTES = 720;
/** The map's slot, and two objects. */
const DESCRIPTION_BYTES = 160;
/** A property's slot, its value's header, and a share of the object's hidden class. */
const MEMBER_BYTES = 64;
/** The share of each map that one sweep of the clock algorithm examines. */
const SWEEP = 1 / 8;

interface Cached {
  bytes: number;
  used: boolean;
}

/** A piece as queries use it. */
export interface CachedPiece extends Figure, Cached {
  featureId: Id;
}

interface Description extends Cached {
  group: Group | undefined;
  /** An object if it has no nested values, so that a shallow copy is enough. Otherwise JSON text. */
  properties: object | string;
}

/** For each index, the caches of its handles that hold something. */
const filledCaches = new WeakMap<object, Set<PieceCache>>();

/**
 * One handle's loaded pieces and properties, evicted by second chance (the clock algorithm).
 * They count against the store's budget as well as the handle's own.
 */
export class PieceCache {
  bytes = 0;
  verticesRead = 0;
  readonly #pieces = new Map<Id, CachedPiece>();
  readonly #descriptions = new Map<Id, Description>();

  constructor(
    private readonly store: PieceStore,
    readonly budget: number,
  ) {}

  clear(): void {
    this.#pieces.clear();
    this.#descriptions.clear();
    this.#charge(-this.bytes);
  }

  /** Frees some memory. The store calls this when it is short of room. */
  shrink(): void {
    // Each new iterator of a map must skip its deleted slots, so evicting many at once is faster.
    let freed = 0;
    while (freed === 0 && this.bytes > 0) freed = this.#sweep(this.#pieces) + this.#sweep(this.#descriptions);
    this.#charge(-freed);
  }

  /** The piece, if it is loaded. */
  peek(pieceId: Id): CachedPiece | undefined {
    const piece = this.#pieces.get(pieceId);
    if (piece) piece.used = true;
    return piece;
  }

  get(pieceId: Id): CachedPiece {
    return this.peek(pieceId) ?? this.#admit(this.#pieces, pieceId, this.#loadPiece(pieceId));
  }

  /** A feature's labels, and a copy of its properties. */
  describe(id: Id): FeatureInfo {
    const known = this.#descriptions.get(id);
    if (known) known.used = true;
    const { group, properties: kept } =
      known ?? this.#admit(this.#descriptions, id, this.#loadDescription(id));
    const properties = (typeof kept === 'string' ? JSON.parse(kept) : { ...kept }) as GeoJsonProperties;
    return group === undefined ? { id, properties } : { id, group, properties };
  }

  #loadPiece(id: Id): CachedPiece {
    const { kind, polygon, xy } = this.store.get(id);
    this.verticesRead += xy.length / 2;
    const bytes = PIECE_BYTES + xy.byteLength + 2 * weigh(id);
    return { kind, polygon, xy, slabs: new Slabs(xy), featureId: featureIdOf(id), bytes, used: false };
  }

  #loadDescription(id: Id): Description {
    const first = this.store.get(firstPieceId(id));
    const { group } = first;
    const value: unknown = skeletonOf(this.store, first).properties ?? null;
    const text = encodePayload(value);
    const bytes = DESCRIPTION_BYTES + weigh(id) + weigh(group) + weigh(text);
    if (!isFlat(value)) return { group, properties: text, bytes, used: false };
    return { group, properties: value, bytes: bytes + Object.keys(value).length * MEMBER_BYTES, used: false };
  }

  #admit<T extends Cached>(map: Map<Id, T>, id: Id, item: T): T {
    map.set(id, item);
    this.#charge(item.bytes);
    while (this.bytes > this.budget) this.shrink();
    return item;
  }

  /** Only a cache that holds something is known to the store, so that an empty one can be collected with its handle. */
  #charge(growth: number): void {
    const { index } = this.store;
    const { tenants } = index.session.cache;
    const wasEmpty = this.bytes === 0;
    this.bytes += growth;
    if (this.bytes === 0) for (const members of [tenants, filledCachesOf(index)]) members.delete(this);
    else if (wasEmpty) for (const members of [tenants, filledCachesOf(index)]) members.add(this);
    index.reserve(growth);
  }

  /** A map iterates in the order of insertion, so its front is the clock's hand. Returns the bytes freed. */
  #sweep(map: Map<Id, Cached>): number {
    let freed = 0;
    let left = map.size * SWEEP;
    for (const [id, item] of map) {
      map.delete(id);
      if (item.used) map.set(id, item);
      else freed += item.bytes;
      item.used = false;
      if (--left <= 0) break;
    }
    return freed;
  }
}

/** The caches are emptied whenever their index is dropped, unloaded or found stale. */
function filledCachesOf(index: PieceStore['index']): Set<PieceCache> {
  const known = filledCaches.get(index);
  if (known) return known;
  const caches = new Set<PieceCache>();
  filledCaches.set(index, caches);
  index.companions.push({ forget: () => caches.forEach((cache) => cache.clear()) });
  return caches;
}

function weigh(label: Id | undefined): number {
  return typeof label === 'string' ? 2 * label.length : 0;
}

function isFlat(value: unknown): value is object {
  return isJsonObject(value) && Object.values(value).every((member) => typeof member !== 'object' || !member);
}

import type { Geometry } from 'geojson';
import { invalid } from '../../errors.js';
import type { Id, Neighbor } from '../../index.js';
import {
  type GroupFilter,
  parseDistance,
  parseGroup,
  parseLimit,
  parseWhere,
} from '../../spatial/arguments.js';
import { parseNumber } from '../../spatial/keys.js';
import { parseMetric } from '../../spatial/rectangle-set/sphere-metric.js';
import { MAX_COORDINATE } from '../outline.js';
import { PieceCache } from '../pieces/piece-cache.js';
import type { PieceStore } from '../pieces/piece-store.js';
import { findNearest, type Scope, searchPoint, searchRegion, searchWindow } from './queries.js';
import { Region } from '../region.js';
import { readState, type State } from '../pieces/state.js';
import type { FeatureInfo } from '../types.js';
import { wrapBox } from '../wrap.js';
import { checkOptions } from '../../util/validate.js';

/** A place to search, as a function that returns the features there. */
type Place = (scope: Scope) => Id[];

const SEARCH_OPTIONS = ['group', 'limit'];
const FIND_OPTIONS = [...SEARCH_OPTIONS, 'where'];
const NEAREST_OPTIONS = [...FIND_OPTIONS, 'maxDistance', 'metric'];

/** Checks the arguments of queries and runs them, keeping the state and the cache in step with the file. */
export class FeatureReader {
  readonly cache: PieceCache;
  #scope: Scope;
  /** The index's stamp when the state and the cache were loaded. Every write changes it, and no stamp is reused. */
  #stamp: number | undefined;

  constructor(
    readonly pieces: PieceStore,
    cacheBytes: number,
  ) {
    this.cache = new PieceCache(pieces, cacheBytes);
    this.#scope = { set: pieces.set, cache: this.cache, state: readState(pieces), group: undefined };
  }

  /** Runs `work` against one state of the file. It must be safe to run twice. */
  read<T>(work: (state: State) => T): T {
    return this.pieces.index.read(() => work(this.scopeOf(undefined).state));
  }

  search(place: Place, query: unknown): Id[] {
    const given = checkOptions(query, SEARCH_OPTIONS);
    const group = parseGroup(given.group);
    const limit = parseLimit(given.limit ?? Infinity);
    const ids = this.pieces.index.read(() => place(this.scopeOf(group)));
    if (ids.length > limit) ids.length = limit;
    return ids;
  }

  find(place: Place, query: unknown): FeatureInfo[] {
    const given = checkOptions(query, FIND_OPTIONS);
    const group = parseGroup(given.group);
    const limit = parseLimit(given.limit ?? Infinity);
    const where = parseWhere(given.where);
    return this.#readFor(where, () => {
      const found: FeatureInfo[] = [];
      for (const id of place(this.scopeOf(group))) {
        if (found.length === limit) break;
        const feature = this.cache.describe(id);
        if (!where || where(feature)) found.push(feature);
      }
      return found;
    });
  }

  nearest(x: number, y: number, options: unknown): Neighbor[] {
    checkCoordinate(x, 'x');
    checkCoordinate(y, 'y');
    const given = checkOptions(options, NEAREST_OPTIONS);
    const group = parseGroup(given.group);
    const where = parseWhere(given.where);
    const nearness = {
      metric: parseMetric(given.metric),
      limit: parseLimit(given.limit ?? 1),
      maxDistance: Number(parseDistance(given.maxDistance ?? Infinity, 'maxDistance')),
      accepts: where && ((id: Id) => where(this.cache.describe(id))),
    };
    return this.#readFor(where, () => findNearest(this.scopeOf(group), x, y, nearness));
  }

  /** The caller's `where` must run only once for each feature, and cannot write. */
  #readFor<T>(where: unknown, work: () => T): T {
    const { index } = this.pieces;
    return where ? index.readLocked(() => index.whileUnchanged(work)) : index.read(work);
  }

  /** Call it inside a read. */
  scopeOf(group: GroupFilter): Scope {
    const { index, set } = this.pieces;
    if (index.stamp !== this.#stamp) {
      this.cache.clear();
      this.#scope = { set, cache: this.cache, state: readState(this.pieces), group: undefined };
      this.#stamp = index.stamp;
    }
    return group === undefined ? this.#scope : { ...this.#scope, group };
  }
}

function checkCoordinate(value: unknown, name: string): void {
  if (Math.abs(parseNumber(value, name)) > MAX_COORDINATE)
    throw invalid(`${name} must be within ±${MAX_COORDINATE}, not ${value}.`);
}

export function atPoint(x: number, y: number): Place {
  return (scope) => searchPoint(scope, x, y);
}

export function inBox(west: number, south: number, east: number, north: number): Place {
  return (scope) => {
    const windows = wrapBox(west, south, east, north, () => scope.set.extent);
    if (windows.length === 1) return searchWindow(scope, windows[0]);
    return [...new Set(windows.flatMap((window) => searchWindow(scope, window)))];
  };
}

export function inGeometry(geometry: Geometry, cutAntimeridian?: boolean): Place {
  const region = new Region(geometry, cutAntimeridian);
  return (scope) => searchRegion(scope, region);
}

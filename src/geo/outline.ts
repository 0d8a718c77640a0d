import type { Position } from 'geojson';
import { invalid, show, SpanliteError } from '../errors.js';
import type { Piece } from '../storage/tables/piece-codec.js';
import { encodePayload, isJsonObject, MAX_PAYLOAD_LENGTH } from '../util/json.js';

/** With larger coordinates, the products in the exact predicates overflow. */
export const MAX_COORDINATE = 1e150;
const MAX_COLLECTION_DEPTH = 32;
const MAX_TEXT_LENGTH = MAX_PAYLOAD_LENGTH / 4;

const GEOMETRY_TYPES =
  'Point, MultiPoint, LineString, MultiLineString, Polygon, MultiPolygon or GeometryCollection';

/** A point, a line or a ring of any length, with at least one position. */
export interface Path extends Pick<Piece, 'kind' | 'polygon' | 'from' | 'to'> {
  positions: Position[];
}

/** A feature that has been checked and split into its paths and its other members. */
export interface Outline {
  /** The feature as JSON, with counts in place of its positions. */
  text: string;
  paths: Path[];
}

type Members = Record<string, unknown>;

/**
 * Throws the error that `FeatureIndex.insertMany` would throw for this feature. It does not check the id or the
 * group. It accepts a null geometry, unclosed rings, and rings or lines with too few positions.
 */
export function checkFeature(feature: unknown): void {
  outline(feature);
}

export function outline(feature: unknown): Outline {
  if (!isJsonObject(feature)) throw invalid(`A feature must be an object, not ${show(feature)}.`);
  if (feature.type !== 'Feature') {
    throw invalid(
      `A feature's type must be "Feature", not ${show(feature.type)}. Pass a collection's features, or wrap a geometry in a feature.`,
    );
  }
  const walk = new GeometryWalk();
  const { geometry } = feature;
  const counted = geometry === null || geometry === undefined ? null : walk.geometry(geometry, 0);
  return { text: textOf(copyWith(feature, 'geometry', counted)), paths: walk.paths };
}

/** The JSON of a feature whose positions have been replaced by counts. */
export function textOf(skeleton: object): string {
  const text = encodePayload(skeleton);
  if (text.length > MAX_TEXT_LENGTH) {
    throw new SpanliteError(
      'LIMIT',
      `The feature is over ${MAX_TEXT_LENGTH} characters as JSON without its positions. Shorten its properties.`,
    );
  }
  return text;
}

/** Checks a bare geometry, and returns its paths. */
export function pathsOf(geometry: unknown): Path[] {
  const walk = new GeometryWalk();
  walk.geometry(geometry, 0);
  return walk.paths;
}

class GeometryWalk {
  readonly paths: Path[] = [];
  #polygons = 0;
  /** The path to the current value, for messages. */
  readonly #way: (string | number)[] = ['geometry'];

  geometry(value: unknown, depth: number): Members {
    if (!isJsonObject(value)) throw this.#unfit('a geometry object', value);
    const member = value.type === 'GeometryCollection' ? 'geometries' : 'coordinates';
    this.#way.push(member);
    const counted = this.#contents(value.type, value[member], depth);
    this.#way.pop();
    return copyWith(value, member, counted);
  }

  #contents(type: unknown, value: unknown, depth: number): unknown {
    switch (type) {
      case 'Point':
        return Array.isArray(value) && value.length === 0 ? 0 : this.#point(value);
      case 'MultiPoint':
        return this.#each(value, (point) => this.#point(point)).length;
      case 'LineString':
        return this.#path(value);
      case 'MultiLineString':
        return this.#each(value, (line) => this.#path(line));
      case 'Polygon':
        return this.#polygon(value);
      case 'MultiPolygon':
        return this.#each(value, (polygon) => this.#polygon(polygon));
      case 'GeometryCollection':
        if (depth < MAX_COLLECTION_DEPTH) return this.#each(value, (part) => this.geometry(part, depth + 1));
        throw new SpanliteError(
          'LIMIT',
          `Geometry collections are nested more than ${MAX_COLLECTION_DEPTH} deep; flatten them.`,
        );
      default:
        this.#way.splice(-1, 1, 'type');
        throw this.#unfit(GEOMETRY_TYPES, type);
    }
  }

  #polygon(rings: unknown): number[] {
    const polygon = this.#polygons++;
    return this.#each(rings, (ring) => this.#path(ring, polygon));
  }

  #path(value: unknown, polygon = -1): number {
    const positions = this.#each(value, (position) => this.#position(position));
    const kind = polygon < 0 ? 'line' : 'ring';
    if (positions.length > 0) this.paths.push({ kind, polygon, positions, from: 0, to: positions.length });
    return positions.length;
  }

  #point(value: unknown): number {
    this.paths.push({ kind: 'line', polygon: -1, positions: [this.#position(value)], from: 0, to: 1 });
    return 1;
  }

  #position(value: unknown): Position {
    if (!Array.isArray(value)) throw this.#unfit('a position such as [x, y]', value);
    for (let i = 0; i < 2 || i < value.length; i++) {
      const number: unknown = value[i];
      if (typeof number === 'number' && Math.abs(number) <= (i < 2 ? MAX_COORDINATE : Number.MAX_VALUE))
        continue;
      this.#way.push(i);
      throw this.#unfit(Number.isFinite(number) ? `within ±${MAX_COORDINATE}` : 'a finite number', number);
    }
    return value as Position;
  }

  #each<T>(list: unknown, visit: (item: unknown) => T): T[] {
    if (!Array.isArray(list)) throw this.#unfit('an array', list);
    const results: T[] = [];
    const last = this.#way.push(0) - 1;
    for (let i = 0; i < list.length; i++) {
      this.#way[last] = i;
      results.push(visit(list[i]));
    }
    this.#way.pop();
    return results;
  }

  #unfit(wanted: string, found: unknown): SpanliteError {
    const steps = this.#way.map((step) => (typeof step === 'number' ? `[${step}]` : `.${step}`));
    return invalid(`${steps.join('').slice(1)} must be ${wanted}, not ${show(found)}.`);
  }
}

/** Members such as `id: undefined` are left out, as JSON leaves them out. */
function copyWith(object: Members, member: string, value: unknown): Members {
  const copy = { ...object, [member]: value };
  for (const key in copy) if (copy[key] === undefined) delete copy[key];
  return copy;
}

import type { Feature, Geometry } from 'geojson';
import type { FeatureIndex } from '../../geo/index.js';
import type { Group, Id, KeyType, Neighbor, SegmentTree } from '../../index.js';
import { compareIds } from '../../util/labels.js';
import type { AnyKey, Keys } from '../parse/keys/spelling.js';
import { dataNamesOf, type Profile } from '../profile.js';
import type { Plane } from './plane.js';

/** An entry or a feature, as its row was written. */
export interface DataItem {
  id: Id;
  /** Begin and end, or x1, y1, x2 and y2. None for a feature. */
  coordinates: AnyKey[];
  /** In a box set, a begin and an end for each axis after the second. */
  further?: AnyKey[];
  group?: Group;
  data?: unknown;
  feature?: Feature;
}

/** A range or a box to search. An axis of zero length is a point on it, and x1 above x2 crosses 180°. */
export interface Question {
  coordinates: AnyKey[];
  group?: Group;
  /** In a box set, the range to search on the third axis. */
  time?: AnyKey[];
  /** The chromosome or other sequence that the positions lie on. Usually it is the group too. */
  sequence?: string;
  /** A shape on the plane that is not a point. It takes the place of the coordinates. */
  geometry?: Geometry;
}

/** Which neighbours to find. */
export interface Reach {
  limit: number;
  maxDistance?: number;
  /** For intervals. */
  side?: 'before' | 'after';
  /** For a point on the plane. */
  metric?: 'sphere';
}

/** An index of any kind, as files and the command see it. Its rows are written the way their file wrote them. */
export type Dataset = DatasetBase &
  (
    | { kind: 'intervals'; index: SegmentTree<KeyType> }
    | { kind: 'boxes'; index: Plane }
    | { kind: 'features'; index: FeatureIndex }
  );

/** An axis of a box set beyond x and y. Its two columns are its name with 1 and 2 added. */
interface FurtherAxis {
  name: string;
  keys: Keys;
}

/** What datasets of every kind have. */
export interface DatasetBase {
  name: string;
  /** The number of coordinates in a question. */
  coordinates: 2 | 4;
  keys: Keys;
  /** The axes of a box set after the second. */
  furtherAxes?: FurtherAxis[];
  profile: Profile | undefined;
  /** Whether x is known to be a longitude. */
  isGeographic: boolean;
  /** Whether ids can repeat, and cannot be looked up. */
  isPacked?: boolean;
  /** The number of rows. */
  size: number;
  extent(): AnyKey[] | undefined;
  groups(): Group[];
  /** The members of `data` in all items, if the import noted them and they can still be trusted. */
  dataColumns: string[] | undefined;
  /** What to call the coordinates when they are written, if not the usual names. */
  coordinateNames?: string[];
  all(): Iterable<DataItem>;
  /** Undefined if there is no such row. Not for a packed index. */
  get(id: Id): DataItem | undefined;
  find(question: Question): Iterable<DataItem>;
  count(question: Question): number;
  /** The question must have no `geometry`. A packed index also returns each `item`. */
  nearest(question: Question, reach: Reach): (Neighbor<number | bigint> & { item?: DataItem })[];
}

/** For each axis, whether it has zero length. */
export function flatAxes(coordinates: AnyKey[]): boolean[] {
  const axes = coordinates.length / 2;
  return coordinates.slice(0, axes).map((low, axis) => low.valueOf() === coordinates[axes + axis].valueOf());
}

export function isPoint({ coordinates, geometry }: Question): boolean {
  return !geometry && flatAxes(coordinates).every(Boolean);
}

export function questionOfGeometry(geometry: Geometry | null, group?: Group): Question {
  if (geometry?.type === 'Point' && geometry.coordinates.length > 0) {
    const [x, y] = geometry.coordinates;
    return { coordinates: [x, y, x, y], group };
  }
  return { coordinates: [], group, geometry: geometry ?? { type: 'GeometryCollection', geometries: [] } };
}

/** The `limit` nearest, each once at its least distance, and ties by id. */
export function nearestOf(found: Neighbor[], limit: number): Neighbor[] {
  const seen = new Set<Id>();
  return found
    .toSorted((a, b) => a.distance - b.distance || compareIds(a.id, b.id))
    .filter(({ id }) => !seen.has(id) && seen.add(id))
    .slice(0, limit);
}

export function* mapLazily<T, U>(items: Iterable<T>, change: (item: T) => U): Generator<U> {
  for (const item of items) yield change(item);
}

/** The columns that the data of all items fills, after the `known` ones. */
export function dataColumnsOf(items: Iterable<DataItem>, known?: string[]): string[] {
  const names = new Set(known);
  for (const { data } of items) for (const name of dataNamesOf(data)) names.add(name);
  return [...names];
}

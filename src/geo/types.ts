import type { Feature, GeoJsonProperties, Geometry } from 'geojson';
import type { Group, Id, InsertManyOptions, MetricOption, NearestOptions, OpenOptions } from '../index.js';

/** A GeoJSON feature, whose geometry may be null. */
export type InputFeature = Feature<Geometry | null>;

/** Options of `featureIndex`. None is kept in the file. */
export interface FeatureIndexOptions extends OpenOptions {
  /**
   * The most bytes of geometry and properties that this handle keeps loaded. The default is 32 MiB. They also count
   * against the store's `cacheBytes`, and can take up to half of that.
   */
  cacheBytes?: number;
}

/** Options of `FeatureIndex.insertMany`. Progress counts features while loading, and boxes while building. */
export interface InsertFeaturesOptions<F = InputFeature> extends Omit<InsertManyOptions, 'deferBuild'> {
  /**
   * Returns a feature's id. The default is its own `id` member. A feature without one gets a number. In a new index
   * the numbers start at 0, and otherwise above the greatest integer id so far.
   */
  id?: (feature: F, position: number) => Id;
  /** Returns a feature's group, if it has one. */
  group?: (feature: F, position: number) => Group | undefined;
  /**
   * Treats each edge longer than 180° as crossing that meridian. `get` still returns the feature as it was inserted.
   * An edge from -180 to 180 is not cut if it runs along a pole, as in Antarctica, or is the side of a box.
   */
  cutAntimeridian?: boolean;
}

/** The options of `FeatureIndex.insert`. */
export interface FeatureExtras extends Pick<InsertFeaturesOptions, 'cutAntimeridian'> {
  /** A query can be limited to one group. */
  group?: Group;
}

/** The options of `FeatureIndex.update`. */
export interface FeatureChanges extends Omit<FeatureExtras, 'group'> {
  /** If it is omitted, the group stays. `null` takes the feature out of its group. */
  group?: Group | null;
}

/** What `FeatureIndex.insertMany` did. A duplicate that `onDuplicate: 'skip'` leaves out is in neither count. */
export interface InsertFeaturesResult {
  /** Features that are now in the index. */
  stored: number;
  /** Features whose geometry is null or has no positions. */
  skipped: number;
  /**
   * The number of stored features with an edge that `cutAntimeridian` cuts, or would cut. It is absent if there are
   * none.
   */
  crossing?: number;
}

/** Narrows a search. */
export interface FeatureQuery {
  /** One group, or a list of groups. Without it, every group is searched. An empty list matches nothing. */
  group?: Group | readonly Group[];
  /** The most results to return. */
  limit?: number;
}

/** Narrows `searchGeometry`, and can cut its geometry at 180°. */
export interface GeometryQuery extends FeatureQuery, Pick<InsertFeaturesOptions, 'cutAntimeridian'> {}

/** Narrows `find` and `findRange`. */
export interface FindFeaturesQuery extends FeatureQuery {
  /**
   * Keeps the features for which it returns true. `limit` counts only those. It runs once for each feature, and must
   * not write.
   */
  where?: (feature: FeatureInfo) => boolean;
}

/** Options of `FeatureIndex.nearest`. */
export interface NearestFeaturesOptions
  extends Omit<NearestOptions, 'where' | 'minLength'>, Pick<FindFeaturesQuery, 'where'>, MetricOption {}

/** A feature as `scan` returns it. */
export interface FeatureEntry extends Omit<FeatureInfo, 'properties'> {
  /** The feature as it was inserted. */
  feature: Feature;
}

/** A feature without its geometry. */
export interface FeatureInfo {
  /** The id that it is stored under, which need not be its own `id` member. */
  id: Id;
  /** It is absent if the feature has no group. */
  group?: Group;
  /** It is null if the feature has no properties. */
  properties: GeoJsonProperties;
}

/** The state of one handle's cache of geometry and properties. */
export interface FeatureIndexStats {
  /** The bytes that it holds now. */
  cacheBytes: number;
  /** The vertices that queries have loaded from the file since `featureIndex`. */
  verticesRead: number;
}

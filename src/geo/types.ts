import type { Feature, GeoJsonProperties, Geometry } from 'geojson';
import type { Group, Id, InsertManyOptions } from '../index.js';

/** A GeoJSON feature, whose geometry may be null. */
export type InputFeature = Feature<Geometry | null>;

/** Options of `featureIndex`. None is kept in the file. */
export interface FeatureIndexOptions {
  /** This handle's budget for loaded geometry, beside the store's for nodes. The default is 32 MiB. */
  cacheBytes?: number;
}

/** Options of `FeatureIndex.insertMany`. Progress counts features while loading, and boxes while building. */
export interface InsertFeaturesOptions<F = InputFeature> extends Omit<InsertManyOptions, 'deferBuild'> {
  /**
   * Gives a feature's id. The default is its own `id` member. A feature without one is numbered, from 0 in a
   * new index and otherwise from above the greatest integer id so far.
   */
  id?: (feature: F, position: number) => Id;
  /** Gives a feature's group, if it has one. */
  group?: (feature: F, position: number) => Group | undefined;
}

/** What `FeatureIndex.insertMany` did. A duplicate that `onDuplicate: 'skip'` leaves out is in neither count. */
export interface InsertFeaturesResult {
  stored: number;
  /** Features whose geometry is null or has no positions. */
  skipped: number;
}

/** Narrows a search. */
export interface FeatureQuery {
  /** Without it, every group is searched. */
  group?: Group;
}

/** A feature as `scan` gives it. */
export interface FeatureEntry {
  id: Id;
  group?: Group;
  feature: Feature;
}

/** A feature without its geometry. */
export interface FeatureInfo {
  id: Id;
  group?: Group;
  properties: GeoJsonProperties;
}

/** The state of one handle's geometry cache. */
export interface FeatureIndexStats {
  /** The bytes that it holds now. */
  cacheBytes: number;
  /** The vertices that queries have loaded from the file since `featureIndex`. */
  verticesRead: number;
}

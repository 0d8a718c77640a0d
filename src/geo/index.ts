export { FeatureIndex } from './feature-index.js';
export { featureIndex, isFeatureIndex } from './open.js';
export { checkFeature } from './outline.js';
export type {
  FeatureEntry,
  FeatureIndexOptions,
  FeatureIndexStats,
  FeatureInfo,
  FeatureQuery,
  InputFeature,
  InsertFeaturesOptions,
  InsertFeaturesResult,
} from './types.js';
export { splitBox } from './wrap.js';

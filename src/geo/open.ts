import * as z from 'zod/mini';
import type { Store } from '../index.js';
import { registryOf } from '../storage/registry.js';
import { parse } from '../util/validate.js';
import { FeatureIndex } from './feature-index.js';
import { EMPTY, notFeatures } from './pieces/state.js';
import type { FeatureIndexOptions } from './types.js';

const indexOptions = z.strictObject({
  cacheBytes: z._default(z.number().check(z.nonnegative()), 32 * 2 ** 20),
  create: z._default(z.boolean(), true),
});

/**
 * Opens or creates an index of GeoJSON features.
 *
 * @example
 * ```ts
 * import { open } from 'spanlite';
 * import { featureIndex } from 'spanlite/geo';
 * const places = featureIndex(open(':memory:'), 'places');
 * places.size; // => 0
 * ```
 */
export function featureIndex(store: Store, name: string, options: FeatureIndexOptions = {}): FeatureIndex {
  const { cacheBytes, create } = parse(indexOptions, options, 'feature index options');
  const registry = registryOf(store);
  if (create && !registry.session.connection.readonly && !registry.find(name)) {
    store.transaction(() => {
      // Another process may have made it while we waited for the lock.
      if (registry.find(name)) return;
      store.rectangleSet(name, { bounds: 'closed' });
      registry.setRole(name, { name: 'features', state: EMPTY });
    });
  }
  registry.require(name);
  if (!isFeatureIndex(store, name)) throw notFeatures(name);
  return new FeatureIndex(store, name, cacheBytes);
}

/** Whether `featureIndex` made the index of this name. `Store.list` shows it as a rectangle set with the role `'features'`. */
export function isFeatureIndex(store: Store, name: string): boolean {
  const registry = registryOf(store);
  return typeof name === 'string' && name !== '' && registry.roleOf(name)?.name === 'features';
}

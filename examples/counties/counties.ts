import { mkdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { FeatureCollection } from 'geojson';
import { open } from 'spanlite';
import { featureIndex, type FeatureInfo } from 'spanlite/geo';
import { feature } from 'topojson-client';

export const DEFAULT_PATH = fileURLToPath(new URL('../../out/counties.db', import.meta.url));

/** Fills the index `counties` of this file from the us-atlas package, and returns the number of counties. */
export function indexCounties(path: string): number {
  const atlas = createRequire(import.meta.url)('us-atlas/counties-10m.json') as Parameters<typeof feature>[0];
  const { features: states } = feature(atlas, atlas.objects.states) as FeatureCollection;
  const { features: counties } = feature(atlas, atlas.objects.counties) as FeatureCollection;
  // A county's id is its FIPS code, which starts with its state's.
  const stateNames = new Map(states.map((state) => [state.id, state.properties?.name as string]));

  mkdirSync(dirname(path), { recursive: true });
  using store = open(path);
  return store.transaction(() => {
    store.drop('counties');
    return featureIndex(store, 'counties').insertMany(counties, {
      group: (county) => stateNames.get(String(county.id).slice(0, 2)),
    }).stored;
  });
}

/** Such as "Cook, Illinois". */
export function nameOf({ properties, group }: FeatureInfo): string {
  return `${properties?.name}, ${group}`;
}

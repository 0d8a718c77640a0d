import type { InputFeature } from '../../geo/index.js';
import { option, say } from '../advice.js';
import { InputError, type InvalidRowOptions } from '../faults.js';
import { checkReadOptions, type ReadOptions } from '../options.js';
import { passes } from './geo/records.js';
import { Source } from './source.js';
import { TextInput } from './text/text-input.js';

/**
 * Reads the features of a file one at a time, as GeoJSON. The file may be GeoJSON, TopoJSON, a Shapefile, a
 * GeoPackage, GPX, KML, or a table with a geometry column. Each feature is checked, and may have a null geometry. The path `'-'` is standard input.
 *
 * @example
 * ```ts
 * import { writeFileSync } from 'node:fs';
 * import { readFeatures } from 'spanlite/formats';
 *
 * writeFileSync('wells.csv', 'name,geom\nnorth,POINT (10 50)\n');
 * const [well] = readFeatures('wells.csv');
 * well.geometry; // => { type: 'Point', coordinates: [10, 50] }
 * ```
 */
export function* readFeatures(
  file: string,
  options: InvalidRowOptions &
    Pick<ReadOptions, 'encoding' | 'format' | 'layer' | 'geometry' | 'toLonLat'> = {},
): Generator<InputFeature, void, undefined> {
  checkReadOptions(file, options);
  const input = new TextInput(file, options.encoding);
  try {
    let source = new Source(input, options);
    // For other JSON, the GeoJSON reader has the most useful error messages.
    if (source.format === 'jsonl' && (options.format ?? options.geometry) === undefined)
      source = new Source(input, { ...options, format: 'geojson' });
    const features = source.features();
    if (!features)
      throw new InputError(
        input,
        say`It has no GeoJSON in it. If a column holds geometries, name it with ${option('geometry')}.`,
      );
    for (const record of features.records) if (passes(record, input, options)) yield record.value;
  } finally {
    input.close();
  }
}

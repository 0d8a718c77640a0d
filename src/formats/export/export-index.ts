import * as z from 'zod/mini';
import { invalid, show } from '../../errors.js';
import type { Store } from '../../index.js';
import { parse } from '../../util/validate.js';
import { openDataset } from '../dataset/open-dataset.js';
import { dataColumnsOf, type Dataset, mapLazily } from '../dataset/dataset.js';
import type { Format } from '../format.js';
import { crsMember } from '../parse/geo/crs.js';
import { bedLine, type Cell, collectionLines, csvField, featureOf, gridOf, jsonOfItem } from './write.js';

/** The formats that can be written. */
export type ExportFormat = 'csv' | 'jsonl' | 'bed' | 'geojson';

/** Options of `exportIndex`. */
export interface ExportOptions {
  /**
   * The default is the format that the index was imported from. It is BED for genome files, and JSON Lines for an
   * index that a program made.
   */
  format?: ExportFormat;
}

const exportOptions = z.strictObject({ format: z.optional(z.enum(['csv', 'jsonl', 'bed', 'geojson'])) });

const NEAREST_FORMAT: Partial<Record<Format, ExportFormat>> = {
  csv: 'csv',
  tsv: 'csv',
  bed: 'bed',
  gff: 'bed',
  vcf: 'bed',
  interval_list: 'bed',
};

/**
 * Yields an index as text, line by line and with the line ends. The index can be a segment tree, a rectangle set, a
 * box set or a feature index. Read it inside `store.snapshot` if others may write meanwhile.
 *
 * @example
 * ```ts
 * import { open } from 'spanlite';
 * import { exportIndex } from 'spanlite/formats';
 * const store = open(':memory:');
 * store.segmentTree('genes').insert(100, 200, 'a');
 * [...exportIndex(store, 'genes', { format: 'csv' })]; // => ['id,begin,end\n', 'a,100,200\n']
 * ```
 */
export function exportIndex(
  store: Store,
  name: string,
  options: ExportOptions = {},
): Generator<string, void, undefined> {
  const given = parse(exportOptions, options, 'export options').format;
  const dataset = openDataset(store, name);
  const { kind, keys, profile } = dataset;
  const format =
    given ?? (kind === 'features' ? 'geojson' : (NEAREST_FORMAT[profile?.format ?? 'jsonl'] ?? 'jsonl'));
  const hasPositions = kind === 'intervals' && ['number', 'bigint'].includes(keys.spelling.key);
  if ((format === 'bed' && !hasPositions) || (format === 'geojson' && kind === 'intervals')) {
    const contents = kind === 'intervals' ? `intervals with ${keys.spelling.key} keys` : kind;
    throw invalid(
      `Index ${show(name)} holds ${contents}, which ${format} cannot hold. Export as csv or jsonl.`,
    );
  }
  // Under these names, an import knows that a box may cross 180°, however wide it is.
  const coordinateNames = profile?.wrapped ? ['west', 'south', 'east', 'north'] : undefined;
  return linesOf({ ...dataset, coordinateNames }, format);
}

function* linesOf(dataset: Dataset, format: ExportFormat): Generator<string, void, undefined> {
  const crs = crsMember(dataset.kind === 'features' ? dataset.index.crs : undefined);
  if (format === 'csv') {
    // A program may have added members to the data since the import, and an export must lose none.
    const dataColumns = dataColumnsOf(dataset.all(), dataset.dataColumns);
    const { header, cellsOf } = gridOf({ ...dataset, dataColumns }, dataset.all);
    const lineOf = (cells: Cell[]): string => `${cells.map(csvField).join()}\n`;
    yield lineOf(header);
    for (const item of dataset.all()) yield lineOf(cellsOf(item));
  } else if (format === 'geojson') {
    yield* collectionLines(
      dataset,
      mapLazily(dataset.all(), (item) => featureOf(dataset, item)),
    );
  } else {
    for (const item of dataset.all()) {
      if (format === 'bed') yield bedLine(dataset, item);
      else
        yield `${JSON.stringify(item.feature ? { ...item.feature, ...(crs && { crs }) } : jsonOfItem(dataset, item))}\n`;
    }
  }
}

/** The names that the option `format` takes. */
export const FORMATS = [
  'csv',
  'tsv',
  'jsonl',
  'xlsx',
  'bed',
  'gff',
  'vcf',
  'interval_list',
  'geojson',
  'topojson',
  'shapefile',
  'geopackage',
  'gpx',
  'kml',
  'wkt',
] as const;

/** The formats that can be read. `gff` includes GTF, `geojson` includes sequences of features, and `kml` includes KMZ. `wkt` is one geometry on each line. */
export type Format = (typeof FORMATS)[number];

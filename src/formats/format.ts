/** The formats that can be read. `gff` covers GTF, and `geojson` covers sequences of features. */
export type Format = 'csv' | 'tsv' | 'jsonl' | 'bed' | 'gff' | 'geojson';

export const FORMATS = ['csv', 'tsv', 'jsonl', 'bed', 'gff', 'geojson'] as const;

// Finds the format of a file by a table of recognisers, and hands the file to that format's reader.
import { option, say, type Words } from '../advice.js';
import { InputError } from '../faults.js';
import type { Format } from '../format.js';
import type { ReadOptions } from '../options.js';
import { MAIN_KML, WORKBOOK } from './archive/contents.js';
import { ESRI_JSON, looksLikeEsriJson, looksLikeGeoJson, readGeoJson } from './geo/geojson.js';
import { looksLikeGeometryLines, readGeometryColumn, readGeometryLines } from './geo/geometry-column.js';
import { readGeoPackage } from './geo/geopackage.js';
import { readGpx } from './geo/gpx.js';
import { readKml } from './geo/kml.js';
import { inLonLat } from './geo/projection.js';
import type { FeatureFile } from './geo/records.js';
import { readShapefile, SHAPEFILE_START } from './geo/shapefile/shapefile.js';
import { looksLikeTopoJson, readTopoJson } from './geo/topojson.js';
import { findGeometry } from './layouts/find.js';
import { addressList, looksLikeAddressList } from './tables/address-list.js';
import { csvTable } from './tables/csv.js';
import { delegationTable, looksLikeDelegations } from './tables/delegations.js';
import {
  bedTable,
  firstRow,
  gffTable,
  intervalListTable,
  looksLikeBed,
  looksLikeGff,
  looksLikeIntervalList,
  looksLikeVcf,
  vcfTable,
} from './tables/genomic.js';
import { jsonTable } from './tables/json-table.js';
import { givenKeys, type Table, type Wanted } from './tables/table.js';
import { type ByteSource, ZIP_STARTS } from './text/bytes.js';
import { looksLikeJson } from './text/json-values.js';
import { TextInput } from './text/text-input.js';
import { sheetTable } from './workbook/sheet-table.js';

/**
 * How to recognize one format, and how to read it. Every `signature` is tried first, then every `extension`, and
 * then every `looks`, each in the order of the rows.
 */
type Recogniser = {
  /** Tests `bytes.start`. No text is decoded before this. */
  signature?(bytes: ByteSource): boolean;
  /** Matches the file's name, in lower case and without `.gz`. */
  extension?: RegExp;
  /** Tests `input.head`. */
  looks?(input: TextInput, options: ReadOptions): boolean;
} & (
  | {
      format: Format;
      hasFixedColumns?: true;
      hasLayers?: true;
      table(input: TextInput, wanted: Wanted, options: ReadOptions): Table;
    }
  | { format: Format; features(input: TextInput, options: ReadOptions): FeatureFile }
  /** A format that is recognized but not read. The words complete "This is …". */
  | { refusal: Words }
);

/** A `signature` for files that begin with one of these bytes, given as Latin-1. */
const startingWith =
  (...starts: string[]) =>
  ({ start }: ByteSource): boolean =>
    starts.some((each) => start.startsWith(each));
const beginning =
  (pattern: RegExp) =>
  ({ head }: TextInput): boolean =>
    pattern.test(head);
/** A file whose columns are named by options is a plain table, whatever it looks like. */
const unlessNamed =
  (looks: (input: TextInput) => boolean) =>
  (input: TextInput, options: ReadOptions): boolean =>
    !givenKeys(options) && looks(input);
const xmlWith =
  (root: RegExp) =>
  ({ head }: TextInput): boolean =>
    /^\s*</.test(head) && root.test(head);
const WITH_GDAL = 'Convert it with GDAL: ogr2ogr out.gpkg FILE';
const convert = (command: string): string => `Convert it with ${command}`;

/** Every address has three dots or two colons. */
const ADDRESS_LIKE = /(\.[\d*]+){3}|:[\da-f]*:/i;

const SQL_DUMP =
  /^(?=\s*(--|\/\*|(CREATE|INSERT|BEGIN|PRAGMA|SET|DROP|COPY)\b))([^]*\n)?(CREATE TABLE |INSERT INTO |COPY .* FROM stdin;)/;

const RECOGNISERS: Recogniser[] = [
  // Workbooks and geography come first, because their files also look like zip, SQLite, JSON, XML or a table.
  { format: 'xlsx', signature: isWorkbook, hasLayers: true, table: sheetTable },
  {
    format: 'kml',
    signature: ({ archive }) => archive?.has(MAIN_KML) === true,
    extension: /\.kml$/,
    looks: xmlWith(/<(\w+:)?kml[\s>]/),
    features: readKml,
  },
  {
    format: 'shapefile',
    // `ByteSource` has already unpacked or refused a zip archive that holds something else.
    signature: startingWith(SHAPEFILE_START, ...ZIP_STARTS),
    extension: /\.(shp|shx|dbf|prj|cpg)$/,
    features: readShapefile,
  },
  { format: 'geopackage', signature: isGeoPackage, extension: /\.gpkg$/, features: readGeoPackage },
  { format: 'topojson', extension: /\.topojson$/, looks: looksLikeTopoJson, features: readTopoJson },
  { looks: looksLikeEsriJson, refusal: ESRI_JSON },
  { format: 'geojson', extension: /\.geojson(l|s|seq)?$/, looks: looksLikeGeoJson, features: readGeoJson },
  { format: 'wkt', looks: looksLikeGeometryLines, features: readGeometryLines },
  { format: 'gpx', extension: /\.gpx$/, looks: xmlWith(/<(\w+:)?gpx[\s>]/), features: readGpx },
  { extension: /\.gml$/, looks: xmlWith(/opengis\.net\/gml/), refusal: `GML. ${WITH_GDAL}` },
  {
    signature: startingWith('fgb\x03', 'fgb\x02'),
    extension: /\.fgb$/,
    refusal: `FlatGeobuf. ${WITH_GDAL}`,
  },
  {
    signature: startingWith('PAR1\x15'),
    extension: /\.(geo)?parquet$/,
    refusal: `Parquet. ${WITH_GDAL}, or write it as CSV with DuckDB`,
  },
  {
    signature: startingWith('\xd0\xcf\x11\xe0'),
    refusal:
      'an old Excel workbook (.xls), or one with a password. Save it as .xlsx without a password, or as CSV',
  },
  // Other formats that are recognized but not read.
  {
    signature: startingWith('SQLite format 3'),
    refusal:
      'a SQLite database. Check the order of the arguments. To index one of its tables, use "spanlite index"',
  },
  { signature: startingWith('\x28\xb5\x2f\xfd'), refusal: 'compressed with zstd. Unpack it first' },
  { signature: startingWith('\xfd7zXZ'), refusal: 'compressed with xz. Unpack it first' },
  { signature: ({ start }) => /^BZh\d1AY/.test(start), refusal: 'compressed with bzip2. Unpack it first' },
  { signature: startingWith('7z\xbc\xaf', 'Rar!\x1a'), refusal: 'a 7z or RAR archive. Unpack it first' },
  {
    signature: ({ start }) => /^ustar[\0 ]/.test(start.slice(257)),
    refusal: 'a tar archive. Unpack it first',
  },
  { signature: startingWith('%PDF-'), refusal: 'a PDF. Export the table as CSV' },
  {
    signature: startingWith('BAM\x01', 'CRAM\x02', 'CRAM\x03'),
    refusal: `BAM or CRAM. ${convert('bedtools bamtobed')}`,
  },
  { signature: startingWith('BCF\x02'), refusal: `BCF. ${convert('bcftools view')}` },
  { signature: startingWith('\x26\xfc\x8f\x88'), refusal: `bigWig. ${convert('bigWigToBedGraph')}` },
  { signature: startingWith('\xeb\xf2\x89\x87'), refusal: `bigBed. ${convert('bigBedToBed')}` },
  {
    signature: ({ plainName }) => plainName.endsWith('.mmdb'),
    refusal: 'a MaxMind database. Get its CSV edition',
  },
  { looks: beginning(/^\s*BEGIN:VCALENDAR/i), refusal: 'iCalendar. Export the calendar as CSV' },
  {
    extension: /\.sql$/,
    looks: beginning(SQL_DUMP),
    refusal: 'an SQL dump. Load it into its database, and export the table as CSV',
  },
  { looks: beginning(/^\s*BEGIN:VCARD/i), refusal: 'a vCard, which holds contacts and not variants' },
  {
    looks: beginning(/^\s*<(\?xml|!doctype|html)/i),
    refusal: 'XML or a web page. If you downloaded it, get the raw file; otherwise convert it to CSV',
  },
  { looks: beginning(/^##maf/), refusal: 'a multiple alignment in MAF. Convert its blocks to BED' },
  { looks: beginning(/^(fixed|variable)Step\s+chrom=/m), refusal: `a wiggle track. ${convert('wig2bed')}` },
  {
    looks: beginning(/^[>@].*\r?\n[ACGTUN]{10,}\r?\n/i),
    refusal: 'FASTA or FASTQ, which has sequences and no intervals',
  },
  {
    looks: unlessNamed((input) =>
      /^[^\t]+\t\d+\t[^\t]+\t\d+\t\d+\t(\*|(\d+[MIDNSHP=X])+)\t/.test(firstRow(input)),
    ),
    refusal: `SAM. ${convert('bedtools bamtobed')}`,
  },
  // Tables.
  { format: 'jsonl', looks: looksLikeJson, table: jsonTable },
  { format: 'vcf', looks: unlessNamed(looksLikeVcf), hasFixedColumns: true, table: vcfTable },
  {
    format: 'interval_list',
    looks: unlessNamed(looksLikeIntervalList),
    hasFixedColumns: true,
    table: intervalListTable,
  },
  {
    format: 'gff',
    extension: /\.(gff[23]?|gtf)$/,
    looks: unlessNamed(looksLikeGff),
    hasFixedColumns: true,
    table: gffTable,
  },
  {
    format: 'bed',
    extension: /\.(bed\d*|bedpe|bedgraph|bdg|(narrow|broad|gapped|region)peak)$/,
    looks: unlessNamed(looksLikeBed),
    hasFixedColumns: true,
    table: bedTable,
  },
  { format: 'tsv', table: (input, wanted) => csvTable(input, wanted, '\t') },
  {
    format: 'csv',
    extension: /\.(csv|tsv|tab)$/,
    looks: () => true,
    table: (input, wanted) =>
      looksLikeDelegations(input)
        ? delegationTable(input, wanted)
        : String(givenKeys(wanted) ?? 1) === '1' &&
            ADDRESS_LIKE.test(input.head) &&
            looksLikeAddressList(input)
          ? addressList(input)
          : csvTable(input, wanted),
  },
];

/** An open file whose format is known. */
export class Source {
  readonly format: Format;
  readonly #reader: Exclude<Recogniser, { refusal: Words }>;
  #table: Table | undefined;

  constructor(
    readonly input: TextInput,
    private readonly options: ReadOptions,
  ) {
    const found = recognise(input, options);
    if ('refusal' in found) throw new InputError(input, say`This is ${found.refusal}.`);
    this.#reader = found;
    this.format = found.format;
    if (givenKeys(options) && ('features' in found || found.hasFixedColumns)) {
      throw new InputError(
        input,
        say`In ${found.format} files the coordinates have fixed places. Drop ${option('begin')}, ${option('end')}, ${option('box')} and ${option('point')}, or pass another ${option('format')}.`,
      );
    }
  }

  /** Returns the file's features, or undefined if it holds rows of intervals or boxes. Call it once. */
  features(wanted: Wanted = this.options): FeatureFile | undefined {
    const { input, options } = this;
    const file =
      'features' in this.#reader ? this.#reader.features(input, options) : this.#featuresOfRows(wanted);
    return file && options.toLonLat ? inLonLat(file, input.file) : file;
  }

  /** Returns the file's rows. The first call uses `wanted` to find the header. */
  table(wanted: Wanted): Table {
    const { input } = this;
    if (!('table' in this.#reader))
      throw new InputError(input, 'It holds features, not rows. Use readFeatures.');
    this.#table ??= this.#reader.table(input, wanted, this.options);
    if (this.#reader.hasLayers || wanted.layer === this.#table.layer || wanted.layer === undefined)
      return this.#table;
    throw new InputError(input, say`A ${this.format} file has no layers. Drop ${option('layer')}.`);
  }

  #featuresOfRows(wanted: Wanted): FeatureFile | undefined {
    const table = this.table(wanted);
    const columns = findGeometry(table, wanted);
    return columns.length > 0 ? readGeometryColumn(table, columns, this.options) : undefined;
  }
}

/** Opens the file for `use`, which must close it unless it throws. */
export function withSource<T>(file: string, options: ReadOptions, use: (source: Source) => T): T {
  const input = new TextInput(file, options.encoding);
  try {
    return use(new Source(input, options));
  } catch (error) {
    input.close();
    throw error;
  }
}

function recognise(input: TextInput, options: ReadOptions): Recogniser {
  const given = RECOGNISERS.find((row) => 'format' in row && row.format === options.format);
  return (
    (given?.signature ? given : RECOGNISERS.find((row) => row.signature?.(input.bytes))) ??
    given ??
    RECOGNISERS.find((row) => row.extension?.test(input.bytes.plainName)) ??
    (RECOGNISERS.find((row) => row.looks?.(input, options)) as Recogniser)
  );
}

/** A zip archive that cannot be listed, because it is inside another archive, is judged by its name. */
function isWorkbook({ archive, start, plainName }: ByteSource): boolean {
  return archive?.has(WORKBOOK) ?? (start.startsWith(ZIP_STARTS[0]) && /\.xls[xm]$/.test(plainName));
}

/** A SQLite file that says so in its application id, or else in its name. */
function isGeoPackage({ start, plainName }: ByteSource): boolean {
  return (
    start.startsWith('SQLite format 3') &&
    (/^GP(KG|1\d)$/.test(start.slice(68, 72)) || plainName.endsWith('.gpkg'))
  );
}

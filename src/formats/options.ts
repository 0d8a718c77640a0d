import * as z from 'zod/mini';
import { invalid } from '../errors.js';
import { type Progress, progressOptions } from '../util/progress.js';
import { parse } from '../util/validate.js';
import type { Words } from './advice.js';
import type { InvalidRowOptions } from './faults.js';
import { type Format, FORMATS } from './format.js';
import type { DateOrder } from './parse/keys/dates.js';
import type { TimeUnit } from './parse/keys/durations.js';
import type { DecimalMark } from './parse/keys/numbers.js';
import type { KeyKind } from './parse/keys/spelling.js';
import { Zone } from './parse/keys/zone.js';
import type { Column, ColumnOptions } from './parse/tables/table.js';
import { checkEncoding } from './parse/text/decode.js';
import { spellingFields } from './profile.js';

/** How to read a file. Options that you leave out are detected from the file. */
export interface ReadOptions extends ColumnOptions, InvalidRowOptions {
  /** The default comes from the file's name, and then from its first lines. */
  format?: Format;
  /** Such as `'shift_jis'`. Unicode and Windows-1252 are recognized without it. */
  encoding?: string;
  /** What the keys are. The default comes from the first 1,000 rows. */
  key?: KeyKind;
  /**
   * With true, ranges include their ends, and an end that is a day includes that whole day. With false, column names
   * that imply this are overruled.
   */
  closed?: boolean;
  /** The zone of times that have no offset, such as `'Europe/Paris'`. The default is UTC. */
  tz?: string;
  /** How to read `01/02/2026`, if no other date in the file tells. */
  dateOrder?: DateOrder;
  /**
   * The unit of a length that has none, if the keys are dates. With `key: 'date'`, bare numbers are the time since
   * 1970 in this unit.
   */
  unit?: TimeUnit;
  /** How to read `1,234`, if no other number in the file tells. */
  decimal?: DecimalMark;
  /** Which part of the file to read: a layer, a sheet of a workbook, a KML folder, or a list inside a JSON object. */
  layer?: string;
  /** Converts coordinates to longitude and latitude, from the system that the file names. */
  toLonLat?: boolean;
  /** Treats a feature's edge that is longer than 180° as crossing that meridian. */
  cutAntimeridian?: boolean;
}

/** How far an import has come. */
export interface ImportProgress extends Progress {
  /** The bytes read so far. For a compressed file, it counts the compressed bytes. */
  bytesRead: number;
  /** Undefined for a pipe. */
  bytesTotal: number | undefined;
}

/** Options of `importFile`. An index that exists needs `append` or `replace`. */
export interface ImportOptions extends ReadOptions {
  /**
   * The column of each row's time, or the two columns of its period. With it, points or boxes go into a box set
   * whose third axis is that time. `key`, `unit`, `tz` and `dateOrder` then apply to the time.
   */
  time?: Column | [Column, Column];
  /** Adds to the index, if it exists. */
  append?: boolean;
  /** Replaces the index, if it exists. */
  replace?: boolean;
  /** Creates a packed index, which is smaller and does not check ids. Not for geometries. */
  packed?: boolean;
  /** Called every few thousand entries. If it throws, nothing changes. */
  onProgress?: (progress: ImportProgress) => void;
  /** Checked after each report. */
  signal?: AbortSignal;
}

/** What `importFile` did. */
export interface ImportReport {
  /** What the file was read as. */
  format: Format;
  /** The rows or features that the index gained. */
  stored: number;
  /** Bad rows that `skipInvalid` left out, those with a repeated id among them. */
  invalid: number;
  /** Features that were left out because they have no geometry. */
  withoutGeometry: number;
  /** What the import chose and what it noticed, as sentences for the user. */
  notes: string[];
}

/** A report whose notes are not yet written out for a program or for the command. */
export type Outcome = Omit<ImportReport, 'notes'> & { notes: Words[]; noun: 'row' | 'feature' };

const column = z.union([z.string().check(z.minLength(1)), z.int().check(z.positive())]);

const readOptions = z.partial(
  z.strictObject({
    ...spellingFields,
    format: z.enum(FORMATS),
    encoding: z.string(),
    begin: column,
    end: column,
    length: column,
    box: z.tuple([column, column, column, column]),
    point: z.tuple([column, column]),
    id: column,
    group: column,
    geometry: column,
    layer: z.string().check(z.minLength(1)),
    toLonLat: z.boolean(),
    cutAntimeridian: z.boolean(),
    closed: z.boolean(),
    decimal: z.enum(['point', 'comma']),
    skipInvalid: z.boolean(),
    onInvalid: progressOptions.shape.onProgress,
  }),
);

const importOptions = z.extend(readOptions, {
  ...progressOptions.shape,
  time: z.optional(z.union([column, z.tuple([column, column])])),
  append: z.optional(z.boolean()),
  replace: z.optional(z.boolean()),
  packed: z.optional(z.boolean()),
});

export function checkReadOptions(
  file: string,
  options: ReadOptions,
  schema: z.ZodMiniType = readOptions,
): void {
  parse(z.string().check(z.minLength(1)), file, 'file path');
  parse(schema, options, 'options');
  const { begin, end, length, box, point, geometry, tz, encoding } = options;
  if ((end ?? length) !== undefined && begin === undefined)
    throw invalid(`The option ${end === undefined ? 'length' : 'end'} needs begin as well.`);
  if (end !== undefined && length !== undefined)
    throw invalid('The options end and length exclude each other. Give one.');
  if ([begin, box, point, geometry].filter((given) => given !== undefined).length > 1)
    throw invalid('The options begin, box, point and geometry exclude one another. Give one.');
  if (tz !== undefined) new Zone(tz);
  if (encoding !== undefined) checkEncoding(encoding);
}

export function checkImportOptions(file: string, options: ImportOptions): void {
  checkReadOptions(file, options, importOptions);
  if (options.time !== undefined && (options.begin ?? options.geometry) !== undefined)
    throw invalid('The option time is for points and boxes, so it excludes begin and geometry.');
  if (options.append && options.replace)
    throw invalid('The options append and replace exclude each other. Give one.');
}

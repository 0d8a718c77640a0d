// A table, and the ways to find, name and sample its columns.
import { show } from '../../../errors.js';
import { isJsonObject, type Json } from '../../../util/json.js';
import { type Note, someOf } from '../../advice.js';
import { InputError, type Place } from '../../faults.js';
import type { Format } from '../../format.js';
import type { DecimalMark } from '../keys/numbers.js';
import type { KeyKind } from '../keys/spelling.js';
import { Lookahead } from '../lookahead.js';

/** How many rows are sampled to decide what a file's columns hold. */
export const SAMPLE_ROWS = 1000;

const MAX_COLUMNS = 250_000;
/** How many values are sampled to decide what a column holds. */
const FEW_VALUES = 100;

export interface Row {
  /** In a list inside a JSON object, the number of the item. */
  line: number;
  /** The number of its characters in the file. */
  length: number;
  cells: string[];
  /** The object that a row of JSON came from. */
  record?: Record<string, unknown>;
  fault?: InputError;
}

/** Reads the columns that are not keys, ids or groups. */
export type DataReader = (row: Row) => Json | undefined;

/** Any format that has rows and columns. */
export interface Table {
  file: string;
  /** Such as `CSV with semicolons`. */
  title: string;
  names: string[];
  /** Whether the names come from the file, or are only `column1`, `column2` and so on. */
  isNamed: boolean;
  /** Whether it has the layout of our own exports. */
  isExport: boolean;
  delimiter?: string;
  /** The decimal mark with which the reader has written the file's typed numbers. Another one is never guessed. */
  ownMark?: DecimalMark;
  /** The list inside a JSON object that the rows are. */
  layer?: string;
  /** Whether it is a registry's delegation file, whose sizes are counts for IPv4 and prefix lengths for IPv6. */
  isDelegation?: boolean;
  /** Set by a genomic format, which fixes its columns. */
  positions?: Positions;
  rows: Lookahead<Row>;
  /** For each column, its values in the first rows, without blanks. */
  values: string[][];
  dataReader(columns: number[], mark: DecimalMark): DataReader;
  /** Notes for the user about the layout. Call it after the rows are read. */
  notes(): Note[];
}

/** Where the rows have positions on a sequence. */
export interface Positions {
  /** The start and the end, or the start alone with `endOf`. */
  columns: number[];
  /** The number of a sequence's first base. From 1, the end is included. */
  first: 0 | 1;
  endOf?(cells: string[], start: number): number;
}

/** A column's name, or its number from 1. */
export type Column = string | number;

/** Which columns hold what. Those that are left out are found by their names. */
export interface ColumnOptions {
  /** The start of an interval. Without `end`, each row is one key, block or range. With `closed`, a date is a whole day. */
  begin?: Column;
  /** The end of an interval. A blank one is open. */
  end?: Column;
  /** An alternative to `end`: a length or a duration. For addresses, it is a count, a mask or a prefix length. */
  length?: Column;
  /** The least x, the least y, the greatest x and the greatest y. */
  box?: [Column, Column, Column, Column];
  /** x and y: longitude first. */
  point?: [Column, Column];
  /** A geometry as WKT, EWKT or hexadecimal WKB, which makes each row a feature. */
  geometry?: Column;
  /** The unique id of each row. Without it, rows are numbered from 1. */
  id?: Column;
  /** The group of each entry, such as a room. The default is a column of chromosomes, if there is one. */
  group?: Column;
}

export const FORMS = ['box', 'corner', 'centre', 'ends', 'length', 'point', 'key', 'position'] as const;

/**
 * What the key columns are: the four sides of a box, a corner or the centre with a width and height, two ends, a
 * start and a length, x and y, a single cell, or a position on a sequence that counts from 1.
 */
export type Form = (typeof FORMS)[number];

/** The options and context that guide the search for the key columns. */
export interface Wanted extends ColumnOptions {
  /** The coordinates of the index that the file is for: 2 or 4. */
  coordinates?: number;
  /** The key columns of the file that the index came from. */
  earlier?: { form: Form; names: string[] };
  /** The id and group columns of the file that the index came from. */
  labels?: (string | undefined)[];
  /** The rows are to be added to a feature index. */
  isForFeatures?: boolean;
  layer?: string;
  format?: Format;
  key?: KeyKind;
  /** The rows are queries, of which one column is enough. */
  isQuery?: boolean;
}

/** Returns a member of a JSON row by its name, or by a path such as `period.start`. */
export function memberAt(record: Record<string, unknown>, path: string): unknown {
  if (Object.hasOwn(record, path)) return record[path];
  const memberOf = (value: unknown, name: string): unknown =>
    isJsonObject(value) && Object.hasOwn(value, name) ? value[name] : undefined;
  return path.split('.').reduce(memberOf, record);
}

export function rowStream(rows: Iterator<Row>): Lookahead<Row> {
  return new Lookahead(rows, (row) => row.length);
}

export function sampleValues(rows: Lookahead<Row>, width: number, file: string): string[][] {
  checkWidth(width, file);
  const values = Array.from({ length: width }, (): string[] => []);
  for (const { cells } of rows.peek(SAMPLE_ROWS))
    for (let i = 0; i < cells.length && i < width; i++) if (cells[i]) values[i].push(cells[i]);
  return values;
}

export function checkWidth(width: number, file: string): void {
  if (width > MAX_COLUMNS)
    throw new InputError(
      { file },
      `It has more than ${MAX_COLUMNS} columns. Check the format and the line ends.`,
      'LIMIT',
    );
}

/** Whether most of the column's first values pass the test. */
export function holds({ values }: Table, column: number, test: (text: string) => unknown): boolean {
  const texts = values[column].slice(0, FEW_VALUES);
  return texts.filter((text) => test(text.trim())).length * 2 > texts.length;
}

/** Returns the name by which notes refer to the column. */
export function nameOf({ names, isNamed }: Table, column: number): string {
  return isNamed ? names[column] : `column ${column + 1}`;
}

export function placeOf(table: Table, row: { line: number }, column?: number): Place {
  if (table.layer !== undefined)
    return { file: table.file, item: row.line, columnName: table.names[column ?? -1] };
  if (column === undefined) return { file: table.file, line: row.line };
  const columnName = table.isNamed ? table.names[column] : undefined;
  return { file: table.file, line: row.line, column: column + 1, columnName };
}

/** Returns the number, if it would be written back as the same text. So `00501`, `2.0` and `1e5` stay text. */
export function exactNumber(text: string, mark: DecimalMark = 'point'): number | undefined {
  if (mark === 'comma' && text.includes('.')) return undefined;
  const plain = mark === 'comma' ? text.replace(',', '.') : text;
  const value = Number(plain);
  return Math.abs(value) <= Number.MAX_SAFE_INTEGER && String(value) === plain ? value : undefined;
}

/** Whether the column's first values are all such numbers. One `00501` makes the whole column text. */
export function isNumeric(texts: string[], mark: DecimalMark = 'point'): boolean {
  return texts.length > 0 && texts.every((text) => exactNumber(text, mark) !== undefined);
}

/** Names match whatever their case, spaces and punctuation. */
export function simplify(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

export function wordsOf(name: string): string[] {
  const words =
    name
      .normalize('NFKC')
      .replace(/(?<=[a-z])(?=[A-Z])/g, ' ')
      .toLowerCase()
      .match(/[\p{L}\p{N}]+/gu) ?? [];
  return words.map((word) =>
    word.replace(/longitude|^(long|lng)$|(?<=^m(in|ax))(long|lng)$/, 'lon').replace('latitude', 'lat'),
  );
}

/** The index of a column, or -1. A name that the file has comes before a number. */
export function indexOfColumn(names: string[], column: Column): number {
  if (typeof column === 'string' && names.includes(column)) return names.indexOf(column);
  if (isNumbered(column)) return Number(column) <= names.length ? Number(column) - 1 : -1;
  return indexOfName(names, String(column));
}

/** The index of the column with this name, or -1. An exact match comes first. */
export function indexOfName(names: string[], name: string): number {
  if (names.includes(name)) return names.indexOf(name);
  const sought = simplify(name);
  return sought === '' ? -1 : names.map(simplify).indexOf(sought);
}

export function isNumbered(column: Column): boolean {
  return /^[1-9]\d*$/.test(String(column));
}

export function requireColumn(table: Table, column: Column): number {
  const index = indexOfColumn(table.names, column);
  if (index >= 0) return index;
  throw new InputError({ file: table.file }, `There is no column ${show(column)}. ${listColumns(table)}`);
}

/** The key columns that the options name, if they name any. */
export function givenKeys({ begin, end, length, box, point }: ColumnOptions): Column[] | undefined {
  const second = end ?? length;
  return point ?? box ?? (begin === undefined ? undefined : second === undefined ? [begin] : [begin, second]);
}

/** Whether the name says that the column holds longitudes. */
export function isLongitude(name: string): boolean {
  return /lon|west/.test(wordsOf(name).join(''));
}

/** Whether a header begins as our own exports do. */
export function isExportHeader(names: string[]): boolean {
  return /^id,(begin,end|x1,y1,x2,y2|west,south,east,north)(,|$)/.test(names.slice(0, 5).join());
}

export function listColumns({ names, isNamed }: Table): string {
  if (!isNamed) return `No header was found, so give columns by number, from 1 to ${names.length}.`;
  return `The columns are ${someOf(names)}.`;
}

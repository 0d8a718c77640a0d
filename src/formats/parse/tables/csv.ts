import Papa from 'papaparse';
import { show } from '../../../errors.js';
import type { Json } from '../../../util/json.js';
import { counted, type Note } from '../../advice.js';
import { InputError } from '../../faults.js';
import { unguardFormula } from '../../spreadsheet.js';
import { WKT_IN_LINE } from '../geo/wkt.js';
import { type DecimalMark, plainNumber } from '../keys/numbers.js';
import { splitRange } from '../keys/ranges.js';
import { kindOf, looksLikeGeometry } from '../keys/spelling.js';
import { keysByName } from '../layouts/names.js';
import { headLines, MAX_ROW_LENGTH, type TextInput } from '../text/text-input.js';
import {
  checkWidth,
  type DataReader,
  exactNumber,
  givenKeys,
  indexOfColumn,
  isExportHeader,
  isNumbered,
  isNumeric,
  nameOf,
  type Row,
  rowStream,
  SAMPLE_ROWS,
  sampleValues,
  type Table,
  type Wanted,
} from './table.js';

/** The earlier one wins a tie, because text has commas far more often than tabs. */
const DELIMITERS = ['\t', ';', ',', '|'];
/** Excel writes this line to name the delimiter. */
const DELIMITER_LINE = /^"?sep=(.)"?$/i;
/** How far down a header is looked for. */
const MOST_TITLE_ROWS = 30;
/** A short row is filled with blanks, but not with so many that a small file becomes a huge index. */
const MOST_FILLED = 1000;
const NO_VALUE = /^(#?n\/?a|nan|null|none|[-.?])$/i;
const TITLES: Record<string, string> = {
  ',': 'CSV',
  '\t': 'TSV',
  ';': 'CSV with semicolons',
  '|': 'CSV with bars',
  ' ': 'CSV with spaces',
};

/** CSV and TSV, with or without a header, a title and comments. */
export function csvTable(input: TextInput, wanted: Wanted, delimiter = findDelimiter(input)): Table {
  const rows = (onComment: (row: Row) => void): Iterator<Row> => csvRows(input, delimiter, onComment);
  return gridTable({ file: input.file, title: TITLES[delimiter], delimiter }, rows, wanted);
}

/** Finds the header and the columns in rows of cells, which come from CSV or from a sheet of a workbook. */
export function gridTable(
  about: Pick<Table, 'file' | 'title' | 'delimiter' | 'ownMark'>,
  read: (onComment: (row: Row) => void) => Iterator<Row>,
  wanted: Wanted,
): Table {
  const topComments: Row[] = [];
  let firstRowLike = 0;
  let rowLikeCount = 0;
  const rows = rowStream(
    read((comment) => {
      if (topComments.length < SAMPLE_ROWS) topComments.push(comment);
      if (comment.cells.slice(1).filter(kindOf).length > 1 && ++rowLikeCount === 1)
        firstRowLike = comment.line;
    }),
  );
  const top = rows.peek(MOST_TITLE_ROWS);
  for (const { cells } of [...top, ...topComments]) checkWidth(cells.length, about.file);
  const { header: ownHeader, titles } = findHeader(top, wanted);
  const lastComment = topComments.findLast(({ line }) => line < (top[0]?.line ?? Infinity));
  const header = ownHeader ?? (lastComment && namesKeys(lastComment.cells, wanted) ? lastComment : undefined);
  rows.skip(titles + (ownHeader ? 1 : 0));

  const isExport = isExportHeader(header?.cells ?? []);
  const names = namesOf(
    header?.cells.map((cell) => (isExport ? unguardFormula(cell) : cell)),
    rows.peek(SAMPLE_ROWS),
  );
  let dataNotes: Note[] = [];
  const table: Table = {
    ...about,
    values: sampleValues(rows, names.length, about.file),
    names,
    isNamed: header !== undefined,
    isExport,
    rows,
    dataReader(columns, mark) {
      dataNotes = textNotes(table, columns, mark);
      return dataReader(table, columns, mark);
    },
    notes: () => [
      titles > 0 && `Passed over ${counted(titles, 'row')} above the table, from line ${top[0].line}.`,
      !header && top.length > 0 && 'Found no header.',
      rowLikeCount > 0 &&
        `Passed over ${counted(rowLikeCount, 'line')} with a leading # that look like rows, first line ${firstRowLike}. Quote the first field to keep one.`,
      ...dataNotes,
    ],
  };
  return table;
}

/** The header is the first row that names the key columns, or else the row above the first keys. */
function findHeader(top: Row[], wanted: Wanted): { header?: Row; titles: number } {
  const numbered = givenKeys(wanted)?.filter(isNumbered) ?? [];
  const hasKeys = ({ cells }: Row): boolean =>
    (numbered.length > 0 ? numbered.map((column) => cells[Number(column) - 1] ?? '') : cells).some(
      (cell) => kindOf(cell) ?? splitRange(cell)?.isCertain,
    ) || cells.some(looksLikeGeometry);
  const filled = ({ cells }: Row): number => cells.filter((cell) => cell !== '').length;
  const named = top.findIndex(({ cells }) => namesKeys(cells, wanted));
  // Below a full row of values, words such as "from" and "to" are values too.
  const isValues = (row: Row): boolean => hasKeys(row) && filled(row) >= filled(top[named]);
  if (named >= 0 && (givenKeys(wanted) || !top.slice(0, named).some(isValues)))
    return { header: top[named], titles: named };
  // A title may hold a date or a year, but it is narrower than the table.
  const widest = Math.max(...top.map(filled));
  const first = top.findIndex((row) => hasKeys(row) && (filled(row) > 1 || widest === 1));
  if (first < 0) return { header: top[0], titles: 0 };
  const header = top
    .slice(0, first)
    .findIndex((row) => filled(row) >= filled(top[first]) - 1 && (filled(row) > 1 || widest === 1));
  return header < 0 ? { titles: first } : { header: top[header], titles: header };
}

function namesKeys(cells: string[], wanted: Wanted): boolean {
  const given = wanted.geometry === undefined ? givenKeys(wanted) : [wanted.geometry];
  if (!given) return keysByName(cells, wanted).length > 0;
  const names = given.filter((column) => !isNumbered(column));
  return names.length > 0 && names.every((name) => indexOfColumn(cells, name) >= 0);
}

/** Returns a unique name for every column. */
function namesOf(header: string[] | undefined, sample: Row[]): string[] {
  const widthOf = (cells: string[]): number => cells.findLastIndex((cell) => cell !== '') + 1;
  const sampleWidth = Math.max(0, ...sample.map(({ cells }) => (header ? widthOf(cells) : cells.length)));
  const width = header ? Math.max(widthOf(header), Math.min(sampleWidth, header.length)) : sampleWidth;
  const names = new Set<string>();
  for (let i = 0; i < width; i++) {
    let name = header?.[i] || `column${i + 1}`;
    while (names.has(name)) name += `_${i + 1}`;
    names.add(name);
  }
  return [...names];
}

export function dataReader(table: Table, columns: number[], mark: DecimalMark): DataReader {
  if (columns.length === 0) return () => undefined;
  const { isExport } = table;
  const isData = new Set(columns);
  const taken = new Set(isExport ? table.names.filter((_, column) => !isData.has(column)) : []);
  // An export writes `data.id` where `id` is taken. It gets its name back, unless that is data too.
  const names = columns
    .map((column) => table.names[column])
    .map((name) => (name.startsWith('data.') && taken.has(name.slice(5)) ? name.slice(5) : name));
  const numeric = columns.map((column) => isNumeric(table.values[column], mark));
  // Copying a template keeps the objects of one shape, and makes a column named __proto__ an ordinary one.
  const template: Record<string, Json> = Object.fromEntries(names.map((name) => [name, null]));
  return ({ cells, line }: Row): Json => {
    if (table.names.length - cells.length > MOST_FILLED)
      throw new InputError(
        { file: table.file, line },
        `The row has only ${cells.length} of the ${table.names.length} columns.`,
      );
    const data = { ...template };
    for (let i = 0; i < columns.length; i++) {
      const text = cells[columns[i]] ?? '';
      if (!numeric[i]) data[names[i]] = isExport ? unguardFormula(text) : text;
      else if (text !== '') data[names[i]] = exactNumber(text, mark) ?? text;
    }
    return data;
  };
}

/** Points out columns of numbers that stay text because of a few values. Codes such as 00501 are meant as text. */
function textNotes(table: Table, columns: number[], mark: DecimalMark): Note[] {
  const found = columns.flatMap((column) => {
    const texts = table.values[column];
    const odd = texts.find((text) => exactNumber(text, mark) === undefined);
    if (odd === undefined || /^0\d+$/.test(odd)) return [];
    const numbers = texts.filter((text) => plainNumber(text, mark) !== undefined).length;
    const gaps = texts.filter((text) => NO_VALUE.test(text)).length;
    return numbers > 0 && (numbers + gaps) * 2 >= texts.length
      ? [`${nameOf(table, column)} (${show(odd)})`]
      : [];
  });
  const more = found.length > 5 ? ` and ${found.length - 5} more` : '';
  return [
    found.length > 0 &&
      `These columns are kept as text, because a value would not be written back the same as a number: ${found.slice(0, 5).join(', ')}${more}.`,
  ];
}

/** The delimiter that splits the first lines most evenly. */
function findDelimiter(input: TextInput): string {
  const all = headLines(input);
  const declared = DELIMITER_LINE.exec(all[0] ?? '')?.[1];
  if (declared && DELIMITERS.includes(declared)) return declared;
  const rows = all.filter((line) => !line.startsWith('#')).slice(0, 200);
  const unquoted = rows.join('\n').replace(/(?<=^|[\t;,|] ?)"[^"]*(""[^"]*)*"/gm, '');
  // The commas and the semicolon of a geometry are not those of the table.
  const plain = unquoted.replace(WKT_IN_LINE, 'g');
  const lines = plain.split('\n');
  const score = (delimiter: string): number => {
    const counts = lines.map((line) => line.split(delimiter).length).filter((count) => count > 1);
    return (
      counts.length + Math.max(0, ...counts.map((count) => counts.filter((other) => other === count).length))
    );
  };
  const best = DELIMITERS.reduce((a, b) => (score(b) > score(a) ? b : a));
  if (score(best) > 0) return best;
  // One column of geometries, which must not be split at their commas.
  if (plain !== unquoted) return '\t';
  const last = lines[lines.length - 1].trim();
  return !kindOf(last) && last.split(/ +/).filter(kindOf).length > 1 ? ' ' : ',';
}

/** Reads the rows that have any value. `onComment` receives the cells of each line that begins with `#`. */
function* csvRows(input: TextInput, delimiter: string, onComment: (row: Row) => void): Generator<Row> {
  const splitQuoted = quotedSplitter(input, delimiter);
  for (let text; (text = input.nextLine()) !== undefined;) {
    const { line } = input;
    const { length } = text;
    if (length === 0) continue;
    if (text.startsWith('#')) {
      onComment({ line, length, cells: splitPlain(text.slice(1), delimiter) });
    } else if (line > 1 || !DELIMITER_LINE.test(text)) {
      const row = text.includes('"')
        ? splitQuoted(text)
        : { line, length, cells: splitPlain(text, delimiter) };
      if (row.fault || row.cells.some((cell) => cell !== '')) yield row;
    }
  }
}

function splitPlain(text: string, delimiter: string): string[] {
  if (delimiter === ' ') return text.trim().split(/ +/);
  const cells = text.split(delimiter);
  for (let i = 0; i < cells.length; i++) cells[i] = cells[i].trim();
  return cells;
}

/** Splits a row that has quotes, reading further lines while a quote is open. */
function quotedSplitter(input: TextInput, delimiter: string): (firstLine: string) => Row {
  const parser = new Papa.Parser({ delimiter, newline: '\r\n' });
  const mark = `[${delimiter}]`;
  const padding = new RegExp(`(^|${mark}) | (${mark}|$)`);
  const field = new RegExp(
    `(?<=^|${mark}) *(?:("[^"]*(?:""[^"]*)*(?:" *(?=${mark}|$)|$))|([^${delimiter}]*))`,
    'g',
  );
  // Spaces around a field are layout, and those inside its quotes are text. The parser does not tell them apart.
  const unpadded = (text: string): string =>
    delimiter !== ' ' && padding.test(text)
      ? text.replace(field, (_, quoted?: string, bare?: string) => (quoted ?? bare ?? '').trim())
      : text;
  const parse = (text: string): Papa.ParseResult<string[]> => parser.parse(unpadded(text), 0, false);

  return (firstLine) => {
    const { line, file } = input;
    let text = firstLine;
    let { data, errors } = parse(text);
    for (let isOpen = errors[0]?.code === 'MissingQuotes'; isOpen;) {
      const end = input.lineEnd;
      const more = input.nextLine();
      if (more === undefined)
        throw new InputError(
          { file, line, column: parse(text).data[0].length },
          'A quote opens here and never closes. Close it.',
        );
      text += end + more;
      if (text.length > MAX_ROW_LENGTH) throw input.tooLong(line, MAX_ROW_LENGTH);
      // The line goes on inside a quote. Parsing the whole row again for each line would take quadratic time.
      isOpen = !more.includes('"') || parse(`"${more}`).errors[0]?.code === 'MissingQuotes';
    }
    if (line !== input.line) ({ data, errors } = parse(text));
    const { length } = text;
    if (errors.length === 0) return { line, length, cells: data[0] };
    // Many programs write TSV without quoting, so a quote is then an ordinary character.
    if (delimiter === '\t' && line === input.line)
      return { line, length, cells: splitPlain(text, delimiter) };
    const column = parse(text.slice(0, errors[0].index)).data[0]?.length;
    const fault = new InputError(
      { file, line, column },
      'Text follows the closing quote. Write a quote inside quotes as "".',
    );
    // Skipping it would silently take the rows in between with it.
    if (line !== input.line) throw fault;
    return { line, length, cells: [], fault };
  };
}

// Reads one sheet of an Excel workbook as a table. Its cells become the text that a CSV file would have.
import { invalid, show } from '../../../errors.js';
import { counted, type Note, option, say, someOf } from '../../advice.js';
import { atPlace, InputError } from '../../faults.js';
import type { ReadOptions } from '../../options.js';
import { chooseLayer, decimalOf, seekablePath } from '../geo/records.js';
import { findGeometry, findKeys } from '../layouts/find.js';
import { gridTable } from '../tables/csv.js';
import { indexOfColumn, type Row, type Table, type Wanted } from '../tables/table.js';
import type { ByteSource } from '../text/bytes.js';
import { MAX_ROW_LENGTH, type TextInput } from '../text/text-input.js';
import { childOf, childrenOf, type XmlElement } from '../text/xml.js';
import { dateText, daysOf } from './dates.js';
import { type Sheet, textIn, unescaped, Workbook } from './workbook.js';

const MAX_COLUMNS = 16_384;
/** With more sheets than this, the user must choose one. */
const MOST_SHEETS_TRIED = 30;

/** Reads the sheet that `layer` names, or else the only visible sheet that has key columns. */
export function sheetTable({ bytes, file }: TextInput, wanted: Wanted, options: ReadOptions): Table {
  if (!bytes.archive) {
    if (bytes.start.startsWith('PK')) seekablePath(bytes, 'an Excel workbook');
    throw new InputError({ file }, 'It is not an Excel workbook, which is a zip archive.');
  }
  const book = new Workbook(file, bytes.archive);
  const tableOf = (sheet: Sheet): Table => new SheetReader(book, sheet, bytes, options).table(wanted);
  const namesOf = (sheets: Sheet[]): string[] => sheets.map(({ name }) => name);
  const visible = book.sheets.filter(({ isHidden }) => !isHidden);
  if (book.sheets.length === 0) throw new InputError({ file }, 'The workbook has no sheet of cells.');
  if (wanted.layer !== undefined || book.sheets.length === 1 || visible.length === 0)
    return tableOf(book.sheets[chooseLayer(file, namesOf(book.sheets), wanted.layer)]);

  let choices = visible;
  if (visible.length > 1 && visible.length <= MOST_SHEETS_TRIED) {
    const ranks = visible.map((sheet) => rankOf(tableOf(sheet), wanted));
    choices = visible.filter((_, i) => ranks[i] === Math.max(...ranks));
  }
  if (choices.length > 1)
    throw new InputError(
      { file },
      say`It has several sheets. Choose one with ${option('layer')}: ${someOf(namesOf(choices))}.`,
    );
  const table = tableOf(choices[0]);
  const others = namesOf(book.sheets.filter((sheet) => sheet !== choices[0]));
  const note = say`The other sheets were not read: ${someOf(others, 5)}. ${option('layer')} chooses a sheet.`;
  return { ...table, notes: () => [...table.notes(), note] };
}

/** 2 for a sheet that has keys or geometries, 1 for one that has other cells, and 0 for an empty one. */
function rankOf(table: Table, wanted: Wanted): number {
  if (table.names.length === 0) return 0;
  const isUsable =
    wanted.geometry === undefined
      ? findKeys(table, wanted).length > 0 || findGeometry(table, wanted).length > 0
      : indexOfColumn(table.names, wanted.geometry) >= 0;
  return isUsable ? 2 : 1;
}

class SheetReader {
  /** The ranges of merged cells that span several rows. */
  #merged = 0;
  #firstMerged = '';

  constructor(
    private readonly book: Workbook,
    private readonly sheet: Sheet,
    private readonly bytes: ByteSource,
    private readonly options: ReadOptions,
  ) {}

  table(wanted: Wanted): Table {
    const title = `the sheet ${show(this.sheet.name)} of an Excel workbook`;
    const table = gridTable({ file: this.book.file, title, ownMark: 'point' }, () => this.#rows(), wanted);
    const mergedNote = (): Note =>
      this.#merged > 0 &&
      `Cells are merged across rows in ${counted(this.#merged, 'range')}, first ${show(this.#firstMerged)}. Only the top row of each has the value, and the others were read as blank.`;
    const epochNote =
      this.book.is1904 &&
      this.options.key === 'date' &&
      'The workbook counts days from 1904. A plain number is read as days from 1900 all the same, so format such cells as dates.';
    const dataReader: Table['dataReader'] = (columns, mark) => {
      // People leave empty columns beside a table, as a margin.
      const isMargin = (column: number): boolean =>
        table.names[column] === `column${column + 1}` && table.values[column].length === 0;
      const margins = columns.filter(isMargin);
      const whole = table.dataReader(columns, mark);
      const narrow = table.dataReader(
        columns.filter((column) => !isMargin(column)),
        mark,
      );
      return (row) => (margins.some((column) => row.cells[column]) ? whole : narrow)(row);
    };
    return { ...table, dataReader, notes: () => [...table.notes(), mergedNote(), epochNote] };
  }

  *#rows(): Generator<Row> {
    const part = this.book.part(this.sheet.path);
    let [line, read] = [0, 0];
    for (const element of this.book.elements(part, 'worksheet', /^(row|mergeCell)$/)) {
      const { r, ref = '' } = element.attributes;
      if (element.name === 'mergeCell') {
        if (new Set(ref.match(/\d+/g)).size > 1 && ++this.#merged === 1) this.#firstMerged = ref;
      } else if (element.parent?.name === 'sheetData') {
        line = Number(r) || line + 1;
        this.bytes.bytesRead = Math.round(((read += element.length) / part.size) * (this.bytes.size ?? 0));
        const row = this.#row(element, line);
        if (row.fault || row.cells.length > 0) yield row;
      }
    }
    this.bytes.bytesRead = this.bytes.size ?? 0;
  }

  #row(element: XmlElement, line: number): Row {
    const row: Row = { line, length: 0, cells: [] };
    const { cells } = row;
    let column = -1;
    for (const cell of childrenOf(element, 'c')) {
      column = cell.attributes.r === undefined ? column + 1 : columnOf(cell.attributes.r);
      try {
        if (!(column < MAX_COLUMNS) || cells[column]) throw invalid('The workbook is damaged at this cell.');
        const text = this.#text(cell).trim();
        if (text === '') continue;
        while (cells.length < column) cells.push('');
        cells[column] = text;
        row.length += text.length;
      } catch (error) {
        row.fault ??= atPlace(error, { file: this.book.file, line, column: column + 1 });
      }
    }
    // Many cells may share one long text, so a row can be far longer than its XML.
    if ((row.length += cells.length) > MAX_ROW_LENGTH) {
      const problem = `The row is longer than the limit of ${MAX_ROW_LENGTH / 2 ** 20} MiB.`;
      throw new InputError({ file: this.book.file, line }, problem, 'LIMIT');
    }
    return row;
  }

  #text(cell: XmlElement): string {
    const { t: type = 'n', s: style = '0' } = cell.attributes;
    const { texts, displays, is1904 } = this.book;
    const value = childOf(cell, 'v')?.text.trim();
    if (type === 'inlineStr' && childOf(cell, 'is')) return textIn(childOf(cell, 'is'));
    if (childOf(cell, 'f') && (type === 'str' ? value === undefined : !value))
      throw invalid(
        'The formula has no stored result. Open the workbook in a spreadsheet program, and save it.',
      );
    if (!value) return '';
    if (type === 'str' || type === 'inlineStr' || type === 'e') return unescaped(value);
    if (type === 'b') return /^(1|true)$/.test(value) ? 'TRUE' : 'FALSE';
    const display = displays[Number(style)];
    if (type === 'd') return dateText(daysOf(value, is1904), display, is1904) ?? value;
    const number = decimalOf(value);
    const shared: string | undefined = type === 's' ? texts[Number(number)] : undefined;
    if (shared !== undefined) return shared;
    if (type !== 'n' || number === undefined) throw invalid('The workbook is damaged at this cell.');
    if (typeof display === 'string') {
      const text = dateText(number, display, is1904);
      if (text === undefined) throw invalid(`The cell is formatted as a date, but ${value} is not one.`);
      return text;
    }
    // An integer keeps its digits, which a double may not hold.
    if (/^\d+$/.test(value)) return value.padStart(display ?? 0, '0');
    // Numbers get the decimal mark that the user named for the text cells.
    return this.options.decimal === 'comma' ? String(number).replace('.', ',') : String(number);
  }
}

/** From 0, for a reference such as `AB12`. NaN if it is malformed. */
function columnOf(reference: string): number {
  const letters = /^[A-Z]{1,3}(?=\d*$)/.exec(reference)?.[0];
  if (!letters) return NaN;
  return [...letters].reduce((sum, letter) => 26 * sum + letter.charCodeAt(0) - 64, 0) - 1;
}

import { invalid, show, SpanliteError } from '../../errors.js';
import { fromAbs } from '../addresses.js';
import { type AbsAddress, type AbsRange, type Address, checkCells, isRange, type Range } from '../shapes.js';
import { columnUnset, rowUnset } from '../types.js';
import { printCell } from './cells.js';
import { type Context, contextOf, isExcel, type ReferenceOptions } from './context.js';
import { printTable, type TableReference } from './tables.js';

const NEEDS_NO_QUOTES = /^[\p{L}\p{M}\p{N}_]+$/u;

/**
 * Writes an address, a range or a table reference as a formula would. An `AbsAddress` or an `AbsRange` prints with
 * every part absolute. A cell off the sheet throws `OUT_OF_RANGE`. Only Excel has tables: in other syntaxes a table prints as `''`.
 *
 * @example
 * ```ts
 * import { absRange, printReference } from 'spanlite/sheet';
 *
 * printReference(absRange(1, 0, 0, 3, 2), { sheets: ['Home', 'My Data'] }); // => "'My Data'!$A$1:$B$3"
 * ```
 */
export function printReference(
  reference: Address | Range | AbsAddress | AbsRange | TableReference,
  options: ReferenceOptions = {},
): string {
  const context = contextOf(options);
  if (!isTable(reference)) return printCells(reference, context);
  const text = printTable(reference);
  return isExcel(context.syntax) ? text : '';
}

export function printCells(reference: Address | Range | AbsAddress | AbsRange, context: Context): string {
  const { syntax, origin } = context;
  const corners = cornersToPrint(reference, context);
  const named = context.includeSheet ?? corners.some((corner) => sheetOf(corner, context) !== origin.sheet);
  if (isExcel(syntax)) {
    const cells = corners.map((corner) => printCell(corner, context)).join(':');
    return named ? `${excelSheets(corners, context)}!${cells}` : cells;
  }
  const [first] = corners;
  const texts = corners.map((corner, i) => {
    const cell = printCell(corner, context);
    const inherits = i > 0 && corner.sheet === first.sheet && corner.absSheet === first.absSheet;
    if (!named || inherits) return syntax === 'calcA1' ? cell : `.${cell}`;
    return `${corner.absSheet ? '$' : ''}${quoteSheets([sheetName(corner, context)])}.${cell}`;
  });
  return syntax === 'odff' ? `[${texts.join(':')}]` : texts.join(':');
}

function isTable(value: unknown): value is TableReference {
  return typeof value === 'object' && value !== null && 'areas' in value;
}

/** One corner or two, each of which names a row or a column. */
function cornersToPrint(
  value: Address | Range | AbsAddress | AbsRange,
  { syntax, size }: Context,
): Address[] {
  const given = checkCells<Address | AbsAddress>(value, { sheet: true });
  const { first, last } = given.first.absRow === undefined ? fromAbs(given as AbsRange) : (given as Range);
  const unsetAxes = ({ row, column }: Address): number =>
    Number(row === rowUnset) + Number(column === columnUnset);
  // Column B alone would read back as a name, so it is written B:B.
  if (!isRange(value) && unsetAxes(first) <= (syntax === 'excelR1C1' ? 1 : 0)) return [first];
  // The whole sheet is written as all its rows.
  return [first, last].map((corner, i) =>
    unsetAxes(corner) === 2 ? { ...corner, row: i === 0 ? 0 : size.rows - 1, absRow: true } : corner,
  );
}

function excelSheets(corners: Address[], context: Context): string {
  const names = [...new Set(corners.map((corner) => sheetName(corner, context)))];
  const joined = names.join(':');
  if (names.length > 1 && (joined.split(':').length > 2 || context.sheets.includes(joined))) {
    throw invalid(
      `${show(joined)} would not read back as two sheets. Take the colons out of the sheets' names.`,
    );
  }
  return quoteSheets(names);
}

export function quoteSheets(names: string[]): string {
  const joined = names.join(':');
  return names.every((name) => NEEDS_NO_QUOTES.test(name)) ? joined : `'${joined.replaceAll("'", "''")}'`;
}

function sheetOf({ sheet, absSheet }: Address, { origin }: Context): number {
  return absSheet ? sheet : origin.sheet + sheet;
}

function sheetName(corner: Address, context: Context): string {
  const sheet = sheetOf(corner, context);
  if (sheet in context.sheets) return context.sheets[sheet];
  throw new SpanliteError(
    'OUT_OF_RANGE',
    `Sheet ${sheet} has no name: the sheets option lists ${context.sheets.length}. List it, or set includeSheet to false.`,
  );
}

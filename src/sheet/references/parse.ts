import { invalid, show } from '../../errors.js';
import type { Address, Range } from '../shapes.js';
import { columnUnset, rowUnset } from '../types.js';
import { parseCell } from './cells.js';
import { type Context, contextOf, isExcel, type ReferenceOptions } from './context.js';
import { findFunction } from './functions.js';
import { parseTable, type TableReference } from './tables.js';

/** What a word of a formula stands for. `'name'` is a named expression: anything that is nothing else. */
export type Reference =
  | { readonly kind: 'cell'; readonly address: Address }
  | { readonly kind: 'range'; readonly range: Range }
  | { readonly kind: 'table'; readonly table: TableReference }
  | { readonly kind: 'function'; readonly name: string }
  | { readonly kind: 'name'; readonly name: string }
  | { readonly kind: 'invalid'; readonly reason: string };

type Sheet = Pick<Address, 'sheet' | 'absSheet'>;

/** One corner as written. */
interface Corner {
  sheetName: string | undefined;
  absSheet: boolean;
  /** Empty if the syntax does not allow the corner to start as it does. */
  cell: string;
}

/** Far beyond any formula, and short enough for the stack of the regular expressions. */
const MAX_LENGTH = 65536;
const QUOTED = "'([^']*(?:''[^']*)*)'";
const EXCEL_SHEET = new RegExp(`^(?:${QUOTED}|([^'!]*))!`);
const DOTTED_SHEET = new RegExp(String.raw`^(\$?)(?:${QUOTED}|([^'.:]*))\.`);

/**
 * Reads one word of a formula. Relative parts come back as offsets from the origin, and corners in the order written.
 * It never throws for bad text. A broken reference has the kind `'invalid'`.
 *
 * @example
 * ```ts
 * import { address, parseReference } from 'spanlite/sheet';
 *
 * parseReference('B$3'); // => { kind: 'cell', address: address(0, 2, 1, true, true, false) }
 * parseReference('Sales[Qty]'); // => { kind: 'table', table: { name: 'Sales', columnFirst: 'Qty', areas: ['data'] } }
 * ```
 */
export function parseReference(text: string, options: ReferenceOptions = {}): Reference {
  if (typeof text !== 'string') throw invalid(`A reference must be a string, not ${show(text)}.`);
  const context = contextOf(options);
  if (text === '') return refuse('The reference is empty.');
  if (text.length > MAX_LENGTH) return refuse(`${show(text)} is longer than ${MAX_LENGTH} characters.`);
  const name = findFunction(text, context.functions);
  if (name !== undefined) return { kind: 'function', name };
  const table = context.syntax === 'excelA1' && parseTable(text);
  if (table) return { kind: 'table', table };
  return parseCells(text, context) ?? { kind: 'name', name: text };
}

/** Returns undefined for text that is not meant as a cell or a range. */
export function parseCells(text: string, context: Context): Reference | undefined {
  const { syntax, sheets } = context;
  if (isExcel(syntax)) return resolve(splitExcel(text, sheets), context);
  if (syntax !== 'odff') return resolve(splitDotted(text, context), context);
  if (!text.startsWith('[')) return undefined;
  if (!text.endsWith(']')) return refuse(`${show(text)} lacks its closing bracket.`);
  return resolve(splitDotted(text.slice(1, -1), context), context);
}

/** Returns the number of a sheet, or -1. A name in another letter case must match only one sheet. */
export function findSheet(name: string, { sheets, ignoresCase }: Context): number {
  const exact = sheets.indexOf(name);
  if (exact >= 0 || !ignoresCase) return exact;
  const folded = sheets.map((sheet) => sheet.toLowerCase());
  const found = folded.indexOf(name.toLowerCase());
  return found === folded.lastIndexOf(name.toLowerCase()) ? found : -1;
}

function splitExcel(text: string, sheets: readonly string[]): Corner[] {
  const [prefix = '', quoted, bare] = EXCEL_SHEET.exec(text) ?? [];
  const name: string | undefined = quoted?.replaceAll("''", "'") ?? bare;
  const pair = name?.split(':');
  const names = pair?.length === 2 && !sheets.includes(name as string) ? pair : [name];
  const cells = text.slice(prefix.length).split(':');
  // One cell on several sheets, as in Data:Out!A1, is a range.
  if (cells.length < names.length) cells.push(cells[0]);
  return cells.map((cell, i) => ({ sheetName: names[i], absSheet: true, cell }));
}

function splitDotted(text: string, { syntax }: Context): Corner[] {
  const corners: Corner[] = [];
  let rest = text;
  // A third corner is enough to refuse the text.
  while (corners.length < 3) {
    const [prefix = '', dollar, quoted, bare] = DOTTED_SHEET.exec(rest) ?? [];
    const named = prefix !== '' && (prefix !== '.' || syntax === 'calcA1');
    const colon = rest.indexOf(':', prefix.length);
    corners.push({
      sheetName: named ? (quoted?.replaceAll("''", "'") ?? bare) : undefined,
      absSheet: dollar === '$',
      cell:
        prefix === '' && syntax === 'odff' ? '' : rest.slice(prefix.length, colon < 0 ? undefined : colon),
    });
    if (colon < 0) break;
    rest = rest.slice(colon + 1);
  }
  return corners;
}

/** Returns undefined if the first corner is not a reference. */
function resolve(corners: Corner[], context: Context): Reference | undefined {
  const { syntax, origin } = context;
  const unknown = corners.find(
    ({ sheetName }) => sheetName !== undefined && findSheet(sheetName, context) < 0,
  );
  if (unknown) return refuse(`There is no sheet ${show(unknown.sheetName)}.`);

  const toAddress = ({ sheetName, absSheet, cell }: Corner, unnamed: Sheet): Address | undefined => {
    const found = parseCell(cell, context);
    if (!found) return undefined;
    if (sheetName === undefined) return { sheet: unnamed.sheet, absSheet: unnamed.absSheet, ...found };
    return { sheet: findSheet(sheetName, context) - (absSheet ? 0 : origin.sheet), absSheet, ...found };
  };
  const followsFormula = syntax === 'calcA1' || syntax === 'odfCra';
  const first = toAddress(corners[0], {
    sheet: followsFormula ? 0 : origin.sheet,
    absSheet: !followsFormula,
  });
  if (!first) return undefined;
  if (corners.length === 1) {
    // R2 is a row, but 2 is a number and B is a name.
    const isCell = syntax === 'excelR1C1' || (first.row !== rowUnset && first.column !== columnUnset);
    return isCell ? { kind: 'cell', address: first } : undefined;
  }
  if (corners.length > 2) return refuse('A range has two corners, and this has more.');
  const last = toAddress(corners[1], first);
  if (!last) return refuse('The second corner of the range is missing, malformed or off the sheet.');
  return { kind: 'range', range: { first, last } };
}

function refuse(reason: string): Reference {
  return { kind: 'invalid', reason };
}

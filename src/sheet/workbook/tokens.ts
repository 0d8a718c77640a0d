// The tokens of a formula, which are independent of the syntax, and how they are printed.
import { invalid, show } from '../../errors.js';
import { equals, toAbs, toRc } from '../addresses.js';
import { fitToSheet, reorder } from '../ranges.js';
import { type Context, EXCEL_SIZE, isExcel } from '../references/context.js';
import { parseCells } from '../references/parse.js';
import { printCells, quoteSheets } from '../references/print.js';
import type { TableReference } from '../references/tables.js';
import type { AbsAddress, AbsRange, Address, Range } from '../shapes.js';
import { columnUnset, ERROR_NAMES, type FormulaError, rowUnset } from '../types.js';

/**
 * An operator or a punctuation mark. It is spelled the same in every syntax. `','` separates arguments and the
 * columns of an inline array, and `'|'` separates its rows. `':'`, `'!'` and `'~'` are the span, intersection and
 * union of references. `'#'` follows a reference, and means the range that its formula spills into.
 */
// prettier-ignore
export type FormulaOperator =
  | '+' | '-' | '*' | '/' | '^' | '%' | '&' | '=' | '<>' | '<' | '<=' | '>' | '>='
  | '(' | ')' | '{' | '}' | ',' | '|' | ':' | '!' | '~' | '@' | '#';

/**
 * One word of a formula. Resolve its references with `toAbs`, from the formula's cell or the first cell of its group.
 * A name has a `sheet` if one is written in front of it, as in `Costs!Rate`.
 */
export type FormulaToken =
  | { readonly kind: 'cell'; readonly address: Address }
  | { readonly kind: 'range'; readonly range: Range }
  | { readonly kind: 'table'; readonly table: TableReference; readonly text: string }
  | { readonly kind: 'function'; readonly name: string }
  | { readonly kind: 'name'; readonly name: string; readonly sheet?: number }
  | { readonly kind: 'number'; readonly value: number }
  | { readonly kind: 'string'; readonly value: string }
  | { readonly kind: 'boolean'; readonly value: boolean }
  | { readonly kind: 'error'; readonly error: FormulaError }
  | { readonly kind: 'operator'; readonly operator: FormulaOperator };

type Spellings = Partial<Record<FormulaOperator, string>>;

const EXCEL_SPELLINGS: Spellings = { '|': ';', '!': ' ', '~': ',' };
const CALC_SPELLINGS: Spellings = { ',': ';' };

export function printFormula(tokens: readonly FormulaToken[], context: Context): string {
  const words = tokens.map((token) => printToken(token, context));
  if (isExcel(context.syntax)) bracketUnions(tokens, words);
  return words.join('');
}

function printToken(token: FormulaToken, context: Context): string {
  switch (token.kind) {
    case 'cell':
      return printCells(token.address, context);
    case 'range':
      return printRange(token.range, context);
    case 'table':
      return token.text;
    case 'function':
      return token.name;
    case 'name':
      if (token.sheet !== undefined) {
        const sheet = quoteSheets([context.sheets[token.sheet]]);
        return isExcel(context.syntax) ? `${sheet}!${token.name}` : `$${sheet}.${token.name}`;
      }
      if (parseCells(token.name, context)?.kind !== 'cell') return token.name;
      throw invalid(`The name ${show(token.name)} would be a cell in ${context.syntax}. Use another syntax.`);
    case 'string':
      return `"${token.value.replaceAll('"', '""')}"`;
    case 'number':
    case 'boolean':
      return String(token.value).toUpperCase();
    case 'error':
      return ERROR_NAMES[token.error];
    case 'operator':
      return (isExcel(context.syntax) ? EXCEL_SPELLINGS : CALC_SPELLINGS)[token.operator] ?? token.operator;
  }
}

/** Excel writes one cell of several sheets once: `Jan:Dec!B2`. */
function printRange(range: Range, context: Context): string {
  const { first, last } = range;
  const text = printCells(range, context);
  const isOneCell = equals(toRc(first), toRc(last)) && first.row !== rowUnset && first.column !== columnUnset;
  return isExcel(context.syntax) && isOneCell && first.sheet !== last.sheet
    ? text.slice(0, text.lastIndexOf(':'))
    : text;
}

/** Excel writes a union with a comma, so an argument that is one needs brackets of its own. */
function bracketUnions(tokens: readonly FormulaToken[], words: string[]): void {
  const open: { isCall: boolean; start: number; hasUnion: boolean }[] = [];
  tokens.forEach((token, i) => {
    if (token.kind !== 'operator') return;
    const { operator } = token;
    const inner = open.at(-1);
    if (operator === '(' || operator === '{') {
      open.push({ isCall: tokens[i - 1]?.kind === 'function', start: i + 1, hasUnion: false });
    } else if (inner && operator === '~') {
      inner.hasUnion = true;
    } else if (inner && ',)}'.includes(operator)) {
      if (inner.isCall && inner.hasUnion) {
        words[inner.start] = `(${words[inner.start]}`;
        words[i - 1] += ')';
      }
      if (operator === ',') Object.assign(inner, { start: i + 1, hasUnion: false });
      else open.pop();
    }
  });
}

/** Returns the cells that a token names, in order and with whole rows and columns fitted to the sheet. */
export function targetOf(token: FormulaToken, origin: AbsAddress): AbsRange | undefined {
  if (token.kind !== 'cell' && token.kind !== 'range') return undefined;
  const range = token.kind === 'range' ? token.range : { first: token.address, last: token.address };
  return reorder(fitToSheet(toAbs(range, origin), EXCEL_SIZE));
}

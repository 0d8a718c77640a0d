// Defined names, and the cells that a formula reads through them.
import { invalid, show } from '../../errors.js';
import { type Context, EXCEL_SIZE, type Syntax } from '../references/context.js';
import { findFunction } from '../references/functions.js';
import { parseCells } from '../references/parse.js';
import type { AbsAddress, AbsRange, Address } from '../shapes.js';
import { columnUnset, rowUnset } from '../types.js';
import { NAME, tokenize } from './lexer.js';
import { collectTargets, type Operand } from './precedents.js';
import { type FormulaToken, printFormula } from './tokens.js';

/** A name that `Workbook.defineName` has defined. */
export interface DefinedName {
  /** The name, in the letter case of its latest definition. */
  name: string;
  /** What it refers to, without `=`. */
  formula: string;
  /** The sheet that the name belongs to. It is absent for a name of the whole workbook. */
  sheet?: number;
  /** The syntax of `formula`. It is absent for `'excelA1'`. */
  syntax?: Syntax;
}

export interface Definition extends DefinedName {
  tokens: FormulaToken[];
}

/** Returns the definition with exactly this scope. */
export type FindDefinition = (name: string, sheet: number | undefined) => Definition | undefined;

/** What a formula depends on. */
export interface Links {
  targets: AbsRange[];
  /** Every name that it uses, directly or through other names, in lower case. They need not be defined. */
  names: Set<string>;
  /** The definitions that those names have for this formula, each after those that it uses. */
  definitions: Definition[];
}

/** The limit in Excel. */
const MAX_NAME_LENGTH = 255;

export function checkDefinable(name: string): void {
  if (typeof name !== 'string' || name.length > MAX_NAME_LENGTH || !NAME.test(name))
    throw invalid(
      `A name has up to ${MAX_NAME_LENGTH} letters, digits, underscores and dots, and begins with a letter or an underscore. ${show(name)} does not.`,
    );
  const origin = { sheet: 0, row: 0, column: 0 };
  const isCell = (syntax: Syntax): boolean =>
    parseCells(name, { syntax, origin, sheets: [], size: EXCEL_SIZE })?.kind === 'cell';
  if (isCell('excelA1') || isCell('excelR1C1') || /^(true|false)$/i.test(name))
    throw invalid(`A formula would read ${show(name)} as a cell or a constant. Choose another name.`);
}

/**
 * Reads the formula of a name. Its references are fixed, with two exceptions: an offset in R1C1 counts from the
 * formula that uses the name, and in a name of the whole workbook, a reference without a sheet is on that formula's sheet.
 */
export function definitionOf(
  name: string,
  text: string,
  sheet: number | undefined,
  syntax: Syntax,
  sheets: string[],
): Definition {
  const hasOffsets = syntax === 'excelR1C1';
  // The origin is on a sheet that does not exist, which reveals the references that name no sheet.
  // It is in the middle of that sheet if offsets may lead in any direction.
  const share = hasOffsets ? 0.5 : 0;
  const origin = { sheet: sheets.length, row: EXCEL_SIZE.rows * share, column: EXCEL_SIZE.cols * share };
  const context: Context = { syntax, origin, sheets, size: EXCEL_SIZE, ignoresCase: true };
  const written = tokenize(text, context);
  const fix = (address: Address): Address => {
    const own = address.absSheet ? address.sheet : address.sheet + origin.sheet;
    const fixedSheet = own === origin.sheet ? sheet : own;
    return {
      ...address,
      sheet: fixedSheet ?? 0,
      absSheet: fixedSheet !== undefined,
      ...(!hasOffsets && { absRow: address.row !== rowUnset, absColumn: address.column !== columnUnset }),
    };
  };
  const tokens = written.map((token): FormulaToken => {
    if (token.kind === 'cell') return { kind: 'cell', address: fix(token.address) };
    if (token.kind !== 'range') return token;
    return { kind: 'range', range: { first: fix(token.range.first), last: fix(token.range.last) } };
  });
  const formula = printFormula(written, context);
  return {
    name,
    formula,
    ...(sheet !== undefined && { sheet }),
    ...(syntax !== 'excelA1' && { syntax }),
    tokens,
  };
}

/** Follows the names of a formula at `origin`. It does not recurse, so a long chain of names cannot overflow the stack. */
export function linksOf(tokens: FormulaToken[], origin: AbsAddress, find: FindDefinition): Links {
  const links: Links = { targets: [], names: new Set(), definitions: [] };
  const found = new Map<string, Definition | undefined>();
  const findOnce = (name: string, sheet?: number): Definition | undefined => {
    const key = `${sheet}!${name}`;
    if (!found.has(key)) found.set(key, find(name, sheet));
    return found.get(key);
  };
  const lookUp = (token: FormulaToken, user: Definition | undefined): Definition | undefined => {
    const name = nameIn(token);
    if (name === undefined) return undefined;
    links.names.add(name);
    const sheet = (token.kind === 'name' ? token.sheet : undefined) ?? user?.sheet ?? origin.sheet;
    const definition = findOnce(name, sheet) ?? findOnce(name);
    // A range that is named Filter is not what FILTER(…) calls.
    return token.kind !== 'function' || definition?.tokens.some(isLambda) ? definition : undefined;
  };
  const meanings = new Map<Definition | undefined, Operand | undefined>([[undefined, undefined]]);
  const stack: { tokens: FormulaToken[]; definition?: Definition; next: number }[] = [{ tokens, next: 0 }];
  for (let top; (top = stack.at(-1));) {
    const { definition } = top;
    if (top.next < top.tokens.length) {
      const used = lookUp(top.tokens[top.next++], definition);
      if (!used || meanings.has(used)) continue;
      meanings.set(used, undefined);
      stack.push({ tokens: used.tokens, definition: used, next: 0 });
    } else {
      stack.pop();
      const meaning = collectTargets(top.tokens, origin, links.targets, (token) =>
        meanings.get(lookUp(token, definition)),
      );
      if (!definition) continue;
      meanings.set(definition, meaning);
      links.definitions.push(definition);
    }
  }
  return links;
}

/** A table such as `Sales[Qty]` uses the name `Sales`, and a call of a function that is not built in uses its name. */
function nameIn(token: FormulaToken): string | undefined {
  let name: string | undefined;
  if (token.kind === 'name') name = token.name.split('[')[0];
  else if (token.kind === 'table') name = token.table.name;
  else if (token.kind === 'function' && !findFunction(token.name)) name = token.name;
  return name && name.length <= MAX_NAME_LENGTH ? name.toLowerCase() : undefined;
}

/** The definition of a function is a LAMBDA, or the name of another function. */
function isLambda(token: FormulaToken, _: number, all: FormulaToken[]): boolean {
  return token.kind === 'function'
    ? /^(_xlfn\.)?lambda$/i.test(token.name)
    : token.kind === 'name' && all.length === 1;
}

import { invalid, show, SpanliteError } from '../../errors.js';
import { type Context, isExcel } from '../references/context.js';
import { findFunction } from '../references/functions.js';
import { findSheet, parseCells } from '../references/parse.js';
import { parseTable, TABLE_ITEM } from '../references/tables.js';
import { ERROR_NAMES, type FormulaError } from '../types.js';
import { type FormulaOperator, type FormulaToken, targetOf } from './tokens.js';

const MAX_FORMULA_LENGTH = 65536;

const LETTER = String.raw`\p{L}\p{M}\p{N}_.\\?`;
const QUOTED = "'[^']*'";
const BRACKETS = String.raw`\[${TABLE_ITEM}(?:\[${TABLE_ITEM}\]${TABLE_ITEM})*\]`;
const ODF_BRACKETS = String.raw`\[(?=[$.']|[^\]]*\.)(?:[^[\]']|${QUOTED})*\]`;

/** A word ends at a colon. `Data:Out!A1:B2` is three words. */
const EXCEL_WORD = new RegExp(`(?:[${LETTER}$!]|${QUOTED}|${BRACKETS})+`, 'uy');
const CALC_WORD = new RegExp(`${ODF_BRACKETS}|(?:[${LETTER}$]|${QUOTED}|${BRACKETS})+`, 'uy');
/** Digits are not a number if they begin a word, as in `1:3` or `2024!A1`. */
const NUMBER = new RegExp(
  String.raw`(?:(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][+-]?\d+)?|\d+\.)(?![${LETTER}:!])`,
  'uy',
);
const STRING = /"[^"]*(?:""[^"]*)*"(?!")/y;
const ERROR = /#(?:N\/A|GETTING_DATA|[A-Z\d/]+[!?])/iy;
/** What is left of a reference after its cells or its sheet were deleted: `Costs!#REF!`, `#REF!A1` or `[.#REF!]`. */
const LOST_TAIL = String.raw`(?:[${LETTER}$]|#REF!|\[-?\d+\])+`;
const LOST = String.raw`#REF!(?:${LOST_TAIL}(?::${LOST_TAIL}(?![${LETTER}(!]))?)?`;
const EXCEL_LOST = new RegExp(`(?:(?:[${LETTER}]+(?::[${LETTER}]+)?|(?:${QUOTED})+)!)?${LOST}`, 'iuy');
const CALC_LOST = new RegExp(
  String.raw`\[(?:[^[\]'#]|${QUOTED})*#REF!(?:[^[\]']|${QUOTED})*\]|(?:[${LETTER}$]|${QUOTED})*${LOST}`,
  'iuy',
);
/** Short names such as `Top` and `End` are also columns. In `Top:Bottom` and `A1:End` they can only be names. */
const ENDS_IN_NAME = /^[a-z]{1,3}:[a-z_]{4}\w*$|[a-z]\$?\d+:[a-z]{3}$/i;
const SPILL = /#(?![A-Z])/iy;
/** A name with its sheet in front. `Data!XFE1` is not one: it is a cell that is off the sheet. */
const SCOPED = String.raw`(?![a-z]{1,3}\d+$)([\p{L}_\\][${LETTER}]*)$`;
const EXCEL_SCOPED_NAME = new RegExp(`^(?:'((?:[^']|'')+)'|([^'!]+))!${SCOPED}`, 'iu');
const CALC_SCOPED_NAME = new RegExp(String.raw`^\$(?:'((?:[^']|'')+)'|([^'.]+))\.${SCOPED}`, 'iu');
const OPERATOR = /<>|<=|>=|[-+*/^%&=<>(){},;|:!~@]/y;
const START = /\s*(?:(?:of:)?=)?/y;
const SPACE = /\s*/y;
const CALL = /\s*\(/y;
export const NAME = new RegExp(String.raw`^[\p{L}_\\][${LETTER}]*$`, 'u');
/** `Sales[@[Unit Price]]`, which `parseTable` does not know. */
const THIS_ROW = new RegExp(String.raw`^[${LETTER}]*\[@`, 'u');
/** A reference that is malformed or off the sheet, and could be mistaken for a table. */
const FALSE_TABLE: Record<string, RegExp | undefined> = { excelR1C1: /^(?:R\d*C?|C)\[/i, odff: /^\[.*\./s };

/** Splits a formula into tokens. It checks words, quotes and brackets, and leaves the grammar to the evaluator. */
export function tokenize(text: string, context: Context): FormulaToken[] {
  if (typeof text !== 'string') throw invalid(`A formula is a string, not ${show(text)}.`);
  if (text.length <= MAX_FORMULA_LENGTH) return new Lexer(text, context).run();
  throw new SpanliteError(
    'LIMIT',
    `The formula ${show(text)} has ${text.length} characters; the limit is ${MAX_FORMULA_LENGTH}.`,
  );
}

class Lexer {
  readonly #tokens: FormulaToken[] = [];
  /** The brackets that have yet to close. */
  readonly #open: { closer: string; position: number; isCall: boolean }[] = [];
  /** Where the current token starts, and how far the text has been read. */
  #start = 0;
  #at = 0;
  /** Whether the formula separates arguments with commas or with semicolons, once that is known. */
  #separator: string | undefined;
  readonly #hasLostReference: boolean;

  constructor(
    private readonly text: string,
    private readonly context: Context,
  ) {
    this.#hasLostReference = /#REF!/i.test(text);
  }

  run(): FormulaToken[] {
    this.#take(START);
    for (;;) {
      const spaced = this.#take(SPACE) !== '';
      this.#start = this.#at;
      if (this.#at === this.text.length) break;
      const token = this.#spill(spaced) ?? this.#literal() ?? this.#operator() ?? this.#word();
      this.#join(this.#tokens.at(-1), token, spaced);
      this.#tokens.push(token);
    }
    const unclosed = this.#open.at(-1);
    if (unclosed) throw this.#refusal('This bracket is never closed.', unclosed.position);
    if (this.#tokens.length === 0) throw this.#refusal('It is empty.');
    return this.#tokens;
  }

  /** Between two references, a space is Excel's intersection operator. */
  #join(left: FormulaToken | undefined, right: FormulaToken, spaced: boolean): void {
    const isOperand = (token: FormulaToken, brackets: string): boolean =>
      token.kind !== 'operator' || brackets.includes(token.operator);
    if (!left || left.kind === 'function' || !isOperand(left, ')}#') || !isOperand(right, '({')) return;
    // LAMBDA(x,x)(1) calls the result of the first call.
    if (!spaced && left.kind === 'operator' && right.kind === 'operator') return;
    if (!spaced || 'value' in left || 'value' in right) throw this.#refusal('An operator is missing.');
    this.#tokens.push({ kind: 'operator', operator: '!' });
  }

  #spill(spaced: boolean): FormulaToken | undefined {
    const left = this.#tokens.at(-1);
    const isReference =
      left?.kind === 'operator' ? left.operator === ')' : left?.kind === 'cell' || left?.kind === 'name';
    return isReference && !spaced && this.#take(SPILL) ? { kind: 'operator', operator: '#' } : undefined;
  }

  #literal(): FormulaToken | undefined {
    if (this.#hasLostReference && this.#take(isExcel(this.context.syntax) ? EXCEL_LOST : CALC_LOST))
      return { kind: 'error', error: 'refResultNotAvailable' };
    let found;
    if ((found = this.#take(STRING)))
      return { kind: 'string', value: found.slice(1, -1).replaceAll('""', '"') };
    if ((found = this.#take(NUMBER))) {
      if (Number.isFinite(Number(found))) return { kind: 'number', value: Number(found) };
      throw this.#refusal(`The number ${show(found)} is too large.`);
    }
    const name = this.#take(ERROR).toUpperCase();
    if (!name) return undefined;
    const error = (Object.keys(ERROR_NAMES) as FormulaError[]).find((key) => ERROR_NAMES[key] === name);
    if (error) return { kind: 'error', error };
    throw this.#refusal(`There is no error value ${show(name)}.`);
  }

  #operator(): FormulaToken | undefined {
    const mark = this.#take(OPERATOR);
    if (!mark) return undefined;
    if (mark === '(' || mark === '{') {
      const isCall = this.#tokens.at(-1)?.kind === 'function' || this.text[this.#start - 1] === ')';
      this.#open.push({ closer: mark === '(' ? ')' : '}', position: this.#start, isCall });
    } else if ((mark === ')' || mark === '}') && this.#open.pop()?.closer !== mark) {
      throw this.#refusal('This bracket has no matching opening bracket.');
    } else if ('!~|'.includes(mark) && isExcel(this.context.syntax)) {
      throw this.#refusal(`${show(mark)} is not an operator in ${this.context.syntax}.`);
    }
    return {
      kind: 'operator',
      operator: ',;'.includes(mark) ? this.#separate(mark) : (mark as FormulaOperator),
    };
  }

  /** Returns what a comma or a semicolon means at this position. */
  #separate(mark: string): FormulaOperator {
    const inner = this.#open.at(-1);
    const excel = isExcel(this.context.syntax);
    if (excel && inner?.closer === '}') return mark === ';' ? '|' : ',';
    if ((this.#separator ??= mark) !== mark) {
      throw this.#refusal('It has both "," and ";" as separators. Write decimals with a point.');
    }
    return inner?.isCall || inner?.closer === '}' ? ',' : '~';
  }

  #word(): FormulaToken {
    const [word, ...longer] = this.#candidates();
    const end = this.#start + word.length;
    const isCalled = this.#match(CALL, end) === '(';
    const single = isCalled ? undefined : parseCells(word, this.context);
    for (const text of [...longer.reverse().filter((text) => !ENDS_IN_NAME.test(text)), word]) {
      const found = text === word ? single : parseCells(text, this.context);
      this.#at = this.#start + text.length;
      if (found?.kind === 'cell' || found?.kind === 'range') return this.#onSheet(found);
      // After a cell, a colon can be an operator: Data!A1:Data!B2.
      if (found?.kind === 'invalid' && single?.kind !== 'cell') throw this.#refusal(found.reason);
    }
    if (NAME.test(word)) {
      const builtIn = this.#match(CALL, end) ? findFunction(word) : undefined;
      if (isCalled || builtIn) return { kind: 'function', name: builtIn ?? word };
      if (/^(?:TRUE|FALSE)$/i.test(word)) return { kind: 'boolean', value: /^t/i.test(word) };
      return { kind: 'name', name: word };
    }
    const [, quoted, bare, name] =
      (isExcel(this.context.syntax) ? EXCEL_SCOPED_NAME : CALC_SCOPED_NAME).exec(word) ?? [];
    const sheet = name === undefined ? -1 : findSheet(quoted?.replaceAll("''", "'") ?? bare, this.context);
    if (sheet >= 0 && !isCalled) return { kind: 'name', name, sheet };
    const table = FALSE_TABLE[this.context.syntax]?.test(word) ? undefined : parseTable(word);
    if (table) return { kind: 'table', table, text: word };
    if (THIS_ROW.test(word)) return { kind: 'name', name: word };
    throw this.#refusal(`${show(word)} is neither a name nor a reference in ${this.context.syntax}.`);
  }

  /** Returns the next word alone, then with one more word after a colon, and then with two. */
  #candidates(): string[] {
    const pattern = isExcel(this.context.syntax) ? EXCEL_WORD : CALC_WORD;
    const candidates: string[] = [];
    for (
      let end = this.#start - 1;
      candidates.length === 0 || (candidates.length < 3 && this.text[end] === ':');
    ) {
      const word = this.#match(pattern, end + 1);
      end += 1 + word.length;
      const next = this.text[end];
      if (next === '"' || next === "'") throw this.#refusal('This quote is unclosed or misplaced.', end);
      if (next === '[') throw this.#refusal('This bracket is unclosed or misplaced.', end);
      if (!word && candidates.length === 0) throw this.#refusal(`${show(next)} is not allowed here.`);
      if (candidates.length > 0 && next === '(') break;
      candidates.push(this.text.slice(this.#start, end));
    }
    return candidates;
  }

  /** An offset in R1C1 may lead anywhere. */
  #onSheet(token: FormulaToken): FormulaToken {
    const { origin, size } = this.context;
    const { first, last } = targetOf(token, origin) ?? { first: origin, last: origin };
    if (first.row >= 0 && first.column >= 0 && last.row < size.rows && last.column < size.cols) return token;
    throw this.#refusal('The reference leads off the sheet.');
  }

  #match(pattern: RegExp, at: number): string {
    pattern.lastIndex = at;
    return pattern.exec(this.text)?.[0] ?? '';
  }

  #take(pattern: RegExp): string {
    const found = this.#match(pattern, this.#at);
    this.#at += found.length;
    return found;
  }

  #refusal(reason: string, position = this.#start): SpanliteError {
    const message = `The formula ${show(this.text)} is invalid at position ${position}. ${reason}`;
    return new SpanliteError('INVALID_INPUT', message, { position });
  }
}

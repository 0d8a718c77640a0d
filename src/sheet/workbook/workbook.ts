import * as z from 'zod/mini';
import { invalid, show, SpanliteError } from '../../errors.js';
import type { CellValue, OpenOptions, Store } from '../../index.js';
import { checkName, parse } from '../../util/validate.js';
import { getName } from '../addresses.js';
import { type Cells, keyOf } from '../dirty-cell-tracker.js';
import { type IterateOptions, iterateRange } from '../iterate.js';
import { checkOneSheet, checkValid, fitToSheet } from '../ranges.js';
import { type Context, EXCEL_SIZE, type Syntax, syntaxName } from '../references/context.js';
import { findSheet } from '../references/parse.js';
import {
  type AbsAddress,
  type AbsRange,
  type AbsRcAddress,
  checkAddress,
  checkCells,
  isRange,
} from '../shapes.js';
import {
  type CellValueType,
  type FormulaGroup,
  formulaGroup,
  type RcSize,
  type SheetCellType,
} from '../types.js';
import type { Formula } from './formula-table.js';
import {
  type Contents,
  decodeCell,
  emptyRange,
  encodeConstant,
  encodeResult,
  fillRange,
  type FormulaResult,
  gridPosition,
  MAX_SHEETS,
  NO_RESULT,
  type WorkbookCell,
} from './grid.js';
import { tokenize } from './lexer.js';
import { checkDefinable, type DefinedName, type Definition, definitionOf } from './names.js';
import { edit, openParts, partNames, type WorkbookParts } from './parts.js';
import { type FormulaToken, printFormula } from './tokens.js';

/** Options of `Workbook.setFormula` and `getFormula`. */
export interface FormulaOptions {
  /** How the text is written. The default is `'excelA1'`. */
  syntax?: Syntax;
}

/** Options of `Workbook.defineName`. */
export interface NameOptions extends FormulaOptions {
  /** The number or name of the sheet that the name belongs to. By default it belongs to the whole workbook. */
  sheet?: number | string;
}

const formulaOptions = z.strictObject({ syntax: z._default(syntaxName, 'excelA1') });
const nameOptions = z.extend(formulaOptions, { sheet: z.optional(z.union([z.int(), z.string()])) });
/** Four whole columns. `dirty` lists every cell of a group. */
const MAX_GROUP_CELLS = 2 ** 22;

/**
 * Sheets of 1,048,576 × 16,384 cells that hold values and formulas. It knows which results are out of date, and
 * the application calculates them.
 *
 * @example
 * ```ts
 * import { open } from 'spanlite';
 * import { absAddress, Workbook } from 'spanlite/sheet';
 *
 * const book = new Workbook(open(':memory:'), 'book');
 * const sheet = book.addSheet('Prices');
 * const [a1, b1] = [absAddress(sheet, 0, 0), absAddress(sheet, 0, 1)];
 * book.setFormula(b1, '=A1*2');
 * book.setValue(a1, 21);
 * book.dirty(); // => [b1]
 * book.setResult(b1, 42);
 * book.dirty(); // => []
 * ```
 */
export class Workbook {
  readonly #store: Store;
  readonly #name: string;
  readonly #parts: WorkbookParts;

  /** Opens or creates the workbook. It uses the index `name`, and four more whose names begin with `name/`. */
  constructor(store: Store, name: string, options?: OpenOptions) {
    this.#parts = openParts(store, name, options);
    this.#store = store;
    this.#name = name;
  }

  /** Adds a sheet after the others, and returns its number, from 0. No other sheet may have exactly this name. */
  addSheet(name: string): number {
    if (typeof name !== 'string' || name === '')
      throw invalid(`A sheet's name must be a string that is not empty, not ${show(name)}.`);
    checkName(name, 'sheet name');
    const check = (): number => {
      const sheets = this.sheets();
      if (sheets.includes(name)) throw invalid(`There is a sheet ${show(name)} already.`);
      if (sheets.length < MAX_SHEETS) return sheets.length;
      throw new SpanliteError('LIMIT', `A workbook has at most ${MAX_SHEETS} sheets.`);
    };
    return this.#edit(check, (sheet) => this.#parts.sheetNames.set(sheet, 0, name).row);
  }

  /** The names of the sheets, in order. */
  sheets(): string[] {
    return this.#store.snapshot(() => {
      const [block] = this.#parts.sheetNames.blocks();
      return block.type === 'string' ? [...block.values] : [];
    });
  }

  /** Sets a cell to a constant. A string stays a string, even if it begins with `=`. */
  setValue(address: AbsAddress, value: boolean | number | string): void {
    const stored = encodeConstant(value);
    const check = (): Formula[] =>
      this.#parts.formulas.replacedBy({ first: this.#checkCell(address), last: address });
    this.#edit(check, (old) => {
      const { values, tracker, dirty } = this.#parts;
      this.#remove(old);
      values.set(gridPosition(address), stored);
      dirty.mark(tracker.listenersOf({ first: address, last: address }));
    });
  }

  /** Empties a cell or a range, which may be whole rows or columns and may span sheets. */
  clear(cells: Cells): void {
    const check = (): { range: AbsRange; old: Formula[] }[] => {
      const { first, last } = this.#fit(cells, checkValid);
      return Array.from({ length: last.sheet - first.sheet + 1 }, (_, i) => {
        const range = {
          first: { ...first, sheet: first.sheet + i },
          last: { ...last, sheet: first.sheet + i },
        };
        return { range, old: this.#parts.formulas.replacedBy(range) };
      });
    };
    this.#edit(check, (sheets) => {
      const { values, tracker, dirty } = this.#parts;
      for (const { range, old } of sheets) {
        this.#remove(old);
        emptyRange(values, range);
      }
      dirty.mark(sheets.flatMap(({ range }) => tracker.listenersOf(range)));
    });
  }

  /**
   * Stores a formula of up to 65,536 characters, with or without its `=`. It has no result yet. Text that cannot
   * be read throws `INVALID_INPUT`, with the `position` of the fault.
   *
   * A range makes a group, as an array formula does: one formula, written for the first cell, with a result in each
   * cell. A group can be overwritten or cleared only as a whole.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * import { absAddress, Workbook } from 'spanlite/sheet';
   *
   * const book = new Workbook(open(':memory:'), 'book');
   * const b3 = absAddress(book.addSheet('Prices'), 2, 1);
   * book.setFormula(b3, '=ROUND(SUM(B1:B2), 2)');
   * book.getFormula(b3, { syntax: 'excelR1C1' }); // => 'ROUND(SUM(R[-2]C:R[-1]C),2)'
   * book.getFormula(b3, { syntax: 'odff' }); // => 'ROUND(SUM([.B1:.B2]);2)'
   * ```
   */
  setFormula(cells: Cells, text: string, options: FormulaOptions = {}): void {
    const check = (): { range: AbsRange; tokens: FormulaToken[]; old: Formula[] } => {
      const range = checkGroupSize(this.#fit(cells));
      const tokens = tokenize(text, this.#context(range.first, options));
      return { range, tokens, old: this.#parts.formulas.replacedBy(range) };
    };
    this.#edit(check, ({ range, tokens, old }) => {
      const { formulas, values, dirty } = this.#parts;
      this.#remove(old);
      formulas.add({ range, tokens, grouped: isRange(cells) });
      fillRange(values, range, NO_RESULT);
      dirty.mark([keyOf(range)]);
    });
  }

  /** The text of a cell's formula, without `=`, or undefined. All cells of a group return the same text. */
  getFormula(address: AbsAddress, options: FormulaOptions = {}): string | undefined {
    return this.#store.snapshot(() => {
      const formula = this.#formulaAt(address);
      const context = this.#context(formula?.range.first ?? address, options);
      return formula && printFormula(formula.tokens, context);
    });
  }

  /** The tokens of a cell's formula, in the order written, or undefined. */
  getTokens(address: AbsAddress): FormulaToken[] | undefined {
    return this.#formulaAt(address)?.tokens;
  }

  /** The cells that share this cell's formula, or undefined. Its references count from `first`. */
  getFormulaRange(address: AbsAddress): AbsRange | undefined {
    return this.#formulaAt(address)?.range;
  }

  /** Returns the cell's group, or `formulaGroup()` if it is in none. No two existing groups have the same `identity`. */
  getGroup(address: AbsAddress): FormulaGroup {
    const formula = this.#formulaAt(address);
    if (!formula?.grouped) return formulaGroup();
    const { row, col } = gridPosition(formula.range.first);
    return { size: sizeOf(formula.range), identity: col * EXCEL_SIZE.rows + row + 1, grouped: true };
  }

  /**
   * Stores what the application calculated for a formula cell, which is then not dirty. If it replaces a different
   * result, the formulas that read the cell become dirty, except those on a cycle with it.
   */
  setResult(address: AbsAddress, result: FormulaResult): void {
    const stored = encodeResult(result);
    const { formulas, values, dirty } = this.#parts;
    const check = (): CellValue => {
      const old = values.get(gridPosition(this.#checkCell(address)));
      if (decodeCell(old).type === 'formula') return old;
      throw invalid(`The cell ${getName(address)} holds no formula. Use setValue().`);
    };
    this.#edit(check, (old) => {
      dirty.unmark(address);
      if (old === stored) return;
      values.set(gridPosition(address), stored);
      if (old !== NO_RESULT)
        dirty.markReaders(address, formulas.keyAt(address), (key) => formulas.readsSpill(key));
    });
  }

  /** A cell's constant, or its formula's last result even if that is out of date. Null if there is neither. */
  getValue(address: AbsAddress): FormulaResult | null {
    return this.#contentsOf(address).value;
  }

  /** What a cell holds. */
  getCellType(address: AbsAddress): SheetCellType {
    return this.#contentsOf(address).type;
  }

  /** The type of what `getValue` returns. A formula without a result is `'unknown'`. */
  getValueType(address: AbsAddress): CellValueType {
    const { type, value } = this.#contentsOf(address);
    if (type !== 'formula') return type;
    if (typeof value === 'object') return value === null ? 'unknown' : 'error';
    return typeof value === 'number' ? 'numeric' : typeof value === 'string' ? 'string' : 'boolean';
  }

  /**
   * The formula cells whose result is missing or out of date, each after those that it depends on. The members of
   * a cycle come together. Set the results in this order. A cell whose result is set too early may become dirty again.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * import { absAddress, Workbook } from 'spanlite/sheet';
   *
   * const book = new Workbook(open(':memory:'), 'book');
   * const sheet = book.addSheet('Prices');
   * const [a1, b1] = [absAddress(sheet, 0, 0), absAddress(sheet, 0, 1)];
   * book.setFormula(a1, 'B1+1');
   * book.setFormula(b1, 'SUM(C:C)');
   * book.dirty(); // => [b1, a1]
   * ```
   */
  dirty(): AbsAddress[] {
    return this.#store.snapshot(() => this.#parts.dirty.inOrder((cell) => this.#parts.formulas.keyAt(cell)));
  }

  /**
   * Returns the dirty cells that depend on themselves, as one list for each cycle. Cycles that share a cell are one.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * import { absAddress, Workbook } from 'spanlite/sheet';
   *
   * const book = new Workbook(open(':memory:'), 'book');
   * const sheet = book.addSheet('Prices');
   * const [a1, b1] = [absAddress(sheet, 0, 0), absAddress(sheet, 0, 1)];
   * book.setFormula(a1, 'B1+1');
   * book.setFormula(b1, 'A1*2');
   * book.cycles(); // => [[a1, b1]]
   * ```
   */
  cycles(): AbsAddress[][] {
    return this.#store.snapshot(() => this.#parts.dirty.cycles((cell) => this.#parts.formulas.keyAt(cell)));
  }

  /**
   * Defines or changes a name. The formulas that use it become dirty, and from then on depend on what it refers to.
   * Letter case is ignored. On its own sheet, a name of a sheet hides the same name of the workbook.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   * import { absAddress, Workbook } from 'spanlite/sheet';
   *
   * const book = new Workbook(open(':memory:'), 'book');
   * const sheet = book.addSheet('Prices');
   * const [a1, b1] = [absAddress(sheet, 0, 0), absAddress(sheet, 0, 1)];
   * book.defineName('Tax', 'Prices!$A$1');
   * book.setFormula(b1, '100*Tax');
   * book.setResult(b1, 0);
   * book.setValue(a1, 0.2);
   * book.dirty(); // => [b1]
   * book.names(); // => [{ name: 'Tax', formula: 'Prices!$A$1' }]
   * ```
   */
  defineName(name: string, formula: string, options: NameOptions = {}): void {
    checkDefinable(name);
    const { sheet, syntax } = parse(nameOptions, options, 'name options');
    const check = (): Definition => definitionOf(name, formula, this.#scope(sheet), syntax, this.sheets());
    this.#edit(check, (definition) =>
      this.#parts.dirty.mark(this.#parts.formulas.define(name, definition.sheet, definition)),
    );
  }

  /** Removes the name that was defined with this `sheet`, and makes its users dirty. Returns false if there is none. */
  removeName(name: string, options: Pick<NameOptions, 'sheet'> = {}): boolean {
    checkDefinable(name);
    const { sheet } = parse(nameOptions, options, 'name options');
    const { formulas, dirty } = this.#parts;
    return this.#edit(
      () => formulas.definition(name, this.#scope(sheet)),
      (old) => {
        if (old) dirty.mark(formulas.define(name, old.sheet, undefined));
        return old !== undefined;
      },
    );
  }

  /** Returns the defined names: first those of the workbook, then those of each sheet, each sorted by name. */
  names(): DefinedName[] {
    const byName = (a: DefinedName, b: DefinedName): number =>
      a.name.toLowerCase() < b.name.toLowerCase() ? -1 : 1;
    return this.#parts.formulas.names().sort((a, b) => (a.sheet ?? -1) - (b.sheet ?? -1) || byName(a, b));
  }

  /** Returns the tokens of what a name means on a sheet, or undefined. Resolve them from the formula that uses it. */
  getNameTokens(name: string, sheet?: number): FormulaToken[] | undefined {
    checkName(name, 'name');
    const { formulas } = this.#parts;
    return this.#store.snapshot(
      () => (formulas.definition(name, this.#scope(sheet)) ?? formulas.definition(name, undefined))?.tokens,
    );
  }

  /** Makes the formulas in a range dirty, with their dependants. Use it for changes that no reference shows, as with `NOW()`. */
  markDirty(cells: Cells): void {
    this.#edit(
      () => this.#parts.formulas.keysIn(this.#fit(cells)),
      (keys) => this.#parts.dirty.mark(keys),
    );
  }

  /** Iterates over a range on one sheet, lazily, as `iterateRange` does. After a write, the iterator throws `CHANGED`. */
  cells(range: Cells, options?: IterateOptions): Generator<WorkbookCell, void, undefined> {
    const { first, last } = this.#fit(range);
    const shift = gridPosition(first).col - first.column;
    const shifted = ({ row, column }: AbsAddress): AbsRcAddress => ({ row, column: column + shift });
    const stored = iterateRange(this.#parts.values, { first: shifted(first), last: shifted(last) }, options);
    return (function* () {
      for (const { row, column, value } of stored)
        yield { row, column: column - shift, ...decodeCell(value) };
    })();
  }

  /** Deletes the workbook with all its indices. */
  drop(): void {
    this.#store.transaction(() => partNames(this.#name).map((name) => this.#store.drop(name)));
  }

  #edit<Checked, T>(check: () => Checked, change: (checked: Checked) => T): T {
    return edit(this.#store, check, (checked) => {
      this.#parts.upgrade();
      return change(checked);
    });
  }

  #scope(sheet: number | string | undefined): number | undefined {
    if (sheet === undefined) return undefined;
    const context = this.#context({ sheet: 0, row: 0, column: 0 }, {});
    const number = typeof sheet === 'string' ? findSheet(sheet, context) : sheet;
    if (number in context.sheets) return number;
    throw new SpanliteError('OUT_OF_RANGE', `There is no sheet ${show(sheet)}.`);
  }

  #context(origin: AbsAddress, options: FormulaOptions): Context {
    const { syntax } = parse(formulaOptions, options, 'formula options');
    return { syntax, origin, sheets: this.sheets(), size: EXCEL_SIZE, ignoresCase: true };
  }

  #checkCell(address: AbsAddress): AbsAddress {
    const { sheet, row, column } = checkAddress(address, { sheet: true, flags: false });
    const isOnSheet = row >= 0 && row < EXCEL_SIZE.rows && column >= 0 && column < EXCEL_SIZE.cols;
    const hasSheet = sheet >= 0 && sheet < MAX_SHEETS && this.#parts.sheetNames.get(sheet, 0) !== null;
    if (isOnSheet && hasSheet) return address;
    const problem = hasSheet ? 'a sheet has 1048576 rows and 16384 columns' : `there is no sheet ${sheet}`;
    throw new SpanliteError(
      'OUT_OF_RANGE',
      `The cell ${getName(address)} is outside the workbook: ${problem}.`,
    );
  }

  /** Checks a cell or a range, and fits whole rows and columns to the sheet. */
  #fit(cells: Cells, check = checkOneSheet): AbsRange {
    const range = fitToSheet(checkCells(cells, { sheet: true, flags: false }), EXCEL_SIZE);
    return check({ first: this.#checkCell(range.first), last: this.#checkCell(range.last) }, 'range');
  }

  #contentsOf(address: AbsAddress): Contents {
    return decodeCell(this.#parts.values.get(gridPosition(this.#checkCell(address))));
  }

  #formulaAt(address: AbsAddress): Formula | undefined {
    const { formulas } = this.#parts;
    return this.#store.snapshot(() =>
      this.#contentsOf(address).type === 'formula' ? formulas.get(formulas.keyAt(address)) : undefined,
    );
  }

  #remove(old: Formula[]): void {
    for (const formula of old) {
      this.#parts.formulas.remove(formula);
      this.#parts.dirty.forget(formula.range);
    }
  }
}

function sizeOf({ first, last }: AbsRange): RcSize {
  return { rows: last.row - first.row + 1, cols: last.column - first.column + 1 };
}

function checkGroupSize(range: AbsRange): AbsRange {
  const { rows, cols } = sizeOf(range);
  if (rows * cols <= MAX_GROUP_CELLS) return range;
  throw new SpanliteError(
    'LIMIT',
    `A group of ${rows} × ${cols} is over the limit of ${MAX_GROUP_CELLS} cells.`,
  );
}

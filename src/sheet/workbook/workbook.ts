import * as z from 'zod/mini';
import { invalid, show, SpanliteError } from '../../errors.js';
import type { CellValue, OpenOptions, Store } from '../../index.js';
import { checkName, parse } from '../../util/validate.js';
import { getName } from '../addresses.js';
import { type Cells, keyOf } from '../dirty-cell-tracker.js';
import { type IterateOptions, iterateRange } from '../iterate.js';
import { checkOneSheet, checkValid, fitToSheet } from '../ranges.js';
import { type Context, EXCEL_SIZE, type Syntax, syntaxName } from '../references/context.js';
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
import { edit, openParts, partNames, type WorkbookParts } from './parts.js';
import { type FormulaToken, printFormula } from './tokens.js';

/** Options of `Workbook.setFormula` and `getFormula`. */
export interface FormulaOptions {
  /** How the text is written. The default is `'excelA1'`. */
  syntax?: Syntax;
}

const formulaOptions = z.strictObject({ syntax: z._default(syntaxName, 'excelA1') });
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

  /** Opens or creates the workbook. It takes the index `name`, and four whose names begin with `name/`. */
  constructor(store: Store, name: string, options?: OpenOptions) {
    this.#parts = openParts(store, name, options);
    this.#store = store;
    this.#name = name;
  }

  /** Adds a sheet after the others, and gives its number, from 0. The name must be new; case counts. */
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
    return edit(this.#store, check, (sheet) => this.#parts.sheetNames.set(sheet, 0, name).row);
  }

  /** The names of the sheets, in order. */
  sheets(): string[] {
    return this.#store.snapshot(() => {
      const [block] = this.#parts.sheetNames.blocks();
      return block.type === 'string' ? [...block.values] : [];
    });
  }

  /** Puts a constant in the place of what the cell held. A string stays a string, even if it begins with `=`. */
  setValue(address: AbsAddress, value: boolean | number | string): void {
    const stored = encodeConstant(value);
    const check = (): Formula[] =>
      this.#parts.formulas.replacedBy({ first: this.#checkCell(address), last: address });
    edit(this.#store, check, (old) => {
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
    edit(this.#store, check, (sheets) => {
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
    edit(this.#store, check, ({ range, tokens, old }) => {
      const { formulas, values, dirty } = this.#parts;
      this.#remove(old);
      formulas.add({ range, tokens, grouped: isRange(cells) });
      fillRange(values, range, NO_RESULT);
      dirty.mark([keyOf(range)]);
    });
  }

  /** The text of a cell's formula, without `=`, or undefined. All cells of a group give the same. */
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

  /** The cell's group, whose `identity` no other group of the book has now. For a cell in none, `formulaGroup()`. */
  getGroup(address: AbsAddress): FormulaGroup {
    const formula = this.#formulaAt(address);
    if (!formula?.grouped) return formulaGroup();
    const { row, col } = gridPosition(formula.range.first);
    return { size: sizeOf(formula.range), identity: col * EXCEL_SIZE.rows + row + 1, grouped: true };
  }

  /**
   * Stores what the application calculated for a formula cell, which is then not dirty. If it replaces a different
   * result, the formulas that read the cell become dirty, but for those on a cycle with it.
   */
  setResult(address: AbsAddress, result: FormulaResult): void {
    const stored = encodeResult(result);
    const { values, dirty } = this.#parts;
    const check = (): CellValue => {
      const old = values.get(gridPosition(this.#checkCell(address)));
      if (decodeCell(old).type === 'formula') return old;
      throw invalid(`The cell ${getName(address)} holds no formula. Use setValue().`);
    };
    edit(this.#store, check, (old) => {
      dirty.unmark(address);
      if (old === stored) return;
      values.set(gridPosition(address), stored);
      if (old !== NO_RESULT) dirty.markReaders(address, this.#parts.formulas.keyAt(address));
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

  /** The type of what `getValue` gives. A formula without a result is `'unknown'`. */
  getValueType(address: AbsAddress): CellValueType {
    const { type, value } = this.#contentsOf(address);
    if (type !== 'formula') return type;
    if (typeof value === 'object') return value === null ? 'unknown' : 'error';
    return typeof value === 'number' ? 'numeric' : typeof value === 'string' ? 'string' : 'boolean';
  }

  /**
   * The formula cells whose result is missing or out of date, each after those that it depends on. The members of
   * a cycle come together. Give the results in this order: one that comes too early may be made dirty again.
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

  /** Makes the formulas in a range dirty, with their dependants. It is for what no reference shows, such as `NOW()`. */
  markDirty(cells: Cells): void {
    edit(
      this.#store,
      () => this.#parts.formulas.keysIn(this.#fit(cells)),
      (keys) => this.#parts.dirty.mark(keys),
    );
  }

  /** The cells of a range on one sheet, lazily, as `iterateRange` gives them. After a write, a step throws `CHANGED`. */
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

  #context(origin: AbsAddress, options: FormulaOptions): Context {
    const { syntax } = parse(formulaOptions, options, 'formula options');
    return { syntax, origin, sheets: this.sheets(), size: EXCEL_SIZE };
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

/*
 * One rectangle set holds three kinds of entry, told apart by their groups:
 *
 *   group           id              entry
 *   a sheet         its key         a formula, on its cells
 *   "names"         "sheet!name"    a defined name; the sheet is empty for a name of the whole workbook
 *   "uses name"     "key name"      a formula that uses the name, defined or not, on the formula's cells
 *
 * A formula's key is that of its range in the tracker. Names are in lower case in ids and groups.
 */
import { invalid } from '../../errors.js';
import type { RectangleSet } from '../../index.js';
import { getName } from '../addresses.js';
import { tampered } from '../claim.js';
import {
  type Dependency,
  type DirtyCellTracker,
  EVERYWHERE,
  keyOf,
  rectangleOf,
} from '../dirty-cell-tracker.js';
import { contains } from '../ranges.js';
import type { AbsAddress, AbsRange, Address } from '../shapes.js';
import { type DefinedName, type Definition, type Links, linksOf } from './names.js';
import { mayReadMore } from './precedents.js';
import type { FormulaOperator, FormulaToken } from './tokens.js';

/** The formula of one cell, or of a group. */
export interface Formula {
  range: AbsRange;
  tokens: FormulaToken[];
  grouped: boolean;
}

/**
 * The most common tokens have a short form, so that a formula's row fits in its page. An operator is its text, and a
 * reference has `[sheet, row, column, flags]` for each corner.
 */
type StoredToken = FormulaOperator | number[][] | FormulaToken;

export interface StoredFormula {
  tokens: StoredToken[];
  grouped?: boolean;
  /** Set if this is the formula of a name. */
  defines?: DefinedName;
}

const NAMES = 'names';

/** Stores the formulas and the defined names, and keeps the tracker's dependencies up to date with them. */
export class FormulaTable {
  constructor(
    private readonly set: RectangleSet<StoredFormula>,
    private readonly tracker: DirtyCellTracker,
  ) {}

  keysIn(range: AbsRange): string[] {
    return this.set.searchRange(...rectangleOf(range), { group: range.first.sheet }) as string[];
  }

  /** The cell must hold a formula. */
  keyAt(cell: AbsAddress): string {
    const [key] = this.keysIn({ first: cell, last: cell });
    if (key !== undefined) return key;
    throw tampered(this.set.name, `the formula of ${getName(cell)} is missing`);
  }

  get(key: string): Formula {
    const { tokens, grouped = false } = this.set.get(key)?.data as StoredFormula;
    return { range: this.tracker.rangeOf(key), tokens: tokens.map(unpackToken), grouped };
  }

  /** The formulas that a write to the range replaces. It throws if the range covers only a part of a group. */
  replacedBy(range: AbsRange): Formula[] {
    const found = this.keysIn(range).map((key) => this.get(key));
    const cut = found.find(({ range: { first, last } }) => !contains(range, first) || !contains(range, last));
    if (!cut) return found;
    throw invalid(
      `This would change a part of the formula group ${getName(cut.range)}. Clear or replace all of it.`,
    );
  }

  add({ range, tokens, grouped }: Formula): void {
    const data = { tokens: tokens.map(packToken), grouped };
    this.set.insert(...rectangleOf(range), keyOf(range), { group: range.first.sheet, data });
    this.#link({ range, tokens });
  }

  remove(formula: Formula): void {
    this.set.remove(keyOf(formula.range));
    this.#unlink(formula);
  }

  /** Returns the definition with exactly this scope. */
  definition(name: string, sheet: number | undefined): Definition | undefined {
    const { defines, tokens = [] } = this.set.get(definitionId(name, sheet))?.data ?? {};
    return defines && { ...defines, tokens: tokens.map(unpackToken) };
  }

  names(): DefinedName[] {
    return Array.from(this.set.scan(...EVERYWHERE, { group: NAMES })).flatMap(
      ({ data }) => data?.defines ?? [],
    );
  }

  /** Sets or removes a definition, and returns the keys of the formulas whose meaning that changes. */
  define(name: string, sheet: number | undefined, definition: Definition | undefined): string[] {
    const id = definitionId(name, sheet);
    const usesIt = ({ definitions }: Links): boolean =>
      definitions.some((each) => definitionId(each.name, each.sheet) === id);
    const users = this.set
      .searchRange(...EVERYWHERE, { group: `uses ${name.toLowerCase()}` })
      .map((use) => this.get(String(use).split(' ')[0]));
    const usedBefore = users.map((formula) => usesIt(this.#unlink(formula)));
    this.set.remove(id);
    if (definition) {
      const { tokens, ...defines } = definition;
      this.set.insert(0, 0, 1, 1, id, { group: NAMES, data: { tokens: tokens.map(packToken), defines } });
    }
    return users
      .filter((formula, i) => usesIt(this.#link(formula)) || usedBefore[i])
      .map(({ range }) => keyOf(range));
  }

  /** Whether the formula, or a name that it uses, refers to a spilled range. */
  readsSpill(key: string): boolean {
    const formula = this.get(key);
    const isSpill = (token: FormulaToken): boolean =>
      token.kind === 'function'
        ? /ANCHORARRAY$/i.test(token.name)
        : token.kind === 'operator' && token.operator === '#';
    return [formula, ...this.#linksOf(formula).definitions].some(({ tokens }) => tokens.some(isSpill));
  }

  /** Adds what a workbook of file format 1 or 2 lacks: the uses of names, and the cells that no reference names. */
  completeLinks(): void {
    const keys = this.set.searchRange(...EVERYWHERE) as string[];
    let isIncomplete = false;
    for (const key of keys) {
      const formula = this.get(key);
      this.#recordUses(formula.range, this.#linksOf(formula));
      isIncomplete ||= mayReadMore(formula.tokens);
    }
    if (!isIncomplete) return;
    // A formula is removed by working its targets out again, so no target of the older rules may stay behind.
    this.tracker.clear();
    this.tracker.addMany(this.#dependenciesOf(keys));
  }

  *#dependenciesOf(keys: string[]): Generator<Dependency> {
    for (const key of keys) {
      const formula = this.get(key);
      for (const target of this.#linksOf(formula).targets) yield { listener: formula.range, target };
    }
  }

  #linksOf({ range, tokens }: Omit<Formula, 'grouped'>): Links {
    return linksOf(tokens, range.first, (name, sheet) => this.definition(name, sheet));
  }

  #link(formula: Omit<Formula, 'grouped'>): Links {
    const links = this.#linksOf(formula);
    for (const target of links.targets) this.tracker.add(formula.range, target);
    this.#recordUses(formula.range, links);
    return links;
  }

  #unlink(formula: Formula): Links {
    const links = this.#linksOf(formula);
    for (const target of links.targets) this.tracker.remove(formula.range, target);
    for (const name of links.names) this.set.remove(`${keyOf(formula.range)} ${name}`);
    return links;
  }

  #recordUses(range: AbsRange, { names }: Links): void {
    for (const name of names)
      this.set.insert(...rectangleOf(range), `${keyOf(range)} ${name}`, { group: `uses ${name}` });
  }
}

function definitionId(name: string, sheet: number | undefined): string {
  return `${sheet ?? ''}!${name.toLowerCase()}`;
}

function packToken(token: FormulaToken): StoredToken {
  const pack = ({ sheet, row, column, absSheet, absRow, absColumn }: Address): number[] => {
    return [sheet, row, column, 4 * Number(absSheet) + 2 * Number(absRow) + Number(absColumn)];
  };
  if (token.kind === 'cell') return [pack(token.address)];
  if (token.kind === 'range') return [pack(token.range.first), pack(token.range.last)];
  return token.kind === 'operator' ? token.operator : token;
}

function unpackToken(stored: StoredToken): FormulaToken {
  if (typeof stored === 'string') return { kind: 'operator', operator: stored };
  if (!Array.isArray(stored)) return stored;
  const [first, last] = stored.map(([sheet, row, column, flags]): Address => {
    return { sheet, row, column, absSheet: flags >= 4, absRow: (flags & 2) > 0, absColumn: (flags & 1) > 0 };
  });
  return last ? { kind: 'range', range: { first, last } } : { kind: 'cell', address: first };
}

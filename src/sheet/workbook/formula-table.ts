import { invalid } from '../../errors.js';
import type { RectangleSet } from '../../index.js';
import { getName } from '../addresses.js';
import { tampered } from '../claim.js';
import { type DirtyCellTracker, keyOf, rectangleOf } from '../dirty-cell-tracker.js';
import { contains } from '../ranges.js';
import type { AbsAddress, AbsRange, Address } from '../shapes.js';
import { type FormulaOperator, type FormulaToken, targetsOf } from './tokens.js';

/** The formula of one cell, or of a group. */
export interface Formula {
  range: AbsRange;
  tokens: FormulaToken[];
  grouped: boolean;
}

/**
 * The commonest tokens are stored short, so that a formula's row fits its page. An operator is its text, and a
 * reference has `[sheet, row, column, flags]` for each corner.
 */
type StoredToken = FormulaOperator | number[][] | FormulaToken;

export interface StoredFormula {
  tokens: StoredToken[];
  grouped: boolean;
}

/** A rectangle for each formula, in the group of its sheet and under its key in the tracker, which it keeps in step. */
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
    const { tokens, grouped } = this.set.get(key)?.data as StoredFormula;
    return { range: this.tracker.rangeOf(key), tokens: tokens.map(unpackToken), grouped };
  }

  /** The formulas that a write to the range replaces. It refuses to cut a group. */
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
    for (const target of targetsOf(tokens, range.first)) this.tracker.add(range, target);
  }

  remove({ range, tokens }: Formula): void {
    this.set.remove(keyOf(range));
    for (const target of targetsOf(tokens, range.first)) this.tracker.remove(range, target);
  }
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

// The address and range types, and the checks that tell them apart at run time.
import { invalid, show } from '../errors.js';

/** A cell without a sheet, counted from 0. */
export interface AbsRcAddress {
  /** 0 is row 1. */
  readonly row: number;
  /** 0 is column A. */
  readonly column: number;
  /** Makes it a type error to pass an address that may hold offsets. */
  readonly absRow?: undefined;
}

/** A cell of a workbook, counted from 0. */
export interface AbsAddress extends AbsRcAddress {
  /** 0 is the first sheet. */
  readonly sheet: number;
}

/** A cell without a sheet, as a formula refers to it. A part whose flag is false is an offset from the formula's cell. */
export interface RcAddress {
  /** The row from 0, or an offset. */
  readonly row: number;
  /** The column from 0, or an offset. */
  readonly column: number;
  /** Whether the row is a position, as in `A$1`. */
  readonly absRow: boolean;
  /** Whether the column is a position, as in `$A1`. */
  readonly absColumn: boolean;
}

/** A cell of a workbook, as a formula refers to it. A part whose flag is false is an offset from the formula's cell. */
export interface Address extends RcAddress {
  /** The sheet from 0, or an offset. */
  readonly sheet: number;
  /** Whether the sheet is a position. */
  readonly absSheet: boolean;
}

/** An address of any of the four types. */
export type AnyAddress = AbsRcAddress | AbsAddress | RcAddress | Address;

/** Two corners, both included. They stay in the order given. */
export interface RangeOf<Corner extends AnyAddress> {
  /** The top left corner, if the range is in order. */
  readonly first: Corner;
  /** The opposite corner. */
  readonly last: Corner;
}

/** A range as a formula refers to it. */
export type Range = RangeOf<Address>;
/** A range of cells, on one sheet or several. */
export type AbsRange = RangeOf<AbsAddress>;
/** A range of cells without a sheet. */
export type AbsRcRange = RangeOf<AbsRcAddress>;

/** An address or a range of any type. */
export type AddressOrRange = AnyAddress | RangeOf<AnyAddress>;

/** The fields that an address of any type may have. */
export type Fields = Pick<Address, 'row' | 'column'> & Partial<Address>;

type TypeName = 'AbsRcAddress' | 'AbsAddress' | 'RcAddress' | 'Address';

/** What a function requires of an address, besides a row and a column. */
export interface Needs {
  sheet?: boolean;
  flags?: boolean;
}

export function isRange(value: unknown): value is RangeOf<AnyAddress> {
  return typeof value === 'object' && value !== null && 'first' in value;
}

export function typeName({ sheet, absRow }: Fields): TypeName {
  if (absRow === undefined) return sheet === undefined ? 'AbsRcAddress' : 'AbsAddress';
  return sheet === undefined ? 'RcAddress' : 'Address';
}

/** Returns the reason why the value is not an address. It does not check the size of the numbers. */
export function flawOf(value: unknown): string | undefined {
  if (typeof value !== 'object' || value === null || isRange(value)) {
    return `Expected an address such as { sheet, row, column }, not ${isRange(value) ? 'a range' : show(value)}.`;
  }
  const { sheet, row, column, absSheet, absRow, absColumn } = value as Record<string, unknown>;
  const hasFlags = absRow !== undefined || absColumn !== undefined || absSheet !== undefined;
  return (
    notWhole(row, 'row') ??
    notWhole(column, 'column') ??
    (sheet === undefined && absSheet === undefined ? undefined : notWhole(sheet, 'sheet')) ??
    (hasFlags ? (notFlag(absRow, 'absRow') ?? notFlag(absColumn, 'absColumn')) : undefined) ??
    (hasFlags && sheet !== undefined ? notFlag(absSheet, 'absSheet') : undefined)
  );
}

/** Returns the address, or throws if it is not an address of the required type. */
export function checkAddress<A>(value: A, needs: Needs = {}): A {
  const flaw = flawOf(value);
  if (flaw) throw invalid(flaw);
  const address = value as Fields;
  const refusal = (problem: string): Error => invalid(`The address ${showAddress(address)} ${problem}.`);
  if (needs.sheet && address.sheet === undefined) throw refusal('has no sheet. Add one');
  if (needs.flags === true && address.absRow === undefined)
    throw refusal('has no absolute flags. Convert it with fromAbs()');
  if (needs.flags === false && address.absRow !== undefined)
    throw refusal('may hold offsets. Resolve it with toAbs()');
  return value;
}

/** Returns the range, or throws unless both corners are addresses of the required type. */
export function checkRange<R>(value: R, needs?: Needs): R & RangeOf<AnyAddress> {
  if (!isRange(value)) throw invalid(`Expected a range such as { first, last }, not ${show(value)}.`);
  checkSameType(checkAddress(value.first, needs), checkAddress(value.last, needs));
  return value;
}

/** Like `checkRange`, but an address stands for the range of its one cell. */
export function checkCells<A extends AnyAddress>(value: A | RangeOf<A>, needs?: Needs): RangeOf<A> {
  if (isRange(value)) return checkRange(value as RangeOf<A>, needs);
  return { first: checkAddress(value, needs), last: value };
}

export function checkSameType(a: Fields, b: Fields): void {
  if (typeName(a) === typeName(b)) return;
  throw invalid(
    `${showAddress(a)} is of type ${typeName(a)}, but ${showAddress(b)} is of type ${typeName(b)}. Convert one of them.`,
  );
}

export function checkWhole(value: number, what: string): number {
  const flaw = notWhole(value, what);
  if (flaw) throw invalid(flaw);
  return value;
}

export function showAddress({ sheet, row, column, absRow, absColumn }: Fields): string {
  const mark = (absolute?: boolean): string => (absolute === undefined ? '' : absolute ? ' [abs]' : ' [rel]');
  const start = sheet === undefined || absRow !== undefined ? '' : `sheet=${sheet}; `;
  return `(${start}row=${row}${mark(absRow)}; column=${column}${mark(absColumn)})`;
}

function notWhole(value: unknown, what: string): string | undefined {
  return Number.isSafeInteger(value) ? undefined : `The ${what} must be a whole number, not ${show(value)}.`;
}

function notFlag(value: unknown, what: string): string | undefined {
  return typeof value === 'boolean' ? undefined : `${what} must be true or false, not ${show(value)}.`;
}

import { SpanliteError } from '../errors.js';
import {
  type AbsAddress,
  type AbsRange,
  type AbsRcAddress,
  type AbsRcRange,
  type Address,
  checkAddress,
  checkRange,
  checkWhole,
  type Range,
  type RcAddress,
} from './shapes.js';

/** Makes an address as a formula refers to it. Every part is absolute unless its flag says otherwise. */
export function address(
  sheet = 0,
  row = 0,
  column = 0,
  absSheet = true,
  absRow = true,
  absColumn = true,
): Address {
  return checkAddress({ sheet, row, column, absSheet, absRow, absColumn });
}

/** Like `address`, without the sheet. */
export function rcAddress(row = 0, column = 0, absRow = true, absColumn = true): RcAddress {
  return checkAddress({ row, column, absRow, absColumn });
}

/** Makes the address of a cell. */
export function absAddress(sheet = 0, row = 0, column = 0): AbsAddress {
  return checkAddress({ sheet, row, column });
}

/** Like `absAddress`, without the sheet. */
export function absRcAddress(row = 0, column = 0): AbsRcAddress {
  return checkAddress({ row, column });
}

/** Makes a range as a formula refers to it. */
export function range(first: Address = address(), last: Address = first): Range {
  return checkRange({ first, last }, { sheet: true, flags: true });
}

/** Like `absRange`, without the sheets. */
export function absRcRange(first: AbsRcAddress = absRcAddress(), last: AbsRcAddress = first): AbsRcRange {
  checkRange({ first, last }, { flags: false });
  return { first: absRcAddress(first.row, first.column), last: absRcAddress(last.row, last.column) };
}

/** Makes a range from its top left cell and its size. A span below 1 throws `OUT_OF_RANGE`. */
export function absRange(
  sheet?: number,
  row?: number,
  column?: number,
  rowSpan?: number,
  colSpan?: number,
): AbsRange;
/** Makes a range from its top left cell and its size. A span below 1 counts as 1. */
export function absRange(first: AbsAddress, rowSpan?: number, colSpan?: number): AbsRange;
/** Makes a range from its corners. */
export function absRange(first: AbsAddress, last: AbsAddress): AbsRange;
export function absRange(
  start: AbsAddress | number = 0,
  second?: AbsAddress | number,
  third?: number,
  rowSpan = 1,
  colSpan = 1,
): AbsRange {
  if (typeof start === 'object') {
    const needs = { sheet: true, flags: false };
    if (typeof second === 'object') return checkRange({ first: start, last: second }, needs);
    return spanning(checkAddress(start, needs), second, third);
  }
  const spanned = spanning(absAddress(start, second as number | undefined, third), rowSpan, colSpan);
  if (rowSpan >= 1 && colSpan >= 1) return spanned;
  throw new SpanliteError(
    'OUT_OF_RANGE',
    `A range cannot span ${rowSpan} rows and ${colSpan} columns. Both must be at least 1.`,
  );
}

function spanning(first: AbsAddress, rowSpan = 1, colSpan = 1): AbsRange {
  const row = first.row + Math.max(checkWhole(rowSpan, 'row span'), 1) - 1;
  const column = first.column + Math.max(checkWhole(colSpan, 'column span'), 1) - 1;
  return { first, last: absAddress(first.sheet, row, column) };
}

/** Returns an address that means no cell. Every field is -1. */
export const invalidAbsAddress: AbsAddress = Object.freeze(absAddress(-1, -1, -1));
/** Returns an address that means no cell. Every field is -1. */
export const invalidAbsRcAddress: AbsRcAddress = Object.freeze(absRcAddress(-1, -1));
/** Returns a range that means no cells. Every field is -1. */
export const invalidAbsRange: AbsRange = Object.freeze({ first: invalidAbsAddress, last: invalidAbsAddress });
/** Returns a range that means no cells. Every field is -1. */
export const invalidAbsRcRange: AbsRcRange = Object.freeze({
  first: invalidAbsRcAddress,
  last: invalidAbsRcAddress,
});

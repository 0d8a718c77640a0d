import * as z from 'zod/mini';
import { invalid } from '../errors.js';
import { parse } from '../util/validate.js';
import { getName, valid } from './addresses.js';
import {
  type AbsAddress,
  type AbsRange,
  type AbsRcAddress,
  type AbsRcRange,
  type AnyAddress,
  checkAddress,
  checkRange,
  type Fields,
  type RangeOf,
} from './shapes.js';
import { columnUpperBound, type RcSize, rowUnset, rowUpperBound } from './types.js';

type Axis = 'row' | 'column';

export const sheetSize = z.object({
  rows: z.int().check(z.gte(1), z.lte(rowUpperBound)),
  cols: z.int().check(z.gte(1), z.lte(columnUpperBound)),
});

/** Whether the range covers every row, as `A:C` does. */
export function allRows(range: RangeOf<AnyAddress>): boolean {
  return isWhole(range, 'row');
}

/** Whether the range covers every column, as `1:3` does. */
export function allColumns(range: RangeOf<AnyAddress>): boolean {
  return isWhole(range, 'column');
}

/** A copy that covers every row. */
export function setAllRows<R extends RangeOf<AnyAddress>>(range: R): R {
  return withAxis(checkRange(range), 'row', rowUnset, rowUnset);
}

/** A copy that covers every column. */
export function setAllColumns<R extends RangeOf<AnyAddress>>(range: R): R {
  return withAxis(checkRange(range), 'column', rowUnset, rowUnset);
}

/** Whether the cell is in the range, edges included. An unset end is unbounded. A reversed range is empty. */
export function contains(range: AbsRange, address: AbsAddress): boolean;
/** The same test, ignoring the sheet. */
export function contains(range: AbsRcRange, address: AbsRcAddress): boolean;
export function contains(range: AbsRcRange, address: AbsRcAddress): boolean {
  const { first, last }: Record<'first' | 'last', Fields> = checkRange(range, { flags: false });
  const cell: Fields = checkAddress(address, { sheet: first.sheet !== undefined, flags: false });
  const { sheet = 0 } = cell;
  const holds = (axis: Axis): boolean => {
    const [low, high] = limitsOf(range, axis);
    return low <= cell[axis] && cell[axis] <= high;
  };
  return (first.sheet ?? sheet) <= sheet && sheet <= (last.sheet ?? sheet) && holds('row') && holds('column');
}

/** A copy with the lesser sheet, row and column in `first`. */
export function reorder<R extends AbsRcRange>(range: R): R {
  const { first, last }: Record<'first' | 'last', Fields> = checkRange(range, { flags: false });
  const corner = (pick: (a: number, b: number) => number): Fields => ({
    ...(first.sheet !== undefined && { sheet: pick(first.sheet, last.sheet as number) }),
    row: pick(first.row, last.row),
    column: pick(first.column, last.column),
  });
  return { first: corner(Math.min), last: corner(Math.max) } as R;
}

/** A copy whose unset ends are the edges of a sheet of this size: `A:C` becomes `A1:C1048576`. */
export function expand<R extends AbsRcRange>(range: R, size: RcSize): R {
  return fitToSheet(checkRange(range, { flags: false }), parse(sheetSize, size, 'sheet size'));
}

/** `expand` for arguments that have been checked. */
export function fitToSheet<R extends AbsRcRange>(range: R, { rows, cols }: RcSize): R {
  const tall = withAxis(range, 'row', ...limitsOf(range, 'row', 0, rows - 1));
  return withAxis(tall, 'column', ...limitsOf(range, 'column', 0, cols - 1));
}

/** The ends of one axis, with `least` and `most` in place of unset ones. */
export function limitsOf(
  { first, last }: AbsRcRange,
  axis: Axis,
  least = -Infinity,
  most = Infinity,
): [number, number] {
  return [first[axis] === rowUnset ? least : first[axis], last[axis] === rowUnset ? most : last[axis]];
}

/** Returns the range, or throws if it is not `valid`. `role` names it in the error. */
export function checkValid<R extends AbsRcRange>(range: R, role: string): R {
  if (valid(range)) return range;
  throw invalid(`The ${role} ${getName(range)} is reversed or off the sheet. See reorder() and valid().`);
}

/** Like `checkValid`, for a range that must not span sheets. */
export function checkOneSheet<R extends AbsRcRange>(range: R, role: string): R {
  const { first, last }: Record<'first' | 'last', Fields> = checkValid(range, role);
  if (first.sheet === last.sheet) return range;
  throw invalid(`The ${role} ${getName(range)} spans several sheets. Give one for each sheet.`);
}

function isWhole(range: RangeOf<AnyAddress>, axis: Axis): boolean {
  const { first, last } = checkRange(range);
  return first[axis] === rowUnset && last[axis] === rowUnset;
}

function withAxis<R extends RangeOf<AnyAddress>>(
  { first, last }: R,
  axis: Axis,
  low: number,
  high: number,
): R {
  return { first: { ...first, [axis]: low }, last: { ...last, [axis]: high } } as R;
}

// What addresses and ranges have in common. Each function accepts every type for which it makes sense.
import { invalid, show } from '../errors.js';
import {
  type AbsAddress,
  type AbsRange,
  type AbsRcAddress,
  type AbsRcRange,
  type Address,
  type AddressOrRange,
  type AnyAddress,
  checkAddress,
  checkCells,
  checkRange,
  checkSameType,
  showAddress,
  type Fields,
  flawOf,
  isRange,
  type Needs,
  type Range,
  type RangeOf,
  type RcAddress,
  typeName,
} from './shapes.js';
import { columnUnset, columnUpperBound, rowUnset, rowUpperBound } from './types.js';

/**
 * Whether every part is within its limits and, for an `AbsRange` or an `AbsRcRange`, the corners are in order.
 * It never throws.
 */
export function valid(value: AddressOrRange): boolean {
  if (!isRange(value)) return flawOf(value) === undefined && withinLimits(value);
  const { first, last }: Record<'first' | 'last', Fields> = value;
  if (flawOf(first) || flawOf(last) || typeName(first) !== typeName(last)) return false;
  if (!withinLimits(first) || !withinLimits(last)) return false;
  if (first.absRow !== undefined) return true;
  const inOrder = (low: number, high: number): boolean =>
    low <= high || (first.sheet === undefined && low === rowUnset);
  return (
    (first.sheet ?? 0) <= (last.sheet ?? 0) &&
    inOrder(first.row, last.row) &&
    inOrder(first.column, last.column)
  );
}

function withinLimits({
  sheet = 0,
  row,
  column,
  absSheet = true,
  absRow = true,
  absColumn = true,
}: Fields): boolean {
  return (
    (sheet >= 0 || !absSheet) &&
    row >= (absRow ? 0 : -rowUpperBound) &&
    row <= rowUnset &&
    column >= (absColumn ? 0 : -columnUpperBound) &&
    column <= columnUnset
  );
}

/**
 * Adds the origin to the relative parts. An unset axis stays unset, and an origin on a negative sheet, such as
 * `globalScope`, passes that sheet on. The result may be off the sheet. Check it with `valid`.
 *
 * @example
 * ```ts
 * import { absAddress, address, toAbs } from 'spanlite/sheet';
 *
 * const cellAbove = address(0, -1, 0, true, false, false);
 * toAbs(cellAbove, absAddress(0, 5, 2)); // => { sheet: 0, row: 4, column: 2 }
 * ```
 */
export function toAbs(address: Address, origin: AbsAddress): AbsAddress;
/** Resolves both corners. They stay in the order written. Use `reorder` to sort them. */
export function toAbs(range: Range, origin: AbsAddress): AbsRange;
/** Resolves an address without a sheet. */
export function toAbs(address: RcAddress, origin: AbsRcAddress): AbsRcAddress;
export function toAbs(value: AddressOrRange, origin: AbsRcAddress): AddressOrRange {
  return mapCorners(value, { flags: true }, ({ sheet, row, column, absSheet, absRow, absColumn }) => {
    const base = checkAddress(origin, { sheet: sheet !== undefined, flags: false }) as AbsAddress;
    const cell = {
      row: absRow || row > rowUpperBound ? row : base.row + row,
      column: absColumn || column > columnUpperBound ? column : base.column + column,
    };
    if (sheet === undefined) return cell;
    return { sheet: base.sheet < 0 ? base.sheet : absSheet ? sheet : base.sheet + sheet, ...cell };
  });
}

/** The same cell as a formula would refer to it, with every part absolute. */
export function fromAbs(address: AbsAddress): Address;
/** The same range as a formula would refer to it, with every part absolute. */
export function fromAbs(range: AbsRange): Range;
/** The same cell as a formula would refer to it, without a sheet. */
export function fromAbs(address: AbsRcAddress): RcAddress;
export function fromAbs(value: AddressOrRange): AddressOrRange {
  return mapCorners(value, { flags: false }, (corner) => withFlags(corner, true));
}

/** Leaves out the sheet. */
export function toRc(address: AbsAddress): AbsRcAddress;
/** Leaves out the sheets. */
export function toRc(range: AbsRange): AbsRcRange;
/** Leaves out the sheet and its flag. */
export function toRc(address: Address): RcAddress;
export function toRc(value: AddressOrRange): AddressOrRange {
  return mapCorners(value, {}, ({ row, column, absRow, absColumn }) =>
    absRow === undefined ? { row, column } : { row, column, absRow, absColumn },
  );
}

/** A copy with every flag set to `absolute`. The numbers stay, so it usually names other cells. */
export function setAbsolute<T extends RcAddress | Range>(value: T, absolute: boolean): T {
  if (typeof absolute !== 'boolean')
    throw invalid(`setAbsolute() takes true or false, not ${show(absolute)}.`);
  return mapCorners(value, { flags: true }, (corner) => withFlags(corner, absolute)) as T;
}

function withFlags({ sheet, row, column }: Fields, absolute: boolean): Fields {
  const flags = { absRow: absolute, absColumn: absolute };
  return sheet === undefined
    ? { row, column, ...flags }
    : { sheet, row, column, absSheet: absolute, ...flags };
}

/**
 * Returns -1, 0 or 1, for `sort`. Addresses order by their flags, relative first, and then by sheet, row and column;
 * ranges by `first` and then `last`.
 */
export function compare<T extends AddressOrRange>(a: T, b: T): number {
  const check = (value: AddressOrRange): RangeOf<AnyAddress> =>
    isRange(a) ? checkRange(value) : checkCells(checkAddress(value));
  const [left, right] = [check(a), check(b)];
  checkSameType(left.first, right.first);
  return compareChecked(left, right);
}

/** `compare` for ranges that are known to be of one type. */
export function compareChecked(a: RangeOf<AnyAddress>, b: RangeOf<AnyAddress>): number {
  return Math.sign(difference(a.first, b.first) || difference(a.last, b.last) || 0);
}

/** A field that both lack compares as NaN, which is falsy like 0, so the next field decides. */
function difference(a: Fields, b: Fields): number {
  return (
    Number(a.absSheet) - Number(b.absSheet) ||
    Number(a.absRow) - Number(b.absRow) ||
    Number(a.absColumn) - Number(b.absColumn) ||
    Number(a.sheet) - Number(b.sheet) ||
    a.row - b.row ||
    a.column - b.column
  );
}

/** Whether both are of one type and agree in every field. */
export function equals<T extends AddressOrRange>(a: T, b: T): boolean {
  return hash(a) === hash(b);
}

/** A key for a `Map` or a `Set`: the same for equal values, and different for all others. */
export function hash(value: AddressOrRange): string {
  const { first, last } = checkCells(value);
  const keyOf = ({ sheet, row, column, absSheet, absRow, absColumn }: Fields): string =>
    [sheet, row, column, absSheet, absRow, absColumn].join();
  return isRange(value) ? `${keyOf(first)}:${keyOf(last)}` : keyOf(first);
}

/** Text for a log, such as `(sheet=0; row=1; column=2)`. Use `printReference` for the text of a formula. */
export function getName(value: AddressOrRange): string {
  const { first, last } = checkCells(value);
  return isRange(value) ? `${showAddress(first)}-${showAddress(last)}` : showAddress(first);
}

function mapCorners(value: AddressOrRange, needs: Needs, change: (corner: Fields) => Fields): AddressOrRange {
  const { first, last } = checkCells(value, needs);
  const changed = isRange(value) ? { first: change(first), last: change(last) } : change(first);
  return changed as AnyAddress | RangeOf<AnyAddress>;
}

export { compare, equals, fromAbs, getName, hash, setAbsolute, toAbs, toRc, valid } from './addresses.js';
export {
  absAddress,
  absRange,
  absRcAddress,
  absRcRange,
  address,
  invalidAbsAddress,
  invalidAbsRange,
  invalidAbsRcAddress,
  invalidAbsRcRange,
  range,
  rcAddress,
} from './constructors.js';
export { type Cells, type Dependency, DirtyCellTracker } from './dirty-cell-tracker.js';
export { type IterateOptions, iterateRange, type RangeCell } from './iterate.js';
export { allColumns, allRows, contains, expand, reorder, setAllColumns, setAllRows } from './ranges.js';
export { getColumnName } from './references/cells.js';
export type { ReferenceOptions, Syntax } from './references/context.js';
export { parseReference, type Reference } from './references/parse.js';
export { printReference } from './references/print.js';
export type { TableReference } from './references/tables.js';
export { AddressSet, RangeSet } from './sets.js';
export type {
  AbsAddress,
  AbsRange,
  AbsRcAddress,
  AbsRcRange,
  Address,
  AddressOrRange,
  AnyAddress,
  Range,
  RangeOf,
  RcAddress,
} from './shapes.js';
export { StringPool } from './string-pool.js';
export {
  type CellValueType,
  columnUnset,
  columnUpperBound,
  emptyStringId,
  type FormulaError,
  type FormulaGroup,
  formulaGroup,
  getFormulaErrorName,
  globalScope,
  invalidSheet,
  type RcDirection,
  type RcSize,
  rowUnset,
  rowUpperBound,
  type SheetCellType as CellType,
  type SheetValueType as ValueType,
  type TableArea,
} from './types.js';
export type { FormulaResult, WorkbookCell } from './workbook/grid.js';
export type { DefinedName } from './workbook/names.js';
export type { FormulaOperator, FormulaToken } from './workbook/tokens.js';
export { type FormulaOptions, type NameOptions, Workbook } from './workbook/workbook.js';

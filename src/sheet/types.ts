import * as z from 'zod/mini';
import { invalid, show } from '../errors.js';
import { parse } from '../util/validate.js';

/** The row of a reference that names none, as in `A:C`. */
export const rowUnset = 2147483638;
/** The column of a reference that names none, as in `1:3`. */
export const columnUnset: typeof rowUnset = rowUnset;
/** The greatest row that `toAbs` takes for an offset. */
export const rowUpperBound = 2147483637;
/** The greatest column that `toAbs` takes for an offset. */
export const columnUpperBound = 82595498;
/** In place of a sheet: the whole workbook. */
export const globalScope = -1;
/** In place of a sheet: one that does not exist. */
export const invalidSheet = -2;
/** The identifier of `''`, and of a string that a pool does not hold. */
export const emptyStringId = 4294967295;

/** What a cell holds. */
export type SheetCellType = 'unknown' | 'string' | 'numeric' | 'formula' | 'boolean' | 'empty';

/** What a cell shows: a formula counts as its result. */
export type CellValueType = 'unknown' | 'string' | 'numeric' | 'error' | 'boolean' | 'empty';

/** The kind of a plain value. */
export type SheetValueType = 'none' | 'string' | 'numeric' | 'boolean' | 'empty';

/** Some of a table's rows. A list of these stands for a mixture: `[]` is none, and the three together are all. */
export type TableArea = 'headers' | 'data' | 'totals';

/** `'horizontal'` visits A1, B1, A2, B2; `'vertical'` visits A1, A2, B1, B2. */
export type RcDirection = 'horizontal' | 'vertical';

/** A number of rows and columns. */
export interface RcSize {
  /** The number of rows. */
  readonly rows: number;
  /** The number of columns. */
  readonly cols: number;
}

/** What the cells of an array formula have in common. */
export interface FormulaGroup {
  /** The rows and columns that the group covers. */
  readonly size: RcSize;
  /** The same for all cells of the group. */
  readonly identity: number;
  /** False for a cell that is in no group. */
  readonly grouped: boolean;
}

const formulaGroupFields = z.object({
  size: z.prefault(z.object({ rows: z.int().check(z.nonnegative()), cols: z.int().check(z.nonnegative()) }), {
    rows: 0,
    cols: 0,
  }),
  identity: z._default(z.number(), 0),
  grouped: z._default(z.boolean(), false),
});

/** Makes a formula group, or copies one. The defaults are those of a cell that is in none. */
export function formulaGroup(fields: Partial<FormulaGroup> = {}): FormulaGroup {
  return parse(formulaGroupFields, fields, 'formula group');
}

/** Why a formula has no value. The errors up to `'generalError'` are ixion's, and the rest come from newer spreadsheets. */
export type FormulaError =
  | 'noError'
  | 'refResultNotAvailable'
  | 'divisionByZero'
  | 'invalidExpression'
  | 'nameNotFound'
  | 'noRangeIntersection'
  | 'invalidValueType'
  | 'noValueAvailable'
  | 'noResultError'
  | 'stackError'
  | 'generalError'
  | 'spillError'
  | 'calcError'
  | 'fieldError'
  | 'blockedError'
  | 'connectError'
  | 'busyError'
  | 'unknownError'
  | 'externalError'
  | 'pythonError'
  | 'timeoutError'
  | 'gettingData'
  | 'parseError';

export const ERROR_NAMES: Record<FormulaError, string> = {
  noError: '',
  refResultNotAvailable: '#REF!',
  divisionByZero: '#DIV/0!',
  invalidExpression: '#NUM!',
  nameNotFound: '#NAME?',
  noRangeIntersection: '#NULL!',
  invalidValueType: '#VALUE!',
  noValueAvailable: '#N/A',
  noResultError: '#ERR!',
  stackError: '#ERR!',
  generalError: '#ERR!',
  spillError: '#SPILL!',
  calcError: '#CALC!',
  fieldError: '#FIELD!',
  blockedError: '#BLOCKED!',
  connectError: '#CONNECT!',
  busyError: '#BUSY!',
  unknownError: '#UNKNOWN!',
  externalError: '#EXTERNAL!',
  pythonError: '#PYTHON!',
  timeoutError: '#TIMEOUT!',
  gettingData: '#GETTING_DATA',
  parseError: '#ERROR!',
};

/** The text that a cell shows for an error, such as `#DIV/0!`. */
export function getFormulaErrorName(error: FormulaError): string {
  if (Object.hasOwn(ERROR_NAMES, error)) return ERROR_NAMES[error];
  throw invalid(
    `There is no formula error ${show(error)}; there are ${Object.keys(ERROR_NAMES).join(', ')}.`,
  );
}

import * as z from 'zod/mini';
import { parse } from '../../util/validate.js';
import { sheetSize } from '../ranges.js';
import { type AbsAddress, checkAddress } from '../shapes.js';
import type { RcSize } from '../types.js';

/** A way to write references: `Data!A1`, `Data!R1C1`, `$Data.A1`, `[$Data.A1]`, or ODF's cell range address. */
export type Syntax = 'excelA1' | 'excelR1C1' | 'calcA1' | 'odff' | 'odfCra';

/** Options of `parseReference` and `printReference`. One object can serve both. */
export interface ReferenceOptions {
  /** The default is `'excelA1'`. */
  syntax?: Syntax;
  /** The cell whose formula holds the reference. The default is A1 of the first sheet. */
  origin?: AbsAddress;
  /** The names of the sheets, in order. */
  sheets?: readonly string[];
  /** The size of a sheet. The default is 1,048,576 × 16,384. */
  size?: RcSize;
  /** For parsing: the names that are functions, in any case, in place of the built-in ones. */
  functions?: readonly string[];
  /** For printing: whether to name the sheet. By default it is named unless it is the origin's. */
  includeSheet?: boolean;
}

/** The options, checked and with their defaults. */
export type Context = ReferenceOptions &
  Required<Pick<ReferenceOptions, 'syntax' | 'origin' | 'sheets' | 'size'>> & {
    /** Whether a sheet may be named in another letter case, as in a workbook's formulas. */
    ignoresCase?: boolean;
  };

export const EXCEL_SIZE: RcSize = { rows: 1048576, cols: 16384 };

export const syntaxName = z.enum(['excelA1', 'excelR1C1', 'calcA1', 'odff', 'odfCra']);

const referenceOptions = z.strictObject({
  syntax: z._default(syntaxName, 'excelA1'),
  origin: z._default(z.custom<AbsAddress>(), { sheet: 0, row: 0, column: 0 }),
  sheets: z._default(z.array(z.string().check(z.minLength(1))), []),
  size: z._default(sheetSize, EXCEL_SIZE),
  functions: z.optional(z.array(z.string())),
  includeSheet: z.optional(z.boolean()),
});

export function contextOf(options: ReferenceOptions): Context {
  const context = parse(referenceOptions, options, 'reference options');
  checkAddress(context.origin, { sheet: true, flags: false });
  return context;
}

export function isExcel(syntax: Syntax): boolean {
  return syntax === 'excelA1' || syntax === 'excelR1C1';
}

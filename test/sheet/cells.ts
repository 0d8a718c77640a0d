import { parseReference, toAbs, absAddress, range, type AbsRange } from 'spanlite/sheet';

export const SHEETS = ['Sheet1', 'Data', 'Out'];

/** The cells that Excel text names, such as `Data!A1:B2`. */
export function cells(text: string): AbsRange {
  const found = parseReference(text, { sheets: SHEETS });
  if (found.kind === 'cell') return toAbs(range(found.address), absAddress());
  if (found.kind === 'range') return toAbs(found.range, absAddress());
  throw new Error(`${text} is of kind ${found.kind}`);
}

import * as z from 'zod/mini';
import { parse } from '../../util/validate.js';
import type { TableArea } from '../types.js';

/** Some rows and columns of a named table, as in `Sales[[#Totals],[Qty]:[Price]]`. */
export interface TableReference {
  /** Absent for the table that holds the formula. */
  readonly name?: string;
  /** Absent for all columns. */
  readonly columnFirst?: string;
  /** Absent unless there are several columns. */
  readonly columnLast?: string;
  /** The parser returns them in the order headers, data, totals. */
  readonly areas: readonly TableArea[];
}

const AREAS = ['headers', 'data', 'totals'] as const;
const SPECIFIERS = { headers: '#Headers', data: '#Data', totals: '#Totals' };
const ALL = '#All';

const NAME = String.raw`[^[\]'!:]*`;
/** An apostrophe takes the special meaning from the character after it. */
export const TABLE_ITEM = String.raw`(?:[^[\]']|'[[\]#']|'(?![[\]#']))*`;
const TABLE = new RegExp(String.raw`^(${NAME})\[(.*)\]$`, 's');
const ONE_ITEM = new RegExp(`^${TABLE_ITEM}$`);
const LISTED_ITEM = new RegExp(
  String.raw`\[(${TABLE_ITEM})\](?::\[(${TABLE_ITEM})\])?(?:\s*,\s*(?=\[)|$)`,
  'gy',
);

const tableReference = z
  .object({
    name: z.optional(
      z.string().check(z.regex(new RegExp(`^${NAME}$`), "a table's name cannot hold [ ] ' ! or :")),
    ),
    columnFirst: z.optional(z.string()),
    columnLast: z.optional(z.string()),
    areas: z.array(z.enum(AREAS)),
  })
  .check(
    z.refine((table) => table.columnFirst || !table.columnLast, {
      path: ['columnLast'],
      error: 'it needs a columnFirst',
    }),
  );

/** Returns undefined for text that is not a table reference. */
export function parseTable(text: string): TableReference | undefined {
  const [, name, body] = TABLE.exec(text) ?? [];
  const items = body === undefined ? undefined : splitItems(body);
  if (!items) return undefined;
  const isSpecifier = (item: string[]): boolean => item.length === 1 && item[0].startsWith('#');
  const [columns = [], ...surplus] = items.filter((item) => !isSpecifier(item));
  if (surplus.length > 0 || columns.some((column) => column === '' || column.startsWith('#')))
    return undefined;

  const written = items.filter(isSpecifier).map(([specifier]) => specifier.toLowerCase());
  const has = (specifier: string): boolean => written.includes(specifier.toLowerCase());
  const areas = AREAS.filter((area) => has(ALL) || has(SPECIFIERS[area]));
  const [columnFirst, columnLast] = columns.map((column) => column.replace(/'([[\]#'])/g, '$1'));
  return {
    ...(name && { name }),
    ...(columnFirst && { columnFirst }),
    ...(columnLast && { columnLast }),
    areas: areas.length === 0 && columnFirst ? ['data'] : areas,
  };
}

/** Returns each item between the commas: a specifier, a column, or two columns. */
function splitItems(body: string): string[][] | undefined {
  if (body === '') return [];
  if (ONE_ITEM.test(body)) return [[body]];
  const matches = [...body.trim().matchAll(LISTED_ITEM)];
  if (matches.map(([whole]) => whole).join('') !== body.trim()) return undefined;
  return matches.map(([, first, last]) => (last === undefined ? [first] : [first, last]));
}

export function printTable(table: TableReference): string {
  const { name = '', columnFirst, columnLast, areas } = parse(tableReference, table, 'table reference');
  const columns = [columnFirst, columnLast].flatMap((column) =>
    column ? column.replace(/[[\]#']/g, "'$&") : [],
  );
  let specifiers = AREAS.filter((area) => areas.includes(area)).map((area) => SPECIFIERS[area]);
  if (specifiers.length === AREAS.length) specifiers = [ALL];
  if (columns.length > 0 && specifiers.join() === SPECIFIERS.data) specifiers = [];

  const items = [...specifiers, ...columns];
  if (items.length <= 1) return `${name}[${items.join()}]`;
  const listed = columns.length > 0 ? [...specifiers, columns.join(']:[')] : specifiers;
  return `${name}[[${listed.join('],[')}]]`;
}

// Checks for the small option objects of calls that run in loops, where zod would cost more than the call.
import type { Relation } from '../rtree/query/query.js';
import { invalid, show } from '../errors.js';
import type { Coordinate } from '../storage/tables/entry-table.js';
import type { Label } from '../util/labels.js';
import { checkLabel, checkOptions } from '../util/validate.js';
import { isDate } from '../util/values.js';
import type { Shape } from './shape.js';

/** The groups that a query is limited to: one, a list without repeats, or undefined for all. */
export type GroupFilter = Label | readonly Label[] | undefined;

export interface Filter {
  group: GroupFilter;
  relation: Relation;
  minLength: number | bigint;
  limit: number;
}

const NO_FILTER: Filter = { group: undefined, relation: 'overlaps', minLength: 0, limit: Infinity };

export const QUERY_OPTIONS = ['group', 'relation', 'minLength', 'limit'];
const FIND_OPTIONS = [...QUERY_OPTIONS, 'where'];

export function parseQuery(query: unknown): Filter {
  return query === undefined ? NO_FILTER : parseFilter(checkOptions(query, QUERY_OPTIONS));
}

/** Reads the options of a search from an object that has passed `checkOptions`. */
export function parseFilter(given: Record<string, unknown>): Filter {
  const { group, relation = 'overlaps', minLength = 0, limit = Infinity } = given;
  if (relation !== 'overlaps' && relation !== 'within' && relation !== 'contains') {
    throw invalid(`relation must be 'overlaps', 'within' or 'contains', not ${show(relation)}.`);
  }
  return {
    group: parseGroup(group),
    relation,
    minLength: parseDistance(minLength, 'minLength'),
    limit: parseLimit(limit),
  };
}

/** The caller's filter on whole entries. */
export type Where = (entry: object, distance?: number | bigint) => unknown;

export function parseFindQuery(query: unknown): [Filter, Where | undefined] {
  if (query === undefined) return [NO_FILTER, undefined];
  const given = checkOptions(query, FIND_OPTIONS);
  return [parseFilter(given), parseWhere(given.where)];
}

export function parseWhere(where: unknown): Where | undefined {
  if (where === undefined || typeof where === 'function') return where as Where | undefined;
  throw invalid(`where must be a function, not ${show(where)}.`);
}

export function parseGroup(group: unknown): GroupFilter {
  if (group === undefined) return undefined;
  if (!Array.isArray(group)) return checkLabel(group, 'group');
  return Array.from(new Set(group), (name) => checkLabel(name, 'group'));
}

export function parseFlag(flag: unknown, name: string, byDefault: boolean): boolean {
  if (flag === undefined || typeof flag === 'boolean') return flag ?? byDefault;
  throw invalid(`${name} must be true or false, not ${show(flag)}.`);
}

/** Reads `(begin?, end?, options?)` or `(options)` on a line. An end that is left out is open. */
export function parseOpenRange(
  shape: Shape,
  args: unknown[],
  known: string[],
): [Coordinate[], Record<string, unknown>] {
  const [first] = args;
  const isKey = typeof first !== 'object' || isDate(first) || 'epochMilliseconds' in Object(first);
  const [begin = -Infinity, end = Infinity, options] =
    args.length === 1 && !isKey ? [undefined, undefined, first] : args;
  return [shape.parseRange([begin, end]), checkOptions(options, known)];
}

export function parseLimit(limit: unknown): number {
  if (limit === Infinity || (Number.isInteger(limit) && (limit as number) >= 0)) return limit as number;
  throw invalid(`limit must be a whole number from 0, or Infinity, not ${show(limit)}.`);
}

export function parseDistance(distance: unknown, name: string): number | bigint {
  if ((typeof distance === 'number' || typeof distance === 'bigint') && distance >= 0) return distance;
  throw invalid(`${name} must be a number from 0, not ${show(distance)}.`);
}

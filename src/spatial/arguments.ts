// Checks for the small option objects of calls that run in loops, where zod would cost more than the call.
import type { Relation } from '../rtree/query/query.js';
import { invalid, show } from '../errors.js';
import type { Label } from '../util/labels.js';
import { checkLabel, checkOptions } from '../util/validate.js';

export interface Filter {
  group: Label | undefined;
  relation: Relation;
  limit: number;
}

const NO_FILTER: Filter = { group: undefined, relation: 'overlaps', limit: Infinity };

const QUERY_OPTIONS = ['group', 'relation', 'limit'];
const FIND_OPTIONS = [...QUERY_OPTIONS, 'where'];

export function parseQuery(query: unknown): Filter {
  if (query === undefined) return NO_FILTER;
  const { group, relation = 'overlaps', limit = Infinity } = checkOptions(query, QUERY_OPTIONS);
  if (relation !== 'overlaps' && relation !== 'within' && relation !== 'contains') {
    throw invalid(`relation must be 'overlaps', 'within' or 'contains', not ${show(relation)}.`);
  }
  return { group: parseGroup(group), relation, limit: parseLimit(limit) };
}

/** A test of whole entries that the caller gave. */
export type Where = (entry: object) => unknown;

export function parseFindQuery(query: unknown): [Filter, Where | undefined] {
  if (query === undefined) return [NO_FILTER, undefined];
  const { where, group, relation, limit } = checkOptions(query, FIND_OPTIONS);
  return [parseQuery({ group, relation, limit }), parseWhere(where)];
}

export function parseWhere(where: unknown): Where | undefined {
  if (where === undefined || typeof where === 'function') return where as Where | undefined;
  throw invalid(`where must be a function, not ${show(where)}.`);
}

export function parseGroup(group: unknown): Label | undefined {
  return group === undefined ? undefined : checkLabel(group, 'group');
}

export function parseLimit(limit: unknown): number {
  if (limit === Infinity || (Number.isInteger(limit) && (limit as number) >= 0)) return limit as number;
  throw invalid(`limit must be a whole number from 0, or Infinity, not ${show(limit)}.`);
}

export function parseDistance(distance: unknown, name: string): number | bigint {
  if ((typeof distance === 'number' || typeof distance === 'bigint') && distance >= 0) return distance;
  throw invalid(`${name} must be a number from 0, not ${show(distance)}.`);
}

// The two orders of a segment tree's `scan`.
import { invalid, show } from '../../errors.js';
import { type Cursor, streamByBegin } from '../../rtree/query/page.js';
import type { Coordinate, EntryRow } from '../../storage/tables/entry-table.js';
import { checkLabel, checkOptions } from '../../util/validate.js';
import { type Filter, parseFilter, parseFlag, QUERY_OPTIONS } from '../arguments.js';
import type { Searcher } from '../searcher.js';
import { segmentsByGroup } from './by-group.js';

const SCAN_OPTIONS = [...QUERY_OPTIONS, 'order', 'reverse', 'after'];

/** Checks the options at once, and returns the lazy rows together with the limit. */
export function scanRows(
  searcher: Searcher,
  range: Coordinate[] | undefined,
  options: unknown,
): [rows: Iterable<EntryRow>, limit: number] {
  const given = checkOptions(options, SCAN_OPTIONS);
  const filter = parseFilter(given);
  const { order = 'group' } = given;
  const reverse = parseFlag(given.reverse, 'reverse', false);
  if (order === 'begin')
    return [rowsByBegin(searcher, range, filter, reverse, parseCursor(searcher, given.after)), filter.limit];
  if (order !== 'group') throw invalid(`order must be 'group' or 'begin', not ${show(order)}.`);
  if (reverse || given.after !== undefined) throw invalid("reverse and after need order: 'begin'.");
  return [rowsByGroup(searcher, range, filter), filter.limit];
}

function parseCursor({ set }: Searcher, after: unknown): Cursor | undefined {
  if (after === undefined) return undefined;
  if (typeof after !== 'object' || after === null)
    throw invalid(`after must be an entry or its { begin, id }, not ${show(after)}.`);
  const { begin, id } = after as Record<string, unknown>;
  return { begin: set.shape.axes[0].keys.parse(begin, 'after.begin'), id: checkLabel(id, 'id') };
}

function* rowsByGroup(
  searcher: Searcher,
  range: Coordinate[] | undefined,
  filter: Filter,
): Generator<EntryRow> {
  const { set } = searcher;
  for (const [, segments] of segmentsByGroup(set, searcher.rangeQuery(range, filter), filter.group))
    for (const segment of segments) yield set.rowAt(segment);
}

function* rowsByBegin(
  searcher: Searcher,
  range: Coordinate[] | undefined,
  filter: Filter,
  reverse: boolean,
  after: Cursor | undefined,
): Generator<EntryRow> {
  const { set } = searcher;
  const query = searcher.rangeQuery(range, filter);
  for (const place of streamByBegin(set.forest, query, set.shape.axes[0].keys, {
    reverse,
    after,
    limit: filter.limit,
  }))
    yield set.rowAt(place);
}

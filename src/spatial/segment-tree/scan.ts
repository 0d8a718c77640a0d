// The two orders of a segment tree's `scan`.
import { invalid, show } from '../../errors.js';
import { type Cursor, streamByBegin } from '../../rtree/query/page.js';
import type { Coordinate, EntryRow } from '../../storage/tables/entry-table.js';
import { encodePayload } from '../../util/json.js';
import { compareIds } from '../../util/labels.js';
import { checkLabel, checkOptions } from '../../util/validate.js';
import { type Filter, parseFilter, parseFlag, QUERY_OPTIONS } from '../arguments.js';
import type { Searcher } from '../searcher.js';
import { segmentsByGroup } from './by-group.js';

const SCAN_OPTIONS = [...QUERY_OPTIONS, 'order', 'reverse', 'after'];

interface After extends Cursor {
  /** The whole entry, if the caller gave it and ids can repeat. */
  row?: EntryRow;
}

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

function parseCursor({ set }: Searcher, after: unknown): After | undefined {
  if (after === undefined) return undefined;
  if (typeof after !== 'object' || after === null)
    throw invalid(`after must be an entry or its { begin, id }, not ${show(after)}.`);
  const { keys } = set.shape.axes[0];
  const { begin, id, end, group, data } = after as Record<string, unknown>;
  const cursor = { begin: keys.parse(begin, 'after.begin'), id: checkLabel(id, 'id') };
  if (!set.storage.countEqual || end === undefined) return cursor;
  const row = {
    id: cursor.id,
    coordinates: [cursor.begin, keys.parse(end, 'after.end')],
    group: group === undefined ? null : checkLabel(group, 'group'),
    data: data === undefined ? null : encodePayload(data),
  };
  return { ...cursor, row };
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
  after: After | undefined,
): Generator<EntryRow> {
  const { set } = searcher;
  const query = searcher.rangeQuery(range, filter);
  function* rows(limit: number): Generator<EntryRow> {
    const paging = { reverse, after, withTies: after?.row !== undefined, limit };
    for (const place of streamByBegin(set.forest, query, set.shape.axes[0].keys, paging))
      yield set.rowAt(place);
  }
  if (!set.storage.countEqual) return yield* rows(filter.limit);

  // Where ids can repeat, a page can end among entries with one begin and one id. So those need an order too.
  const compare = (a: EntryRow, b: EntryRow): number => (reverse ? compareTied(b, a) : compareTied(a, b));
  const last = after?.row;
  for (const tied of tiedRuns(rows(Infinity))) {
    tied.sort(compare);
    yield* last && isTied(last, tied[0]) ? tied.filter((row) => compare(row, last) > 0) : tied;
  }
}

function* tiedRuns(rows: Iterable<EntryRow>): Generator<EntryRow[]> {
  let run: EntryRow[] = [];
  for (const row of rows) {
    if (run.length > 0 && !isTied(run[0], row)) {
      yield run;
      run = [];
    }
    run.push(row);
  }
  if (run.length > 0) yield run;
}

function isTied(a: EntryRow, b: EntryRow): boolean {
  return a.id === b.id && a.coordinates[0] === b.coordinates[0];
}

/** Compares by end, then by group, then by the text of the data. */
function compareTied(a: EntryRow, b: EntryRow): number {
  if (a.coordinates[1] !== b.coordinates[1]) return a.coordinates[1] < b.coordinates[1] ? -1 : 1;
  return compareIds(a.group ?? -Infinity, b.group ?? -Infinity) || compareIds(a.data ?? '', b.data ?? '');
}

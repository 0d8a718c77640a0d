// Passes over a line one group at a time, in the order of their names.
import type { BoxQuery } from '../../rtree/query/query.js';
import { linkTo, type Place, type Segment, streamSegments } from '../../rtree/query/stream.js';
import { countMatches, visit } from '../../rtree/query/visit.js';
import { lazyResult } from '../../storage/lazy-result.js';
import type { Coordinate } from '../../storage/tables/entry-table.js';
import { compareByCodePoint, type Label } from '../../util/labels.js';
import type { GroupFilter } from '../arguments.js';
import type { EntrySet } from '../entries/entry-set.js';
import { LAST_UNPOOLED, NO_GROUP, UNGROUPED } from '../entries/groups.js';
import type { Searcher } from '../searcher.js';
import type { Shape } from '../shape.js';
import type { CountedRange } from './sweep.js';
import { checkOptions } from '../../util/validate.js';
import { isDate } from '../../util/values.js';

/** With this few hits, learning their groups from their rows beats asking each of many groups. */
const FEW_HITS = 1000;

interface NumberedGroup {
  name: Label | undefined;
  number: number;
}

/** The arguments of a sweep. An end that is left out is open, and the options may stand alone. */
export function parseSweep(
  shape: Shape,
  args: unknown[],
  known: string[],
): [Coordinate[], Record<string, unknown>] {
  const isAlone = args.length === 1 && typeof args[0] === 'object' && !isDate(args[0]);
  const [begin = -Infinity, end = Infinity, options] = isAlone ? [undefined, undefined, args[0]] : args;
  return [shape.parseRange([begin, end]), checkOptions(options, known)];
}

/** Runs `sweep` over each group in turn, or `only` over some, as a lazy result. */
export function sweepGroups(
  searcher: Searcher,
  range: Coordinate[],
  only: GroupFilter,
  sweep: (segments: Iterable<Segment>) => Iterable<CountedRange>,
  toResult: (begin: unknown, end: unknown, count: number) => object,
): Generator<object, void, undefined> {
  const { set } = searcher;
  const { keys } = set.shape.axes[0];
  function* results(): Generator<object> {
    const query = searcher.rangeQuery(range, { group: only });
    for (const [group, segments] of segmentsByGroup(set, query, only)) {
      for (const { begin, end, count } of sweep(segments)) {
        const result: { group?: Label } = toResult(keys.format(begin), keys.format(end), count);
        if (group !== undefined) result.group = group;
        yield result;
      }
    }
  }
  return searcher.read(() => lazyResult(set.index, results()));
}

/**
 * For each group in order, its name and its matches by begin. Entries without a group come first.
 * `only` names the groups that the query is kept to, if any.
 */
export function* segmentsByGroup(
  set: EntrySet,
  query: BoxQuery,
  only: GroupFilter,
): Generator<[Label | undefined, Iterable<Segment>]> {
  for (const { name, number } of groupsInOrder(set, query, only)) {
    const ofGroup = { ...query, groupLow: number, groupHigh: number, groups: undefined };
    yield [name, streamSegments(set.forest, ofGroup, set.shape.axes[0].keys.read)];
  }
}

function* groupsInOrder(set: EntrySet, query: BoxQuery, only: GroupFilter): Generator<NumberedGroup> {
  if (query.groupLow === NO_GROUP) return;
  if (only === undefined) yield { name: undefined, number: UNGROUPED };
  const names = only === undefined ? groupsOfFewHits(set, query) : [only].flat();
  if (!names) return yield* set.groups.all();
  for (const name of names.sort(compareByCodePoint))
    yield { name, number: set.groups.numberOf(name) ?? NO_GROUP };
}

/** The groups of the query's matches, or undefined if it is cheaper to ask every group. */
function groupsOfFewHits(set: EntrySet, query: BoxQuery): Label[] | undefined {
  const { forest } = set;
  if (set.index.head.groups <= LAST_UNPOOLED || countMatches(forest, query, FEW_HITS) === FEW_HITS)
    return undefined;
  const places: Place[] = [];
  visit(forest, query, (leaf, slot) => places.push({ leaf: linkTo(leaf), slot }) > 0);
  return [...new Set(places.map((place) => set.rowAt(place).group))].filter((name) => name !== null);
}

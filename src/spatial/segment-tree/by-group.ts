// Passes over a line one group at a time, in the order of their names.
import type { BoxQuery } from '../../rtree/query/query.js';
import { search } from '../../rtree/query/search.js';
import { type Segment, streamSegments } from '../../rtree/query/stream.js';
import { lazyResult } from '../../storage/lazy-result.js';
import type { Coordinate } from '../../storage/tables/entry-table.js';
import { compareByCodePoint, type Label } from '../../util/labels.js';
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

/** Runs `sweep` over each group in turn, or over the `only` one, as a lazy result. */
export function sweepGroups(
  searcher: Searcher,
  range: Coordinate[],
  only: Label | undefined,
  sweep: (segments: Iterable<Segment>) => Iterable<CountedRange>,
  toResult: (begin: unknown, end: unknown, count: number) => object,
): Generator<object, void, undefined> {
  const { set } = searcher;
  const { keys } = set.shape;
  function* results(): Generator<object> {
    const query = searcher.rangeQuery(range, { group: only, relation: 'overlaps' });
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
 * `only` is the name of the group that the query is kept to, if any.
 */
export function* segmentsByGroup(
  set: EntrySet,
  query: BoxQuery,
  only: Label | undefined,
): Generator<[Label | undefined, Iterable<Segment>]> {
  const isOne = query.groupLow === query.groupHigh;
  for (const { name, number } of isOne ? [{ name: only, number: query.groupLow }] : groupsInOrder(set, query))
    yield [
      name,
      streamSegments(set.forest, { ...query, groupLow: number, groupHigh: number }, set.shape.keys.read),
    ];
}

function* groupsInOrder(set: EntrySet, query: BoxQuery): Generator<NumberedGroup> {
  yield { name: undefined, number: UNGROUPED };
  const hits = set.index.head.groups > LAST_UNPOOLED ? search(set.forest, query, FEW_HITS) : undefined;
  if (hits && hits.length < FEW_HITS) {
    const names = [...new Set(hits.map((id) => set.rowOf(id).group))].filter((name) => name !== null);
    for (const name of names.sort(compareByCodePoint))
      yield { name, number: set.groups.numberOf(name) ?? NO_GROUP };
  } else {
    yield* set.groups.all();
  }
}

// The methods of a segment tree that sweep the line. Each checks its arguments here.
import { invalid, show } from '../../errors.js';
import { type Segment, streamSegments } from '../../rtree/query/stream.js';
import { lazyResult } from '../../storage/lazy-result.js';
import type { Coordinate } from '../../storage/tables/entry-table.js';
import type { Label } from '../../util/labels.js';
import { checkOptions } from '../../util/validate.js';
import { type GroupFilter, parseDistance, parseFlag, parseGroup, parseOpenRange } from '../arguments.js';
import type { Searcher } from '../searcher.js';
import { segmentsByGroup } from './by-group.js';
import { atLeast, deepest, findDepths, withoutZero } from './depth.js';
import { type CountedRange, coveredLength, findGaps, mergeSegments } from './sweep.js';

type Results = Generator<object, void, undefined>;

export function merged(searcher: Searcher, args: unknown[]): Results {
  const { shape } = searcher.set;
  const [range, given] = parseOpenRange(shape, args, ['maxGap', 'group', 'sameGroup']);
  const maxGap = parseDistance(given.maxGap ?? 0, 'maxGap');
  return sweepGroups(
    searcher,
    range,
    given,
    (segments) => mergeSegments(shape, segments, maxGap),
    (begin, end, count) => ({ begin, end, count }),
  );
}

export function depths(searcher: Searcher, args: unknown[]): Results {
  const { shape } = searcher.set;
  const [range, given] = parseOpenRange(shape, args, ['group', 'sameGroup', 'weighted']);
  const weighted = parseFlag(given.weighted, 'weighted', false);
  return sweepGroups(
    searcher,
    range,
    given,
    (segments) => withoutZero(findDepths(shape, segments, range, weighted)),
    (begin, end, depth) => ({ begin, end, depth }),
  );
}

export function coverage(searcher: Searcher, range: Coordinate[], options: unknown): Coordinate {
  const group = parseGroup(checkOptions(options, ['group']).group);
  return searcher.read(() => coveredLength(searcher.set.shape, segmentsIn(searcher, range, group), range));
}

export function gaps(searcher: Searcher, range: Coordinate[], options: unknown): Results {
  const { shape, index } = searcher.set;
  const given = checkOptions(options, ['minLength', 'group', 'below', 'weighted']);
  const minLength = parseDistance(given.minLength ?? 0, 'minLength');
  const weighted = parseFlag(given.weighted, 'weighted', false);
  const below = parseBelow(given.below, weighted);
  const segments = segmentsIn(searcher, range, parseGroup(given.group));
  // Plain gaps need no depths, and so no memory for the entries that overlap.
  const taken =
    below === 1 && !weighted ? segments : atLeast(shape, findDepths(shape, segments, range, weighted), below);
  function* intervals(): Generator<object> {
    for (const gap of findGaps(shape, taken, range, minLength)) yield shape.format(gap, {});
  }
  return searcher.read(() => lazyResult(index, intervals()));
}

export function peak(
  searcher: Searcher,
  range: Coordinate[],
  options: unknown,
): { depth: number; at: unknown } {
  const { shape } = searcher.set;
  const given = checkOptions(options, ['group', 'weighted']);
  const group = parseGroup(given.group);
  const weighted = parseFlag(given.weighted, 'weighted', false);
  const run = searcher.read(() =>
    deepest(findDepths(shape, segmentsIn(searcher, range, group), range, weighted)),
  );
  return { depth: run.count, at: shape.axes[0].keys.format(run.begin) };
}

/** The entries of these groups that meet the range, by begin. The first step must run inside a read. */
function* segmentsIn(searcher: Searcher, range: Coordinate[], group: GroupFilter): Generator<Segment> {
  const { forest, shape } = searcher.set;
  yield* streamSegments(forest, searcher.rangeQuery(range, { group }), shape.axes[0].keys.read);
}

/** Runs `sweep` over each of the given groups in turn, or once over all of them together, as a lazy result. */
function sweepGroups(
  searcher: Searcher,
  range: Coordinate[],
  given: Record<string, unknown>,
  sweep: (segments: Iterable<Segment>) => Iterable<CountedRange>,
  toResult: (begin: unknown, end: unknown, count: number) => object,
): Results {
  const { set } = searcher;
  const [{ keys }] = set.shape.axes;
  const group = parseGroup(given.group);
  const sameGroup = parseFlag(given.sameGroup, 'sameGroup', true);
  function* results(): Generator<object> {
    const passes: Iterable<[Label | undefined, Iterable<Segment>]> = sameGroup
      ? segmentsByGroup(set, searcher.rangeQuery(range, { group }), group)
      : [[undefined, segmentsIn(searcher, range, group)]];
    for (const [name, segments] of passes) {
      for (const { begin, end, count } of sweep(segments)) {
        const result: { group?: Label } = toResult(keys.format(begin), keys.format(end), count);
        if (name !== undefined) result.group = name;
        yield result;
      }
    }
  }
  return searcher.read(() => lazyResult(set.index, results()));
}

/** Only a sum of weights can be negative. */
function parseBelow(below: unknown = 1, weighted: boolean): number {
  if (typeof below === 'number' && below >= (weighted ? -Infinity : 0)) return below;
  throw invalid(`below must be a number${weighted ? '' : ' from 0'}, not ${show(below)}.`);
}

import { invalid, mismatch, show } from '../errors.js';
import { type IdPair, joinForests, type JoinSide } from '../rtree/query/join.js';
import { everywhere } from '../rtree/space.js';
import { lazyBatches } from '../storage/lazy-result.js';
import { parseFlag } from './arguments.js';
import type { EntrySet } from './entries/entry-set.js';
import { queryOfAll, UNGROUPED } from './entries/groups.js';
import { Searcher } from './searcher.js';
import { checkOptions } from '../util/validate.js';

/** The searcher of the index that a caller has passed to `join`. */
export function joinable(other: unknown): Searcher {
  const { searcher } = Object(other) as { searcher?: unknown };
  if (searcher instanceof Searcher) return searcher;
  throw invalid(`join() takes a segment tree, a rectangle set or a box set, not ${show(other)}.`);
}

/**
 * Returns the ids of the overlapping entries of two indices, lazily. Without `right`, it pairs the entries of `left`.
 */
export function overlappingIds(
  left: Searcher,
  right: Searcher | undefined,
  options: unknown,
): Generator<IdPair, void, undefined> {
  const sameGroup = parseFlag(checkOptions(options, ['sameGroup']).sameGroup, 'sameGroup', true);
  if (right) checkAlike(left.set, right.set);
  const searchers = right ? [left, right] : [left];
  // A read builds the trees if their build was deferred.
  for (const searcher of searchers) searcher.read(() => true);
  return lazyBatches(
    searchers.map(({ set }) => set.index),
    joinForests(sidesOf(left.set, right?.set, sameGroup)),
  );
}

/** Two entries of one group that overlap, if there are any. Call it inside a read or a write. */
export function firstOverlap(set: EntrySet): IdPair | undefined {
  for (const pairs of joinForests(sidesOf(set, undefined, true))) if (pairs.length > 0) return pairs.at(0);
  return undefined;
}

/** Each index numbers its groups in its own way, so they are joined one by one, by name. */
function* sidesOf(
  a: EntrySet,
  b: EntrySet | undefined,
  sameGroup: boolean,
): Generator<[JoinSide, JoinSide?]> {
  if (!sameGroup) return yield [sideOf(a), b && sideOf(b)];
  yield [sideOf(a, UNGROUPED), b && sideOf(b, UNGROUPED)];
  const fewer = b && b.index.head.groups < a.index.head.groups ? b : a;
  for (const { name, number } of fewer.groups.all()) {
    const [inA, inB] = [a, b ?? a].map((set) => (set === fewer ? number : set.groups.numberOf(name)));
    if (inA !== undefined && inB !== undefined) yield [sideOf(a, inA), b && sideOf(b, inB)];
  }
}

function sideOf({ forest }: EntrySet, group?: number): JoinSide {
  const query = queryOfAll(everywhere(forest.space));
  if (group !== undefined) query.groupLow = query.groupHigh = group;
  return { forest, query };
}

function checkAlike(a: EntrySet, b: EntrySet): void {
  const [ofA, ofB] = [a, b].map(({ index, shape }) => `${index.settings.bounds} ${shape.description}`);
  if (ofA === ofB) return;
  throw mismatch(
    a.index.name,
    `holds ${ofA}, and ${show(b.index.name)} holds ${ofB}. A join needs the same kind, keys and bounds`,
  );
}

// Passes over a line one group at a time, in the order of their names.
import type { BoxQuery } from '../../rtree/query/query.js';
import { linkTo, type Place, type Segment, streamSegments } from '../../rtree/query/stream.js';
import { countMatches, visit } from '../../rtree/query/visit.js';
import { compareByCodePoint, type Label } from '../../util/labels.js';
import type { GroupFilter } from '../arguments.js';
import type { EntrySet } from '../entries/entry-set.js';
import { LAST_UNPOOLED, NO_GROUP, UNGROUPED } from '../entries/groups.js';

/** With this few hits, reading their groups from their rows is faster than searching each of many groups. */
const FEW_HITS = 1000;

interface NumberedGroup {
  name: Label | undefined;
  number: number;
}

/**
 * Yields each group's name and its matches, ordered by begin. Entries without a group come first. `only` names the
 * groups that the query is limited to, if any.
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

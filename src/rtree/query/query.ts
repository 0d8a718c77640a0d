import { type BoxNode, GROUP_HIGH, GROUP_LOW, INNER_REFS, RUN, runsFor } from '../node.js';
import { lowestBit } from '../space.js';

/** How an entry must relate to the query: it shares a point with it, lies inside it, or contains it. */
export type Relation = 'overlaps' | 'within' | 'contains';

/** Limits a query to the entries of at least some length. */
export interface LengthTest {
  /** Whether the box of a run or a subtree is long enough to hold such an entry. */
  mayHold(boxes: Float64Array, at: number): boolean;
  accepts(leaf: BoxNode, slot: number): boolean;
}

/** A closed box, and the range of group numbers to look in. */
export interface BoxQuery {
  box: Float64Array;
  groupLow: number;
  groupHigh: number;
  relation: Relation;
  /** If only some groups of the range are wanted: their numbers, ascending, from `groupLow` to `groupHigh`. */
  groups?: Int32Array;
  minLength?: LengthTest;
}

/** Whether the subtree of an inner slot may hold an entry of the query's groups. */
export function meetsGroups(query: BoxQuery, refs: Int32Array, slot: number): boolean {
  const at = slot * INNER_REFS;
  return wantsAnyGroup(query, refs[at + GROUP_LOW], refs[at + GROUP_HIGH]);
}

/** Whether every entry below an inner slot is of the query's groups. */
export function insideGroups(query: BoxQuery, refs: Int32Array, slot: number): boolean {
  const low = refs[slot * INNER_REFS + GROUP_LOW];
  const high = refs[slot * INNER_REFS + GROUP_HIGH];
  if (low < query.groupLow || high > query.groupHigh) return false;
  const { groups } = query;
  return groups === undefined || groups[firstAtLeast(groups, low) + high - low] === high;
}

/** Whether a root is worth entering. A leaf that is a root has no slot above it to tell its group. */
export function admitsRoot(query: BoxQuery, root: BoxNode): boolean {
  return root.level > 0 || wantsAnyGroup(query, root.group, root.group);
}

/** A bit for each run of a node that overlaps the box at `at`. */
export function runsMeeting(node: BoxNode, box: Float64Array, at = 0): number {
  return node.space.overlapMask(node.boxes, 0, runsFor(node.count), box, at);
}

/** A bit for each slot of a run that overlaps the box at `at`. */
export function slotsMeeting(node: BoxNode, run: number, box: Float64Array, at = 0): number {
  const first = run * RUN;
  return node.space.overlapMask(node.boxes, node.boxAt(first), Math.min(RUN, node.count - first), box, at);
}

/** A bit for each run of a node that may hold a match. */
export function wantedRuns({ box, minLength }: BoxQuery, node: BoxNode): number {
  let wanted = runsMeeting(node, box);
  if (minLength === undefined) return wanted;
  for (let runs = wanted; runs !== 0; runs &= runs - 1) {
    const run = lowestBit(runs);
    if (!minLength.mayHold(node.boxes, run * node.space.stride)) wanted ^= 1 << run;
  }
  return wanted;
}

/** For a slot that overlaps the query: whether its entry matches, or its subtree may hold a match. */
export function isWanted(query: BoxQuery, node: BoxNode, slot: number): boolean {
  const { relation, box, minLength } = query;
  if (node.level > 0 && !meetsGroups(query, node.refs, slot)) return false;
  if (minLength !== undefined && !isLongEnough(minLength, node, slot)) return false;
  if (relation === 'overlaps') return true;
  if (relation === 'contains') return node.space.covers(node.boxes, node.boxAt(slot), box, 0);
  return node.level > 0 || node.space.covers(box, 0, node.boxes, node.boxAt(slot));
}

/** Whether every entry below an inner slot matches, so that the subtree need not be read to know that. */
export function matchesSubtree(query: BoxQuery, node: BoxNode, slot: number): boolean {
  return insideGroups(query, node.refs, slot) && matchesAllIn(query, node, node.boxAt(slot));
}

/** Whether every entry of a run matches, in a leaf of one of the query's groups. */
export function matchesRun(query: BoxQuery, leaf: BoxNode, run: number): boolean {
  return matchesAllIn(query, leaf, run * leaf.space.stride);
}

function matchesAllIn({ relation, minLength, box }: BoxQuery, node: BoxNode, at: number): boolean {
  return relation !== 'contains' && minLength === undefined && node.space.covers(box, 0, node.boxes, at);
}

function isLongEnough(test: LengthTest, node: BoxNode, slot: number): boolean {
  return node.level > 0 ? test.mayHold(node.boxes, node.boxAt(slot)) : test.accepts(node, slot);
}

function wantsAnyGroup(query: BoxQuery, low: number, high: number): boolean {
  if (low > query.groupHigh || high < query.groupLow) return false;
  const { groups } = query;
  return groups === undefined || groups[firstAtLeast(groups, low)] <= high;
}

/** A binary search. The last number must be at least `least`. */
function firstAtLeast(numbers: Int32Array, least: number): number {
  let low = 0;
  for (let high = numbers.length - 1; low < high;) {
    const middle = (low + high) >> 1;
    if (numbers[middle] < least) low = middle + 1;
    else high = middle;
  }
  return low;
}

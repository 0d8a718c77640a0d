// Depth-first searches for any relation. A match overlaps the query whatever the relation, so that test comes first.
import type { Forest } from '../forest.js';
import { type BoxNode, RUN, TOTAL } from '../node.js';
import { lowestBit } from '../space.js';
import {
  admitsRoot,
  type BoxQuery,
  isWanted,
  matchesRun,
  matchesSubtree,
  slotsMeeting,
  wantedRuns,
} from './query.js';

/** Returns false to stop the walk. */
type Visitor = (leaf: BoxNode, slot: number) => boolean;

/** Calls `onEntry` for each match. Returns false if it was stopped. */
export function visit(forest: Forest, query: BoxQuery, onEntry: Visitor): boolean {
  for (const id of forest.head.roots) {
    const root = forest.nodes.get(id);
    if (admitsRoot(query, root) && !visitBelow(forest, root, query, onEntry)) return false;
  }
  return true;
}

/** The number of matches, up to `limit`. Subtrees and runs that lie inside the query are counted without being read. */
export function countMatches(forest: Forest, query: BoxQuery, limit: number): number {
  const { roots } = forest.head;
  let total = 0;
  for (let tier = 0; tier < roots.length && total < limit; tier++) {
    const root = forest.nodes.get(roots[tier]);
    if (admitsRoot(query, root)) total += countBelow(forest, root, query, limit - total);
  }
  return Math.min(total, limit);
}

function visitBelow(forest: Forest, node: BoxNode, query: BoxQuery, onEntry: Visitor): boolean {
  const { box } = query;
  for (let runs = wantedRuns(query, node); runs !== 0; runs &= runs - 1) {
    const run = lowestBit(runs);
    for (let slots = slotsMeeting(node, run, box); slots !== 0; slots &= slots - 1) {
      const slot = run * RUN + lowestBit(slots);
      if (!isWanted(query, node, slot)) continue;
      const goesOn =
        node.level === 0 ? onEntry(node, slot) : visitBelow(forest, forest.child(node, slot), query, onEntry);
      if (!goesOn) return false;
    }
  }
  return true;
}

function countBelow(forest: Forest, node: BoxNode, query: BoxQuery, limit: number): number {
  const { level } = node;
  const { box } = query;
  let total = 0;
  for (let runs = wantedRuns(query, node); runs !== 0; runs &= runs - 1) {
    const run = lowestBit(runs);
    if (level === 0 && matchesRun(query, node, run)) {
      total += Math.min(RUN, node.count - run * RUN);
      continue;
    }
    for (let slots = slotsMeeting(node, run, box); slots !== 0 && total < limit; slots &= slots - 1) {
      const slot = run * RUN + lowestBit(slots);
      if (!isWanted(query, node, slot)) continue;
      if (level === 0) total++;
      else if (matchesSubtree(query, node, slot)) total += node.ref(slot, TOTAL);
      else total += countBelow(forest, forest.child(node, slot), query, limit - total);
    }
  }
  return total;
}

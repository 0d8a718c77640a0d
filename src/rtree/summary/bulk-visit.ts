import type { Forest } from '../forest.js';
import { type BoxNode, RUN } from '../node.js';
import {
  type BoxQuery,
  isWanted,
  matchesRun,
  matchesSubtree,
  slotsMeeting,
  wantedRuns,
} from '../query/query.js';
import { visit } from '../query/visit.js';
import { lowestBit } from '../space.js';

/** Receives the slots from `first` up to `end`. Every entry in or below them matches. */
type SlotsVisitor = (node: BoxNode, first: number, end: number) => void;

/**
 * Passes up to `limit` matches to `onSlots`, in pieces that are as large as possible.
 * A subtree that matches as a whole is passed as one inner slot, without being read.
 */
export function visitInBulk(forest: Forest, query: BoxQuery, limit: number, onSlots: SlotsVisitor): void {
  function walk(node: BoxNode): void {
    for (let runs = wantedRuns(query, node); runs !== 0; runs &= runs - 1) {
      const run = lowestBit(runs);
      if (node.level === 0 && matchesRun(query, node, run)) {
        onSlots(node, run * RUN, Math.min(run * RUN + RUN, node.count));
        continue;
      }
      for (let slots = slotsMeeting(node, run, query.box); slots !== 0; slots &= slots - 1) {
        const slot = run * RUN + lowestBit(slots);
        if (!isWanted(query, node, slot)) continue;
        if (node.level === 0 || matchesSubtree(query, node, slot)) onSlots(node, slot, slot + 1);
        else walk(forest.child(node, slot));
      }
    }
  }

  if (limit === Infinity) return forest.rootsFor(query).forEach(walk);
  // With a limit, these must be the same entries that a search returns.
  let left = limit;
  if (left === 0) return;
  visit(forest, query, (leaf, slot) => {
    onSlots(leaf, slot, slot + 1);
    return --left > 0;
  });
}

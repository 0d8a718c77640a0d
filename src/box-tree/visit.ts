import type { Forest } from './forest.js';
import { type BoxNode, RUN, TOTAL } from './node.js';
import { admitsRoot, type BoxQuery, insideGroups, matches, mayHoldMatch, meetsGroups } from './query.js';

/** Gives false to stop the walk. */
export type Visitor = (leaf: BoxNode, slot: number) => boolean;

/**
 * Calls `onEntry` for each match, in any space and for any relation. Gives false if it was stopped.
 * With `onMany`, entries that are known to match all are reported by their number, and not read.
 */
export function visit(
  forest: Forest,
  query: BoxQuery,
  onEntry: Visitor,
  onMany?: (count: number) => void,
): boolean {
  const { space } = forest;
  const shortcut = query.relation === 'contains' ? undefined : onMany;

  function walk(node: BoxNode): boolean {
    const { boxes, refs, count, level } = node;
    for (let first = 0, run = 0; first < count; first += RUN, run += space.stride) {
      if (!mayHoldMatch(query, node, run)) continue;
      const end = Math.min(first + RUN, count);
      if (shortcut && level === 0 && space.covers(query.box, 0, boxes, run)) {
        shortcut(end - first);
        continue;
      }
      for (let slot = first, at = node.boxAt(first); slot < end; slot++, at += space.stride) {
        if (level === 0) {
          if (matches(query, node, at) && !onEntry(node, slot)) return false;
        } else if (mayHoldMatch(query, node, at) && meetsGroups(query, refs, slot)) {
          if (shortcut && insideGroups(query, refs, slot) && space.covers(query.box, 0, boxes, at)) {
            shortcut(node.ref(slot, TOTAL));
          } else if (!walk(forest.child(node, slot))) {
            return false;
          }
        }
      }
    }
    return true;
  }

  for (const id of forest.head.roots) {
    const root = forest.nodes.get(id);
    if (admitsRoot(query, root) && !walk(root)) return false;
  }
  return true;
}

/** The number of matches, up to `limit`. */
export function count(forest: Forest, query: BoxQuery, limit: number): number {
  let total = 0;
  visit(
    forest,
    query,
    () => ++total < limit,
    (many) => (total += many),
  );
  return Math.min(total, limit);
}

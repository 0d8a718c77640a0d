// The plain overlap search, which is most of all queries. It is written out for lines and for planes,
// because coordinates in local variables are several times faster than calls through `Space`.
import type { Label } from '../storage/entry-table.js';
import type { Forest } from './forest.js';
import { type BoxNode, RUN } from './node.js';
import { admitsRoot, type BoxQuery, insideGroups, meetsGroups } from './query.js';
import { LINE, PLANE } from './space.js';
import { visit } from './visit.js';

/** The ids of up to `limit` entries that match. */
export function search(forest: Forest, query: BoxQuery, limit: number): Label[] {
  const hits: Label[] = [];
  const { space } = forest;
  if (query.relation !== 'overlaps' || limit !== Infinity || (space !== PLANE && space !== LINE)) {
    if (limit > 0) visit(forest, query, (leaf, slot) => hits.push(leaf.idAt(slot)) < limit);
    return hits;
  }
  const { roots } = forest.head;
  for (let tier = 0; tier < roots.length; tier++) {
    const root = forest.nodes.get(roots[tier]);
    if (!admitsRoot(query, root)) continue;
    if (space === PLANE) searchPlane(forest, root, query, hits);
    else searchLine(forest, root, query, hits);
  }
  return hits;
}

function searchPlane(forest: Forest, node: BoxNode, query: BoxQuery, hits: Label[]): void {
  const { boxes, refs, count, slotsAt, level } = node;
  const minX = query.box[0];
  const minY = query.box[1];
  const maxX = query.box[2];
  const maxY = query.box[3];

  for (let first = 0, run = 0; first < count; first += RUN, run += 4) {
    if (boxes[run] > maxX || boxes[run + 2] < minX || boxes[run + 1] > maxY || boxes[run + 3] < minY)
      continue;
    const end = Math.min(first + RUN, count);
    for (let slot = first, at = slotsAt + first * 4; slot < end; slot++, at += 4) {
      if (boxes[at] > maxX || boxes[at + 2] < minX || boxes[at + 1] > maxY || boxes[at + 3] < minY) continue;
      if (level === 0) {
        hits.push(node.idAt(slot));
      } else if (meetsGroups(query, refs, slot)) {
        const inside =
          boxes[at] >= minX && boxes[at + 2] <= maxX && boxes[at + 1] >= minY && boxes[at + 3] <= maxY;
        if (inside && insideGroups(query, refs, slot)) collect(forest, forest.child(node, slot), hits);
        else searchPlane(forest, forest.child(node, slot), query, hits);
      }
    }
  }
}

function searchLine(forest: Forest, node: BoxNode, query: BoxQuery, hits: Label[]): void {
  const { boxes, refs, count, slotsAt, level } = node;
  const min = query.box[0];
  const max = query.box[1];

  for (let first = 0, run = 0; first < count; first += RUN, run += 2) {
    if (boxes[run] > max || boxes[run + 1] < min) continue;
    const end = Math.min(first + RUN, count);
    for (let slot = first, at = slotsAt + first * 2; slot < end; slot++, at += 2) {
      if (boxes[at] > max || boxes[at + 1] < min) continue;
      if (level === 0) {
        hits.push(node.idAt(slot));
      } else if (meetsGroups(query, refs, slot)) {
        const inside = boxes[at] >= min && boxes[at + 1] <= max;
        if (inside && insideGroups(query, refs, slot)) collect(forest, forest.child(node, slot), hits);
        else searchLine(forest, forest.child(node, slot), query, hits);
      }
    }
  }
}

function collect(forest: Forest, node: BoxNode, hits: Label[]): void {
  if (node.level === 0) for (let slot = 0; slot < node.count; slot++) hits.push(node.idAt(slot));
  else for (let slot = 0; slot < node.count; slot++) collect(forest, forest.child(node, slot), hits);
}

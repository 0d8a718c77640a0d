import { Heap } from '../heap.js';
import type { Coordinate, Label } from '../storage/entry-table.js';
import { MAX_LEVEL } from './codec.js';
import type { Forest } from './forest.js';
import { type BoxNode, RUN, runsFor } from './node.js';
import { admitsRoot, type BoxQuery, meetsGroups } from './query.js';

/** An entry found by `nearest`. */
export interface Neighbor<Distance = number> {
  id: Label;
  /** To the entry's nearest edge; 0 inside it. */
  distance: Distance;
}

/** Distances from one point. */
export interface Metric {
  /** At most the distance to any entry inside the box, rounded to a double. */
  toBox(boxes: Float64Array, at: number): number;
  /** The exact distance to an entry's own box, whose `toBox` was `estimate`. */
  toEntry(boxes: Float64Array, at: number, estimate: number): Coordinate;
}

/** Room for the runs of the widest node, and then for the slots of one run. */
const MAX_RUNS = 24;
const scratch = new Float64Array((MAX_LEVEL + 1) * (MAX_RUNS + RUN));

/** The `limit` nearest entries of the query's groups, nearest first and ties by id. */
export function nearest(
  forest: Forest,
  query: BoxQuery,
  metric: Metric,
  limit: number,
  maxDistance: Coordinate,
): Neighbor<Coordinate>[] {
  const { stride } = forest.space;
  const best = new Heap<Neighbor<Coordinate>>((a, b) => compareNeighbors(a, b) > 0);
  let bound = Number(maxDistance);

  function offer(neighbor: Neighbor<Coordinate>): void {
    if (neighbor.distance > maxDistance) return;
    if (best.size < limit) best.push(neighbor);
    else if (compareNeighbors(neighbor, best.top) < 0) best.replaceTop(neighbor);
    if (best.size === limit) bound = Number(best.top.distance);
  }

  // Depth first, the nearest part of each node first, so that the bound tightens early and memory stays small.
  function walk(node: BoxNode): void {
    const { boxes, count, level } = node;
    const runs = runsFor(count);
    const runsAt = level * (MAX_RUNS + RUN);
    const slotsAt = runsAt + MAX_RUNS;
    for (let run = 0; run < runs; run++) scratch[runsAt + run] = metric.toBox(boxes, run * stride);

    for (let run; (run = takeNearest(runsAt, runs, bound)) >= 0;) {
      const first = run * RUN;
      const length = Math.min(RUN, count - first);
      for (let i = 0, at = node.boxAt(first); i < length; i++, at += stride) {
        const distance = metric.toBox(boxes, at);
        if (level > 0) scratch[slotsAt + i] = meetsGroups(query, node.refs, first + i) ? distance : NaN;
        else if (distance <= bound)
          offer({ id: node.idAt(first + i), distance: metric.toEntry(boxes, at, distance) });
      }
      if (level === 0) continue;
      for (let i; (i = takeNearest(slotsAt, length, bound)) >= 0;) walk(forest.child(node, first + i));
    }
  }

  if (limit === 0) return [];
  for (const id of forest.head.roots) {
    const root = forest.nodes.get(id);
    if (admitsRoot(query, root)) walk(root);
  }
  const sorted = new Array<Neighbor<Coordinate>>(best.size);
  while (best.size > 0) sorted[best.size - 1] = best.pop();
  return sorted;
}

/** Integers before strings. */
export function compareIds(a: Label, b: Label): number {
  if (typeof a !== typeof b) return typeof a === 'number' ? -1 : 1;
  return a < b ? -1 : a > b ? 1 : 0;
}

function compareNeighbors(a: Neighbor<Coordinate>, b: Neighbor<Coordinate>): number {
  return a.distance < b.distance ? -1 : a.distance > b.distance ? 1 : compareIds(a.id, b.id);
}

/** Finds the least distance that is within the bound, and strikes it out with NaN. Gives -1 if there is none. */
function takeNearest(start: number, length: number, bound: number): number {
  let nearest = -1;
  for (let i = 0; i < length; i++) {
    if (scratch[start + i] <= bound) {
      bound = scratch[start + i];
      nearest = i;
    }
  }
  if (nearest >= 0) scratch[start + nearest] = NaN;
  return nearest;
}

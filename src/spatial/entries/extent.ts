import { copy, sideOf } from '../../rtree/space.js';
import { visit } from '../../rtree/query/visit.js';
import type { Coordinate } from '../../storage/tables/entry-table.js';
import type { EntrySet } from './entry-set.js';
import { queryOfAll } from './groups.js';

/** The least begin and the greatest end on each axis, exactly as they were inserted. */
export function extentOf(set: EntrySet): Coordinate[] | undefined {
  const { shape, forest } = set;
  const { head } = set.index;
  if (head.pending) return head.extent ? shape.fromText(head.extent) : extentOfRows(set);
  const bounds = forest.bounds();
  if (!bounds) return undefined;
  const extent = shape.fromBox(bounds);
  if (shape.closed || !shape.allowPoints) return extent;
  for (let axis = 0; axis < shape.space.axes; axis++)
    extent[shape.space.axes + axis] = greatestEnd(set, bounds, axis);
  return extent;
}

/**
 * The high edge of the bounds is either a point or the double just below an end. The entries on that edge tell which.
 */
function greatestEnd(set: EntrySet, bounds: Float64Array, axis: number): Coordinate {
  const { space } = set.shape;
  const { keys } = set.shape.axes[axis];
  const { narrow } = set.index.head;
  const high = (space.axes + axis) * space.limbs;
  const point = keys.read(bounds, high);
  if (!narrow && sideOf(space, bounds, 0, axis) === 0) return point;
  const edge = bounds.slice();
  copy(edge, axis * space.limbs, bounds, high, space.limbs);
  const allArePoints = visit(set.forest, queryOfAll(edge), (leaf, slot) => {
    if (sideOf(space, leaf.boxes, leaf.boxAt(slot), axis) > 0) return false;
    return !narrow || set.storage.rowAt(leaf, slot).coordinates[space.axes + axis] === point;
  });
  return allArePoints ? point : keys.next(point);
}

function extentOfRows({ storage, shape }: EntrySet): Coordinate[] | undefined {
  let extent: Coordinate[] | undefined;
  for (const { coordinates } of storage.all(false)) shape.widen((extent ??= coordinates), coordinates);
  return extent;
}

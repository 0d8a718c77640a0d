import { copy } from '../box-tree/space.js';
import { visit } from '../box-tree/visit.js';
import { type Coordinate, parseWide } from '../storage/entry-table.js';
import type { EntrySet } from './entry-set.js';
import { queryOfAll } from './groups.js';

/** The least begin and the greatest end on each axis, exactly as some entry gave them. */
export function extentOf(set: EntrySet): Coordinate[] | undefined {
  const { shape, forest } = set;
  const { head } = set.index;
  if (head.pending) return head.extent?.map(shape.layout.wide ? parseWide : Number) ?? extentOfRows(set);
  const bounds = forest.bounds();
  if (!bounds) return undefined;
  const extent = shape.fromBox(bounds);
  if (shape.closed || !shape.allowPoints) return extent;
  for (let axis = 0; axis < shape.space.axes; axis++)
    extent[shape.space.axes + axis] = greatestEnd(set, bounds, axis);
  return extent;
}

/** A box does not tell whether its high edge is a point or lies just below an end, so the entries on it are asked. */
function greatestEnd(set: EntrySet, bounds: Float64Array, axis: number): Coordinate {
  const { space, keys } = set.shape;
  const high = (space.axes + axis) * space.limbs;
  const edge = bounds.slice();
  copy(edge, axis * space.limbs, bounds, high, space.limbs);
  const point = keys.read(bounds, high);
  let end = point;
  visit(set.forest, queryOfAll(edge), (leaf, slot) => {
    end = set.rowOf(leaf.idAt(slot)).coordinates[space.axes + axis];
    return end === point;
  });
  return end;
}

function extentOfRows({ table, shape }: EntrySet): Coordinate[] | undefined {
  let extent: Coordinate[] | undefined;
  for (const { coordinates } of table.all(false)) shape.widen((extent ??= coordinates), coordinates);
  return extent;
}

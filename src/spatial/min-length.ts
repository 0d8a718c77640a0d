import type { BoxNode } from '../rtree/node.js';
import type { LengthTest } from '../rtree/query/query.js';
import { linkTo } from '../rtree/query/stream.js';
import { sideOf } from '../rtree/space.js';
import type { Coordinate } from '../storage/tables/entry-table.js';
import type { EntrySet } from './entries/entry-set.js';
import { distanceBetween } from './keys.js';

/** Accepts the entries whose `end - begin`, on some axis, is at least `least`. That must be above 0. */
export class MinLength implements LengthTest {
  constructor(
    private readonly set: EntrySet,
    private readonly least: Coordinate,
  ) {}

  mayHold(boxes: Float64Array, at: number): boolean {
    for (let axis = 0; axis < this.set.shape.space.axes; axis++)
      if (this.#reaches(boxes, at, axis)) return true;
    return false;
  }

  accepts(leaf: BoxNode, slot: number): boolean {
    const at = leaf.boxAt(slot);
    for (let axis = 0; axis < leaf.space.axes; axis++)
      if (this.#reaches(leaf.boxes, at, axis) && !this.#isPoint(leaf, slot, axis)) return true;
    return false;
  }

  /** Whether one side of a box is long enough, if it is not that of a point. */
  #reaches(boxes: Float64Array, at: number, axis: number): boolean {
    const { space, closed } = this.set.shape;
    const { keys } = this.set.shape.axes[axis];
    const low = at + axis * space.limbs;
    const last = keys.read(boxes, low + (space.stride >> 1));
    return distanceBetween(keys.read(boxes, low), closed ? last : keys.next(last)) >= this.least;
  }

  #isPoint(leaf: BoxNode, slot: number, axis: number): boolean {
    const { set } = this;
    const { space } = leaf;
    if (!set.shape.allowPoints || sideOf(space, leaf.boxes, leaf.boxAt(slot), axis) > 0) return false;
    if (!set.index.head.narrow) return true;
    // A leaf cannot tell an entry that is one double wide from a point.
    const { coordinates } = set.rowAt({ leaf: linkTo(leaf), slot });
    return coordinates[axis] === coordinates[space.axes + axis];
  }
}

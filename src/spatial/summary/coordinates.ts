import { show, SpanliteError } from '../../errors.js';
import { type BoxNode, RUN } from '../../rtree/node.js';
import { copy, sideOf } from '../../rtree/space.js';
import { countMatches } from '../../rtree/query/visit.js';
import { visitInBulk } from '../../rtree/summary/bulk-visit.js';
import { nextUp } from '../../util/doubles.js';
import type { Label } from '../../util/labels.js';
import { parseQuery } from '../arguments.js';
import type { EntrySet } from '../entries/entry-set.js';
import type { Searcher } from '../searcher.js';
import type { Coordinates } from './types.js';

export function coordinatesIn(searcher: Searcher, values: unknown[], query: unknown): Coordinates {
  const { set } = searcher;
  const { shape, forest } = set;
  if (shape.space.limbs > 1) {
    throw new SpanliteError(
      'UNSUPPORTED',
      `Index ${show(set.index.name)} has bigint keys, which a Float64Array cannot hold. Use findRange() or scan().`,
    );
  }
  const filter = parseQuery(query);
  const range = shape.parseRange(values);
  return searcher.read(() => {
    const wanted = searcher.rangeQuery(range, filter);
    // Counting first is cheaper than growing the arrays.
    const copier = new Copier(set, countMatches(forest, wanted, filter.limit));
    visitInBulk(forest, wanted, filter.limit, (node, first, end) => copier.add(node, first, end));
    return { ids: copier.ids, values: copier.values };
  });
}

/** Copies ids and coordinates out of the leaves. */
class Copier {
  readonly ids: Label[];
  readonly values: Float64Array;
  #count = 0;

  constructor(
    private readonly set: EntrySet,
    count: number,
  ) {
    this.ids = new Array<Label>(count);
    this.values = new Float64Array(count * set.shape.space.stride);
  }

  /** Adds all that lies in or below the slots from `first` up to `end`. */
  add(node: BoxNode, first: number, end: number): void {
    if (node.level === 0) return this.#addEntries(node, first, end);
    for (let slot = first; slot < end; slot++) {
      const child = this.set.forest.child(node, slot);
      this.add(child, 0, child.count);
    }
  }

  #addEntries(leaf: BoxNode, first: number, end: number): void {
    const { ids, values } = this;
    const { shape, index } = this.set;
    const { boxes } = leaf;
    const from = leaf.boxAt(first);
    const to = leaf.boxAt(end);
    const start = this.#count * shape.space.stride;
    if (end - first > RUN) values.set(boxes.subarray(from, to), start);
    else copy(values, start, boxes, from, to - from);
    if (!shape.closed) this.#restoreEnds(start, start + to - from);
    if (shape.allowPoints && index.head.narrow) this.#readExactly(leaf, first, end);
    let count = this.#count;
    const { refs } = leaf;
    if (leaf.ids === undefined) for (let slot = first; slot < end; slot++) ids[count++] = refs[slot];
    else for (let slot = first; slot < end; slot++) ids[count++] = leaf.idAt(slot);
    this.#count = count;
  }

  /** A leaf holds an excluded end as the double below it, and a point as it is. */
  #restoreEnds(from: number, to: number): void {
    const { values } = this;
    const { allowPoints, space } = this.set.shape;
    const { axes } = space;
    for (let at = from; at < to; at += axes)
      for (const highs = at + axes; at < highs; at++)
        if (!allowPoints || values[at] !== values[at + axes]) values[at + axes] = nextUp(values[at + axes]);
  }

  /** A leaf cannot tell an entry that is one double wide from a point. The storage can. */
  #readExactly(leaf: BoxNode, first: number, end: number): void {
    const { storage, shape } = this.set;
    const { space } = shape;
    for (let slot = first; slot < end; slot++) {
      if (shape.axes.every((_, axis) => sideOf(space, leaf.boxes, leaf.boxAt(slot), axis) > 0)) continue;
      this.values.set(
        storage.rowAt(leaf, slot).coordinates as number[],
        (this.#count + slot - first) * space.stride,
      );
    }
  }
}

// The answer to --nearest and --radius.
import { invalid } from '../../errors.js';
import { contentKey } from '../../formats/dataset/by-place.js';
import {
  type DataItem,
  type Dataset,
  isPoint,
  type Question,
  type Reach,
} from '../../formats/dataset/dataset.js';
import type { Id } from '../../index.js';
import { compareIds } from '../../util/labels.js';
import { UsageError } from '../failure.js';
import type { Length } from './lengths.js';

/** One result of a search. */
export interface Hit {
  item: DataItem;
  distance?: Length;
}

/** Returns the nearest items that `accept` allows, nearest first. */
export function neighboursOf(
  dataset: Dataset,
  question: Question,
  reach: Reach,
  itemOf: (id: Id) => DataItem,
  accept: (item: DataItem) => boolean = () => true,
): Hit[] {
  if (reach.metric && !isPoint(question))
    throw new UsageError('--sphere and --radius measure from a point, and this query is a box or a shape.');
  if (question.geometry)
    throw invalid('A distance is measured from a point or a box, and this query is another shape.');
  let hits: Hit[] = [];
  // If some neighbours are rejected, the search is repeated for more of them.
  for (let limit = reach.limit, isExhausted = false; hits.length < reach.limit && !isExhausted; limit *= 8) {
    const found = dataset.nearest(question, { ...reach, limit });
    hits = found
      .map(({ id, item = itemOf(id), distance }) => ({ item, distance }))
      .filter(({ item }) => accept(item));
    isExhausted = found.length < limit;
  }
  const mayOnlyTouch = !dataset.keys.spelling.closed && !reach.side && !reach.metric;
  if (mayOnlyTouch && hits.some(({ item, distance }) => !distance && sharesEdge(item, question))) {
    // With half-open bounds, an item that only touches the query has distance 0 too. Those that overlap come first.
    const overlapping = [...dataset.find(question)].filter(accept).sort((a, b) => compareIds(a.id, b.id));
    const known = new Set(overlapping.map(contentKey));
    const { distance } = hits[0];
    hits = [
      ...overlapping.map((item) => ({ item, distance })),
      ...hits.filter(({ item }) => !known.has(contentKey(item))),
    ];
  }
  return hits.slice(0, reach.limit);
}

/** Whether on some axis the item ends where the query begins, or begins where it ends. */
function sharesEdge(item: DataItem, { coordinates }: Question): boolean {
  const { length } = coordinates;
  return item.coordinates.some(
    (key, i) => key.valueOf() === coordinates[(i + length / 2) % length].valueOf(),
  );
}

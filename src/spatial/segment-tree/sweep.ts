// Sweep-line algorithms: each passes once over segments that come in the order of their first keys.
import type { BoxQuery } from '../../rtree/query/query.js';
import { type Place, type Segment, segmentAt } from '../../rtree/query/stream.js';
import { visit } from '../../rtree/query/visit.js';
import type { Coordinate } from '../../storage/tables/entry-table.js';
import { compareIds, type Label } from '../../util/labels.js';
import type { EntrySet } from '../entries/entry-set.js';
import { distanceBetween } from '../keys.js';
import type { Shape } from '../shape.js';

/** A part of the line in the index's own bounds, and the number or the weight of its entries. */
export interface CountedRange {
  begin: Coordinate;
  end: Coordinate;
  count: number;
}

/** The keys from `first` to `last`, both included. */
export type Stretch = Pick<Segment, 'first' | 'last'>;

/** The end that an entry was given with. */
function endOf({ axes, closed, allowPoints }: Shape, { last, isPoint }: Segment): Coordinate {
  return closed || (allowPoints && isPoint) ? last : axes[0].keys.next(last);
}

/** The place of the shortest entry that matches, ties by id. It needs no order, and keeps only the best so far. */
export function shortestMatch({ forest, shape }: EntrySet, query: BoxQuery): Place | undefined {
  let best: { id: Label; length: Coordinate; segment: Segment } | undefined;
  visit(forest, query, (leaf, slot) => {
    const segment = segmentAt(leaf, slot, shape.axes[0].keys.read);
    const length = distanceBetween(segment.first, endOf(shape, segment));
    if (!best || length < best.length || (length <= best.length && compareIds(leaf.idAt(slot), best.id) < 0))
      best = { id: leaf.idAt(slot), length, segment };
    return true;
  });
  return best?.segment;
}

/** The parts of a range that no segment covers, as `[begin, end]` in the index's own bounds. */
export function* findGaps(
  { axes: [{ keys }], closed }: Shape,
  segments: Iterable<Stretch>,
  [begin, end]: Coordinate[],
  minLength: Coordinate,
): Generator<Coordinate[]> {
  /** The first key that no segment so far covers. */
  let free = begin;
  for (const { first, last } of segments) {
    if (first > free) {
      const gapEnd = closed ? keys.previous(first) : first;
      if (distanceBetween(free, gapEnd) >= minLength) yield [free, gapEnd];
    }
    if (last >= end) return;
    if (last >= free) free = keys.next(last);
  }
  if ((closed || free < end) && distanceBetween(free, end) >= minLength) yield [free, end];
}

/** The union of the segments, with gaps up to `maxGap` closed. Each stretch counts the segments in it. */
export function* mergeSegments(
  shape: Shape,
  segments: Iterable<Segment>,
  maxGap: Coordinate,
): Generator<CountedRange> {
  let open: CountedRange | undefined;
  /** The greatest end so far. A stretch that ends in a point must reach one key further, to hold it. */
  let reach: Coordinate = -Infinity;
  for (const segment of segments) {
    const { first, last } = segment;
    const end = endOf(shape, segment);
    if (open && (first <= reach || distanceBetween(reach, first) <= maxGap)) {
      open.count++;
      if (last >= open.end)
        open.end = shape.closed || end === open.begin ? end : shape.axes[0].keys.next(last);
    } else {
      if (open) yield open;
      open = { begin: first, end, count: 1 };
    }
    if (end > reach) reach = end;
  }
  if (open) yield open;
}

/** The length of the part of a range that the segments cover. */
export function coveredLength(shape: Shape, segments: Iterable<Segment>, range: Coordinate[]): Coordinate {
  let total: Coordinate = shape.layout.wide ? 0n : 0;
  // Points have no length, and would only move the ends of stretches.
  function* withLength(): Generator<Segment> {
    for (const segment of segments) if (endOf(shape, segment) > segment.first) yield segment;
  }
  for (const { begin, end } of mergeSegments(shape, withLength(), 0)) {
    const length = distanceBetween(begin > range[0] ? begin : range[0], end < range[1] ? end : range[1]);
    if (length === Infinity) return length;
    if (length > 0) total = (total as number) + (length as number);
  }
  return total;
}

import type { Metric } from '../../rtree/query/nearest.js';
import type { Coordinate } from '../../storage/tables/entry-table.js';
import { nextUp } from '../../util/doubles.js';
import { distanceBetween } from '../keys.js';
import type { Shape } from '../shape.js';

/** The gaps between a range, or a point, and the ends that entries were given with. */
export class LineMetric implements Metric {
  readonly exact: Metric['exact'];

  /** With a `side`, it ignores entries that are not wholly on that side of the range. */
  constructor(
    private readonly shape: Shape,
    private readonly begin: Coordinate,
    private readonly end: Coordinate,
    private readonly side?: 'before' | 'after',
  ) {
    if (shape.layout.wide) this.exact = (boxes, at) => this.#wideGap(boxes, at, true) || 0n;
  }

  measure(
    boxes: Float64Array,
    at: number,
    count: number,
    areEntries: boolean,
    into: Float64Array,
    offset: number,
  ): void {
    const { closed, allowPoints, space } = this.shape;
    if (this.exact) {
      for (let i = 0; i < count; i++)
        into[offset + i] = Number(this.#wideGap(boxes, at + i * space.stride, areEntries));
    } else {
      const from = this.begin as number;
      const to = this.end as number;
      for (let i = 0; i < count; i++)
        into[offset + i] = gapOnAxis(
          from,
          to,
          boxes[at + 2 * i],
          boxes[at + 2 * i + 1],
          closed,
          areEntries && allowPoints,
        );
    }
    for (let i = 0; this.side && i < count; i++)
      if (!this.#mayBeOnSide(boxes, at + i * space.stride, areEntries)) into[offset + i] = NaN;
  }

  #mayBeOnSide(boxes: Float64Array, at: number, isEntry: boolean): boolean {
    const { space, closed } = this.shape;
    const { keys } = this.shape.axes[0];
    const { begin, end } = this;
    const first = keys.read(boxes, at);
    const last = keys.read(boxes, at + space.limbs);
    if (this.side === 'before') return (isEntry ? last : first) < begin;
    return closed || begin === end ? (isEntry ? first : last) > end : (isEntry ? first : last) >= end;
  }

  /** The same as `gapOnAxis`, for bigint keys. */
  #wideGap(boxes: Float64Array, at: number, isEntry: boolean): Coordinate {
    const { space, closed, allowPoints } = this.shape;
    const { keys } = this.shape.axes[0];
    const first = keys.read(boxes, at);
    if (this.end < first) return distanceBetween(this.end, first);
    const last = keys.read(boxes, at + space.limbs);
    if (this.begin <= last) return 0;
    const isPoint = isEntry && allowPoints && space.difference(boxes, at, boxes, at + space.limbs) === 0;
    return distanceBetween(closed || isPoint ? last : keys.next(last), this.begin);
  }
}

/** The gap on one axis between a range and a stored box, whose `high` lies one double below an excluded end. */
export function gapOnAxis(
  from: number,
  to: number,
  low: number,
  high: number,
  closed: boolean,
  mayBePoint: boolean,
): number {
  if (to < low) return low - to;
  if (from <= high) return 0;
  const end = closed || (mayBePoint && low === high) ? high : nextUp(high);
  return from === end ? 0 : from - end;
}

import type { Metric } from '../box-tree/nearest.js';
import { distanceBetween } from '../entries/keys.js';
import type { Shape } from '../entries/shape.js';
import type { Coordinate } from '../storage/entry-table.js';

/** Distances from a key to the ends that entries were given with. They are exact for bigint keys too. */
export class LineMetric implements Metric {
  constructor(
    private readonly shape: Shape,
    private readonly point: Coordinate,
  ) {}

  toBox(boxes: Float64Array, at: number): number {
    return Number(this.#distance(boxes, at, this.shape.closed));
  }

  toEntry(boxes: Float64Array, at: number): Coordinate {
    const { closed, allowPoints, space, layout } = this.shape;
    const isPoint = allowPoints && space.difference(boxes, at, boxes, at + space.limbs) === 0;
    return this.#distance(boxes, at, closed || isPoint) || (layout.wide ? 0n : 0);
  }

  #distance(boxes: Float64Array, at: number, closed: boolean): Coordinate {
    const { keys, space } = this.shape;
    const first = keys.read(boxes, at);
    if (this.point < first) return distanceBetween(this.point, first);
    const last = keys.read(boxes, at + space.limbs);
    return this.point <= last ? 0 : distanceBetween(closed ? last : keys.next(last), this.point);
  }
}

import type { Metric } from '../../rtree/query/nearest.js';
import { gapOnAxis } from '../segment-tree/line-metric.js';
import type { Shape } from '../shape.js';

/** Outside these sums of squares, a square overflows or loses digits. */
const SMALL = 2 ** -900;
const LARGE = 2 ** 900;
const SCALE = 2 ** 600;

/** Euclidean distances from a box, or a point, to the edges that entries were given with. */
export class EuclideanMetric implements Metric {
  /** `range` is each axis's begin, then each axis's end. An axis that is open on both sides adds no distance. */
  constructor(
    private readonly shape: Shape,
    private readonly range: readonly number[],
  ) {}

  measure(
    boxes: Float64Array,
    at: number,
    count: number,
    areEntries: boolean,
    into: Float64Array,
    offset: number,
  ): void {
    const { range } = this;
    const { closed, allowPoints, space } = this.shape;
    const { axes, stride } = space;
    const mayBePoint = areEntries && allowPoints;
    for (let i = 0; i < count; i++, at += stride) {
      let squares = 0;
      let gaps = 0;
      for (let low = 0, high = axes; low < axes; low++, high++) {
        const gap = gapOnAxis(range[low], range[high], boxes[at + low], boxes[at + high], closed, mayBePoint);
        squares += gap * gap;
        gaps += gap;
      }
      into[offset + i] =
        (squares > SMALL && squares < LARGE) || gaps === 0
          ? Math.sqrt(squares)
          : this.#scaledLength(boxes, at, mayBePoint, squares <= SMALL ? SCALE : 1 / SCALE);
    }
  }

  /** Scaling by a power of two is exact, so a longer gap never has a shorter length. With `hypot` it can. */
  #scaledLength(boxes: Float64Array, at: number, mayBePoint: boolean, scale: number): number {
    const { range } = this;
    const { closed, space } = this.shape;
    let squares = 0;
    for (let low = 0, high = space.axes; low < space.axes; low++, high++) {
      const gap =
        scale * gapOnAxis(range[low], range[high], boxes[at + low], boxes[at + high], closed, mayBePoint);
      squares += gap * gap;
    }
    return Math.sqrt(squares) / scale;
  }
}

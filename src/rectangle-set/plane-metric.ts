import { nextUp } from '../box-tree/doubles.js';
import type { Metric } from '../box-tree/nearest.js';
import type { Shape } from '../entries/shape.js';

/** Outside these sums of squares, a square overflows or loses digits. */
const SMALL = 2 ** -900;
const LARGE = 2 ** 900;
const SCALE = 2 ** 600;

/** Euclidean distances from a point to the edges that entries were given with. */
export class PlaneMetric implements Metric {
  constructor(
    private readonly shape: Shape,
    private readonly x: number,
    private readonly y: number,
  ) {}

  toBox(boxes: Float64Array, at: number): number {
    const { closed } = this.shape;
    return length(
      gap(this.x, boxes[at], boxes[at + 2], closed),
      gap(this.y, boxes[at + 1], boxes[at + 3], closed),
    );
  }

  toEntry(boxes: Float64Array, at: number, estimate: number): number {
    if (!this.shape.allowPoints) return estimate;
    const along = (key: number, low: number, high: number): number => gap(key, low, high, low === high);
    return length(along(this.x, boxes[at], boxes[at + 2]), along(this.y, boxes[at + 1], boxes[at + 3]));
  }
}

function gap(key: number, low: number, high: number, closed: boolean): number {
  if (key < low) return low - key;
  if (key <= high) return 0;
  const end = closed ? high : nextUp(high);
  return key === end ? 0 : key - end;
}

/** Scaling by a power of two rounds alike, so a longer gap never gives a shorter length, as it can with `hypot`. */
function length(dx: number, dy: number): number {
  const sum = dx * dx + dy * dy;
  if (sum > SMALL && sum < LARGE) return Math.sqrt(sum);
  const scale = sum <= SMALL ? SCALE : 1 / SCALE;
  const x = dx * scale;
  const y = dy * scale;
  return Math.sqrt(x * x + y * y) / scale;
}

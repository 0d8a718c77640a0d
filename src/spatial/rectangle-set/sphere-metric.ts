import { invalid, show } from '../../errors.js';
import type { Metric } from '../../rtree/query/nearest.js';
import { nextUp } from '../../util/doubles.js';
import {
  checkDegrees,
  cosLatitude,
  EARTH_RADIUS,
  haversine,
  longitudeGap,
  metresOf,
  RADIANS,
} from '../../util/sphere.js';
import type { Shape } from '../shape.js';

/** This many radians are subtracted from a lower bound, so that rounding never lifts it above a distance. */
const SLACK = 1e-13;

/** How `nearest` measures. */
export interface MetricOption {
  /**
   * The default is `'planar'`, which is Euclidean and in the units of the coordinates. With `'sphere'`, x and y are
   * longitude and latitude. Distances and `maxDistance` are then great-circle metres, also across 180° and the poles.
   */
  metric?: 'planar' | 'sphere';
}

export function parseMetric(metric: unknown = 'planar'): 'planar' | 'sphere' {
  if (metric === 'planar' || metric === 'sphere') return metric;
  throw invalid(`metric must be 'planar' or 'sphere', not ${show(metric)}.`);
}

/** Great-circle metres from a point to boxes whose first two axes are longitude and latitude. */
export class SphereMetric implements Metric {
  readonly #cos: number;

  constructor(
    private readonly shape: Shape,
    private readonly longitude: number,
    private readonly latitude: number,
  ) {
    if (!Number.isFinite(longitude) || Math.abs(latitude) > 90) {
      throw invalid(
        `(${longitude}, ${latitude}) is not on the sphere. Give the longitude first, then a latitude from -90 to 90.`,
      );
    }
    this.#cos = cosLatitude(latitude);
  }

  measure(
    boxes: Float64Array,
    at: number,
    count: number,
    areEntries: boolean,
    into: Float64Array,
    offset: number,
  ): void {
    if (areEntries) this.#distances(boxes, at, count, into, offset);
    else this.#lowerBounds(boxes, at, count, into, offset);
  }

  #distances(boxes: Float64Array, at: number, count: number, into: Float64Array, offset: number): void {
    const { longitude, latitude } = this;
    const { axes, stride } = this.shape.space;
    for (let i = 0; i < count; i++, at += stride) {
      const west = boxes[at];
      const south = boxes[at + 1];
      const gap = longitudeGap(longitude, west, this.#end(west, boxes[at + axes]));
      const north = this.#end(south, boxes[at + axes + 1]);
      checkDegrees(west, south, boxes[at + axes], north);
      const across = this.#cos * haversine(gap);
      const y = onGlobe(south === north ? south : this.#nearestLatitude(across, south, north));
      into[offset + i] = metresOf(haversine(y - latitude) + cosLatitude(y) * across);
    }
  }

  /**
   * Avoids trigonometry. It takes the least value of each term of the haversine, and a little more than the chord for
   * the arc.
   */
  #lowerBounds(boxes: Float64Array, at: number, count: number, into: Float64Array, offset: number): void {
    const { longitude, latitude } = this;
    const cos = this.#cos;
    const { axes, stride } = this.shape.space;
    for (let i = 0; i < count; i++, at += stride) {
      checkDegrees(boxes[at], boxes[at + 1], boxes[at + axes], boxes[at + axes + 1]);
      const gap = longitudeGap(longitude, boxes[at], boxes[at + axes]);
      const south = onGlobe(boxes[at + 1]);
      const north = onGlobe(boxes[at + axes + 1]);
      const along = latitude < south ? south - latitude : latitude > north ? latitude - north : 0;
      let angle = along * RADIANS;
      if (gap > 0) {
        const narrowest = sineAtLeast(90 - (north > -south ? north : -south));
        const h = sineAtLeast(along / 2) ** 2 + cos * narrowest * sineAtLeast(gap / 2) ** 2;
        angle = Math.sqrt(h) * (2 + h / 3);
        // A box that reaches a pole has no width there, but is no nearer than its meridian's great circle.
        if (2 * narrowest < cos) angle = Math.max(angle, cos * sineAtLeast(Math.min(gap, 90)));
      }
      into[offset + i] = angle > SLACK ? EARTH_RADIUS * (angle - SLACK) : 0;
    }
  }

  /** The end that an entry was given with. */
  #end(low: number, high: number): number {
    const { closed, allowPoints } = this.shape;
    return closed || (allowPoints && low === high) ? high : nextUp(high);
  }

  /** At every latitude, a box's nearest point is on its nearest meridian. This finds where on that meridian. */
  #nearestLatitude(across: number, south: number, north: number): number {
    const { latitude } = this;
    if (across === 0) return Math.min(Math.max(latitude, south), north);
    // The foot of the perpendicular. It lies beyond a pole if the meridian is over 90° away.
    const foot = Math.atan2(Math.sin(latitude * RADIANS), this.#cos - 2 * across) / RADIANS;
    const [low, high] = [onGlobe(south), onGlobe(north)];
    if (foot > low && foot < high) return foot;
    return longitudeGap(foot, low, low) < longitudeGap(foot, high, high) ? low : high;
  }
}

function onGlobe(latitude: number): number {
  return latitude > 90 ? 90 : latitude < -90 ? -90 : latitude;
}

/** Taylor's series, stopped after a negative term. For 0° to 90°, where it is within 0.02%. */
function sineAtLeast(angle: number): number {
  const x = angle * RADIANS;
  const square = x * x;
  return x * (1 - square * (1 / 6 - square * (1 / 120 - square * (1 / 5040))));
}

// Great circles, by the haversine formula. Angles are degrees. A haversine grows with the distance, from 0 to 1.
import { invalid } from '../errors.js';

/** The Earth's mean radius, in metres. */
export const EARTH_RADIUS = 6_371_008.8;
export const RADIANS = Math.PI / 180;
/** Below this haversine, about 180 km, four terms of a series are exact to a double, and faster than `Math`. */
const SMALL = 2e-4;

export function haversine(angle: number): number {
  const half = angle * (RADIANS / 2);
  const square = half * half;
  if (square >= SMALL) return Math.sin(half) ** 2;
  return square * (1 - square * (1 / 3 - square * (2 / 45 - square * (1 / 315))));
}

/** The cosine of a latitude. Unlike `Math.cos`, it is 0 at the poles. */
export function cosLatitude(latitude: number): number {
  return Math.sin((90 - Math.abs(latitude)) * RADIANS);
}

/** The distance that has the haversine `h`. */
export function metresOf(h: number): number {
  const sine = Math.sqrt(Math.min(h, 1));
  const half = h < SMALL ? sine * (1 + h * (1 / 6 + h * (3 / 40 + h * (5 / 112)))) : Math.asin(sine);
  return 2 * EARTH_RADIUS * half;
}

/** The angle from a longitude to a range of longitudes, the short way round: from 0 to 180. */
export function longitudeGap(longitude: number, west: number, east: number): number {
  const direct = longitude < west ? west - longitude : longitude > east ? longitude - east : 0;
  const room = 360 - (east - west);
  if (direct + direct <= room) return direct;
  // The distance to the far side of the range is `room - direct`. Whole turns make no difference.
  return room > 0 ? Math.max(Math.min(direct % 360, room - (direct % 360)), 0) : 0;
}

/**
 * Refuses a box that lies far off the globe. Real data can exceed a pole by a little, and 180° by up to a full turn.
 */
export function checkDegrees(west: number, south: number, east: number, north: number): void {
  if (south > 91 || north < -91 || west > 720 || east < -720) throw notDegrees(west, south);
}

function notDegrees(x: number, y: number): Error {
  return invalid(
    `metric: 'sphere' needs longitudes and latitudes, and the index has coordinates such as (${x}, ${y}). Convert them, or use 'planar'.`,
  );
}

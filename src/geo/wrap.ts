import { invalid } from '../errors.js';
import type { Rectangle } from '../index.js';
import { parseNumber } from '../spatial/keys.js';

/** Files often overshoot 180° or a pole by a little. This is the tolerance, in degrees. */
export const NEAR = 1e-3;

/**
 * Returns the rectangles that a box covers. With `west > east` there is one on each side of 180°. A box that does not
 * wrap may have any coordinates, such as projected ones.
 */
export function splitBox(west: number, south: number, east: number, north: number): Rectangle[] {
  parseNumber(west, 'west');
  parseNumber(south, 'south');
  parseNumber(east, 'east');
  parseNumber(north, 'north');
  if (south > north) throw invalid(`south (${south}) is above north (${north}). Swap them.`);
  if (west <= east) return [{ x1: west, y1: south, x2: east, y2: north }];
  if (west > 180 || east < -180) {
    throw invalid(
      `west (${west}) is above east (${east}), and only longitudes from -180 to 180 wrap. Swap them.`,
    );
  }
  return [
    { x1: west, y1: south, x2: 180, y2: north },
    { x1: -180, y1: south, x2: east, y2: north },
  ];
}

/**
 * Like `splitBox`, for a query. A map's window can reach beyond ±180. If the data's extent is in degrees, that part
 * wraps to the other side. An open side does not wrap, and neither does a box whose y cannot be a latitude.
 */
export function wrapBox(
  west: number,
  south: number,
  east: number,
  north: number,
  extentOf: () => Rectangle | undefined,
): Rectangle[] {
  const boxes = splitBox(west, south, east, north);
  if (west > east || (west >= -180 && east <= 180) || !Number.isFinite(east - west)) return boxes;
  const extent = extentOf();
  if (!extent || !isInDegrees(extent) || [south, north].some((y) => Number.isFinite(y) && Math.abs(y) > 180))
    return boxes;
  if (east - west >= 360) return [{ x1: -Infinity, y1: south, x2: Infinity, y2: north }];
  const shift = 360 * Math.ceil((west - 180) / 360);
  return [shift, shift + 360].map((by) => ({ x1: west - by, y1: south, x2: east - by, y2: north }));
}

/** Whether a box could be of longitudes and latitudes. */
export function isInDegrees({ x1, y1, x2, y2 }: Rectangle): boolean {
  return Math.max(-x1, x2) <= 180 + NEAR && Math.max(-y1, y2) <= 90 + NEAR;
}

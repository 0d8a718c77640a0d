import { invalid, show } from '../errors.js';
import type { Rectangle } from '../index.js';

/**
 * Gives a box as the rectangles that it covers: itself, or with `west > east` one on each side of 180°.
 * A box that does not wrap may have any coordinates, such as projected ones.
 */
export function splitBox(west: number, south: number, east: number, north: number): Rectangle[] {
  checkNumber(west, 'west');
  checkNumber(south, 'south');
  checkNumber(east, 'east');
  checkNumber(north, 'north');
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

export function checkNumber(value: unknown, name: string, limit = Infinity): void {
  if (typeof value !== 'number' || Number.isNaN(value))
    throw invalid(`${name} must be a number, not ${show(value)}.`);
  if (Math.abs(value) > limit) throw invalid(`${name} must be within ±${limit}, not ${value}.`);
}

import { orient2d } from 'robust-predicates';
import type { Rectangle } from '../../index.js';
import type { Piece } from '../../storage/tables/piece-codec.js';
import type { Slabs } from './slabs.js';

/** What the predicates need of a piece. */
export interface Figure extends Pick<Piece, 'kind' | 'polygon' | 'xy'> {
  slabs: Slabs;
}

/**
 * Where a point lies relative to a piece. A point on a chord is inside or outside, and the same for both copies of
 * the chord.
 */
export const OUTSIDE = 0;
export const INSIDE = 1;
export const ON_EDGE = 2;

/** Like `locate`, for a window. If no edge enters the window, its corner decides. */
export function locateWindow(piece: Figure, window: Rectangle): number {
  const { x1, y1, x2, y2 } = window;
  return (x1 < x2 || y1 < y2) && touches(piece, window) ? ON_EDGE : locate(piece, x1, y1);
}

/** Whether an edge or a vertex of the geometry, within this piece, has a point in the window. Exact. */
function touches(piece: Figure, window: Rectangle): boolean {
  if (piece.kind === 'chords') return false;
  const { xy } = piece;
  const { x1, y1, x2, y2 } = window;
  for (let a = firstEdgeStart(piece), b = 0; b < xy.length; a = b, b += 2) {
    const ax = xy[a];
    const ay = xy[a + 1];
    const bx = xy[b];
    const by = xy[b + 1];
    if ((ay < y1 && by < y1) || (ay > y2 && by > y2) || (ax < x1 && bx < x1) || (ax > x2 && bx > x2))
      continue;
    if (passesThrough(ax, ay, bx, by, window)) return true;
  }
  return false;
}

/** Casts a ray from the point towards +x, and counts its crossings with the piece's loop. Exact. */
export function locate({ kind, xy, slabs }: Figure, x: number, y: number): number {
  const step = 2 * slabs.runLength;
  let place = OUTSIDE;
  for (let runs = slabs.runsAt(y); runs !== 0; runs &= runs - 1) {
    const first = (31 - Math.clz32(runs & -runs)) * step;
    const end = Math.min(first + step, xy.length);
    for (let b = first, a = (first || xy.length) - 2; b < end; a = b, b += 2) {
      const ax = xy[a];
      const ay = xy[a + 1];
      const bx = xy[b];
      const by = xy[b + 1];
      if ((ay < y && by < y) || (ay > y && by > y) || (ax < x && bx < x)) continue;
      // Negative where the point lies to the left of the edge.
      const side = ax > x && bx > x ? ay - by : orient2d(ax, ay, bx, by, x, y);
      const isReal = kind !== 'chords' && (b > 0 || kind === 'ring' || xy.length === 2);
      if (side === 0 && isReal && (ax <= x || bx <= x)) return ON_EDGE;
      if (ay > y !== by > y && (by > y ? side < 0 : side > 0)) place ^= INSIDE;
    }
  }
  return kind === 'line' ? OUTSIDE : place;
}

/** Whether an edge or a vertex of one piece meets one of another, which lies in `box`. Exact. */
export function crosses(piece: Figure, other: Figure, box: Rectangle): boolean {
  if (piece.kind === 'chords' || other.kind === 'chords') return false;
  const { xy } = piece;
  for (let a = firstEdgeStart(piece), b = 0; b < xy.length; a = b, b += 2) {
    const [ax, ay, bx, by] = [xy[a], xy[a + 1], xy[b], xy[b + 1]];
    if (
      !areApart(ax, bx, box.x1, box.x2) &&
      !areApart(ay, by, box.y1, box.y2) &&
      meetsEdge(other, ax, ay, bx, by)
    )
      return true;
  }
  return false;
}

/** Two edges whose boxes meet miss each other only if one lies wholly on one side of the other. */
function meetsEdge(piece: Figure, px: number, py: number, qx: number, qy: number): boolean {
  const { xy } = piece;
  for (let a = firstEdgeStart(piece), b = 0; b < xy.length; a = b, b += 2) {
    const [ax, ay, bx, by] = [xy[a], xy[a + 1], xy[b], xy[b + 1]];
    if (areApart(ax, bx, px, qx) || areApart(ay, by, py, qy)) continue;
    if (
      straddle(orient2d(ax, ay, bx, by, px, py), orient2d(ax, ay, bx, by, qx, qy)) &&
      straddle(orient2d(px, py, qx, qy, ax, ay), orient2d(px, py, qx, qy, bx, by))
    )
      return true;
  }
  return false;
}

/** Whether the range between `a` and `b` misses the range between `c` and `d`. */
function areApart(a: number, b: number, c: number, d: number): boolean {
  return Math.max(a, b) < Math.min(c, d) || Math.min(a, b) > Math.max(c, d);
}

function straddle(side: number, otherSide: number): boolean {
  return Math.sign(side) * Math.sign(otherSide) <= 0;
}

/** The distance to the nearest edge or vertex of the geometry within this piece. */
export function distanceTo(piece: Figure, x: number, y: number): number {
  if (piece.kind === 'chords') return Infinity;
  const { xy } = piece;
  let least = Infinity;
  for (let a = firstEdgeStart(piece), b = 0; b < xy.length; a = b, b += 2)
    least = Math.min(least, distanceToEdge(xy[a], xy[a + 1], xy[b], xy[b + 1], x, y));
  return least;
}

/**
 * A ring starts with its closing edge. Any other piece starts with an edge of no length, which is a point's only
 * edge.
 */
export function firstEdgeStart({ kind, xy }: Figure): number {
  return kind === 'ring' ? xy.length - 2 : 0;
}

/** For an edge whose box meets the window: it misses only if the shared box lies wholly on one side of it. */
function passesThrough(ax: number, ay: number, bx: number, by: number, window: Rectangle): boolean {
  const left = Math.max(window.x1, Math.min(ax, bx));
  const right = Math.min(window.x2, Math.max(ax, bx));
  const low = Math.max(window.y1, Math.min(ay, by));
  const high = Math.min(window.y2, Math.max(ay, by));
  const ascends = ax < bx === ay < by;
  const one = orient2d(ax, ay, bx, by, left, ascends ? high : low);
  const other = orient2d(ax, ay, bx, by, right, ascends ? low : high);
  return straddle(one, other);
}

function distanceToEdge(ax: number, ay: number, bx: number, by: number, x: number, y: number): number {
  // Neighbours run along their border in opposite directions, and must get the same distance to it.
  if (ax > bx || (ax === bx && ay > by)) return distanceToEdge(bx, by, ax, ay, x, y);
  const dx = bx - ax;
  const dy = by - ay;
  if ((x - ax) * dx + (y - ay) * dy <= 0) return length(x - ax, y - ay);
  if ((x - bx) * dx + (y - by) * dy >= 0) return length(x - bx, y - by);
  if (dx === 0) return Math.abs(x - ax);
  if (dy === 0) return Math.abs(y - ay);
  return Math.abs(orient2d(ax, ay, bx, by, x, y)) / length(dx, dy);
}

function length(dx: number, dy: number): number {
  return Math.sqrt(dx * dx + dy * dy);
}

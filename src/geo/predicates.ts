import { orient2d } from 'robust-predicates';
import type { Rectangle } from '../index.js';
import type { Piece } from './pieces.js';

/** Whether an edge or a vertex of the geometry, within this piece, has a point in the window. Exact. */
export function touches(piece: Piece, window: Rectangle): boolean {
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

/**
 * Whether a ray from the point towards +x crosses the closed loop an odd number of times. Exact. An edge counts
 * alike in both directions, even for a point on it, so the two copies of a chord cancel.
 */
export function encloses({ xy }: Piece, x: number, y: number): boolean {
  let odd = false;
  for (let a = xy.length - 2, b = 0; b < xy.length; a = b, b += 2) {
    const rises = xy[b + 1] > y;
    if (rises === xy[a + 1] > y || (xy[a] < x && xy[b] < x)) continue;
    if (xy[a] > x && xy[b] > x) {
      odd = !odd;
    } else {
      // Negative where the point lies to the left of the edge.
      const side = orient2d(xy[a], xy[a + 1], xy[b], xy[b + 1], x, y);
      if (rises ? side < 0 : side > 0) odd = !odd;
    }
  }
  return odd;
}

/** To the nearest edge or vertex of the geometry within this piece. */
export function distanceTo(piece: Piece, x: number, y: number): number {
  if (piece.kind === 'chords') return Infinity;
  const { xy } = piece;
  let least = Infinity;
  for (let a = firstEdgeStart(piece), b = 0; b < xy.length; a = b, b += 2)
    least = Math.min(least, distanceToEdge(xy[a], xy[a + 1], xy[b], xy[b + 1], x, y));
  return least;
}

/** A ring starts with its closing edge. Any other piece starts with an edge of no length, which is all of a point. */
function firstEdgeStart({ kind, xy }: Piece): number {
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
  return Math.sign(one) * Math.sign(other) <= 0;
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

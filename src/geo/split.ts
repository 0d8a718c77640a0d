// Splits paths into pieces, each of which becomes an entry with its own box.
//
// A long ring becomes arcs, each closed by a chord, plus the loop of those chords. A long loop is split again. Every
// chord then occurs twice. So by the even-odd rule, a point is inside the ring exactly if it is inside an odd number
// of pieces. Only the pieces whose box contains the point need to be read.
import type { Position } from 'geojson';
import type { Piece } from '../storage/tables/piece-codec.js';
import type { Path } from './outline.js';

/** A piece with this many edges just fills one page of the file. Reading does not depend on the number. */
const MAX_EDGES = 200;

export function splitPath(path: Path): Piece[] {
  const { kind, positions, polygon } = path;
  if (positions.length <= MAX_EDGES + 1) return [pieceOf(path, 0, positions.length)];

  const isLoop = kind === 'ring' || kind === 'chords';
  const open: Path = isLoop
    ? { ...path, kind: kind === 'ring' ? 'arc' : kind, positions: [...positions, positions[0]] }
    : path;
  const { length } = open.positions;
  const pieces: Piece[] = [];
  const joints: Position[] = [];
  for (let start = 0; start < length - 1; start += MAX_EDGES) {
    pieces.push(pieceOf(open, start, Math.min(start + MAX_EDGES + 1, length)));
    joints.push(positions[start]);
  }
  if (kind === 'line') return pieces;
  if (!isLoop) joints.push(positions[length - 1]);
  return pieces.concat(splitPath({ kind: 'chords', polygon, positions: joints, from: 0, to: 0 }));
}

function pieceOf(path: Path, start: number, end: number): Piece {
  const { kind, polygon, positions } = path;
  const xy = new Float64Array(2 * (end - start));
  let hasRest = false;
  for (let i = start, at = 0; i < end; i++) {
    xy[at++] = positions[i][0];
    xy[at++] = positions[i][1];
    hasRest ||= positions[i].length > 2;
  }
  // A vertex that two pieces share belongs to the second.
  const ownEnd = end < positions.length ? end - 1 : end;
  const from = Math.max(path.from - start, 0);
  const to = Math.max(Math.min(path.to, ownEnd) - start, from);
  const rest = hasRest && from < to ? positions.slice(start, end).map((all) => all.slice(2)) : undefined;
  return { kind, polygon, xy, from, to, rest, feature: undefined, more: 0 };
}

// Cuts geometry at 180°, as RFC 7946 recommends. An edge that is longer than 180° is taken to cross that meridian.
//
// Clipping a ring would add edges along 180° outside the polygon. So a ring becomes the arcs between its crossings,
// plus a loop of chords (see split.ts). The stretches of 180° that lie inside the polygon are added as lines.
import type { Position } from 'geojson';
import type { Path } from './outline.js';
import { isInDegrees, NEAR } from './wrap.js';

/** Whether the paths are in degrees, and have an edge that is shorter across 180°. */
export function seemsToCross(paths: Path[]): boolean {
  return (
    paths.some((path) => path.positions.some((_, i) => jumpsAfter(path, i))) &&
    paths.every(({ positions }) => positions.every(([x, y]) => isInDegrees({ x1: x, y1: y, x2: x, y2: y })))
  );
}

/** Returns paths with the same positions in the same order, but without any edge that jumps across the map. */
export function cutAtAntimeridian(paths: Path[]): Path[] {
  const cut: Path[][] = [];
  for (let start = 0, end = 1; start < paths.length; start = end++) {
    const { polygon } = paths[start];
    while (polygon >= 0 && paths[end]?.polygon === polygon) end++;
    cut.push(polygon < 0 ? stretchesOf(paths[start]) : cutPolygon(paths.slice(start, end)));
  }
  return cut.flat();
}

/**
 * A feature is returned as it was inserted. So to tell whether it was cut, this asks the index which points it
 * `holds`.
 */
export function cutAsStored(paths: Path[], holds: (x: number, y: number) => boolean): Path[] {
  if (!seemsToCross(paths)) return paths;
  const cut = cutAtAntimeridian(paths);
  // Cutting ends each stretch of a line on 180°, and adds the stretches of 180° that lie inside a polygon.
  const isHeld = ({ positions, from, to }: Path): boolean => {
    const [a, b] = [positions[from === to ? 0 : positions.length - 1], positions[positions.length - 1]];
    return holds((a[0] + b[0]) / 2, (a[1] + b[1]) / 2);
  };
  return cut.filter(({ kind }) => kind === 'line').every(isHeld) ? cut : paths;
}

/** Whether the edge from a position to the next is meant to go the other way round. */
function jumpsAfter(path: Path, i: number): boolean {
  const { kind, positions } = path;
  const from = positions[i];
  const to = positions[i + 1] ?? (kind === 'ring' ? positions[0] : from);
  const length = Math.abs(to[0] - from[0]);
  if (length < 360 - 2 * NEAR) return length > 180;
  // An edge from one side of the map to the other is real in two cases. It may run along a pole, as in Antarctica. Or
  // it may be the bottom or top of a box, whose path continues along both sides in the same direction.
  if (Math.abs(from[1] + to[1]) >= 180 - 2 * NEAR) return false;
  return !(turnAt(path, i, -1) * turnAt(path, (i + 1) % positions.length, 1) >= 0);
}

/**
 * How the path continues from a position on a side of the map: north (1), south (-1), not at all (0), or away from it
 * (NaN).
 */
function turnAt({ kind, positions }: Path, start: number, direction: number): number {
  const { length } = positions;
  const [x, y] = positions[start];
  for (let steps = 1; steps < length; steps++) {
    const at = start + steps * direction;
    const next = positions[kind === 'ring' ? (at + length) % length : at];
    if (!next) break;
    if (Math.abs(next[0] - x) > NEAR) return NaN;
    if (next[1] !== y) return Math.sign(next[1] - y);
  }
  return 0;
}

/**
 * The parts of a path between its crossings. Each part but the last ends on 180°, and the next begins on the other
 * side.
 */
function stretchesOf(path: Path): Path[] {
  const { positions, polygon } = path;
  const isRing = path.kind === 'ring';
  const kind = isRing ? 'arc' : 'line';
  const stretches: Path[] = [];
  let stretch: Position[] = [];
  function finish(end: Position[]): void {
    const from = stretches.length > 0 ? 1 : 0;
    stretches.push({ kind, polygon, positions: stretch.concat(end), from, to: stretch.length });
  }
  positions.forEach((position, i) => {
    stretch.push(position);
    if (!jumpsAfter(path, i)) return;
    const y = crossingLatitude(position, positions[i + 1] ?? positions[0]);
    const x = Math.sign(position[0]) * 180;
    finish([[x, y]]);
    stretch = [[-x, y]];
  });
  if (stretches.length === 0) return [path];
  finish(isRing ? [positions[0]] : []);
  return stretches;
}

function crossingLatitude(a: Position, b: Position): number {
  // Neighbours run along their border in opposite directions, and must cross at the same point.
  const [[eastX, eastY], [westX, westY]] = a[0] > 0 ? [a, b] : [b, a];
  const [before, after] = [180 - eastX, westX + 180];
  if (before <= 0) return eastY;
  return after <= 0 ? westY : eastY + ((westY - eastY) * before) / (before + after);
}

function cutPolygon(rings: Path[]): Path[] {
  const cutRings = rings.map(stretchesOf);
  // A ring that crosses an odd number of times surrounds the pole that it is nearer to.
  const round = rings.filter((_, i) => cutRings[i].length % 2 === 0);
  const pole = round.length > 0 && meanLatitude(round[0]) > 0 ? 90 : -90;
  const crossings: number[] = [];
  const added: Path[] = [];
  const add = (kind: Path['kind'], polygon: number, positions: Position[]): void =>
    void added.push({ kind, polygon, positions, from: 0, to: 0 });

  for (const arcs of cutRings.filter(({ length }) => length > 1)) {
    const ends = arcs.slice(0, -1).map(({ positions }) => positions[positions.length - 1]);
    // The chords go back across the map along one latitude, where they cancel in pairs.
    const detour = ends.length % 2 === 1 ? pole : ends[0][1];
    const loop = ends.flatMap(([x, y]) => [
      [x, y],
      [x, detour],
      [-x, detour],
      [-x, y],
    ]);
    add('chords', arcs[0].polygon, [arcs[0].positions[0], ...loop]);
    for (const [, y] of ends) crossings.push(y);
  }
  if (round.length % 2 === 1) {
    crossings.push(pole);
    add('line', -1, [
      [-180, pole],
      [180, pole],
    ]);
  }
  crossings.sort((a, b) => a - b);
  for (let i = 0; i < crossings.length; i += 2)
    for (const x of [-180, 180])
      add('line', -1, [
        [x, crossings[i]],
        [x, crossings[i + 1]],
      ]);
  return cutRings.flat().concat(added);
}

function meanLatitude({ positions }: Path): number {
  return positions.reduce((sum, [, y]) => sum + y, 0) / positions.length;
}

// The records of a .shp file, as the ESRI Shapefile Technical Description lays them out. Measures are dropped.
import type { Geometry, Position } from 'geojson';
import { invalid } from '../../../../errors.js';
import { unreadType } from '../wkb.js';

/** The last digit of a shape type. Adding 10 means the same shape with heights, and 20 with measures. */
const [POINT, POLYLINE, POLYGON, MULTIPOINT] = [1, 3, 5, 8];
const [NULL_SHAPE, MULTIPATCH] = [0, 31];
/** The offset of the data that follows the type and the bounding box. */
const COUNTS_AT = 36;
/** A number below this stands for "no data". */
const NO_DATA = -1e38;

export function readShape(record: Buffer): Geometry | null {
  const need = (length: number): void => {
    if (length > record.length)
      throw invalid('The shape is damaged: its record is too short for its points.');
  };
  const count = (at: number): number => (need(at + 4), record.readUInt32LE(at));
  const type = count(0);
  if (type === NULL_SHAPE) return null;
  if (type === MULTIPATCH) throw unreadType('MultiPatch');
  const kind = type < 30 ? type % 10 : NaN;
  const hasZ = type > 10 && type < 20;

  /** The heights follow the points, after `gap` bytes for their range. */
  const positions = (at: number, length: number, gap: number): Position[] => {
    const heightsAt = at + 16 * length + gap;
    need(hasZ && length > 0 ? heightsAt + 8 * length : at + 16 * length);
    const all: Position[] = [];
    for (let i = 0; i < length; i++) {
      const [x, y] = [record.readDoubleLE(at + 16 * i), record.readDoubleLE(at + 16 * i + 8)];
      const z = hasZ ? record.readDoubleLE(heightsAt + 8 * i) : NaN;
      all.push(z > NO_DATA ? [x, y, z] : [x, y]);
    }
    return all;
  };
  if (kind === POINT) {
    const [coordinates] = positions(4, 1, 0);
    return coordinates[0] > NO_DATA ? { type: 'Point', coordinates } : null;
  }
  if (kind === MULTIPOINT)
    return { type: 'MultiPoint', coordinates: positions(COUNTS_AT + 4, count(COUNTS_AT), 16) };
  if (kind !== POLYLINE && kind !== POLYGON)
    throw invalid(`The shape is damaged: there is no shape type ${type}.`);

  const partCount = count(COUNTS_AT);
  const points = positions(COUNTS_AT + 8 + 4 * partCount, count(COUNTS_AT + 4), 16);
  const starts = Array.from({ length: partCount }, (_, part) => count(COUNTS_AT + 8 + 4 * part));
  starts.push(points.length);
  if (starts.some((start, part) => (part === 0 ? start !== 0 : start < starts[part - 1])))
    throw invalid('The shape is damaged: its parts are out of order.');
  const parts = starts
    .slice(1)
    .map((end, part) => points.slice(starts[part], end))
    .filter(({ length }) => length > 0);
  if (kind === POLYLINE)
    return parts.length === 1
      ? { type: 'LineString', coordinates: parts[0] }
      : { type: 'MultiLineString', coordinates: parts };
  const polygons = parts.length === 1 ? [parts] : polygonsOf(parts);
  return polygons.length === 1
    ? { type: 'Polygon', coordinates: polygons[0] }
    : { type: 'MultiPolygon', coordinates: polygons };
}

interface Ring {
  positions: Position[];
  /** Twice the area, and negative if the ring runs clockwise. */
  area: number;
  box: [number, number, number, number];
  /** For a hole, the outer ring that contains it. */
  shell?: Ring;
}

/**
 * Outer rings run clockwise and holes the other way, in any order, so a hole belongs to the smallest ring around
 * it. Some writers wind rings the wrong way: a "hole" that is in nothing is an outer ring, and may have holes.
 */
function polygonsOf(parts: Position[][]): Position[][][] {
  const rings = parts.map(ringOf);
  const larger: Ring[] = [];
  let isMiswound = false;
  for (const ring of rings.toSorted((a, b) => Math.abs(b.area) - Math.abs(a.area))) {
    if (ring.area > 0 || isMiswound) {
      const candidates = larger.filter(({ box }) =>
        box.every((side, i) => (i < 2 ? side <= ring.box[i] : side >= ring.box[i])),
      );
      // A single candidate needs no test. That saves a pass over a long coast for each of its lakes.
      const isCertain = candidates.length === 1 && candidates[0].area < 0 && !isMiswound;
      const around = isCertain ? candidates[0] : candidates.findLast((other) => encloses(other, ring));
      if (around && !around.shell && (ring.area > 0 || around.area > 0)) ring.shell = around;
      else isMiswound ||= ring.area > 0;
    }
    larger.push(ring);
  }
  const polygons = new Map(rings.filter(({ shell }) => !shell).map((ring) => [ring, [ring.positions]]));
  for (const { shell, positions } of rings) if (shell) polygons.get(shell)?.push(positions);
  return [...polygons.values()];
}

function ringOf(positions: Position[]): Ring {
  const [x0, y0] = positions[0];
  const box: Ring['box'] = [x0, y0, x0, y0];
  let area = 0;
  for (let i = 1; i < positions.length; i++) {
    const [[ax, ay], [x, y]] = [positions[i - 1], positions[i]];
    // The shoelace formula, relative to the first point so that large coordinates do not cancel.
    area += (ax - x0) * (y - y0) - (x - x0) * (ay - y0);
    box[0] = Math.min(box[0], x);
    box[1] = Math.min(box[1], y);
    box[2] = Math.max(box[2], x);
    box[3] = Math.max(box[3], y);
  }
  return { positions, area, box };
}

/** Rings may touch but do not cross, so the first point that is not on the outer one decides. */
function encloses(outer: Ring, { positions }: Ring): boolean {
  for (let i = 1; i < positions.length; i++) {
    const [[ax, ay], [bx, by]] = [positions[i - 1], positions[i]];
    const isInside = holds(outer.positions, ax, ay) ?? holds(outer.positions, (ax + bx) / 2, (ay + by) / 2);
    if (isInside !== undefined) return isInside;
  }
  return false;
}

/** The crossing number test. Undefined for a point on the ring. */
function holds(ring: Position[], x: number, y: number): boolean | undefined {
  let isInside = false;
  for (let i = 0, a = ring[ring.length - 1]; i < ring.length; a = ring[i++]) {
    const b = ring[i];
    if ((a[1] < y && b[1] < y) || (a[1] > y && b[1] > y)) continue;
    const side = (b[0] - a[0]) * (y - a[1]) - (b[1] - a[1]) * (x - a[0]);
    if (side === 0 && (a[0] - x) * (b[0] - x) <= 0) return undefined;
    if (a[1] > y !== b[1] > y && side > 0 === b[1] > a[1]) isInside = !isInside;
  }
  return isInside;
}

// Plain geometry on whole shapes, by other formulas than the index's. Exact for small multiples of 1/2.
import type { Geometry, Position } from 'geojson';

type Edge = [Position, Position];

function edgesOf(path: Position[], closed: boolean): Edge[] {
  return path.map((from, i) => [from, path[i + 1] ?? (closed ? path[0] : from)]);
}

/** The edges of each point, line and polygon. */
function partsOf(geometry: Geometry): { edges: Edge[]; solid: boolean }[] {
  const thin = (path: Position[]) => ({ edges: edgesOf(path, false), solid: false });
  const solid = (rings: Position[][]) => ({
    edges: rings.flatMap((ring) => edgesOf(ring, true)),
    solid: true,
  });
  switch (geometry.type) {
    case 'Point':
      return [thin([geometry.coordinates])];
    case 'MultiPoint':
      return geometry.coordinates.map((position) => thin([position]));
    case 'LineString':
      return [thin(geometry.coordinates)];
    case 'MultiLineString':
      return geometry.coordinates.map(thin);
    case 'Polygon':
      return [solid(geometry.coordinates)];
    case 'MultiPolygon':
      return geometry.coordinates.map(solid);
    case 'GeometryCollection':
      return geometry.geometries.flatMap(partsOf);
  }
}

/** Clips the edge's parameter to each pair of sides. */
function clips([from, to]: Edge, box: number[]) {
  let [enter, leave] = [0, 1];
  for (const axis of [0, 1]) {
    const [low, high, run] = [box[axis] - from[axis], box[axis + 2] - from[axis], to[axis] - from[axis]];
    if (run === 0 && (low > 0 || high < 0)) return false;
    if (run === 0) continue;
    enter = Math.max(enter, Math.min(low / run, high / run));
    leave = Math.min(leave, Math.max(low / run, high / run));
  }
  return enter <= leave;
}

/** By a ray upwards. */
function holds(edges: Edge[], x: number, y: number) {
  const above = ([[ax, ay], [bx, by]]: Edge) =>
    ax > x !== bx > x && ay + ((x - ax) * (by - ay)) / (bx - ax) > y;
  return edges.filter(above).length % 2 === 1;
}

function distanceToEdge([[ax, ay], [bx, by]]: Edge, x: number, y: number) {
  const along = ((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2) || 0;
  const t = Math.min(Math.max(along, 0), 1);
  return Math.hypot(ax + t * (bx - ax) - x, ay + t * (by - ay) - y);
}

export class Shape {
  readonly #parts;

  constructor(geometry: Geometry) {
    this.#parts = partsOf(geometry);
  }

  meets(box: number[]) {
    return this.#parts.some(
      ({ edges, solid }) => edges.some((edge) => clips(edge, box)) || (solid && holds(edges, box[2], box[3])),
    );
  }

  distanceTo(x: number, y: number) {
    if (this.meets([x, y, x, y])) return 0;
    const edges = this.#parts.flatMap((part) => part.edges);
    return edges.reduce((least, edge) => Math.min(least, distanceToEdge(edge, x, y)), Infinity);
  }
}

// The exact queries: the tree filters by box, and the pieces refine. Each must run inside a read.
import type { Id, Neighbor, Query, Rectangle, RectangleSet } from '../../index.js';
import { compareIds } from '../../util/labels.js';
import type { CachedPiece, PieceCache } from '../pieces/piece-cache.js';
import { featureIdOf } from '../pieces/piece-store.js';
import { crosses, distanceTo, INSIDE, locate, locateWindow, ON_EDGE, OUTSIDE } from './predicates.js';
import type { PieceRegion } from '../region.js';
import { SphereRuler } from './sphere.js';
import type { State } from '../pieces/state.js';

/** Where a query looks. */
export interface Scope {
  set: RectangleSet;
  cache: PieceCache;
  group: Query['group'];
  state: State;
}

/** What `nearest` is asked for. */
interface Nearness {
  metric: 'planar' | 'sphere';
  limit: number;
  maxDistance: number;
  /** It is called at most once for each feature. */
  accepts?: (id: Id) => unknown;
}

/** The features that contain the point. This is the most common query. Most have one hit, which needs no merging. */
export function searchPoint(scope: Scope, x: number, y: number): Id[] {
  const { set, cache, group, state } = scope;
  const candidates = set.search(x, y, group === undefined ? undefined : { group });
  if (state.onlyPoints) return candidates.map(featureIdOf);
  let only: CachedPiece | undefined;
  for (let i = 0; i < candidates.length; i++) {
    const piece = cache.peek(candidates[i]);
    if (piece && locate(piece, x, y) === OUTSIDE) continue;
    if (!piece || only) return refine(scope, pointAt(x, y), candidates);
    only = piece;
  }
  return only ? [only.featureId] : [];
}

/** The features that share a point with the window. */
export function searchWindow(scope: Scope, window: Rectangle): Id[] {
  const candidates = piecesIn(scope, window);
  return scope.state.onlyPoints ? candidates.map(featureIdOf) : refine(scope, window, candidates);
}

/**
 * A feature is a hit if it has an edge or a vertex in the window. Otherwise it must have a polygon that contains the
 * whole window, and so the window's corner.
 */
function refine(scope: Scope, window: Rectangle, candidates: Id[]): Id[] {
  const { set, cache, group } = scope;
  const { x1, y1, x2, y2 } = window;
  // A piece inside the window is a hit without being read, and so is the rest of its feature.
  const allLoaded = candidates.every((id) => cache.peek(id));
  const inside = allLoaded ? [] : set.searchRange(x1, y1, x2, y2, { group, relation: 'within' });
  const hits = new Set(inside.map(featureIdOf));
  const enclosing: CachedPiece[] = [];
  for (const id of candidates) {
    if (!allLoaded && hits.has(featureIdOf(id))) continue;
    const piece = cache.get(id);
    const place = locateWindow(piece, window);
    if (place === ON_EDGE) hits.add(piece.featureId);
    else if (place === INSIDE) enclosing.push(piece);
  }
  for (const id of oddOnes(enclosing)) hits.add(id);
  return [...hits];
}

/**
 * The features that share a point with the region. Either their edges or vertices meet, or a whole point, line or
 * ring of one lies inside the other.
 */
export function searchRegion(scope: Scope, region: PieceRegion): Id[] {
  const hits = new Set<Id>();
  function addIf(window: Rectangle, test: (piece: CachedPiece) => boolean): void {
    for (const id of piecesIn(scope, window))
      if (!hits.has(featureIdOf(id)) && test(scope.cache.get(id))) hits.add(featureIdOf(id));
  }
  for (const box of region.polygonBoxes())
    addIf(box, ({ kind, xy }) => kind !== 'chords' && region.meets(pointAt(xy[0], xy[1])));
  for (const part of region.pieces) {
    if (part.kind === 'chords') continue;
    for (const id of searchPoint(scope, part.xy[0], part.xy[1])) hits.add(id);
    addIf(part.box, (piece) => crosses(piece, part, part.box));
  }
  return [...hits];
}

/** Measures pieces in the order of their boxes' distances, until no box is as near as the last feature wanted. */
export function findNearest(scope: Scope, x: number, y: number, nearness: Nearness): Neighbor[] {
  const { set, cache, group } = scope;
  const { metric, limit, maxDistance, accepts } = nearness;
  if (limit === 0 || (scope.state.onlyPoints && !accepts)) {
    const points = set.nearest(x, y, { metric, group, limit, maxDistance });
    for (const point of points) point.id = featureIdOf(point.id);
    return points;
  }

  const distances = new Map<Id, number>();
  const refused = new Set<Id>();
  function note(id: Id, distance: number): void {
    if (refused.has(id)) return;
    if (distances.has(id) || !accepts || accepts(id)) distances.set(id, distance);
    else refused.add(id);
  }
  const ruler = metric === 'sphere' ? new SphereRuler(x, y) : undefined;
  // On the sphere, the data may have this longitude plus or minus 360.
  for (const alias of ruler ? [-360, 0, 360].map((turn) => (x % 360) + turn) : [x])
    for (const id of searchPoint(scope, alias, y)) note(id, 0);

  let best = nearestOf(distances, limit);
  for (let measured = 0, wanted = 2 * limit + 4; ; measured = wanted, wanted *= 4) {
    const bound = best.length === limit ? best[limit - 1].distance : maxDistance;
    if (bound === 0 && !ruler) return best;
    const boxes = set.nearest(x, y, { metric, group, limit: wanted, maxDistance: bound });
    for (const box of boxes.slice(measured)) {
      const id = featureIdOf(box.id);
      const known = distances.get(id) ?? Infinity;
      if (known <= box.distance || refused.has(id)) continue;
      const piece = cache.get(box.id);
      // Rounding must neither make a miss look like a hit nor bring a piece nearer than its box.
      const toPiece = ruler ? ruler.distanceTo(piece) : Math.max(distanceTo(piece, x, y), Number.MIN_VALUE);
      const distance = Math.max(toPiece, box.distance);
      if (distance < known && distance <= bound) note(id, distance);
    }
    best = nearestOf(distances, limit);
    if (boxes.length < wanted) return best;
  }
}

function pointAt(x: number, y: number): Rectangle {
  return { x1: x, y1: y, x2: x, y2: y };
}

function piecesIn({ set, group }: Scope, { x1, y1, x2, y2 }: Rectangle): Id[] {
  return set.searchRange(x1, y1, x2, y2, { group });
}

/** The features that have a polygon with an odd number of these pieces. */
function oddOnes(pieces: CachedPiece[]): Id[] {
  pieces.sort((a, b) => compareIds(a.featureId, b.featureId) || a.polygon - b.polygon);
  const ids: Id[] = [];
  for (let i = 0; i < pieces.length; i++) {
    const { featureId, polygon } = pieces[i];
    if (pieces[i + 1]?.featureId === featureId && pieces[i + 1].polygon === polygon) i++;
    else ids.push(featureId);
  }
  return ids;
}

function nearestOf(distances: Map<Id, number>, limit: number): Neighbor[] {
  return Array.from(distances, ([id, distance]) => ({ id, distance }))
    .sort((a, b) => a.distance - b.distance || compareIds(a.id, b.id))
    .slice(0, limit);
}

import type { Geometry } from 'geojson';
import type { Rectangle } from '../index.js';
import { boxOf, type Piece } from '../storage/tables/piece-codec.js';
import { cutAtAntimeridian, seemsToCross } from './antimeridian.js';
import { pathsOf } from './outline.js';
import { type Figure, INSIDE, locateWindow, ON_EDGE } from './query/predicates.js';
import { Slabs } from './query/slabs.js';
import { splitPath } from './split.js';

/** The pieces of a geometry in memory, to serve as a query. */
export class PieceRegion {
  readonly pieces: (Figure & { box: Rectangle })[];
  /** Undefined if the geometry has no positions. */
  readonly extent: Rectangle | undefined;

  constructor(pieces: Piece[]) {
    this.pieces = pieces.map((piece) => ({ ...piece, slabs: new Slabs(piece.xy), box: boxOf(piece) }));
    this.extent = this.pieces.reduce<Rectangle | undefined>((all, { box }) => unite(all, box), undefined);
  }

  /** The box of each polygon. */
  polygonBoxes(): Rectangle[] {
    const boxes = new Map<number, Rectangle>();
    for (const { polygon, box } of this.pieces)
      if (polygon >= 0) boxes.set(polygon, unite(boxes.get(polygon), box));
    return [...boxes.values()];
  }

  /** Whether it shares a point with a closed box. Exact. */
  meets(window: Rectangle): boolean {
    const { x1, y1, x2, y2 } = window;
    const odd = new Set<number>();
    for (const piece of this.pieces) {
      const { box, polygon } = piece;
      if (box.x1 > x2 || box.x2 < x1 || box.y1 > y2 || box.y2 < y1) continue;
      const place = locateWindow(piece, window);
      if (place === ON_EDGE) return true;
      if (place === INSIDE && !odd.delete(polygon)) odd.add(polygon);
    }
    return odd.size > 0;
  }
}

/** A caller's geometry, split as a stored one is. */
export class Region extends PieceRegion {
  constructor(geometry: Geometry, cutAntimeridian = false) {
    const paths = pathsOf(geometry);
    super((cutAntimeridian && seemsToCross(paths) ? cutAtAntimeridian(paths) : paths).flatMap(splitPath));
  }
}

function unite(a: Rectangle | undefined, b: Rectangle): Rectangle {
  if (!a) return b;
  return {
    x1: Math.min(a.x1, b.x1),
    y1: Math.min(a.y1, b.y1),
    x2: Math.max(a.x2, b.x2),
    y2: Math.max(a.y2, b.y2),
  };
}

// Great-circle distances to edges that are straight in longitude and latitude.
//
// There is no closed form, and a long edge can come near a point twice. So branch and bound finds the least haversine
// along an edge. A bound on its second derivative puts a parabola under each stretch (Breiman and Cutler).
import { checkDegrees, cosLatitude, haversine, longitudeGap, metresOf, RADIANS } from '../../util/sphere.js';
import { type Figure, firstEdgeStart } from './predicates.js';

/** A stretch is skipped if it cannot lower the haversine by this fraction, or the distance by a micrometre. */
const PRECISION = 1e-13;
const NEGLIGIBLE = 1e-28;

/** Measures from one point. */
export class SphereRuler {
  readonly #cos: number;

  constructor(
    private readonly longitude: number,
    private readonly latitude: number,
  ) {
    this.#cos = cosLatitude(latitude);
  }

  /** Metres to the nearest edge or vertex of the geometry within this piece. */
  distanceTo(piece: Figure): number {
    if (piece.kind === 'chords') return Infinity;
    const { xy } = piece;
    const atVertices: number[] = [];
    for (let i = 0; i < xy.length; i += 2) {
      checkDegrees(xy[i], xy[i + 1], xy[i], xy[i + 1]);
      atVertices.push(this.#at(xy[i], xy[i + 1]));
    }
    let least = Math.min(...atVertices);
    for (let a = firstEdgeStart(piece), b = 0; b < xy.length; a = b, b += 2) {
      // Neighbours run along their border in opposite directions, and must get the same distance to it.
      const isForward = xy[a] < xy[b] || (xy[a] === xy[b] && xy[a + 1] < xy[b + 1]);
      const [p, q] = isForward ? [a, b] : [b, a];
      const edge = [xy[p], xy[p + 1], atVertices[p / 2], xy[q], xy[q + 1], atVertices[q / 2]] as const;
      if (this.#floor(...edge) < least) least = Math.min(least, this.#descend(...edge, Infinity));
    }
    return metresOf(least);
  }

  #at(x: number, y: number): number {
    const across = haversine(longitudeGap(this.longitude, x, x));
    return haversine(y - this.latitude) + cosLatitude(y) * (this.#cos * across);
  }

  /** The least of `known` and the haversines along a stretch, whose ends have the haversines `ah` and `bh`. */
  #descend(ax: number, ay: number, ah: number, bx: number, by: number, bh: number, known: number): number {
    const least = Math.min(known, ah, bh);
    if (this.#floor(ax, ay, ah, bx, by, bh) >= least * (1 - PRECISION) - NEGLIGIBLE) return least;
    const [x, y] = [(ax + bx) / 2, (ay + by) / 2];
    if ((x === ax || x === bx) && (y === ay || y === by)) return least;
    const h = this.#at(x, y);
    return ah < bh
      ? this.#descend(x, y, h, bx, by, bh, this.#descend(ax, ay, ah, x, y, h, least))
      : this.#descend(ax, ay, ah, x, y, h, this.#descend(x, y, h, bx, by, bh, least));
  }

  /** A lower bound of the haversine along the stretch. */
  #floor(ax: number, ay: number, ah: number, bx: number, by: number, bh: number): number {
    const dx = Math.abs(bx - ax) * RADIANS;
    const dy = Math.abs(by - ay) * RADIANS;
    const lower = Math.min(ah, bh);
    // Twice the second derivative is dy² (1 - 2h) and the terms in dx, which shrink towards the poles.
    const widest = Math.min((90 - Math.abs(ay)) * RADIANS + dy, 1);
    const sideways = this.#cos * dx * (2 * dy + Math.abs(widest) * dx);
    const roughFloor = Math.max(lower - (dy * dy + sideways) / 16, 0);
    const bend = (dy * dy * (1 - 2 * roughFloor) + sideways) / 4;
    const rise = Math.abs(bh - ah);
    return Math.max(rise >= bend ? lower : lower - (bend - rise) ** 2 / (4 * bend), 0);
  }
}

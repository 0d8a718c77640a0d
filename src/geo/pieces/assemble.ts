import type { Feature, Geometry, Position } from 'geojson';
import { decodePayload } from '../../util/json.js';
import { pieceId, type PieceStore, type StoredPiece } from './piece-store.js';

type Counts = number | Counts[];

/** The feature that a first piece holds, with counts in place of its positions. */
export function skeletonOf(pieces: PieceStore, first: StoredPiece): Feature {
  if (first.feature === undefined) throw pieces.damaged(first.id);
  return decodePayload(first.feature) as Feature;
}

/** Puts a feature together again. */
export function assemble(pieces: PieceStore, first: StoredPiece): Feature {
  const feature = skeletonOf(pieces, first);
  const positions: Position[] = [];
  for (let number = 0; number <= (first.more ?? 0); number++) {
    const { xy, from, to, rest } = number === 0 ? first : pieces.get(pieceId(first.id, number));
    for (let i = from; i < to; i++)
      positions.push(rest ? [xy[2 * i], xy[2 * i + 1], ...rest[i]] : [xy[2 * i], xy[2 * i + 1]]);
  }

  let taken = 0;
  function take(counts: Counts): unknown[] {
    return typeof counts === 'number' ? positions.slice(taken, (taken += counts)) : counts.map(take);
  }
  function fill(geometry: Geometry): void {
    if (geometry.type === 'GeometryCollection') return geometry.geometries.forEach(fill);
    const lists = take(geometry.coordinates);
    Object.assign(geometry, { coordinates: geometry.type === 'Point' ? (lists[0] ?? []) : lists });
  }
  fill(feature.geometry);
  if (taken !== positions.length) throw pieces.damaged(first.id);
  return feature;
}

import type { Position } from 'geojson';
import type { Group, Id } from '../index.js';
import type { Outline, Path } from './outline.js';
import { encodeVertices, laterPieceId, type PieceData, type PieceEntry, type PieceKind } from './pieces.js';

/** A piece with this many edges just fills one page of the file. Reading does not depend on the number. */
const MAX_EDGES = 200;

const scratch = new Float64Array(2 * (MAX_EDGES + 1));

/** The entries of a feature that has at least one path. */
export function cut({ text, paths }: Outline, first: Id, group: Group | undefined): PieceEntry[] {
  const entries: PieceEntry[] = [];
  for (const path of paths) {
    cutPath(path, (kind, positions) => {
      const id = entries.length === 0 ? first : laterPieceId(first, entries.length);
      entries.push(toEntry(id, group, kind, path.polygon, positions));
    });
  }
  const { data } = entries[0];
  data.feature = text;
  if (entries.length > 1) data.more = entries.length - 1;
  return entries;
}

function cutPath({ positions, polygon }: Path, emit: (kind: PieceKind, positions: Position[]) => void): void {
  if (polygon === undefined) {
    let start = 0;
    for (; positions.length - start > MAX_EDGES + 1; start += MAX_EDGES)
      emit('lead', positions.slice(start, start + MAX_EDGES + 1));
    return emit('line', positions.slice(start));
  }

  let loop = positions;
  while (loop.length > MAX_EDGES + 1) {
    const joints: Position[] = [];
    for (let start = 0; start < loop.length; start += MAX_EDGES) {
      const stretch = loop.slice(start, start + MAX_EDGES);
      stretch.push(loop[start + MAX_EDGES] ?? loop[0]);
      emit(loop === positions ? 'arc' : 'chords', stretch);
      joints.push(loop[start]);
    }
    loop = joints;
  }
  emit(loop === positions ? 'ring' : 'chords', loop);
}

function toEntry(
  id: Id,
  group: Group | undefined,
  kind: PieceKind,
  polygon: number | undefined,
  positions: Position[],
): PieceEntry {
  let [x1, y1, x2, y2] = [Infinity, Infinity, -Infinity, -Infinity];
  let length = 0;
  let hasRest = false;
  for (const position of positions) {
    const x = (scratch[length++] = position[0]);
    const y = (scratch[length++] = position[1]);
    x1 = Math.min(x1, x);
    y1 = Math.min(y1, y);
    x2 = Math.max(x2, x);
    y2 = Math.max(y2, y);
    hasRest ||= position.length > 2;
  }

  const data: PieceData = {};
  if (kind !== 'line') data.kind = kind;
  if (polygon !== undefined) data.polygon = polygon;
  // A box does not keep the sign of zero.
  if (length > 2 || Object.is(x1, -0) || Object.is(y1, -0))
    data.xy = encodeVertices(scratch.subarray(0, length));
  if (hasRest && kind !== 'chords') data.rest = positions.map((position) => position.slice(2));
  return { id, x1, y1, x2, y2, group, data };
}

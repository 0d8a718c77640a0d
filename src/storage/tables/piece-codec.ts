/*
 * A piece of a feature's geometry, as bytes:
 *
 *   u32     CRC-32 of all that follows, seeded from the piece's id
 *   varint  kind, polygon + 1, vertices, `from`, vertices after `to`, `more`, bytes of `rest`, decimals + 1
 *           x and y of each vertex
 *   UTF-8   `rest` as JSON, then `feature`
 *
 * Coordinates from text files are usually all short decimals. Those are stored as in TWKB: scaled to integers, each
 * as the zigzag varint of its difference from the previous one. Otherwise `decimals` is -1 and they are stored as
 * doubles. Both forms are exact.
 */
import {
  allocateBytes,
  bytesOf,
  crc32,
  decodeBase64,
  readDouble,
  readUint32,
  readUtf8,
  utf8Length,
  writeDouble,
  writeUint32,
  writeUtf8,
} from '../../util/bytes.js';
import { encodePayload, isJsonObject, parseJson } from '../../util/json.js';
import type { Label } from '../../util/labels.js';

/** Stored by position: never reorder. */
const KINDS = ['line', 'ring', 'arc', 'chords'] as const;

/**
 * - `line`: a point, a line, or a stretch of a line
 * - `ring`: a whole ring
 * - `arc`: a stretch of a ring, closed by a chord that is no edge of the geometry
 * - `chords`: a loop through the ends of arcs, none of whose edges is an edge of the geometry
 */
type PieceKind = (typeof KINDS)[number];

export interface Piece {
  kind: PieceKind;
  /** Which of the feature's polygons the piece belongs to, from 0. A line has -1. */
  polygon: number;
  xy: Float64Array;
  /** The vertices from `from` up to `to` are the feature's next positions. The others repeat some, or were added. */
  from: number;
  to: number;
  /** What each vertex has after x and y, if any has more. */
  rest?: number[][];
  /** First piece only: the feature as JSON, with a count for each list of positions and each Point's position. */
  feature?: string;
  /** First piece only: how many pieces follow. */
  more?: number;
}

const CHECKSUM_BYTES = 4;
const HEADER_FIELDS = 8;
/** Keeps every step a safe integer, whose varint is no longer than a double. */
const MAX_SCALED = 2 ** 50;
const SCALES = [1, 10, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12];

export function boxOf({ xy }: Piece): Record<'x1' | 'y1' | 'x2' | 'y2', number> {
  const box = { x1: xy[0], y1: xy[1], x2: xy[0], y2: xy[1] };
  for (let i = 2; i < xy.length; i += 2) {
    box.x1 = Math.min(box.x1, xy[i]);
    box.y1 = Math.min(box.y1, xy[i + 1]);
    box.x2 = Math.max(box.x2, xy[i]);
    box.y2 = Math.max(box.y2, xy[i + 1]);
  }
  return box;
}

export function encodePiece(id: Label, piece: Piece): Uint8Array {
  const { kind, polygon, xy, from, to, more = 0 } = piece;
  const rest = piece.rest ? encodePayload(piece.rest) : '';
  const text = rest + (piece.feature ?? '');
  const decimals = decimalsOf(xy);
  const bytes = allocateBytes(CHECKSUM_BYTES + 8 * (HEADER_FIELDS + xy.length) + utf8Length(text));
  let at = CHECKSUM_BYTES;
  function put(value: number): void {
    for (; value >= 128; value = Math.floor(value / 128)) bytes[at++] = value | 128;
    bytes[at++] = value;
  }

  const vertices = xy.length / 2;
  [KINDS.indexOf(kind), polygon + 1, vertices, from, vertices - to, more, rest.length, decimals + 1].forEach(
    put,
  );
  const scale = SCALES[decimals];
  for (let i = 0; i < xy.length; i++) {
    if (decimals < 0) {
      at = writeDouble(bytes, xy[i], at);
    } else {
      const step = Math.round(xy[i] * scale) - (i < 2 ? 0 : Math.round(xy[i - 2] * scale));
      put(step < 0 ? -2 * step - 1 : 2 * step);
    }
  }
  const used = bytes.subarray(0, at + writeUtf8(bytes, text, at));
  writeUint32(used, checksumOf(id, used), 0);
  return used;
}

/** Returns undefined unless the bytes are what `encodePiece` wrote for this id. */
export function decodePiece(id: Label, stored: unknown): Piece | undefined {
  if (!ArrayBuffer.isView(stored) || stored.byteLength < CHECKSUM_BYTES + HEADER_FIELDS) return undefined;
  const bytes = bytesOf(stored);
  if (readUint32(bytes, 0) !== checksumOf(id, bytes)) return undefined;
  let at = CHECKSUM_BYTES;
  function take(): number {
    let value = 0;
    for (let unit = 1; ; unit *= 128) {
      const byte = bytes[at++];
      value += (byte & 127) * unit;
      if (!(byte >= 128)) return value;
    }
  }

  const [kind, polygon, vertices, from, after] = [KINDS[take()], take() - 1, take(), take(), take()];
  const [more, restBytes, scale] = [take(), take(), SCALES[take() - 1]];
  // A checksum does not make stored counts safe to use.
  if (!kind || vertices === 0 || at + vertices * (scale ? 2 : 16) > bytes.length) return undefined;
  const xy = new Float64Array(2 * vertices);
  if (scale) {
    for (let i = 0; i < xy.length; i++) {
      const zigzag = take();
      xy[i] = (i < 2 ? 0 : xy[i - 2]) + (zigzag & 1 ? -(zigzag + 1) : zigzag) / 2;
    }
    for (let i = 0; i < xy.length; i++) xy[i] /= scale;
  } else {
    for (let i = 0; i < xy.length; i++, at += 8) xy[i] = readDouble(bytes, at);
  }
  if (at + restBytes > bytes.length) return undefined;
  const rest = restBytes ? (parseJson(readUtf8(bytes, at, (at += restBytes))) as number[][]) : undefined;
  const feature = readUtf8(bytes, at) || undefined;
  return { kind, polygon, xy, from, to: vertices - after, rest, feature, more };
}

/**
 * Reads a piece as format 1 kept it: as JSON in its entry's `data`, with the vertices as doubles in base64, or left
 * out where the corner of the box is the only one. A `lead` was a line whose last vertex began the next piece.
 */
export function decodeFormat1Piece(data: string, x1: number, y1: number): Piece | undefined {
  const fields = parseJson(data);
  if (!isJsonObject(fields)) return undefined;
  const { kind: name = 'line', polygon = -1, xy: base64, rest, feature = '', more = 0 } = fields;
  const kind = name === 'lead' ? 'line' : KINDS.find((known) => known === name);
  const bytes = typeof base64 === 'string' ? (decodeBase64(base64) ?? new Uint8Array(0)) : undefined;
  if (!kind || typeof polygon !== 'number' || typeof more !== 'number' || typeof feature !== 'string')
    return undefined;
  if (bytes && (bytes.length === 0 || bytes.length % 16 !== 0)) return undefined;
  const xy = bytes ? new Float64Array(bytes.buffer) : Float64Array.of(x1, y1);
  const to = kind === 'chords' ? 0 : xy.length / 2 - (name === 'lead' || kind === 'arc' ? 1 : 0);
  return { kind, polygon, xy, from: 0, to, rest: rest as Piece['rest'], feature: feature || undefined, more };
}

/** The fewest decimals that represent every value exactly, or -1. */
function decimalsOf(values: Float64Array): number {
  return SCALES.findIndex((scale) => {
    for (let i = 0; i < values.length; i++) {
      // Adding zero drops the sign of -0, as a varint would.
      const scaled = Math.round(values[i] * scale) + 0;
      if (Math.abs(scaled) > MAX_SCALED || !Object.is(scaled / scale, values[i])) return false;
    }
    return true;
  });
}

function checksumOf(id: Label, bytes: Uint8Array): number {
  return crc32(bytes.subarray(CHECKSUM_BYTES), typeof id === 'number' ? id >>> 0 : crc32(id));
}

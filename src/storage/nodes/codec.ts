/*
 * Every stored node begins with the same envelope:
 *
 *   0  u32  CRC-32 of all that follows, seeded from the index id and the node id
 *   4  u8   layout version
 *   5  u8   kind of node
 *   6  u16  zero
 *   8       the body, as its kind's codec lays it out
 *
 * The seed makes a node fail its check anywhere but in its own row.
 */
import { crc32 } from '../../util/bytes.js';
import type { CachedNode } from './cache.js';

/** Where a node's body begins. A multiple of 8, so that typed arrays can be laid over the body. */
export const BODY_OFFSET = 8;
/** The largest blob that SQLite keeps whole in one 4 KiB page. */
export const PAGE_NODE_BYTES = 4056;

/** The longest patch that a codec may write. Every codec must be able to read a patch of this length. */
export const MAX_PATCH_BYTES = 2048;

const LAYOUT_VERSION = 1;

/** The kind byte of each codec. Stored in files: never renumber. */
export const NodeKind = {
  line: 1,
  plane: 2,
  wideLine: 3,
  aggregate: 4,
  monoid: 5,
  matrix: 6,
  boxes: 7,
} as const;

export interface NodeCodec<N extends CachedNode> {
  readonly kind: number;
  /** Returns the blob, with `BODY_OFFSET` bytes free at its start. It may reuse one buffer for every call. */
  encode(node: N): Uint8Array;
  /**
   * Reads a blob that passed its checksum, is aligned to 8 bytes, and is the codec's to keep.
   * Returns undefined if the body is malformed: a checksum does not make stored counts safe to use.
   * With `sparing`, the cache is short of room, so a smaller form is better than a quicker one.
   */
  decode(bytes: Uint8Array, sparing?: boolean): N | undefined;
  /** For a kind of node that can store a small change as a patch. */
  readonly patches?: {
    /** The changes since the node was read or last asked, or undefined if it must be written whole. */
    take(node: N): Uint8Array | undefined;
    /** Returns false if the patch is malformed. */
    apply(node: N, patch: Uint8Array): boolean;
  };
}

export function seal(bytes: Uint8Array, kind: number, indexId: number, nodeId: number): Uint8Array {
  bytes[4] = LAYOUT_VERSION;
  bytes[5] = kind;
  bytes[6] = bytes[7] = 0;
  const sum = checksum(bytes, indexId, nodeId);
  for (let i = 0; i < 4; i++) bytes[i] = sum >>> (8 * i);
  return bytes;
}

/** Returns the checked bytes, aligned for typed arrays, or what is wrong with them. */
export function openEnvelope(stored: unknown, indexId: number, nodeId: number): Uint8Array | string {
  if (stored === undefined) return 'is missing';
  if (!ArrayBuffer.isView(stored) || stored.byteLength < BODY_OFFSET) return 'is truncated';
  const bytes = stored as Uint8Array;
  const sum = bytes[0] | (bytes[1] << 8) | (bytes[2] << 16) | (bytes[3] << 24);
  if (sum !== checksum(bytes, indexId, nodeId)) return 'fails its checksum';
  if (bytes[4] !== LAYOUT_VERSION) return 'is of the wrong kind';
  return bytes.byteOffset % 8 === 0 ? bytes : new Uint8Array(bytes);
}

export function kindOfNode(bytes: Uint8Array): number {
  return bytes[5];
}

function checksum(bytes: Uint8Array, indexId: number, nodeId: number): number {
  const covered = new Uint8Array(bytes.buffer, bytes.byteOffset + 4, bytes.length - 4);
  return crc32(covered, (Math.imul(indexId, 0x9e3779b1) ^ nodeId) >>> 0) | 0;
}

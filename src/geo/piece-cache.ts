import type { Id } from '../index.js';
import { decodePiece, type Piece, type PieceSet, readPiece } from './pieces.js';

/** The map's slot, the piece's object, and its typed array's two. */
const OVERHEAD_BYTES = 320;
/** Evicting many at once spares the map a walk over its deleted slots at each load. */
const SHARE_KEPT = 7 / 8;

/** Loaded pieces within a byte budget. The least recently used go first. */
export class PieceCache {
  bytes = 0;
  verticesRead = 0;
  readonly #pieces = new Map<Id, Piece>();
  #revision: string | undefined;

  constructor(
    private readonly set: PieceSet,
    readonly budget: number,
  ) {}

  /** Must precede `get` in each snapshot. */
  moveTo(revision: string): void {
    if (revision === this.#revision) return;
    this.#revision = revision;
    this.#pieces.clear();
    this.bytes = 0;
  }

  has(id: Id): boolean {
    return this.#pieces.has(id);
  }

  get(id: Id): Piece {
    let piece = this.#pieces.get(id);
    if (piece) {
      this.#pieces.delete(id);
    } else {
      piece = decodePiece(readPiece(this.set, id));
      this.verticesRead += piece.xy.length / 2;
      this.bytes += weigh(id, piece);
    }
    this.#pieces.set(id, piece);
    if (this.bytes > this.budget) this.#evict();
    return piece;
  }

  #evict(): void {
    for (const [id, piece] of this.#pieces) {
      if (this.bytes <= this.budget * SHARE_KEPT) return;
      this.#pieces.delete(id);
      this.bytes -= weigh(id, piece);
    }
  }
}

function weigh(id: Id, { xy }: Piece): number {
  return OVERHEAD_BYTES + xy.byteLength + (typeof id === 'string' ? 2 * id.length : 0);
}

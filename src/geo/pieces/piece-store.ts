// How features are stored. This is the only file of src/geo that bypasses a rectangle set's public interface.
//
// Each piece of a feature is an entry of a rectangle set with closed bounds, and a row of the geometry table. The
// first piece of feature 7 has the id 7, and the others have `~7.1`, `~7.2` and so on. For the feature "name", the
// ids are `'name`, `~'name.1` and so on.
import { show, SpanliteError } from '../../errors.js';
import type { Group, Id, RectangleEntry, RectangleSet, Store } from '../../index.js';
import type { EntrySet } from '../../spatial/entries/entry-set.js';
import { boxOf, type Piece } from '../../storage/tables/piece-codec.js';
import { checkLabel, MAX_NAME_LENGTH } from '../../util/validate.js';

/** A piece with the labels of its entry. */
export interface StoredPiece extends Piece {
  id: Id;
  group: Group | undefined;
}

/** Leaves room for the prefix and the suffix of a piece's id. */
const MAX_ID_LENGTH = MAX_NAME_LENGTH - 192;

/** The pieces of one feature index. Use it inside a read or a write of `index`. */
export class PieceStore {
  readonly set: RectangleSet;
  readonly index: EntrySet['index'];
  readonly #entries: EntrySet;

  constructor(store: Store, name: string) {
    this.set = store.rectangleSet(name, { create: false });
    // It is taken from the handle, because the store may come from another copy of this code, which has its own
    // state.
    this.#entries = this.set.entrySet;
    this.index = this.#entries.index;
  }

  /** False if no feature has ever had a group. */
  get hasGroups(): boolean {
    return this.#entries.index.head.groups > 0;
  }

  /** Undefined if there is no such entry. */
  find(id: Id): StoredPiece | undefined {
    const row = this.#entries.storage.get(id);
    if (!row) return undefined;
    const piece = this.#entries.geometry.find(row);
    if (!piece) throw this.damaged(id);
    return Object.assign(piece, { id, group: row.group ?? undefined });
  }

  /** A piece that must exist, because the tree or the first piece refers to it. */
  get(id: Id): StoredPiece {
    const piece = this.find(id);
    if (!piece) throw this.damaged(id);
    return piece;
  }

  /** All the pieces of a feature, from the id of its first. */
  allOf(id: Id): StoredPiece[] {
    const pieces = [this.get(id)];
    while (pieces.length <= (pieces[0].more ?? 0)) pieces.push(this.get(pieceId(id, pieces.length)));
    return pieces;
  }

  /** Replaces the text that a first piece holds. The other pieces and the tree stay as they are. */
  setFeatureText(first: StoredPiece, feature: string): void {
    this.#entries.geometry.put(first.id, { ...first, feature });
    // A piece of format 1 lies in its entry's data, and would hide the new one.
    if (this.set.get(first.id)?.data !== undefined) this.set.setData(first.id, undefined);
  }

  /** Stores the pieces of a feature, and returns their entries. The caller must insert those. */
  add(first: Id, group: Group | undefined, feature: string, pieces: Piece[]): RectangleEntry[] {
    Object.assign(pieces[0], { feature, more: pieces.length - 1 });
    return pieces.map((piece, number) => {
      const id = pieceId(first, number);
      this.#entries.geometry.put(id, piece);
      const { x1, y1, x2, y2 } = boxOf(piece);
      return { id, x1, y1, x2, y2, group };
    });
  }

  /** Returns whether the feature existed. It reads no piece, so it can remove a damaged feature. */
  remove(first: Id): boolean {
    for (let number = 0; ; number++) {
      const id = pieceId(first, number);
      const hadEntry = this.set.remove(id);
      if (!this.#entries.geometry.delete(id) && !hadEntry) return number > 0;
    }
  }

  damaged(id: Id): SpanliteError {
    return new SpanliteError(
      'CORRUPT',
      `Index ${show(this.set.name)} lacks a part of feature ${show(featureIdOf(id))}, or the part is damaged. Insert it again with onDuplicate: 'replace'.`,
    );
  }
}

/** Also checks the caller's id. */
export function firstPieceId(value: Id): Id {
  if (typeof value === 'string' && value.length > MAX_ID_LENGTH) {
    throw new SpanliteError(
      'LIMIT',
      `The id ${show(value)} has ${value.length} characters; the limit for a feature is ${MAX_ID_LENGTH}.`,
    );
  }
  const id = checkLabel(value, 'id');
  return typeof id === 'number' ? id : `'${id}`;
}

export function pieceId(first: Id, number: number): Id {
  return number === 0 ? first : `~${first}.${number}`;
}

export function isFirstPiece(id: Id): boolean {
  return typeof id === 'number' || id[0] !== '~';
}

export function featureIdOf(id: Id): Id {
  if (typeof id === 'number') return id;
  if (isFirstPiece(id)) return id.slice(1);
  const end = id.lastIndexOf('.');
  return id[1] === "'" ? id.slice(2, end) : Number(id.slice(1, end));
}

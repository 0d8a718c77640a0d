/*
 * The upper nodes of a tree change a little with every write, and each would cost the commit a page.
 * So their changes ride in the index's own row, which every commit writes anyway, until they have grown.
 *
 * As stored, all i32, for each node: its id, the checksum of the stored node that the patch is for, the number of
 * changed words, and then each word's position and new value.
 */
import { BODY_OFFSET } from './node-codec.js';

const MAX_WORDS_PER_NODE = 32;
/** Keeps the index's row within one page. */
const MAX_NODES = 8;

interface Patch {
  checksum: number;
  /** Positions and values, in turn. */
  changes: number[];
}

/** How the upper nodes of one index differ from their stored forms. */
export class NodePatches {
  readonly #byNode = new Map<number, Patch>();

  /** Records how `fresh` differs from `stored`. Gives false if the node had better be written. */
  record(id: number, stored: Uint8Array, fresh: Uint8Array): boolean {
    if (stored.length !== fresh.length || fresh.length % 4 !== 0) return false;
    if (this.#byNode.size >= MAX_NODES && !this.#byNode.has(id)) return false;
    const before = wordsOf(stored);
    const after = wordsOf(fresh);
    const changes: number[] = [];
    for (let i = BODY_OFFSET / 4; i < after.length; i++) {
      if (before[i] !== after[i] && changes.push(i, after[i]) > 2 * MAX_WORDS_PER_NODE) return false;
    }
    this.#byNode.set(id, { checksum: before[0], changes });
    return true;
  }

  /** Brings a stored node up to date. Gives false if it is not the one that its patch is for. */
  apply(id: number, bytes: Uint8Array): boolean {
    const patch = this.#byNode.get(id);
    if (!patch) return true;
    const words = wordsOf(bytes);
    if (words[0] !== patch.checksum) return false;
    for (let i = 0; i < patch.changes.length; i += 2) words[patch.changes[i]] = patch.changes[i + 1];
    return true;
  }

  drop(id: number): void {
    this.#byNode.delete(id);
  }

  encode(): Uint8Array {
    const words: number[] = [];
    for (const [id, { checksum, changes }] of this.#byNode)
      words.push(id, checksum, changes.length / 2, ...changes);
    return new Uint8Array(new Int32Array(words).buffer);
  }

  /** Replaces all patches with stored ones, or with none. */
  reset(stored?: Uint8Array): void {
    this.#byNode.clear();
    const words = stored ? Array.from(wordsOf(stored)) : [];
    for (let at = 0; at + 3 <= words.length;) {
      const [id, checksum, count] = words.slice(at, (at += 3));
      this.#byNode.set(id, { checksum, changes: words.slice(at, (at += 2 * Math.max(count, 0))) });
    }
  }
}

/** A view of aligned bytes, or else of a copy. */
function wordsOf(bytes: Uint8Array): Int32Array {
  const aligned = bytes.byteOffset % 4 === 0 ? bytes : new Uint8Array(bytes);
  return new Int32Array(aligned.buffer, aligned.byteOffset, aligned.length >> 2);
}

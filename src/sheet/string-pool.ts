// Each string is one entry of a segment tree. Its id is the identifier and its data the text, which serves one
// direction. Its interval is [hash, hash + 1), which serves the other; a string that was there already lies at REPEAT.
import { invalid, show } from '../errors.js';
import type { OpenOptions, SegmentTree, Store } from '../index.js';
import { claim, mayCreate, tampered } from './claim.js';
import { checkWhole } from './shapes.js';
import { emptyStringId } from './types.js';
import { readUint32 } from '../util/bytes.js';
import { sha256 } from './sha256.js';

/** No hash is negative. */
const REPEAT = -1;

/**
 * Assigns each string a permanent number, so that cells can hold the number instead. Identifiers count from 0.
 *
 * @example
 * ```ts
 * import { open } from 'spanlite';
 * import { StringPool } from 'spanlite/sheet';
 *
 * const pool = new StringPool(open(':memory:'), 'strings');
 * ['north', 'south', 'north'].map((text) => pool.add(text)); // => [0, 1, 0]
 * pool.getString(1); // => 'south'
 * ```
 */
export class StringPool {
  readonly #store: Store;
  readonly #strings: SegmentTree;

  /** Opens or creates the pool. It is one index of the store, so `store.drop(name)` deletes it. */
  constructor(store: Store, name: string, options?: OpenOptions) {
    const create = mayCreate(options);
    this.#store = store;
    this.#strings = claim(store, name, 'stringPool', create, () =>
      store.segmentTree(name, { key: 'number', bounds: 'half-open', overlap: 'allow', create }),
    );
  }

  /** The number of identifiers assigned so far. */
  get size(): number {
    return this.#strings.size;
  }

  /** The string's identifier, which is new if the pool did not hold it. `''` returns `emptyStringId`. */
  add(text: string): number {
    return this.#put(text, true);
  }

  /** A new identifier, even for a string that the pool holds. `''` returns `emptyStringId`. */
  append(text: string): number {
    return this.#put(text, false);
  }

  /** The string with this identifier, or undefined. `emptyStringId` returns `''`. */
  getString(id: number): string | undefined {
    if (checkWhole(id, 'string identifier') === emptyStringId) return '';
    return this.#strings.get(id)?.data as string | undefined;
  }

  /** The string's first identifier, or `emptyStringId` if the pool does not hold it. Letter case matters. */
  getIdentifier(text: string): number {
    const hash = hashOf(text);
    return this.#store.snapshot(() => this.#find(text, hash)) ?? emptyStringId;
  }

  #find(text: string, hash: number): number | undefined {
    return (this.#strings.search(hash) as number[]).find((id) => this.getString(id) === text);
  }

  #put(text: string, reuse: boolean): number {
    if (text === '') return emptyStringId;
    const hash = hashOf(text);
    // A pool only grows. So if the next identifier is still free at the insert, the look-up before it still holds.
    const attempt = (): number | undefined => {
      const [known, next] = this.#store.snapshot(() => [this.#find(text, hash), this.size] as const);
      if (reuse && known !== undefined) return known;
      const key = known === undefined ? hash : REPEAT;
      return this.#strings.insert(key, key + 1, next, { data: text }) ? next : undefined;
    };
    // The first try goes without a transaction, whose savepoint would slow a loop of these inside another.
    const id = attempt() ?? this.#store.transaction(attempt);
    if (id === undefined) throw tampered(this.#strings.name, 'its identifiers have a gap');
    return id;
  }
}

/** Part of the stored format. UTF-16, because UTF-8 cannot tell lone surrogates apart. */
function hashOf(text: string): number {
  if (typeof text !== 'string') throw invalid(`A string pool holds strings, not ${show(text)}.`);
  return readUint32(sha256(text), 0);
}

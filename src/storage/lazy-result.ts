import { hasCode, show, SpanliteError } from '../errors.js';
import { isQuietSince, markActivity } from './activity.js';
import type { StoredIndex } from './stored-index.js';

/** Batches start at one item, so that the first comes at once, and double up to this weight. */
const MAX_BATCH_WEIGHT = 512;

type Batch<T> = Pick<T[], 'length' | 'at'>;
type Readable = Pick<StoredIndex, 'name' | 'stamp' | 'isChecked' | 'changesUnseen' | 'read' | 'readLocked'>;

/**
 * Turns `source`, which reads `index`, into a result that holds no lock between its steps.
 * Every step checks the stamp, and throws `CHANGED` if the index has changed.
 *
 * `source` must keep node ids across a yield, not nodes: a write that rolls back may have changed those.
 * `weigh` returns an item's size, in units of about a kilobyte.
 */
export function lazyResult<T>(
  index: Readable,
  source: Iterator<T>,
  weigh: (item: T) => number = () => 1,
): Generator<T, void, undefined> {
  function* batches(): Generator<T[]> {
    for (let capacity = 1; ; capacity = Math.min(capacity * 2, MAX_BATCH_WEIGHT)) {
      const batch: T[] = [];
      for (let weight = 0; weight < capacity;) {
        const step = source.next();
        if (step.done) return yield batch;
        batch.push(step.value);
        weight += weigh(step.value);
      }
      yield batch;
    }
  }
  return new LazyItems([index], batches(), () => index.isChecked) as Iterator<T> as Generator<
    T,
    void,
    undefined
  >;
}

/**
 * The same for a join, which reads any number of indices and yields its pairs in batches. It may reuse a batch.
 *
 * A check would cost twenty times as much as a pair. So within a batch, a step checks only if the caller can know of a
 * change: after a write of any store in this thread, and after an `await`. Each batch is still read under a lock and
 * after a check, so all pairs come from one state.
 */
export function lazyBatches<T>(
  indices: Readable[],
  source: Iterator<Batch<T>>,
): Generator<T, void, undefined> {
  let checkedAt = -1;
  const maySkipCheck = (): boolean => {
    if (isQuietSince(checkedAt)) return !indices.some((index) => index.changesUnseen);
    checkedAt = markActivity();
    return false;
  };
  return new LazyItems(indices, source, maySkipCheck) as Iterator<T> as Generator<T, void, undefined>;
}

/** A generator written out by hand, because that makes each step several times faster. */
class LazyItems<T> implements Iterator<T, void> {
  static {
    // Like a generator, it is iterable and has the iterator helpers of the runtime.
    Object.setPrototypeOf(this.prototype, Object.getPrototypeOf(Object.getPrototypeOf([].values())));
  }

  readonly #indices: Readable[];
  readonly #stamps: number[];
  /** Undefined once the result has ended. */
  #source: Iterator<Batch<T>> | undefined;
  #batch: Batch<T> = [];
  #next = 0;
  readonly #maySkipCheck: () => boolean;

  constructor(indices: Readable[], source: Iterator<Batch<T>>, maySkipCheck: () => boolean) {
    this.#maySkipCheck = maySkipCheck;
    this.#indices = indices;
    this.#stamps = indices.map((index) => index.read(() => index.stamp));
    this.#source = source;
  }

  next(): IteratorResult<T, void> {
    const hasItem = (this.#next < this.#batch.length && this.#needsNoCheck()) || this.#checkAndFill();
    return { done: !hasItem, value: hasItem ? this.#batch.at(this.#next++) : undefined } as IteratorResult<
      T,
      void
    >;
  }

  return(): IteratorResult<T, void> {
    this.#source = undefined;
    this.#batch = [];
    return { done: true, value: undefined };
  }

  throw(error: unknown): never {
    this.return();
    throw error;
  }

  #needsNoCheck(): boolean {
    const indices = this.#indices;
    // A small write inside a transaction changes only the stamp in memory.
    for (let i = 0; i < indices.length; i++) if (indices[i].stamp !== this.#stamps[i]) return false;
    return this.#maySkipCheck();
  }

  /** Looks at the file, and reads the next batch if one is needed. Returns whether there is an item. */
  #checkAndFill(): boolean {
    const source = this.#source;
    if (!source) return false;
    try {
      if (this.#next < this.#batch.length)
        this.#indices.forEach((_, i) => this.#unchanged(i, 'read', () => true));
      while (this.#source && this.#next >= this.#batch.length) {
        const step = this.#nextBatch(source, 0);
        if (step.done) this.return();
        else [this.#batch, this.#next] = [step.value, 0];
      }
    } catch (error) {
      this.throw(error);
    }
    return this.#source !== undefined;
  }

  #nextBatch(source: Iterator<Batch<T>>, i: number): IteratorResult<Batch<T>> {
    if (i === this.#indices.length) return source.next();
    return this.#unchanged(i, 'readLocked', () => this.#nextBatch(source, i + 1));
  }

  /** Runs `work` inside a read of the `i`th index, unless that has changed. */
  #unchanged<R>(i: number, how: 'read' | 'readLocked', work: () => R): R {
    const index = this.#indices[i];
    try {
      return index[how](() => {
        if (index.stamp !== this.#stamps[i]) throw changed(index.name);
        return work();
      });
    } catch (error) {
      throw hasCode(error, 'NOT_FOUND') || hasCode(error, 'INDEX_MISMATCH') ? changed(index.name) : error;
    }
  }
}

function changed(name: string): SpanliteError {
  return new SpanliteError(
    'CHANGED',
    `Index ${show(name)} changed while a lazy result was being read. Collect it before writing, or read it in snapshot() to keep out other writers.`,
  );
}

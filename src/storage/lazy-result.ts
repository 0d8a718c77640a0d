import { hasCode, show, SpanliteError } from '../errors.js';
import type { StoredIndex } from './stored-index.js';

/** Batches start at one item, so that the first comes at once, and double up to this weight. */
const MAX_BATCH_WEIGHT = 512;

/**
 * A caller who is back within this many milliseconds has had no time to commit elsewhere, or to hear of a commit.
 * Such a step skips the look at the file, which would take twenty times as long as the step.
 */
const QUICK_STEP_MS = 0.002;

type Batch<T> = Pick<T[], 'length' | 'at'>;
type Readable = Pick<StoredIndex, 'name' | 'stamp' | 'isChecked' | 'read' | 'readLocked'>;

/**
 * Turns `source`, which reads `index`, into a result that holds no lock between its steps, and
 * throws `CHANGED` at the first step after a write to the index.
 *
 * `source` must keep node ids across a yield, not nodes: a write that rolls back may have changed those.
 * `weigh` gives an item's size, in units of about a kilobyte.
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
  return lazyBatches([index], batches());
}

/** The same for a source that reads any number of indices, and gives its items in batches. It may reuse a batch. */
export function lazyBatches<T>(
  indices: Readable[],
  source: Iterator<Batch<T>>,
): Generator<T, void, undefined> {
  return new LazyItems(indices, source) as Iterator<T> as Generator<T, void, undefined>;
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
  #lastStep = 0;

  constructor(indices: Readable[], source: Iterator<Batch<T>>) {
    this.#indices = indices;
    this.#stamps = indices.map((index) => index.read(() => index.stamp));
    this.#source = source;
  }

  next(): IteratorResult<T, void> {
    const hasItem = (this.#next < this.#batch.length && this.#isSurelyUnchanged()) || this.#checkAndFill();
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

  #isSurelyUnchanged(): boolean {
    const indices = this.#indices;
    let areChecked = true;
    for (let i = 0; i < indices.length; i++) {
      if (indices[i].stamp !== this.#stamps[i]) return false;
      areChecked &&= indices[i].isChecked;
    }
    if (areChecked) return true;
    const before = this.#lastStep;
    this.#lastStep = performance.now();
    return this.#lastStep - before < QUICK_STEP_MS;
  }

  /** Looks at the file, and reads the next batch if one is needed. Gives whether there is an item. */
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
    this.#lastStep = performance.now();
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

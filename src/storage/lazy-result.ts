import { hasCode, show, SpanliteError } from '../errors.js';
import type { StoredIndex } from './stored-index.js';

/** Batches start at one item, so that the first comes at once, and double up to this weight. */
const MAX_BATCH_WEIGHT = 512;

type Readable = Pick<StoredIndex, 'name' | 'stamp' | 'read' | 'readLocked'>;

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
  const stamp = index.read(() => index.stamp);

  function unchanged<R>(read: () => R): R {
    try {
      return read();
    } catch (error) {
      throw hasCode(error, 'NOT_FOUND') || hasCode(error, 'INDEX_MISMATCH') ? changed(index.name) : error;
    }
  }

  function checkStamp(): void {
    if (index.stamp !== stamp) throw changed(index.name);
  }

  function fill(batch: T[], capacity: number): boolean {
    checkStamp();
    for (let weight = 0; weight < capacity;) {
      const step = source.next();
      if (step.done) return false;
      batch.push(step.value);
      weight += weigh(step.value);
    }
    return true;
  }

  return (function* () {
    const checkStep = (): void => index.read(checkStamp);
    for (let capacity = 1, more = true; more; capacity = Math.min(capacity * 2, MAX_BATCH_WEIGHT)) {
      const batch: T[] = [];
      more = unchanged(() => index.readLocked(() => fill(batch, capacity)));
      for (let i = 0; i < batch.length; i++) {
        yield batch[i];
        if (i + 1 < batch.length || !more) unchanged(checkStep);
      }
    }
  })();
}

function changed(name: string): SpanliteError {
  return new SpanliteError(
    'CHANGED',
    `Index ${show(name)} changed while a lazy result was being read. Collect it before writing, or read it in snapshot() to keep out other writers.`,
  );
}

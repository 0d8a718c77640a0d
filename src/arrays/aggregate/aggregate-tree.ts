import { invalid, show, SpanliteError } from '../../errors.js';
import type { OpenOptions } from '../../util/validate.js';
import { checkInteger } from '../tree/array-tree.js';
import { Edit } from '../tree/edit.js';
import { StoredArray } from '../tree/stored-array.js';
import { checkNotNaN, type NumberTree } from './algebra.js';
import { firstAtLeast, maxOf, minOf, pointValue } from './extremes.js';
import { sumOf } from './sums.js';

/** Options of `Store.aggregateTree`. */
export interface AggregateTreeOptions extends OpenOptions {
  /**
   * The length of a new array. The default is 0. For an existing array, it must be the initial or the present length.
   */
  length?: number;
  /** The initial value of every item of a new array. The default is 0. */
  fill?: number;
}

/** The minimum, maximum and sum of some values. Without any values, they are `Infinity`, `-Infinity` and 0. */
interface Aggregates {
  /** The least value. */
  readonly min: number;
  /** The greatest value. */
  readonly max: number;
  /** The sum of the values. */
  readonly sum: number;
}

/** One part of a range, from `AggregateTree.buckets`. It includes `begin` and not `end`. */
export interface Bucket extends Aggregates {
  /** The first index. */
  readonly begin: number;
  /** The index after the last. */
  readonly end: number;
}

/** A node of the binary tree that `AggregateTree.root` shows. It includes both `start` and `end`. */
export interface AggregateNode extends Aggregates {
  /** The first index. */
  readonly start: number;
  /** The last index. */
  readonly end: number;
  /** The half from `start` to `floor((start + end) / 2)`. It is null at a leaf. */
  readonly left: AggregateNode | null;
  /** The other half. It is null at a leaf. */
  readonly right: AggregateNode | null;
}

const MAX_BUCKETS = 1_000_000;
/** No realistic number of adds of this size can make a finite value overflow. */
const HARMLESS_DELTA = 1e270;
/** Two values up to this size have a finite difference, so a pending add between them is finite too. */
const HARMLESS_VALUE = 4e307;

/**
 * An array of numbers. It returns the minimum, maximum or sum of any half-open range, and updates a range, in O(log
 * n).
 *
 * @example
 * ```ts
 * import { open } from 'spanlite';
 *
 * const tree = open(':memory:').aggregateTree('load');
 * tree.build([3, 1, 4, 1, 5]);
 * tree.add(0, 2, 10);
 * tree.max(1, 5); // => 11
 * tree.sum(0, 5); // => 34
 * tree.firstAtLeast(5, 2); // => 4
 * ```
 */
export class AggregateTree extends StoredArray<number> {
  readonly #tree: NumberTree;

  /** @internal */
  constructor(tree: NumberTree) {
    super(tree);
    this.#tree = tree;
  }

  /** The value at `index`. */
  get(index: number): number {
    const tree = this.#tree;
    return tree.index.read(() => {
      tree.checkIndex(index);
      return pointValue(tree, index);
    });
  }

  /** Adds a finite `delta` to each value of a range. Infinite values stay as they are. */
  add(begin: number, end: number, delta: number): void {
    if (!Number.isFinite(delta)) {
      throw invalid(`delta must be a finite number, not ${show(delta)}. assign() can store an infinity.`);
    }
    this.#update(begin, end, false, delta + 0);
  }

  /** Replaces each value of a range. */
  assign(begin: number, end: number, value: number): void {
    this.#update(begin, end, true, this.#tree.algebra.toCell(value));
  }

  /** The least value of a range, or `Infinity` if it is empty. */
  min(begin: number, end: number): number {
    return this.#query(minOf, begin, end);
  }

  /** The greatest value of a range, or `-Infinity` if it is empty. */
  max(begin: number, end: number): number {
    return this.#query(maxOf, begin, end);
  }

  /**
   * The sum of a range. It is computed with about 30 digits and rounded once. It is NaN if the range holds both
   * infinities.
   */
  sum(begin: number, end: number): number {
    return this.#query(sumOf, begin, end);
  }

  /**
   * Returns the first index at or after `from` whose value is at least `value`, or -1. `from` may equal the length.
   */
  firstAtLeast(value: number, from = 0): number {
    checkNotNaN(value, 'The value to reach');
    checkInteger(from, 'from');
    const tree = this.#tree;
    return tree.index.read(() => {
      if (from !== tree.index.head.length) tree.checkIndex(from);
      return firstAtLeast(tree, value, from);
    });
  }

  /**
   * Divides a range into `n` parts whose lengths differ by at most one, and returns the aggregates of each. Part `i`
   * begins at `begin + floor(i * (end - begin) / n)`. If there are more parts than values, some parts are empty.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   *
   * const tree = open(':memory:').aggregateTree('load');
   * tree.build([3, 1, 4, 1, 5]);
   * tree.buckets(0, 4, 2)[1]; // => { begin: 2, end: 4, min: 1, max: 4, sum: 5 }
   * ```
   */
  buckets(begin: number, end: number, n: number): Bucket[] {
    if (!Number.isInteger(n) || n < 1) throw invalid(`n must be a whole number from 1, not ${show(n)}.`);
    if (n > MAX_BUCKETS) {
      throw new SpanliteError(
        'LIMIT',
        `${n} buckets are more than ${MAX_BUCKETS}. Ask for the range in pieces.`,
      );
    }
    return this.#tree.index.readLocked(() => {
      this.#tree.checkRange(begin, end);
      // This is computed in two terms, because i * (end - begin) can exceed 2^53.
      const spare = (end - begin) % n;
      const width = (end - begin - spare) / n;
      const edge = (i: number): number => begin + i * width + Math.floor((i * spare) / n);
      return Array.from({ length: n }, (_, i) => ({
        begin: edge(i),
        end: edge(i + 1),
        ...this.#aggregates(edge(i), edge(i + 1)),
      }));
    });
  }

  /**
   * Returns the array as a textbook binary segment tree, or null if it is empty. A child is computed when you first
   * read it. After a write to this index, that read throws `CHANGED`.
   *
   * @example
   * ```ts
   * import { open } from 'spanlite';
   *
   * const tree = open(':memory:').aggregateTree('load');
   * tree.build([3, 1, 4, 1, 5]);
   * const left = tree.root()?.left;
   * [left?.start, left?.end, left?.max]; // => [0, 2, 4]
   * ```
   */
  root(): AggregateNode | null {
    const { index } = this.#tree;
    return index.read(() => (index.head.length === 0 ? null : this.#binaryNode(0, index.head.length - 1)));
  }

  #binaryNode(start: number, end: number): AggregateNode {
    const { index } = this.#tree;
    const { stamp } = index;
    const child = (from: number, to: number): AggregateNode | null => {
      if (start === end) return null;
      return index.read(() => {
        if (index.stamp === stamp) return this.#binaryNode(from, to);
        throw new SpanliteError(
          'CHANGED',
          `Index ${show(index.name)} changed after root(). Call root() again.`,
        );
      });
    };
    const middle = start + Math.floor((end - start) / 2);
    let left: AggregateNode | null | undefined;
    let right: AggregateNode | null | undefined;
    return {
      start,
      end,
      ...this.#aggregates(start, end + 1),
      get left() {
        return (left ??= child(start, middle));
      },
      get right() {
        return (right ??= child(middle + 1, end));
      },
    };
  }

  #aggregates(begin: number, end: number): Aggregates {
    const tree = this.#tree;
    return { min: minOf(tree, begin, end), max: maxOf(tree, begin, end), sum: sumOf(tree, begin, end) };
  }

  #query(query: typeof sumOf, begin: number, end: number): number {
    const tree = this.#tree;
    if (!tree.index.isChecked) return this.#readAndQuery(query, begin, end);
    tree.checkRange(begin, end);
    return query(tree, begin, end);
  }

  #readAndQuery(query: typeof sumOf, begin: number, end: number): number {
    const tree = this.#tree;
    return tree.index.read(() => {
      tree.checkRange(begin, end);
      return query(tree, begin, end);
    });
  }

  #update(begin: number, end: number, assigns: boolean, amount: number): void {
    const tree = this.#tree;
    tree.index.writeSmall(() => {
      tree.checkRange(begin, end);
      if (!assigns && Math.abs(amount) > HARMLESS_DELTA && begin < end)
        this.#checkHeadroom(begin, end, amount);
      new Edit(tree).update(begin, end, { assigns, high: amount, low: 0 });
    });
  }

  /** Refuses an add that could overflow. Combined with a later add, the overflow could vanish again. */
  #checkHeadroom(begin: number, end: number, delta: number): void {
    for (const value of [minOf(this.#tree, begin, end), maxOf(this.#tree, begin, end)]) {
      if (Math.abs(value) <= HARMLESS_VALUE && Math.abs(value + delta) <= HARMLESS_VALUE) continue;
      throw new SpanliteError(
        'LIMIT',
        `Adding ${delta} to ${value} could overflow: with so large a delta, values must stay within ±${HARMLESS_VALUE}. Scale them down, or use assign().`,
      );
    }
  }
}

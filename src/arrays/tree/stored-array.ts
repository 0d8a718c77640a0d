import { lazyResult } from '../../storage/lazy-result.js';
import type { Version } from '../../storage/tables/catalog.js';
import { ProgressMeter, type ProgressOptions, progressOptions } from '../../util/progress.js';
import { checkIterable, parse } from '../../util/validate.js';
import type { ArrayNode } from './array-node.js';
import type { ArrayTree } from './array-tree.js';
import { build } from './build.js';
import { Edit } from './edit.js';

/** What `AggregateTree` and `MonoidTree` share: an array of `T` in a store. Ranges are half-open. */
export abstract class StoredArray<T> {
  readonly #tree: ArrayTree<ArrayNode, unknown, unknown>;

  /** @internal */
  constructor(tree: ArrayTree<ArrayNode, unknown, unknown>) {
    this.#tree = tree;
  }

  /** The index's name in its store. */
  get name(): string {
    return this.#tree.index.name;
  }

  /** An opaque value to compare with `===`. It differs after every change to the index, by any process. */
  get version(): Version {
    const { index } = this.#tree;
    return index.read(() => index.stamp);
  }

  /** The number of values. */
  get length(): number {
    const { index } = this.#tree;
    return index.read(() => index.head.length);
  }

  /**
   * Replaces the contents and the length, all or nothing. The iterable is read lazily, in bounded memory,
   * and must not use this index.
   */
  build(values: Iterable<T>, options: ProgressOptions = {}): void {
    checkIterable(values, 'values');
    const meter = new ProgressMeter(parse(progressOptions, options, 'build options'), 'load');
    this.#tree.index.writeExclusive(() => build(this.#tree, values, meter));
  }

  /** The value at `index`. */
  abstract get(index: number): T;

  /** Replaces the value at `index`. */
  set(index: number, value: T): void {
    const tree = this.#tree;
    const cell = tree.algebra.toCell(value);
    tree.index.writeSmall(() => {
      tree.checkIndex(index);
      new Edit(tree).set(index, cell);
    });
  }

  /** Appends a value, and returns the new length. */
  push(value: T): number {
    const tree = this.#tree;
    const cell = tree.algebra.toCell(value);
    return tree.index.writeSmall(() => new Edit(tree).push(cell));
  }

  /**
   * Returns the values of a range lazily. The default is all values. After a write to this index, the next step
   * throws `CHANGED`.
   */
  values(begin = 0, end?: number): Generator<T, void, undefined> {
    const tree = this.#tree;
    const { index, algebra } = tree;
    const cells = index.read(() => {
      const stop = end === undefined ? index.head.length : end;
      tree.checkRange(begin, stop);
      return lazyResult(index, tree.cells(begin, stop), (cell) => algebra.weigh(cell));
    });
    return (function* () {
      for (const cell of cells) yield algebra.fromCell(cell) as T;
    })();
  }
}

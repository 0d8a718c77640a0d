import { invalid, show } from '../../errors.js';
import { applySchema, type OpenOptions, type Schema } from '../../util/validate.js';
import { Edit } from '../tree/edit.js';
import { StoredArray } from '../tree/stored-array.js';
import type { LazyUpdates } from './algebra.js';
import type { OpenedMonoid } from './kind.js';
import { decodeValue, encodeValue } from './value-text.js';

/** Options of `Store.monoidTree`. The file cannot store functions, so pass the same ones each time. */
export interface MonoidTreeOptions<T, Op = never> extends OpenOptions {
  /**
   * Types the values, and checks each one that you write. A value can contain JSON, infinities, bigints, `undefined`,
   * and `Date`, `Set` and `Map` objects.
   */
  schema: Schema<T>;
  /** The merge of no values. It need not pass the schema. */
  identity: NoInfer<T>;
  /** Must be associative. `left` always comes before `right` in the array. */
  merge(left: NoInfer<T>, right: NoInfer<T>): NoInfer<T>;
  /** Makes `update` work. */
  lazy?: LazyUpdates<NoInfer<T>, Op>;
  /**
   * The length of a new array. The default is 0. For an existing array, it must be the initial or the present length.
   */
  length?: number;
  /** The initial value of every item of a new array. The default is the identity. */
  fill?: NoInfer<T>;
}

/**
 * An array that merges any half-open range with your own function, in O(log n).
 *
 * @example
 * ```ts
 * import { open } from 'spanlite';
 * import { z } from 'zod';
 *
 * const text = open(':memory:').monoidTree('text', { schema: z.string(), identity: '', merge: (a, b) => a + b });
 * text.build(['s', 'p', 'a', 'n']);
 * text.set(2, 'i');
 * text.query(1, 4); // => 'pin'
 * ```
 */
export class MonoidTree<T, Op = never> extends StoredArray<T> {
  readonly #opened: OpenedMonoid;

  /** @internal */
  constructor(opened: OpenedMonoid) {
    super(opened.tree);
    this.#opened = opened;
  }

  /** The value at `index`. */
  get(index: number): T {
    const { tree, algebra } = this.#opened;
    return tree.index.read(() => {
      tree.checkIndex(index);
      return algebra.fold(tree, tree.root(), index, index + 1) as T;
    });
  }

  /** The values of a range merged from left to right, or the identity if it is empty. */
  query(begin: number, end: number): T {
    const { tree, algebra } = this.#opened;
    return tree.index.read(() => {
      tree.checkRange(begin, end);
      return (
        begin === end ? decodeValue(algebra.identity) : algebra.fold(tree, tree.root(), begin, end)
      ) as T;
    });
  }

  /** Applies `op` to each value of a range. It needs the `lazy` option. */
  update(begin: number, end: number, op: Op): void {
    const { tree, algebra } = this.#opened;
    const { lazy } = algebra.monoid;
    if (!lazy)
      throw invalid(`update() needs the lazy option. Open ${show(this.name)} with it, or use set().`);
    const text = encodeValue(applySchema(lazy.schema, op, 'update'));
    tree.index.writeSmall(() => {
      tree.checkRange(begin, end);
      new Edit(tree).update(begin, end, text);
    });
  }
}

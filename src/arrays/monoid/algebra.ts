import { mismatch } from '../../errors.js';
import { applySchema, type Schema } from '../../util/validate.js';
import type { Algebra, ArrayTree } from '../tree/array-tree.js';
import { MonoidNode, monoidRadix } from './node.js';
import { decodeValue, encodeValue } from './value-text.js';
import { isDeepEqual } from '../../util/values.js';

/** Range updates for a monoid tree. `Op` describes one. */
export interface LazyUpdates<T, Op> {
  /** Types the updates, and checks each. */
  schema: Schema<Op>;
  /** Takes the merge of `length` values, and returns their merge after `op` has changed each of them. */
  apply(value: T, op: NoInfer<Op>, length: number): T;
  /** Returns one update that has the effect of `older` followed by `newer`. */
  compose(older: NoInfer<Op>, newer: NoInfer<Op>): NoInfer<Op>;
}

/** The caller's functions. */
export interface Monoid {
  schema: Schema;
  merge(left: unknown, right: unknown): unknown;
  lazy?: LazyUpdates<unknown, unknown>;
}

export type TextTree = ArrayTree<MonoidNode, string, string>;

export function sameValue(a: string, b: string): boolean {
  return a === b || isDeepEqual(decodeValue(a), decodeValue(b));
}

export function lacksLazy(name: string): Error {
  return mismatch(name, 'has had range updates, which may be pending. Open it with the same lazy option');
}

/** Runs the caller's monoid on stored text. Its functions receive copies, which they may change or keep. */
export class MonoidAlgebra implements Algebra<MonoidNode, string, string> {
  readonly radix = monoidRadix;

  constructor(
    readonly monoid: Monoid,
    private readonly name: string,
    readonly identity: string,
    private readonly fill: string,
  ) {}

  toCell(value: unknown): string {
    return encodeValue(applySchema(this.monoid.schema, value, 'value'));
  }

  fromCell(cell: string): unknown {
    return decodeValue(cell);
  }

  weigh(cell: string): number {
    return (32 + cell.length) / 1024;
  }

  blank(level: number, size: number): MonoidNode {
    const node = new MonoidNode(level, size);
    if (size === 0) return node;
    const last = node.count - 1;
    if (last > 0) node.texts = new Array<string>(last).fill(this.#repeatedFill(node.span));
    node.texts.push(this.#repeatedFill(node.sizeOf(last)));
    node.updates = new Array<string>(node.children.length).fill('');
    node.checkSize();
    return node;
  }

  copy(node: MonoidNode, size: number): MonoidNode {
    const copy = new MonoidNode(node.level, size);
    copy.id = node.id;
    copy.texts = node.texts.slice(0, copy.count);
    copy.updates = node.updates.slice(0, copy.count);
    copy.children.set(node.children.subarray(0, copy.count));
    return copy;
  }

  cellAt(leaf: MonoidNode, slot: number): string {
    return leaf.texts[slot];
  }

  put(leaf: MonoidNode, slot: number, cell: string): void {
    leaf.texts[slot] = cell;
  }

  update(node: MonoidNode, from: number, to: number, op: string): void {
    for (let slot = from; slot < to; slot++) {
      if (node.level === 0) {
        node.texts[slot] = encodeValue(this.#apply(decodeValue(node.texts[slot]), op, 1));
      } else {
        const older = node.updates[slot];
        node.updates[slot] = older
          ? encodeValue(this.#lazy.compose(decodeValue(older), decodeValue(op)))
          : op;
        // An update that cannot be applied must fail now, and not in every later read.
        encodeValue(this.#slotValue(node, slot));
      }
    }
    if (node.level > 0) node.checkSize();
  }

  pending(node: MonoidNode, slot: number): string | undefined {
    return node.updates[slot] || undefined;
  }

  summarize(node: MonoidNode, slot: number, child: MonoidNode): void {
    child.checkSize();
    node.texts[slot] = this.#summaryOf(child);
    node.updates[slot] = '';
    node.checkSize();
  }

  agrees(node: MonoidNode, slot: number, child: MonoidNode | undefined): boolean {
    return sameValue(
      node.texts[slot],
      child ? this.#summaryOf(child) : this.#repeatedFill(node.sizeOf(slot)),
    );
  }

  /** Merges the values of a range that is not empty, from left to right. `tree` finds the children. */
  fold(tree: TextTree, node: MonoidNode, begin: number, end: number): unknown {
    const ranges = node.slotsIn(begin, end);
    return this.#mergeAll(ranges.length, (i) => {
      const { slot, from, to, isWhole } = ranges[i];
      if (isWhole) return this.#slotValue(node, slot);
      const value =
        node.children[slot] === 0
          ? decodeValue(this.#repeatedFill(to - from))
          : this.fold(tree, tree.child(node, slot), from, to);
      return this.#apply(value, node.updates[slot], to - from);
    });
  }

  get #lazy(): LazyUpdates<unknown, unknown> {
    if (!this.monoid.lazy) throw lacksLazy(this.name);
    return this.monoid.lazy;
  }

  #apply(value: unknown, op: string | undefined, length: number): unknown {
    return op ? this.#lazy.apply(value, decodeValue(op), length) : value;
  }

  #slotValue(node: MonoidNode, slot: number): unknown {
    return this.#apply(decodeValue(node.texts[slot]), this.pending(node, slot), node.sizeOf(slot));
  }

  #summaryOf(node: MonoidNode): string {
    return encodeValue(this.#mergeAll(node.count, (slot) => this.#slotValue(node, slot)));
  }

  #mergeAll(count: number, valueOf: (i: number) => unknown): unknown {
    let merged = valueOf(0);
    for (let i = 1; i < count; i++) merged = this.monoid.merge(merged, valueOf(i));
    return merged;
  }

  /** The merge of `count` fill values, by doubling. */
  #repeatedFill(count: number): string {
    if (count === 1 || this.fill === this.identity) return this.fill;
    const half = this.#repeatedFill(Math.floor(count / 2));
    const both = this.monoid.merge(decodeValue(half), decodeValue(half));
    return encodeValue(count % 2 === 0 ? both : this.monoid.merge(both, decodeValue(this.fill)));
  }
}

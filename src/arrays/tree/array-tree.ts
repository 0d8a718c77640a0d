import * as z from 'zod/mini';
import { invalid, show, SpanliteError } from '../../errors.js';
import type { Settings, StoredIndex } from '../../storage/stored-index.js';
import type { ArrayNode, Radix } from './array-node.js';

export const arrayHead = z.lazy(() =>
  z.strictObject({
    length: z.int().check(z.nonnegative()),
    /** 0 until the first write. */
    root: z.int32().check(z.nonnegative()),
    /** Whether there has been a range update since the last build. If so, some updates may be pending. */
    updated: z.boolean(),
  }),
);

export type ArrayHead = z.infer<typeof arrayHead>;

/**
 * Everything that differs between the two trees. `Cell` is a value and `Op` is an update, both as nodes hold them. A
 * method that changes a node receives a fresh copy, so it may throw halfway.
 */
export interface Algebra<N extends ArrayNode, Cell, Op> {
  readonly radix: Radix;
  /** Checks a value that the caller passed. */
  toCell(value: unknown): Cell;
  fromCell(cell: Cell): unknown;
  /** The memory that a cell takes, in kilobytes. */
  weigh(cell: Cell): number;
  /** A node whose values are all the fill value. */
  blank(level: number, size: number): N;
  /** Returns a copy with the same id. The caller must fill any new slots. */
  copy(node: N, size: number): N;
  cellAt(leaf: N, slot: number): Cell;
  put(leaf: N, slot: number, cell: Cell): void;
  /** Changes values of a leaf, or adds to the pending updates in slots of an inner node. */
  update(node: N, from: number, to: number, op: Op): void;
  pending(node: N, slot: number): Op | undefined;
  /** Sets a slot's summary from `child`, and clears its pending update. */
  summarize(node: N, slot: number, child: N): void;
  /** Whether a slot has the summary of `child`. Without a child, it must have the summary of the fill value. */
  agrees(node: N, slot: number, child: N | undefined): boolean;
}

/** Reads the nodes of one array. Use it inside a read or a write of its index. */
export class ArrayTree<N extends ArrayNode, Cell, Op> {
  constructor(
    readonly index: StoredIndex<Settings, ArrayHead, N>,
    readonly algebra: Algebra<N, Cell, Op>,
  ) {}

  root(): N {
    const { root, length } = this.index.head;
    return this.node(root, this.algebra.radix.rootLevel(length), length);
  }

  /** A slot's child, without the slot's pending update. */
  child(node: N, slot: number): N {
    return this.node(node.children[slot], node.level - 1, node.sizeOf(slot));
  }

  /** The node that belongs at this level with this size. */
  node(id: number, level: number, size: number): N {
    if (id === 0) return this.algebra.blank(level, size);
    const node = this.index.nodes.get(id);
    if (node.level !== level || node.size !== size) throw this.index.corrupt(misplaced(id));
    return node;
  }

  /** Loads one leaf at a time, and holds no node between its steps. */
  *cells(begin: number, end: number): Generator<Cell> {
    const leafSize = this.algebra.radix.capacity(0);
    for (let at = begin; at < end;) {
      const from = at % leafSize;
      const count = Math.min(leafSize - from, end - at);
      const leaf = this.#currentLeaf(this.root(), at, count);
      for (let i = 0; i < count; i++) yield this.algebra.cellAt(leaf, from + i);
      at += count;
    }
  }

  checkIndex(index: number): void {
    checkInteger(index, 'index');
    if (index < 0 || index >= this.index.head.length) throw this.#outside(`Index ${index}`);
  }

  checkRange(begin: number, end: number): void {
    checkInteger(begin, 'begin');
    checkInteger(end, 'end');
    const { length } = this.index.head;
    if (begin < 0 || end < 0 || begin > length || end > length) {
      throw this.#outside(`The range [${begin}, ${end})`);
    }
    if (begin > end) throw invalid(`The range [${begin}, ${end}) is reversed; begin must not be above end.`);
  }

  /**
   * Returns a copy of the leaf that holds index `at`. Every pending update is applied to `count` values from there.
   */
  #currentLeaf(node: N, at: number, count: number): N {
    if (node.level === 0) return this.algebra.copy(node, node.size);
    const slot = Math.floor(at / node.span);
    const op = this.algebra.pending(node, slot);
    const leaf = this.#currentLeaf(this.child(node, slot), at - slot * node.span, count);
    const from = at % this.algebra.radix.capacity(0);
    if (op !== undefined) this.algebra.update(leaf, from, from + count, op);
    return leaf;
  }

  #outside(what: string): SpanliteError {
    return new SpanliteError(
      'OUT_OF_RANGE',
      `${what} is outside ${show(this.index.name)}, which covers [0, ${this.index.head.length}). push() grows it.`,
    );
  }
}

export function misplaced(id: number): string {
  return `node ${id} has the wrong level or size for its place`;
}

export function checkInteger(value: number, name: string): void {
  if (!Number.isInteger(value)) throw invalid(`${name} must be a whole number, not ${show(value)}.`);
}

import { show, SpanliteError } from '../../errors.js';
import { type ArrayNode, MAX_LENGTH } from './array-node.js';
import type { Algebra, ArrayTree } from './array-tree.js';

/**
 * One change to an array, by path copying. It works on copies of the nodes and stores them last. So the tree stays as
 * it was if a damaged node or the caller's function throws.
 */
export class Edit<N extends ArrayNode, Cell, Op> {
  readonly #algebra: Algebra<N, Cell, Op>;
  readonly #stamp: number;
  /** Children before their parents. */
  readonly #copies: { parent: N; slot: number; child: N }[] = [];

  constructor(private readonly tree: ArrayTree<N, Cell, Op>) {
    this.#algebra = tree.algebra;
    this.#stamp = tree.index.stamp;
  }

  set(index: number, cell: Cell): void {
    this.#store(this.#put(this.#copyOf(this.tree.root()), index, cell));
  }

  /** Returns the new length. */
  push(cell: Cell): number {
    const root = this.tree.root();
    if (root.size === MAX_LENGTH) {
      throw new SpanliteError('LIMIT', `An array holds at most ${MAX_LENGTH} values. Start another.`);
    }
    const isFull = root.size === this.#algebra.radix.capacity(root.level);
    this.#store(this.#put(isFull ? this.#parentOf(root) : this.#copyOf(root), root.size, cell));
    return root.size + 1;
  }

  update(begin: number, end: number, op: Op): void {
    if (begin === end) return;
    this.#store(this.#update(this.#copyOf(this.tree.root()), begin, end, op));
    this.tree.index.head.updated = true;
  }

  #parentOf(root: N): N {
    const parent = this.#algebra.blank(root.level + 1, root.size);
    if (root.id !== 0) {
      parent.children[0] = root.id;
      this.#algebra.summarize(parent, 0, root);
    }
    return parent;
  }

  #put(copy: N, index: number, cell: Cell): N {
    const grown = index < copy.size ? copy : this.#algebra.copy(copy, index + 1);
    if (copy.level === 0) {
      this.#algebra.put(grown, index, cell);
    } else {
      const slot = Math.floor(index / copy.span);
      const child =
        slot < copy.count ? this.#copyOfChild(copy, slot) : this.#algebra.blank(copy.level - 1, 0);
      this.#attach(grown, slot, this.#put(child, index - slot * copy.span, cell));
    }
    return grown;
  }

  #update(copy: N, begin: number, end: number, op: Op): N {
    if (copy.level === 0) {
      this.#algebra.update(copy, begin, end, op);
      return copy;
    }
    for (const { slot, from, to, isWhole } of copy.slotsIn(begin, end)) {
      if (isWhole) this.#algebra.update(copy, slot, slot + 1, op);
      else this.#attach(copy, slot, this.#update(this.#copyOfChild(copy, slot), from, to, op));
    }
    return copy;
  }

  #copyOf(node: N): N {
    return this.#algebra.copy(node, node.size);
  }

  /**
   * Lazy propagation. The pending update moves down first, so the older of two updates is always lower in the tree.
   */
  #copyOfChild(node: N, slot: number): N {
    const copy = this.#copyOf(this.tree.child(node, slot));
    const op = this.#algebra.pending(node, slot);
    if (op !== undefined) this.#algebra.update(copy, 0, copy.count, op);
    return copy;
  }

  #attach(parent: N, slot: number, child: N): void {
    this.#algebra.summarize(parent, slot, child);
    this.#copies.push({ parent, slot, child });
  }

  #store(root: N): void {
    const { index } = this.tree;
    if (index.stamp !== this.#stamp) {
      throw new SpanliteError(
        'CHANGED',
        `Index ${show(index.name)} was changed by its own merge, apply or compose. They must not write to it.`,
      );
    }
    const keep = (node: N): number => {
      if (node.id === 0) return index.nodes.add(node);
      index.nodes.replace(node);
      return node.id;
    };
    for (const { parent, slot, child } of this.#copies) parent.children[slot] = keep(child);
    index.head.root = keep(root);
    index.head.length = root.size;
  }
}

import { SpanliteError } from '../../errors.js';
import type { ProgressMeter } from '../../util/progress.js';
import type { ArrayNode } from './array-node.js';
import type { ArrayTree } from './array-tree.js';

/** Replaces an array's contents, bottom-up, with one unfinished node for each level in memory. */
export function build<N extends ArrayNode, Cell, Op>(
  { index, algebra }: ArrayTree<N, Cell, Op>,
  values: Iterable<unknown>,
  meter: ProgressMeter,
): void {
  const start = (level: number): { node: N; size: number } => ({
    node: algebra.copy(algebra.blank(level, 0), algebra.radix.capacity(level)),
    size: 0,
  });
  const unfinished = [start(0)];

  /** A full node is finished only when another value arrives. So the last node at the top is the root. */
  function withRoom(level: number): { node: N; size: number } {
    const open = (unfinished[level] ??= start(level));
    if (open.size < open.node.size) return open;
    finish(level);
    return (unfinished[level] = start(level));
  }

  function trimmed(level: number): N {
    const { node, size } = unfinished[level];
    return size === node.size ? node : algebra.copy(node, size);
  }

  function finish(level: number): void {
    const child = trimmed(level);
    const parent = withRoom(level + 1);
    const slot = parent.size / parent.node.span;
    algebra.summarize(parent.node, slot, child);
    parent.node.children[slot] = index.nodes.append(child);
    parent.size += child.size;
    if (level === 0) meter.advance(child.size);
  }

  function toCell(value: unknown, position: number): Cell {
    try {
      return algebra.toCell(value);
    } catch (cause) {
      if (!(cause instanceof SpanliteError)) throw cause;
      throw new SpanliteError(cause.code, `Value ${position}: ${cause.message}`, { cause, position });
    }
  }

  index.head = { length: 0, root: 0, updated: false };
  index.nodes.clear();
  let length = 0;
  for (const value of values) {
    const leaf = withRoom(0);
    algebra.put(leaf.node, leaf.size++, toCell(value, length++));
  }
  if (length > 0) {
    const rootLevel = algebra.radix.rootLevel(length);
    for (let level = 0; level < rootLevel; level++) finish(level);
    index.head = { length, root: index.nodes.append(trimmed(rootLevel)), updated: false };
  }
  meter.finish();
}

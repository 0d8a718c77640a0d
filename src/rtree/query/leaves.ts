import type { Forest } from '../forest.js';
import type { BoxNode } from '../node.js';
import { childLink, follow, linkTo } from './stream.js';

/** Every leaf of every tier, in tree order. Be done with a leaf before any other code can change the tree. */
export function* streamLeaves(forest: Forest): Generator<BoxNode> {
  const stack = forest.head.roots.map((id) => linkTo(forest.nodes.get(id))).reverse();
  for (let next = stack.pop(); next; next = stack.pop()) {
    const node = follow(forest, next);
    if (node.level === 0) yield node;
    else for (let slot = node.count - 1; slot >= 0; slot--) stack.push(childLink(node, slot));
  }
}

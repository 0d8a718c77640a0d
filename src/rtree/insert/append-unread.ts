import type { Forest } from '../forest.js';
import { BoxNode, CHILD, type Item, TOTAL } from '../node.js';
import { appendingPatch } from '../patch.js';

/**
 * Adds a short item to a leaf that is not cached, with a patch that is made from the parent's slot alone.
 * Returns false, with nothing changed, if the leaf must be read.
 */
export function appendUnread(
  forest: Forest,
  parent: BoxNode,
  slot: number,
  item: Item,
  tag: number,
): boolean {
  const { layout, nodes } = forest;
  const id = parent.ref(slot, CHILD);
  const count = parent.ref(slot, TOTAL);
  // A slot's weights are computed from its child.
  if (!nodes.isWorthLeavingUnread(id) || layout.weighted || count >= layout.leafCapacity) return false;
  const source = (forest.spareLeaf ??= new BoxNode(layout, 0, 0, 0, 1));
  source.reset(item.group);
  source.setItem(0, item, tag);
  const patch = appendingPatch(source, count);
  return patch !== undefined && nodes.patchUnread(id, patch);
}

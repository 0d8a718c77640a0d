import { Packer } from '../../rtree/bulk/pack.js';
import { type BoxNode, CHILD } from '../../rtree/node.js';
import { ProgressMeter, type ProgressOptions } from '../../util/progress.js';
import type { EntrySet } from '../entries/entry-set.js';
import { POOLED } from '../entries/groups.js';
import { emptyHead } from '../entries/head.js';
import { buildFrom, sortBytes, withScratch } from '../load/rebuild.js';
import type { Blocks } from './blocks.js';
import { lineAt, type Lines } from './lines.js';

/**
 * Packs an index again from its stored leaves. It finds them without the inner nodes, the groups or the head, and so
 * repairs damage to those. It throws, and changes nothing, unless it is sure to have found every entry.
 */
export function rebuildFromLeaves(
  set: EntrySet,
  blocks: Blocks,
  lines: Lines,
  options: ProgressOptions,
): void {
  const { index } = set;
  const { nodes } = index;
  index.session.transaction.flush();
  const expected = index.intactHead?.size;
  const meter = new ProgressMeter(options, 'load', expected);
  withScratch(set, Infinity, (file) => {
    const packer = new Packer(set.forest, file, sortBytes(set));
    const pack = packer.add.bind(packer);
    let damage: string | undefined;
    index.head = emptyHead();
    set.groups.clear();
    for (const id of nodes.storedIds()) {
      const node = nodes.readStored(id);
      if (typeof node === 'string') {
        damage ??= `node ${id} ${node}`;
      } else if (node.level === 0 && node.group !== POOLED) {
        blocks.load(node);
        index.touch();
        for (let slot = 0; slot < node.count; slot++) {
          const row = lines.rowAt(node, slot);
          set.forEachItem(row, set.addToTotals(row), pack, lineAt(node, slot));
        }
        meter.advance(node.count);
      } else if (node.level > 0 && expected === undefined) {
        damage ??= damagedChild(set, node);
      }
    }
    const { size } = index.head;
    // Without the head, nothing says that a damaged node was not a leaf.
    if (expected === undefined ? damage : size !== expected)
      throw index.corrupt(damage ?? `its leaves hold ${size} entries, but it records ${expected}`);
    meter.finish();
    nodes.clear();
    buildFrom(set, packer, options);
  });
}

/** Without the head's count, only its parent can tell that a node is missing. */
function damagedChild({ index }: EntrySet, parent: BoxNode): string | undefined {
  for (let slot = 0; slot < parent.count; slot++) {
    const id = parent.ref(slot, CHILD);
    const child = index.nodes.readStored(id);
    if (typeof child === 'string') return `node ${id} ${child}`;
  }
  return undefined;
}

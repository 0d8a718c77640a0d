import { show } from '../../errors.js';
import { checkForest } from '../../rtree/check.js';
import type { BoxNode } from '../../rtree/node.js';
import type { NodeAudit } from '../../storage/nodes/audit.js';
import type { EntryRow } from '../../storage/tables/entry-table.js';
import { crc32 } from '../../util/bytes.js';
import { checkRow, Digest, NO_BOX } from '../entries/check.js';
import type { EntrySet } from '../entries/entry-set.js';
import { LAST_UNPOOLED, POOLED, UNGROUPED } from '../entries/groups.js';
import { type Blocks, damagedBlock } from './blocks.js';
import { damagedData, isLarge, lineAt, type Lines } from './lines.js';

/** Checks the trees, every block and large payload, the pooled copies, the groups and the totals. */
export function checkPacked(set: EntrySet, blocks: Blocks, lines: Lines, audit: NodeAudit<BoxNode>): void {
  const { head } = set.index;
  const copies = new Digest();
  const members = new Digest();
  const found = { entries: 0, blocks: 0, large: 0 };

  function checkEntry(row: EntryRow, leaf: BoxNode): void {
    if (row.data !== null && isLarge(row.data)) {
      found.large++;
      row.data = lines.readLarge(row.data) ?? null;
      if (row.data === null) return audit.report(damagedData(row));
    }
    if (row.weight !== undefined && row.weight !== set.weightOf({ ...row, weight: undefined }))
      audit.report(`a node holds another weight for entry ${show(row.id)}`);
    const group = checkRow(set, row, audit);
    if (group !== undefined && group !== leaf.group)
      audit.report(`entry ${show(row.id)} is in a leaf of another group`);
  }

  checkForest(head, audit, (leaf) => {
    const { group, count, boxes, refs, space } = leaf;
    if (!blocks.tryLoad(leaf)) return audit.report(damagedBlock(leaf));
    if (leaf.blockSum !== 0) found.blocks++;
    if (group === POOLED || group > LAST_UNPOOLED) {
      for (let slot = 0; slot < count; slot++)
        copies.add(
          boxes,
          leaf.boxAt(slot),
          space.stride,
          crc32(lineAt(leaf, slot)),
          refs[slot],
          leaf.weightAt(slot),
          group === POOLED ? -1 : 1,
        );
    }
    if (group === POOLED) return;
    found.entries += count;
    if (group !== UNGROUPED) members.add(NO_BOX, 0, 0, group, 0, 1, count);
    for (let slot = 0; slot < count; slot++) checkEntry(lines.rowAt(leaf, slot), leaf);
  });
  // The totals would only repeat what an unreadable node or block has already shown.
  if (audit.problems.length > 0) return;

  for (const group of set.groups.all()) members.add(NO_BOX, 0, 0, group.number, 0, 1, -group.size);
  if (found.entries !== head.size)
    audit.report(`its leaves hold ${found.entries} entries, but it records ${head.size}`);
  if (!members.isZero) audit.report('the sizes of its groups disagree with its leaves');
  if (!copies.isZero) audit.report('the two copies of its pooled entries disagree');
  const orphans = blocks.count() - found.blocks + lines.large.count() - found.large;
  if (orphans !== 0) audit.report(`it has ${orphans} rows of payloads that belong to no entry`);
}

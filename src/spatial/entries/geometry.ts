// Checks and copies the geometry rows of a rectangle set that holds features.
import { show, SpanliteError } from '../../errors.js';
import type { BoxNode } from '../../rtree/node.js';
import type { NodeAudit } from '../../storage/nodes/audit.js';
import type { EntryRow } from '../../storage/tables/entry-table.js';
import { boxOf } from '../../storage/tables/piece-codec.js';
import { encodePayload } from '../../util/json.js';
import type { EntrySet } from './entry-set.js';

export function checkGeometry({ storage, geometry }: EntrySet, audit: NodeAudit<BoxNode>): void {
  const orphans = geometry.countOrphans();
  if (orphans > 0) audit.report(`it has ${orphans} pieces of geometry that belong to no entry`);
  if (!geometry.isUsed) return;
  for (const row of storage.all(true)) {
    if (audit.isFull) return;
    const piece = geometry.find(row);
    if (!piece) audit.report(`the geometry of entry ${show(row.id)} is missing or fails its checksum`);
    else if (Object.values(boxOf(piece)).some((edge, i) => edge !== row.coordinates[i]))
      audit.report(`entry ${show(row.id)} does not have the box of its geometry`);
  }
}

/** Returns the function that converts a row of `source` to a row of `target`. It also copies the row's geometry. */
export function rowCopier(source: EntrySet, target: EntrySet): (row: EntryRow) => EntryRow {
  if (!source.geometry.isUsed)
    return (row) => (row.record ? { ...row, data: encodePayload(row.record) } : row);
  return (row) => {
    const piece = source.geometry.find(row);
    if (!piece) {
      throw new SpanliteError(
        'CORRUPT',
        `The geometry of entry ${show(row.id)} of index ${show(source.index.name)} is damaged. Replace or remove its feature.`,
      );
    }
    target.geometry.put(row.id, piece);
    return { ...row, data: null };
  };
}

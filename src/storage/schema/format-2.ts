// The part of the migration to format 2 that SQL cannot do. It works a page of rows at a time.
import { hasCode, show, SpanliteError } from '../../errors.js';
import { parseJson } from '../../util/json.js';
import { kindOfNode, openEnvelope, seal } from '../nodes/codec.js';
import type { Statements } from '../sqlite/statement.js';
import {
  findIndex,
  indexNames,
  type IndexRow,
  KEYS_PER_INDEX,
  readStoredMetadata,
  saveIndex,
  writeMetadata,
} from '../tables/catalog.js';
import { addRow, type RowChecksum } from '../tables/row-checksum.js';
import { EntryTable, layoutOf } from '../tables/entry-table.js';
import { WordPatches } from './format-1.js';

/** Runs after the migration's SQL, while the file still counts as format 1. */
export function upgradeToFormat2(sql: Statements): void {
  for (const name of indexNames(sql)) {
    const row = findIndex(sql, name);
    if (!row) continue;
    const metadata = readStoredMetadata(sql, row);
    if (metadata !== undefined) writeMetadata(sql, row.id, metadata);
    // A damaged row stays as it is, and fails its checksum in this format too.
    if (!row.intact) continue;
    writePatchedNodes(sql, row);
    const hasEntries = row.kind === 'segmentTree' || row.kind === 'rectangleSet';
    const head = hasEntries ? withRowChecksum(sql, row) : row.head;
    saveIndex(sql, { ...row, head, patches: new Uint8Array(0) }, row.stamp);
  }
}

function writePatchedNodes(sql: Statements, row: IndexRow): void {
  const patches = new WordPatches(row.patches);
  for (const id of patches.nodeIds()) {
    const key = row.id * KEYS_PER_INDEX + id;
    const stored = sql.statement('SELECT bytes FROM spanlite_nodes WHERE key = ?', 'value').get(key);
    const bytes = openEnvelope(stored, row.id, id);
    if (typeof bytes === 'string') continue;
    patches.apply(id, bytes);
    sql
      .statement('UPDATE spanlite_nodes SET bytes = ? WHERE key = ?')
      .run(seal(bytes, kindOfNode(bytes), row.id, id), key);
  }
}

function withRowChecksum(sql: Statements, { id, name, settings, head }: IndexRow): string {
  const { key } = parseJson(settings) as { key?: string };
  const checksum: RowChecksum = [0, 0];
  const table = new EntryTable({ session: sql, id, beforeFileRead() {} }, layoutOf(key));
  try {
    for (const row of table.all(true)) addRow(checksum, row, 1);
  } catch (cause) {
    if (!hasCode(cause, 'CORRUPT')) throw cause;
    // SQLite takes no further write in a transaction that has met a damaged page.
    throw new SpanliteError(
      'CORRUPT',
      `The file cannot be upgraded, because the entry rows of index ${show(name)} are damaged. ` +
        'Restore a backup, or open it read-only and copy the other indices to a new file.',
      { cause },
    );
  }
  return JSON.stringify({ ...(parseJson(head) as object), checksum });
}

// The part of the migration to format 3 that SQL cannot do.
import type { Statements } from '../sqlite/statement.js';
import { findIndex, indexNames, readMetadata, writeMetadata } from '../tables/catalog.js';
import { readRole, writeRole } from '../tables/roles.js';

/** Moves each index's role out of its metadata. It runs while the file still counts as format 2. */
export function moveRolesOutOfMetadata(sql: Statements): void {
  // The parts of a workbook are recognized by the mark of its first index, so all marks are read before any is moved.
  const marked = indexNames(sql).flatMap((name) => {
    const row = findIndex(sql, name);
    const role = row && readRole(sql, row);
    return role ? [{ id: row.id, name, role }] : [];
  });
  for (const { id, name, role } of marked) {
    writeRole(sql, id, role);
    const metadata = readMetadata(sql, id, name);
    if (metadata !== undefined) writeMetadata(sql, id, metadata);
    else sql.statement('DELETE FROM spanlite_metadata WHERE index_id = ?').run(id);
  }
}

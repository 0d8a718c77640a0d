import type { Statements } from '../sqlite/statement.js';

/** By the number of keys. */
const selects: string[] = [];

/**
 * Reads the blobs of several nodes as parts of one blob. Returns none if the index has another stamp.
 *
 * SQLite joins them as text and promises no order, so the caller must test each blob's checksum against its key.
 */
export function readJoined(
  sql: Statements,
  keys: number[],
  indexId: number,
  stamp: number | undefined,
): Uint8Array[] {
  if (!sql.labels.isUtf8) return [];
  const select = (selects[keys.length] ??= `
    SELECT CAST(group_concat(bytes, '') AS BLOB), json_group_array(length(bytes))
    FROM (VALUES ${keys.map(() => '(?)').join()}) CROSS JOIN spanlite_nodes ON key = column1
    WHERE (SELECT stamp FROM spanlite_indices WHERE id = ?) = ?`);
  const [joined, lengths] =
    sql.statement<[Uint8Array | null, string]>(select, 'array').get(...keys, indexId, stamp) ?? [];
  if (!joined || !lengths) return [];
  let at = 0;
  return (JSON.parse(lengths) as number[]).map((length) => joined.subarray(at, (at += length)));
}

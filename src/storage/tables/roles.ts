import { crc32 } from '../../util/bytes.js';
import { hasCode, show, SpanliteError } from '../../errors.js';
import { encodePayload, type Json } from '../../util/json.js';
import { oldWorkbookOf, splitOldMark } from '../schema/old-marks.js';
import type { Statements } from '../sqlite/statement.js';
import { findIndex, type FoundIndex, readStoredMetadata } from './catalog.js';

/** Every role, with the name under which `Store.list` shows it. The keys are stored in files. */
const LISTED_AS = {
  features: 'features',
  workbook: 'workbook',
  workbookPart: 'workbook',
  rangeMap: 'rangeMap',
  tracker: undefined,
  stringPool: undefined,
  import: undefined,
} as const;

export type RoleName = keyof typeof LISTED_AS;

/** What an index is used for. It is kept in the index's catalog row, where `setMetadata` cannot reach it. */
export interface Role {
  name: RoleName;
  /** Whatever the owner of the index needs to remember about it. */
  state?: Json;
}

type Place = Pick<FoundIndex, 'id' | 'name' | 'kind' | 'format'>;

export function listedRole(role: Role | undefined): (typeof LISTED_AS)[RoleName] {
  return role && LISTED_AS[role.name];
}

/** Returns undefined for a plain index. */
export function readRole(sql: Statements, index: Place): Role | undefined {
  if (index.format < 3) return readOldRole(sql, index);
  const [json = null, checksum = null] =
    sql
      .statement<[string | null, number | null]>(
        'SELECT role, role_checksum FROM spanlite_indices WHERE id = ?',
        'array',
      )
      .get(index.id) ?? [];
  if (json === null && checksum === null) return undefined;
  if (typeof json === 'string' && checksum === crc32(json, index.id)) return JSON.parse(json) as Role;
  throw new SpanliteError(
    'CORRUPT',
    `The role of index ${show(index.name)} fails its checksum. Restore a backup.`,
  );
}

export function writeRole(sql: Statements, id: number, role: Role): void {
  // The round trip drops members that are undefined.
  const json = encodePayload(JSON.parse(JSON.stringify(role)));
  sql
    .statement('UPDATE spanlite_indices SET role = ?, role_checksum = ? WHERE id = ?')
    .run(json, crc32(json, id), id);
}

function readOldRole(sql: Statements, index: Place): Role | undefined {
  const own = readOldMark(sql, index);
  const bookName = oldWorkbookOf(index.kind, index.name);
  if (bookName === undefined || (index.kind !== 'matrix' && own?.name !== 'tracker')) return own;
  const book = findIndex(sql, bookName);
  return book && readOldMark(sql, book)?.name === 'workbook' ? { name: 'workbookPart' } : own;
}

function readOldMark(sql: Statements, index: Place): Role | undefined {
  try {
    return splitOldMark(index.kind, readStoredMetadata(sql, index)).role;
  } catch (error) {
    // `verify` reports damaged metadata. It must not keep the index, or the whole file, from opening.
    if (hasCode(error, 'CORRUPT') && !error.cause) return undefined;
    throw error;
  }
}

import * as z from 'zod/mini';
import type { RectangleSet } from '../index.js';
import { isJsonObject } from '../util/json.js';
import { FORMATS } from './format.js';
import { TIME_UNITS } from './parse/keys/durations.js';
import { isSequenceName } from './parse/layouts/names.js';
import { FORMS, type Wanted } from './parse/tables/table.js';

export const spellingFields = {
  key: z.enum(['number', 'bigint', 'date', 'ip']),
  tz: z.optional(z.string()),
  unit: z.optional(z.enum(TIME_UNITS)),
  dateOrder: z.optional(z.enum(['dmy', 'mdy'])),
};

const profileSchema = z.object({
  ...spellingFields,
  format: z.enum(FORMATS),
  dateOnly: z.optional(z.boolean()),
  /** The file's dates were time since 1970 in this unit. */
  epochUnit: z.optional(z.enum(TIME_UNITS)),
  /** The names in the file of the columns that were read, and what they were. */
  keyColumns: z.array(z.string()),
  /** The columns that became the third axis of a box set. */
  timeColumns: z.optional(z.array(z.string())),
  form: z.optional(z.enum(FORMS)),
  /** Positions from 1 were stored as the file had them. */
  isAsWritten: z.optional(z.boolean()),
  idColumn: z.optional(z.string()),
  groupColumn: z.optional(z.string()),
  /** The members of `data`, in order, as of `size` entries. Missing if there were too many. */
  dataColumns: z.optional(z.array(z.string())),
  size: z.int(),
  /** The greatest integer id, or 0. */
  highestId: z.int(),
  /** Whether x is a longitude. */
  geographic: z.boolean(),
  /** How many rows cross 180°, and so are stored as two boxes. */
  wrapped: z.int(),
});

/** What an import keeps with the index, for later searches, exports and appends. */
export type Profile = z.infer<typeof profileSchema>;

type Holder = Pick<RectangleSet, 'entrySet'>;

/** Undefined for an index that a program made. */
export function readProfile({ entrySet: { index } }: Holder): Profile | undefined {
  const role = index.read(() => index.role);
  return role?.name === 'import' ? profileSchema.safeParse(role.state).data : undefined;
}

/** The key columns of the first import. A profile without a `form` names a point's or a key's columns twice. */
export function earlierKeys(profile: Profile | undefined): Wanted['earlier'] {
  if (!profile?.keyColumns.length) return undefined;
  const names = [...new Set(profile.keyColumns)];
  const isPlane = profile.keyColumns.length === 4;
  const isSingle = names.length * 2 === profile.keyColumns.length;
  const form = profile.form ?? (isPlane ? (isSingle ? 'point' : 'box') : isSingle ? 'key' : 'ends');
  return { form, names: isSingle && !profile.form ? names : profile.keyColumns };
}

/** Returns false, and changes nothing, if the index has another role. */
export function writeProfile({ entrySet: { index } }: Holder, profile: Profile): boolean {
  return index.write(() => {
    if ((index.role?.name ?? 'import') !== 'import') return false;
    index.role = { name: 'import', state: profile };
    return true;
  });
}

/** The member of `data` that names each entry's sequence, in an index that is grouped by another column. */
export function sequenceMember(profile: Profile | undefined): string | undefined {
  if (profile?.groupColumn === undefined || isSequenceName(profile.groupColumn)) return undefined;
  return profile.dataColumns?.find(isSequenceName);
}

/** The columns that an entry's data fills. */
export function dataNamesOf(data: unknown): string[] {
  return isJsonObject(data) ? Object.keys(data) : data === undefined ? [] : ['data'];
}

// Formats 1 and 2 kept an index's role in the application's metadata. Each kind of role had its own mark.
import { encodePayload, isJsonObject, type Json, parseJson } from '../../util/json.js';

const SHEET_MARKS = new Map<unknown, 'workbook' | 'tracker' | 'stringPool'>([
  ['spanlite/sheet Workbook 1', 'workbook'],
  ['spanlite/sheet DirtyCellTracker 1', 'tracker'],
  ['spanlite/sheet StringPool 1', 'stringPool'],
]);
const FEATURES_MARK = 'spanlite/geo';
const IMPORT_MEMBER = 'spanlite/import';

interface Split {
  role?: { name: 'workbook' | 'tracker' | 'stringPool' | 'features' | 'import'; state?: Json };
  /** The part that is the application's, as JSON text. */
  metadata?: string;
}

/** Separates the mark from the rest of the metadata of an index of the given kind. */
export function splitOldMark(kind: string, json: string | undefined): Split {
  const value = parseJson(json ?? '');
  const name = SHEET_MARKS.get(value);
  if (name) return { role: { name } };
  if (!isJsonObject(value)) return { metadata: json };

  const members = { ...value } as Record<string, Json>;
  const take = (member: string): Json => {
    const taken = members[member];
    delete members[member];
    return taken;
  };
  let role: Split['role'];
  if (kind === 'rectangleSet' && members.kind === FEATURES_MARK) {
    for (const member of ['kind', 'format', 'revision']) take(member);
    const state = ['size', 'nextId', 'onlyPoints', 'crs'].filter((member) => member in members);
    role = { name: 'features', state: Object.fromEntries(state.map((member) => [member, take(member)])) };
  } else if (IMPORT_MEMBER in members) {
    role = { name: 'import', state: take(IMPORT_MEMBER) };
  } else {
    return { metadata: json };
  }
  return { role, metadata: Object.keys(members).length > 0 ? encodePayload(members) : undefined };
}

/** The name of the workbook that an index would be a part of. Only the workbook's first index had a mark. */
export function oldWorkbookOf(kind: string, name: string): string | undefined {
  return (kind === 'matrix' ? /^(.+)\/(?:sheets|values|dirty)$/s : /^(.+)\/dependencies$/s).exec(name)?.[1];
}

// Columns that give each row its own time zone.
import { type Note, option, say } from '../../advice.js';
import type { Keys } from '../keys/spelling.js';
import { zoneNamed } from '../keys/zone.js';
import { holds, type Table, wordsOf } from '../tables/table.js';

/** A column of time zones. */
export interface ZoneColumn {
  column: number;
  /** Whether it has names that we know. If not, the option `tz` replaces it. */
  isReadable: boolean;
}

const ZONE_WORDS = /\b(time ?zone|zeitzone|tz(id|name)?|(utc|gmt) ?offset)\b( (id|name|offset))?/;
/** These also name other things, so their columns count only if the values are clearly zones. */
const VAGUE_WORDS = /\b(zone|offset)\b/;
const CLEAR_ZONE = /^([a-z]+\/[a-z]|[+-]\d\d:\d\d$|utc)/i;
const FILLERS = /\b(date|time|at|local|iana|event)\b| /g;

/** Returns the zone column that is named after the column `time`, such as `start_tz` for `start`. */
export function ownZoneOf(table: Table, time: number): ZoneColumn | undefined {
  const stem = textOf(table, time).replace(FILLERS, '');
  const isShared = (a: string, b: string): boolean => a.length > 1 && b.startsWith(a);
  return zoneColumns(table).find(
    (zone) => isShared(zone.stem, stem) || (zone.stem !== '' && isShared(stem, zone.stem)),
  );
}

/** Returns the zone column that applies to all the times of a row. */
export function commonZoneOf(table: Table): ZoneColumn | undefined {
  return zoneColumns(table).find(({ stem }) => stem === '');
}

/** A column such as `start_utc` is not in the row's zone. */
export function isNamedUtc(table: Table, time: number): boolean {
  return /\b(utc|gmt)\b/.test(textOf(table, time));
}

export function appliesTo({ spelling }: Keys, zone: ZoneColumn | undefined): zone is ZoneColumn {
  return zone !== undefined && spelling.key === 'date' && (zone.isReadable || spelling.tz === undefined);
}

export function zoneNotes(table: Table, keys: Keys, zones: (ZoneColumn | undefined)[]): Note[] {
  const used = new Set(
    zones.filter((zone) => appliesTo(keys, zone)).map(({ column }) => table.names[column]),
  );
  const [unused] = used.size > 0 || !keys.dates.usedZone ? [] : zoneColumns(table);
  return [
    keys.dates.usedRowZone &&
      `Times without an offset are in the zone that their row names in ${[...used].join(' or ')}.`,
    unused &&
      say`The column ${table.names[unused.column]} is not used. ${unused.isReadable ? 'To use it, rename it to "timezone". ' : ''}${option('tz')} names one zone for all rows.`,
  ];
}

/** Each has as its `stem` what is left of its name without the words for a zone. */
function zoneColumns(table: Table): (ZoneColumn & { stem: string })[] {
  return table.names.flatMap((name, column) => {
    if (!table.isNamed || !/tz|zone|offset/i.test(name)) return [];
    const text = textOf(table, column);
    const isClear = (value: string): unknown => CLEAR_ZONE.test(value) && zoneNamed(value);
    const words = ZONE_WORDS.test(text) ? ZONE_WORDS : VAGUE_WORDS;
    if (!words.test(text) || (words === VAGUE_WORDS && !holds(table, column, isClear))) return [];
    const { length } = table.values[column];
    const isReadable = length === 0 || [...new Set(table.values[column])].slice(0, 20).some(zoneNamed);
    return { column, isReadable, stem: text.replace(words, '').replace(FILLERS, '') };
  });
}

function textOf({ names }: Table, column: number): string {
  return wordsOf(names[column]).join(' ');
}

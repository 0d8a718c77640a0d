// Columns that give each row its own time zone.
import { type Note, option, say } from '../../advice.js';
import type { Keys } from '../keys/spelling.js';
import { zoneNamed } from '../keys/zone.js';
import { holds, type Table, wordsOf } from '../tables/table.js';

/** A column of time zones. */
export interface ZoneColumn {
  column: number;
  /** Whether it has zone names that can be read. If not, the option `tz` replaces it. */
  isReadable: boolean;
}

const ZONE_WORDS = /\b(time ?zone|zeitzone|tz(id|name)?|(utc|gmt) ?offset)\b( (id|name|offset))?/;
/** These also name other things, so their columns count only if the values are clearly zones. */
const VAGUE_WORDS = /\b(zone|offset)\b/;
const CLEAR_ZONE = /^([a-z]+\/[a-z]|[+-]\d\d:\d\d$|utc)/i;
const FILLERS = /\b(date|time|at|local|iana|event)\b| /g;

const STEMS = {
  start: /^(start|begin|from|origin|dep(art(ure)?)?|pickup)$/,
  end: /^(end|stop|to|dest(ination)?|arr(ival)?|dropoff)$/,
};

/**
 * Returns the zone columns that apply to the column `time`, best first: one that is named after it, such as
 * `start_tz`, and one for all the times of a row. An end also falls back on the start's. None applies to `start_utc`.
 */
export function zonesOf(
  table: Table,
  time: number,
  which: 'start' | 'end',
  others: ZoneColumn[] = [],
): ZoneColumn[] {
  const name = textOf(table, time);
  if (/\b(utc|gmt)\b/.test(name)) return [];
  const stem = name.replace(FILLERS, '');
  const all = zoneColumns(table);
  const begins = (text: string, start: string): boolean => start.length > 1 && text.startsWith(start);
  const own =
    all.find((zone) => begins(stem, zone.stem) || begins(zone.stem, stem)) ??
    all.find((zone) => STEMS[which].test(zone.stem));
  return [own, ...others, all.find((zone) => zone.stem === '')].filter((zone) => zone !== undefined);
}

export function appliesTo({ spelling }: Keys, zone: ZoneColumn): boolean {
  return spelling.key === 'date' && (zone.isReadable || spelling.tz === undefined);
}

export function zoneNotes(table: Table, keys: Keys, zones: ZoneColumn[]): Note[] {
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

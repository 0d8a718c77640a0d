// A packed index cannot look up an id, and its ids can repeat. So its rows are found, and told apart, by their place.
import type { Id } from '../../index.js';
import { nextUp } from '../../util/doubles.js';
import { compareIds } from '../../util/labels.js';
import { remainderId, rowIdOf } from '../wrap.js';
import type { DataItem } from './dataset.js';
import type { Plane, PlaneEntry } from './plane.js';

/** An entry that a nearest search has met. */
export interface Met<Entry> {
  entry: Entry;
  distance: number | bigint;
}

/** A text that two rows share only if they are equal in every way. */
export function contentKey(row: DataItem | PlaneEntry): string {
  return JSON.stringify(row, (_, value: unknown) =>
    typeof value === 'bigint' || value === Infinity || value === -Infinity ? String(value) : value,
  );
}

/** Runs a nearest search, and returns the entries that it offers to `where`. They include its results. */
export function entriesMet<Entry>(
  search: (where: (entry: Entry, distance: number | bigint) => true) => void,
): Met<Entry>[] {
  const met: Met<Entry>[] = [];
  search((entry, distance) => (met.push({ entry, distance }), true));
  return met;
}

export function byDistance(a: Met<{ id: Id }>, b: Met<{ id: Id }>): number {
  return a.distance < b.distance ? -1 : a.distance > b.distance ? 1 : compareIds(a.entry.id, b.entry.id);
}

/** The part from -180° on of a row that crosses that line. */
export function remainderByPlace(set: Plane, row: PlaneEntry): PlaneEntry | undefined {
  return partsAt(set, -180, row, remainderId(row.id))[0];
}

/** The rows that some searches of a plane have found, each once. A remainder stands for its row. */
export function rowsOf(set: Plane, searches: PlaneEntry[][]): PlaneEntry[] {
  const met = searches.map((entries) => entries.map((entry) => ({ entry, distance: 0 })));
  return nearestRows(set, met).map(({ entry }) => entry);
}

/** Like `rowsOf`, with each row at the least distance at which it was met. */
export function nearestRows(set: Plane, searches: Met<PlaneEntry>[][]): Met<PlaneEntry>[] {
  const lists = searches.flatMap((met) => [
    met.filter(({ entry }) => rowIdOf(entry.id) === entry.id),
    ...met
      .filter(({ entry }) => rowIdOf(entry.id) !== entry.id)
      .map(({ entry, distance }) =>
        partsAt(set, 180, entry, rowIdOf(entry.id)).map((row) => ({ entry: row, distance })),
      ),
  ]);
  if (lists.length === 1) return lists[0];
  // Equal rows are each in every list that has one of them, so the nearest such list stands for them all.
  const byContent = new Map<string, { list: object; rows: Met<PlaneEntry>[] }>();
  for (const list of lists) {
    for (const each of list) {
      const key = contentKey(each.entry);
      const known = byContent.get(key);
      if (known?.list === list) known.rows.push(each);
      else if (!known || each.distance < known.rows[0].distance) byContent.set(key, { list, rows: [each] });
    }
  }
  return [...byContent.values()].flatMap(({ rows }) => rows);
}

/** The entries with an id that hold the longitude `x`, and that agree with `part` on everything but x. */
function partsAt(set: Plane, x: number, part: PlaneEntry, id: Id): PlaneEntry[] {
  const { y1, y2, group, further } = part;
  const found: PlaneEntry[] = set.findRange(x, y1, nextUp(x), nextUp(y1), { group });
  return found.filter(
    (other) =>
      other.id === id &&
      other.group === group &&
      other.y1 === y1 &&
      other.y2 === y2 &&
      (further ?? []).every((key, i) => key.valueOf() === other.further?.[i].valueOf()),
  );
}

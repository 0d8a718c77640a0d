import { mismatch, show } from '../../errors.js';
import type { Group, Id } from '../../index.js';
import { compareIds } from '../../util/labels.js';
import { twinOf } from '../groups.js';
import { mayShareVersion } from '../parse/keys/addresses.js';
import type { AnyKey } from '../parse/keys/spelling.js';
import { rowIdOf } from '../wrap.js';
import { contentKey } from './by-place.js';
import { type DataItem, type Dataset, questionOfGeometry } from './dataset.js';
import { hasBlockAroundIpv4 } from './entries.js';
import { joinPlanes, type Plane } from './plane.js';

/** A row of a pair: its id or, if that was at hand, all of it. */
export type Paired = Id | DataItem;

/** The rows of two datasets that overlap; without `b`, each such pair within `a`, once. */
export function pairsOf(
  a: Dataset,
  b: Dataset | undefined,
  sameGroup: boolean,
  onlyToCount = false,
): Iterable<Paired[]> {
  const other = b ?? a;
  if (contentsOf(a) !== contentsOf(other))
    throw mismatch(a.name, `holds ${contentsOf(a)}, and ${show(other.name)} holds ${contentsOf(other)}`);
  const mixesVersions = hasBlockAroundIpv4(a) || hasBlockAroundIpv4(other);
  const needsRows = !onlyToCount || mixesVersions || a.profile?.wrapped || other.profile?.wrapped;
  // A join of the trees returns ids, which a packed index cannot turn into rows.
  const mustSearch =
    ((a.isPacked || other.isPacked) && needsRows) ||
    (b && sameGroup && a.keys.spelling.closed === b.keys.spelling.closed && groupAliases(a, b).size > 0);
  const pairs = mustSearch ? searchedPairs(a, b, sameGroup) : joinedPairs(a, b, sameGroup);
  return mixesVersions ? ofOneVersion(pairs, a, other) : pairs;
}

/** Maps each group of `a` to the group of `b` that differs only in type, such as 101 to '101'. */
export function groupAliases(a: Dataset, b: Dataset): Map<Group | undefined, Group> {
  const [ofA, ofB] = [new Set(a.groups()), new Set(b.groups())];
  const aliases = new Map<Group | undefined, Group>();
  for (const group of ofA) {
    const twin = twinOf(group);
    if (twin !== undefined && !ofB.has(group) && ofB.has(twin) && !ofA.has(twin)) aliases.set(group, twin);
  }
  return aliases;
}

function* ofOneVersion(pairs: Iterable<Paired[]>, a: Dataset, b: Dataset): Generator<Paired[]> {
  const placeOf = (row: Paired, dataset: Dataset): DataItem['coordinates'] =>
    (typeof row === 'object' ? row : dataset.get(row))?.coordinates ?? [];
  for (const pair of pairs) if (mayShareVersion(placeOf(pair[0], a), placeOf(pair[1], b))) yield pair;
}

function joinedPairs(a: Dataset, b: Dataset | undefined, sameGroup: boolean): Iterable<Paired[]> {
  const other = b ?? a;
  if (a.kind === 'intervals' && other.kind === 'intervals')
    return b ? a.index.join(other.index, { sameGroup }) : a.index.overlappingPairs({ sameGroup });
  if (a.kind !== 'boxes' || other.kind !== 'boxes') return searchedPairs(a, b, sameGroup);
  // What has no time, such as a zone on a map, meets the entries of any time.
  if (!a.furtherAxes !== !other.furtherAxes && a.index.bounds === other.index.bounds)
    return searchedPairs(a, b, sameGroup);
  const pairs = joinPlanes(a.index, b && other.index, { sameGroup });
  return a.profile?.wrapped || other.profile?.wrapped ? rowPairs(pairs, a.index, b && other.index) : pairs;
}

function contentsOf({ kind, keys }: Dataset): string {
  return kind === 'intervals' ? `intervals with ${keys.spelling.key} keys` : 'shapes on a plane';
}

/** Each row of one side is a search of the other. This serves wherever the trees cannot be joined. */
function* searchedPairs(a: Dataset, b: Dataset | undefined, sameGroup: boolean): Generator<DataItem[]> {
  const [asking, asked] = b?.kind === 'boxes' ? [b, a] : [a, b ?? a];
  const aliases = groupAliases(asking, asked);
  const closed = asked.keys.spelling.closed;
  /** For each row that has equals, how many of them have asked so far. */
  const repeats = new Map<string, number>();
  for (const row of asking.all()) {
    const { id, coordinates, further, feature } = row;
    const group = aliases.get(row.group) ?? row.group;
    const only = sameGroup ? group : undefined;
    const question = feature
      ? questionOfGeometry(feature.geometry, only)
      : { coordinates, time: further?.slice(0, 2), group: only };
    let key: string | undefined;
    let equals = 0;
    for (const hit of asked.find(question)) {
      if ((sameGroup && hit.group !== group) || !meetBeyondTime(row, hit, closed)) continue;
      if (b) yield asking === a ? [row, hit] : [hit, row];
      else if (id !== hit.id) {
        if (compareIds(id, hit.id) < 0) yield [row, hit];
      } else if (a.isPacked) {
        const hitKey = contentKey(hit);
        key ??= contentKey(row);
        // A row is paired with as many of its equals as came before it.
        if (key === hitKey ? equals++ < (repeats.get(key) ?? 0) : key < hitKey) yield [row, hit];
      }
    }
    if (key && equals > 1) repeats.set(key, (repeats.get(key) ?? 0) + 1);
  }
}

/** A question covers three axes. This compares two rows of box sets on any others. */
function meetBeyondTime(
  { further: a = [] }: DataItem,
  { further: b = [] }: DataItem,
  closed: boolean,
): boolean {
  const reaches = (keys: AnyKey[], at: number, key: AnyKey): boolean =>
    closed || keys[at] >= keys[at + 1] ? key <= keys[at + 1] : key < keys[at + 1];
  for (let at = 2; at < Math.min(a.length, b.length); at += 2)
    if (!reaches(a, at, b[at]) || !reaches(b, at, a[at])) return false;
  return true;
}

/** A row that crosses 180° is two entries, so a pair of rows may be found up to four times. */
function* rowPairs(pairs: Iterable<Id[]>, a: Plane, b: Plane | undefined): Generator<Id[]> {
  const [wrappedInA, wrappedInB] = [a, b ?? a].map((set) => {
    const remainders = set.searchRange(-180, -Infinity, -179, Infinity).filter((id) => rowIdOf(id) !== id);
    return new Map(remainders.map(rowIdOf).map((id) => [id, set.has(id)]));
  });
  const seen = new Set<string>();
  for (const pair of pairs) {
    const rows = pair.map(rowIdOf);
    if (!b && rows.sort(compareIds)[0] === rows[1]) continue;
    const wrapped = [wrappedInA.get(rows[0]), wrappedInB.get(rows[1])];
    // A program may have removed a row and left its remainder.
    if (wrapped.includes(false) || seen.has(JSON.stringify(rows))) continue;
    if (wrapped.includes(true)) seen.add(JSON.stringify(rows));
    yield rows;
  }
}

import { mismatch, show } from '../../errors.js';
import type { Group, Id } from '../../index.js';
import { compareIds } from '../../util/labels.js';
import { twinOf } from '../groups.js';
import { mayShareVersion } from '../parse/keys/addresses.js';
import { rowIdOf } from '../wrap.js';
import { type Dataset, questionOfGeometry } from './dataset.js';
import { hasBlockAroundIpv4 } from './entries.js';
import { joinPlanes, type Plane } from './plane.js';

/** The ids of the rows of two datasets that overlap; without `b`, each such pair within `a`, once. */
export function pairsOf(a: Dataset, b: Dataset | undefined, sameGroup: boolean): Iterable<Id[]> {
  const other = b ?? a;
  if (contentsOf(a) !== contentsOf(other))
    throw mismatch(a.name, `holds ${contentsOf(a)}, and ${show(other.name)} holds ${contentsOf(other)}`);
  const pairs =
    b && sameGroup && a.keys.spelling.closed === b.keys.spelling.closed && groupAliases(a, b).size > 0
      ? searchedPairs(a, b, true)
      : joinedPairs(a, b, sameGroup);
  return hasBlockAroundIpv4(a) || hasBlockAroundIpv4(other) ? ofOneVersion(pairs, a, other) : pairs;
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

function* ofOneVersion(pairs: Iterable<Id[]>, a: Dataset, b: Dataset): Generator<Id[]> {
  for (const pair of pairs)
    if (mayShareVersion(a.get(pair[0])?.coordinates ?? [], b.get(pair[1])?.coordinates ?? [])) yield pair;
}

function joinedPairs(a: Dataset, b: Dataset | undefined, sameGroup: boolean): Iterable<Id[]> {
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

/** True geometry has no join of trees, so each row of one side is a search of the other. */
function* searchedPairs(a: Dataset, b: Dataset | undefined, sameGroup: boolean): Generator<Id[]> {
  const [asking, asked] = b?.kind === 'boxes' ? [b, a] : [a, b ?? a];
  const aliases = groupAliases(asking, asked);
  for (const { id, coordinates, further, feature, group: own } of asking.all()) {
    const group = aliases.get(own) ?? own;
    const only = sameGroup ? group : undefined;
    for (const hit of asked.find(
      feature
        ? questionOfGeometry(feature.geometry, only)
        : { coordinates, time: further?.slice(0, 2), group: only },
    )) {
      if ((sameGroup && hit.group !== group) || (!b && compareIds(id, hit.id) >= 0)) continue;
      yield asking === a ? [id, hit.id] : [hit.id, id];
    }
  }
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

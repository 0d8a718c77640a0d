// Segment trees, rectangle sets and box sets as datasets.
import { mismatch } from '../../errors.js';
import { Region, wrapBox } from '../../geo/internal.js';
import type { BoxSet, Id, KeyType, Rectangle, SegmentEntry, SegmentTree } from '../../index.js';
import { nextDown, nextUp } from '../../util/doubles.js';
import { compareIds } from '../../util/labels.js';
import { IPV4_BASE, LAST_IPV4 } from '../parse/keys/addresses.js';
import { Keys } from '../parse/keys/spelling.js';
import { readProfile } from '../profile.js';
import { asJson } from './table-rows.js';
import { eastEdge, remainderId, rowIdOf } from '../wrap.js';
import {
  type DataItem,
  type Dataset,
  type DatasetBase,
  isPoint,
  mapLazily,
  nearestOf,
  type Question,
} from './dataset.js';
import { byDistance, entriesMet, type Met, nearestRows, remainderByPlace, rowsOf } from './by-place.js';
import { BoxSetPlane, during, type Plane, type PlaneEntry } from './plane.js';

/** Ids count as row numbers if at least one in so many is in use. */
const MOST_SPARSE = 4;
/** With more boxes than this, they are returned as they are found, and not sorted by id. */
const MOST_SORTED = 100_000;

export function itemOfInterval({ id, begin, end, group, data }: SegmentEntry<KeyType>): DataItem {
  return { id, coordinates: [begin, end], group, data: asJson(data) };
}

export function intervalDataset(tree: SegmentTree<KeyType>): Dataset {
  const common = commonTo(tree, tree.key);
  const get = (id: Id): DataItem => itemOfInterval(tree.get(id) as SegmentEntry<KeyType>);
  return {
    ...common,
    kind: 'intervals',
    index: tree,
    coordinates: 2,
    extent: () => tree.extent && [tree.extent.begin, tree.extent.end],
    all: () => mapLazily(inFileOrder<SegmentEntry<KeyType>>(tree, common), itemOfInterval),
    get,
    find({ coordinates: [begin, end], group }) {
      if (begin >= end) return tree.find(begin, { group }).sort(byId).map(itemOfInterval);
      // Most queries of a large file find nothing, and need not start a lazy result.
      return tree.intersects(begin, end, { group })
        ? mapLazily(tree.scan(begin, end, { group }), itemOfInterval)
        : [];
    },
    count: ({ coordinates: [begin, end], group }) =>
      begin < end ? tree.count(begin, end, { group }) : tree.search(begin, { group }).length,
    nearest({ coordinates: [begin, end], group }, { limit, side }) {
      if (!common.isPacked) return tree.nearestRange(begin, end, { group, limit, side });
      const met = entriesMet<SegmentEntry<KeyType>>((where) =>
        tree.nearestRange(begin, end, { group, limit, side, where }),
      );
      return neighborsOf(met, limit, itemOfInterval);
    },
  };
}

export function boxSetDataset(set: BoxSet): Dataset {
  const [x, y, ...further] = set.axes;
  if (x !== 'number' || y !== 'number')
    throw mismatch(
      set.name,
      'has dates on its first two axes, which must be x and y here. Use it from a program',
    );
  const dataset = boxDataset(new BoxSetPlane(set));
  const hasTime = further[0] === 'date' || dataset.profile?.timeColumns !== undefined;
  const names = [hasTime ? 'time' : 'z', 'u', 'v'];
  const furtherAxes = further.map((key, i) => ({
    name: names[i],
    keys: new Keys({ ...dataset.keys.spelling, key }),
  }));
  return { ...dataset, furtherAxes };
}

export function boxDataset(set: Plane): Dataset {
  const common = commonTo(set, 'number');
  const closed = set.bounds === 'closed';
  const hasWrapped = (common.profile?.wrapped ?? 0) > 0;
  const edge = eastEdge(closed);
  const remainderOf = (row: PlaneEntry): PlaneEntry | undefined =>
    common.isPacked ? remainderByPlace(set, row) : set.get(remainderId(row.id));
  const itemOf = (entry: PlaneEntry): DataItem => {
    const { id, x1, y1, x2, y2, further, group, data } = entry;
    const east = hasWrapped && x2 === edge ? (remainderOf(entry)?.x2 ?? x2) : x2;
    return { id, coordinates: [x1, y1, east, y2], further, group, data: asJson(data) };
  };
  /** Undefined for the remainder of a row that a program has removed. */
  const get = (id: Id): DataItem | undefined => {
    const entry = set.get(id);
    return entry && itemOf(entry);
  };
  const windowsOf = ({ coordinates }: Question): Rectangle[] => {
    const [west, south, east, north] = coordinates as number[];
    return wrapBox(west, south, east, north, () => (common.isGeographic ? set.extent : undefined));
  };
  /** Half-open, an axis of zero length would match nothing, and a box that crosses 180° would miss that line. */
  const searchWindowsOf = (question: Question): Rectangle[] => {
    const [west, south, east, north] = question.coordinates;
    const windows = windowsOf(question);
    if (closed) return windows;
    return windows.map(({ x1, y1, x2, y2 }, i) => ({
      x1,
      y1,
      x2: west === east || (west > east && (i === 0 || x1 === x2)) ? nextUp(x2) : x2,
      y2: south === north ? nextUp(y2) : y2,
    }));
  };
  /** The one window of a question that no row can meet twice. */
  const onlyWindowOf = (question: Question): Rectangle | undefined => {
    const windows = hasWrapped || question.geometry ? [] : searchWindowsOf(question);
    return windows.length === 1 ? windows[0] : undefined;
  };
  const rowIds = (question: Question): Set<Id> => {
    const { group, geometry } = question;
    const part = during(set, question.time);
    const ids = geometry
      ? Array.from(entriesInRegion(part, new Region(geometry), question), ({ id }) => id)
      : searchWindowsOf(question).flatMap(({ x1, y1, x2, y2 }) =>
          part.searchRange(x1, y1, x2, y2, { group }),
        );
    return new Set(ids.map(rowIdOf));
  };
  const rowsByPlace = (question: Question): PlaneEntry[] => {
    const { group, geometry } = question;
    const part = during(set, question.time);
    const lists: PlaneEntry[][] = geometry
      ? [[...entriesInRegion(part, new Region(geometry), question)]]
      : searchWindowsOf(question).map(({ x1, y1, x2, y2 }) => part.findRange(x1, y1, x2, y2, { group }));
    return rowsOf(set, lists);
  };

  return {
    ...common,
    kind: 'boxes',
    index: set,
    coordinates: 4,
    extent() {
      const box = set.extent;
      return box && [box.x1, box.y1, hasWrapped && box.x2 === edge ? 180 : box.x2, box.y2];
    },
    *all() {
      for (const entry of inFileOrder<PlaneEntry>(set, common))
        if (!hasWrapped || rowIdOf(entry.id) === entry.id) yield itemOf(entry);
    },
    get,
    *find(question) {
      const { group } = question;
      const part = during(set, question.time);
      const box = onlyWindowOf(question);
      if (box && part.count(box.x1, box.y1, box.x2, box.y2, { group }) > MOST_SORTED)
        return yield* mapLazily(part.scan(box.x1, box.y1, box.x2, box.y2, { group }), itemOf);
      if (common.isPacked) return yield* rowsByPlace(question).sort(byId).map(itemOf);
      for (const id of [...rowIds(question)].sort(compareIds)) {
        const item = get(id);
        if (item) yield item;
      }
    },
    count(question) {
      const box = onlyWindowOf(question);
      return box
        ? during(set, question.time).count(box.x1, box.y1, box.x2, box.y2, { group: question.group })
        : common.isPacked
          ? rowsByPlace(question).length
          : rowIds(question).size;
    },
    nearest(question, { limit, maxDistance, metric }) {
      const [x, y] = question.coordinates as number[];
      const options = { group: question.group, limit: hasWrapped ? 2 * limit : limit, maxDistance };
      const part = during(set, question.time);
      const searches = (isPoint(question) ? [undefined] : windowsOf(question)).map(
        (box) => (where?: (entry: PlaneEntry, distance: number) => true) =>
          box
            ? part.nearestRange(box.x1, box.y1, box.x2, box.y2, { ...options, where })
            : part.nearest(x, y, { ...options, metric, where }),
      );
      if (common.isPacked)
        return neighborsOf(nearestRows(set, searches.map(entriesMet<PlaneEntry>)), limit, itemOf);
      const found = searches.flatMap((search) => search());
      const parts = found.filter(({ id }) => rowIdOf(id) === id || set.has(rowIdOf(id)));
      return nearestOf(
        parts.map(({ id, distance }) => ({ id: rowIdOf(id), distance })),
        limit,
      );
    },
  };
}

function byId(a: { id: Id }, b: { id: Id }): number {
  return compareIds(a.id, b.id);
}

function neighborsOf<Entry extends { id: Id }>(
  met: Met<Entry>[],
  limit: number,
  itemOf: (entry: Entry) => DataItem,
): ReturnType<Dataset['nearest']> {
  return met
    .sort(byDistance)
    .slice(0, limit)
    .map(({ entry, distance }) => ({ id: entry.id, distance, item: itemOf(entry) }));
}

function* entriesInRegion(set: Plane, region: Region, { group }: Question): Generator<PlaneEntry> {
  if (!region.extent) return;
  const { x1, y1, x2, y2 } = region.extent;
  const lastOf = (low: number, high: number): number =>
    set.bounds === 'closed' || low === high ? high : nextDown(high);
  for (const entry of set.scan(x1, y1, nextUp(x2), nextUp(y2), { group })) {
    const box = { ...entry, x2: lastOf(entry.x1, entry.x2), y2: lastOf(entry.y1, entry.y2) };
    if (region.meets(box)) yield entry;
  }
}

/** Whether an index of addresses has an IPv6 block, such as `::/0`, around the range where IPv4 is stored. */
export function hasBlockAroundIpv4({ index, keys }: Pick<Dataset, 'index' | 'keys'>): boolean {
  const below = IPV4_BASE - 1n;
  return keys.spelling.key === 'ip' && (index as SegmentTree<'bigint'>).intersects(below, below);
}

/** Whether a table of addresses as integers has IPv4 at ::ffff:0:0/96, as tables of IPv6 do. */
function hasMappedIpv4(tree: SegmentTree<KeyType>): boolean {
  const [first, last] = [IPV4_BASE, IPV4_BASE + LAST_IPV4].map((at) =>
    tree.key === 'bigint' ? at : Number(at),
  );
  for (const { begin } of tree.scan(first, last)) if ((begin as number | bigint) >= first) return true;
  return false;
}

function commonTo(
  index: SegmentTree<KeyType> | Plane,
  key: KeyType,
): Pick<
  DatasetBase,
  'name' | 'keys' | 'profile' | 'isGeographic' | 'isPacked' | 'size' | 'groups' | 'dataColumns'
> {
  const { name, size } = index;
  const profile = readProfile(index);
  const { tz, dateOrder, dateOnly, epochUnit } = profile ?? {};
  let isMapped: boolean | undefined;
  const mapsIpv4 = (): boolean => (isMapped ??= 'key' in index && hasMappedIpv4(index));
  return {
    name,
    keys: new Keys({
      key: profile?.key ?? key,
      closed: index.bounds === 'closed',
      tz,
      dateOrder,
      dateOnly,
      epochUnit,
      mapsIpv4,
    }),
    profile,
    isGeographic: profile?.geographic ?? false,
    isPacked: index.entrySet.index.settings.storage === 'packed',
    size: size - (profile?.wrapped ?? 0),
    groups: () => index.groups(),
    dataColumns: profile?.size === size ? profile.dataColumns : undefined,
  };
}

/** Numbered rows come in the order of their file, and any others, or those of a packed index, as the index scans them. */
function* inFileOrder<Entry extends { id: Id }>(
  index: { size: number; get(id: Id): Entry | undefined; scan(): Iterable<Entry> },
  { profile, isPacked }: Pick<Dataset, 'profile' | 'isPacked'>,
): Generator<Entry> {
  let left = index.size;
  const highest = profile && !isPacked && profile.highestId <= MOST_SPARSE * left ? profile.highestId : 0;
  for (let id = 1; id <= highest; id++) {
    const entry = index.get(id);
    if (!entry) continue;
    left--;
    yield entry;
  }
  if (left === 0) return;
  for (const entry of index.scan())
    if (typeof entry.id !== 'number' || entry.id < 1 || entry.id > highest) yield entry;
}

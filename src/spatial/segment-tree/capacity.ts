// The `capacity` option of a write: a limit on the sum of the weights that overlap in one group.
import { invalid, show, SpanliteError } from '../../errors.js';
import { follow, type Segment, streamSegments } from '../../rtree/query/stream.js';
import type { EntryRow } from '../../storage/tables/entry-table.js';
import type { EntrySet } from '../entries/entry-set.js';
import { NO_GROUP, queryOfAll } from '../entries/groups.js';
import type { WriteCheck } from '../entry-index.js';
import type { Searcher } from '../searcher.js';
import { deepest, findDepths } from './depth.js';
import type { CountedRange } from './sweep.js';

/** Returns undefined if the caller gave no capacity. */
export function capacityCheck(searcher: Searcher, capacity: unknown): WriteCheck | undefined {
  if (capacity === undefined) return undefined;
  if (typeof capacity !== 'number' || !(capacity >= 0))
    throw invalid(`capacity must be a number from 0, not ${show(capacity)}.`);
  const { set } = searcher;
  // A pending build must be a write of its own, so that a refusal does not have to undo it.
  searcher.read(() => true);

  return (row, isUpdate) => {
    const { begin, count } = searcher.read(() => peakWith(set, row, isUpdate));
    if (count <= capacity) return;
    // An insert returns false for an id that exists, wherever that entry lies.
    if (!isUpdate && !set.storage.countEqual && set.storage.has(row.id)) return;
    const [other] = othersIn(set, set.shape.toBox([begin, begin], newBox(set)), row, isUpdate);
    const where = row.group === null ? '' : ` in group ${show(row.group)}`;
    throw new SpanliteError(
      'OVERLAP',
      `Entry ${show(row.id)} would bring the total${where} to ${count} at ` +
        `${show(set.shape.axes[0].keys.format(begin))}, which is over the capacity of ${capacity}.`,
      { conflict: other && follow(set.forest, other.leaf).idAt(other.slot) },
    );
  };
}

/** The deepest run within a row's range, counting the row itself. */
function peakWith(set: EntrySet, row: EntryRow, isUpdate: boolean): CountedRange {
  const { axes, space } = set.shape;
  const box = set.shape.toBox(row.coordinates, newBox(set));
  const [first, last] = [0, space.limbs].map((at) => axes[0].keys.read(box, at));
  function* segments(): Generator<Pick<Segment, 'first' | 'last' | 'weight'>> {
    // The write itself reports a row that has no weight.
    yield { first, last, weight: set.weightOf(row) ?? 0 };
    yield* othersIn(set, box, row, isUpdate);
  }
  // The closed range from the first key to the last also serves for a point.
  return deepest(findDepths({ axes, closed: true }, segments(), [first, last], true));
}

/** The entries of the row's group that meet a box, without the one that an update replaces. */
function* othersIn(set: EntrySet, box: Float64Array, row: EntryRow, isUpdate: boolean): Generator<Segment> {
  const { forest, groups, shape } = set;
  const group = groups.numberOf(row.group) ?? NO_GROUP;
  const query = { ...queryOfAll(box), groupLow: group, groupHigh: group };
  for (const segment of streamSegments(forest, query, shape.axes[0].keys.read))
    if (!isUpdate || follow(forest, segment.leaf).idAt(segment.slot) !== row.id) yield segment;
}

function newBox({ shape }: EntrySet): Float64Array {
  return new Float64Array(shape.space.stride);
}

import { invalid, show } from '../../errors.js';
import {
  type DataItem,
  type Dataset,
  isPoint,
  mapLazily,
  type Question,
  type Reach,
} from '../../formats/dataset/dataset.js';
import { itemOfInterval } from '../../formats/dataset/entries.js';
import { isInDegrees } from '../../geo/internal.js';
import type { Id, KeyType, SegmentTree } from '../../index.js';
import { compareIds } from '../../util/labels.js';
import { UsageError } from '../failure.js';
import { tell } from '../output.js';
import type { SearchFlags } from '../usage.js';
import { tellOfCoordinates } from './coordinate-hints.js';
import { lastUnitOf, type Length, lengthBetween, readLength } from './lengths.js';
import { GroupNames } from './questions.js';

/** What a search has found. */
export interface Hit {
  item: DataItem;
  distance?: Length;
}

/** Neighbouring queries, and neighbouring pairs of a join, mostly have the same entries. */
const REMEMBERED_ITEMS = 512;

/** `dataset.get` for ids that are there, with a memory of the latest. */
export function itemReader(dataset: Dataset): (id: Id) => DataItem {
  const items = new Map<Id, DataItem>();
  return (id) => {
    let item = items.get(id);
    if (item) return item;
    if (items.size === REMEMBERED_ITEMS) items.clear();
    items.set(id, (item = dataset.get(id) as DataItem));
    return item;
  };
}

/** Answers each question in the way that the flags ask for. */
export class QuestionSearcher {
  readonly groups: GroupNames;
  readonly #itemOf: (id: Id) => DataItem;
  readonly #reach: Reach | undefined;
  /** Picks some of the entries that overlap a question, if not all are wanted. */
  readonly #select: ((question: Question) => Iterable<DataItem>) | undefined;
  #isFirst = true;

  constructor(
    private readonly dataset: Dataset,
    private readonly flags: SearchFlags,
  ) {
    const { nearest, radius, sphere, side, minOverlap, narrowest } = flags;
    const metric = sphere || radius !== undefined ? 'sphere' : undefined;
    this.groups = new GroupNames(dataset);
    this.#itemOf = itemReader(dataset);
    if (nearest || metric) this.#reach = { limit: nearest ?? Infinity, maxDistance: radius, side, metric };

    const holds = `index ${show(dataset.name)} holds ${dataset.kind}`;
    if (dataset.kind === 'intervals') {
      if (metric) throw new UsageError(`--sphere and --radius are for places, and ${holds}.`);
      if (narrowest) this.#select = (question) => narrowestOf(dataset.index, question);
      if (minOverlap !== undefined) this.#select = overlapFilter(dataset, minOverlap);
    } else if (side || narrowest || minOverlap !== undefined) {
      throw new UsageError(`--side, --narrowest and --min-overlap are for intervals, and ${holds}.`);
    } else if (nearest && !metric && looksLikeDegrees(dataset)) {
      tell(
        'Distances are in flat degrees, which can name the wrong neighbour. For metres on the globe, from a point, pass --sphere.',
      );
    }
  }

  find(question: Question): Iterable<Hit> {
    const aimed = this.#aim(question);
    if (!aimed) return [];
    if (this.#reach)
      return this.#nearest(aimed, this.#reach).map(({ id, distance }) => ({
        item: this.#itemOf(id),
        distance,
      }));
    const items = this.#select ? this.#select(aimed) : this.dataset.find(aimed);
    return mapLazily(items, (item) => ({ item }));
  }

  count(question: Question): number {
    const aimed = this.#aim(question);
    if (!aimed) return 0;
    if (this.#reach) return this.#nearest(aimed, this.#reach).length;
    return this.#select ? countItems(this.#select(aimed)) : this.dataset.count(aimed);
  }

  #nearest(question: Question, reach: Reach): ReturnType<Dataset['nearest']> {
    if (reach.metric && !isPoint(question))
      throw new UsageError('--sphere and --radius measure from a point, and this query is a box or a shape.');
    if (question.geometry)
      throw invalid('A distance is measured from a point or a box, and this query is another shape.');
    return this.dataset.nearest(question, reach);
  }

  /** Gives the question the group to search. Undefined if no entry is in that. */
  #aim(question: Question): Question | undefined {
    if (this.#isFirst) tellOfCoordinates(this.dataset, question);
    this.#isFirst = false;
    const { group: only, groupBy, queries } = this.flags;
    const own = question.group;
    // The sequence names of a query file mean nothing to an index that has no groups.
    const isMoot =
      own !== undefined && queries !== undefined && groupBy === undefined && this.groups.all.size === 0;
    const name = (isMoot ? undefined : own) ?? only;
    if (only !== undefined && String(name) !== only) return undefined;
    const group = name === undefined ? undefined : this.groups.find(name);
    if (group === undefined && name !== undefined) return undefined;
    return group === own ? question : { ...question, group };
  }
}

export function countItems(items: Iterable<unknown>): number {
  let count = 0;
  for (const iterator = items[Symbol.iterator](); !iterator.next().done;) count++;
  return count;
}

function looksLikeDegrees(dataset: Exclude<Dataset, { kind: 'intervals' }>): boolean {
  const extent = dataset.isGeographic && dataset.index.extent;
  return extent ? isInDegrees(extent) : false;
}

function narrowestOf(tree: SegmentTree<KeyType>, { coordinates: [begin, end], group }: Question): DataItem[] {
  let best = begin < end ? undefined : tree.narrowest(begin, { group });
  for (const entry of begin < end ? tree.scan(begin, end, { group, relation: 'contains' }) : []) {
    const [length, least] = [entry, best ?? entry].map((each) => lengthBetween(each.begin, each.end, 0));
    if (!best || length < least || (length <= least && compareIds(entry.id, best.id) < 0)) best = entry;
  }
  return best ? [itemOfInterval(best)] : [];
}

function overlapFilter(dataset: Dataset, minOverlap: string): (question: Question) => Iterable<DataItem> {
  const isShare = minOverlap.endsWith('%');
  const percent = /^[\d.]+ ?%$/.test(minOverlap) ? Number(minOverlap.slice(0, -1)) : NaN;
  if (isShare && !(percent <= 100)) throw new UsageError('--min-overlap: Give a share from 0% to 100%.');
  const least = isShare ? undefined : readLength('--min-overlap', minOverlap, dataset);
  const lastUnit = lastUnitOf(dataset);
  return function* (question) {
    const [begin, end] = question.coordinates;
    const whole = Number(lengthBetween(begin, end, lastUnit));
    for (const item of dataset.find(question)) {
      const [from, to] = item.coordinates;
      const overlap = lengthBetween(from > begin ? from : begin, to < end ? to : end, lastUnit);
      if (least === undefined ? !(Number(overlap) * 100 < percent * whole) : overlap >= least) yield item;
    }
  };
}

import { show } from '../../errors.js';
import {
  type DataItem,
  type Dataset,
  mapLazily,
  type Question,
  type Reach,
} from '../../formats/dataset/dataset.js';
import { hasBlockAroundIpv4, itemOfInterval } from '../../formats/dataset/entries.js';
import { IPV4_BASE, mayShareVersion, versionOf } from '../../formats/parse/keys/addresses.js';
import { sequenceMember } from '../../formats/profile.js';
import { isInDegrees } from '../../geo/internal.js';
import type { Id, KeyType, SegmentTree } from '../../index.js';
import { isJsonObject } from '../../util/json.js';
import { compareIds } from '../../util/labels.js';
import { UsageError } from '../failure.js';
import { tell } from '../output.js';
import type { SearchFlags } from '../usage.js';
import { Conditions } from './conditions.js';
import { tellOfCoordinates } from './coordinate-hints.js';
import { lastUnitOf, lengthBetween, readLength } from './lengths.js';
import { turnedLongitude } from './longitudes.js';
import { type Hit, neighboursOf } from './neighbours.js';
import { GroupNames, isEmptyTime, timeOf } from './questions.js';

type Filter = (item: DataItem) => boolean;

/** Consecutive queries, and consecutive pairs of a join, mostly find the same entries. */
const REMEMBERED_ITEMS = 512;

/** Returns `dataset.get` with a small cache, for ids that are known to exist. */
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
  readonly #groups: GroupNames;
  readonly #conditions: Conditions;
  readonly #itemOf: (id: Id) => DataItem;
  readonly #reach: Reach | undefined;
  readonly #hasEnoughOverlap: ((item: DataItem, question: Question) => boolean) | undefined;
  /** The member of the data that names the sequence, if the index is grouped by something else. */
  readonly #sequenceMember: string | undefined;
  readonly #hasBlockAroundIpv4: boolean;
  readonly #turn: (question: Question) => Question;
  /** What `--range` asks of every question to a box set. */
  readonly #time: Question['time'];
  #isFirst = true;

  constructor(
    private readonly dataset: Dataset,
    private readonly flags: SearchFlags,
  ) {
    const { nearest, radius, sphere, side, minOverlap, narrowest, limit = Infinity } = flags;
    const metric = sphere || radius !== undefined ? 'sphere' : undefined;
    this.#groups = new GroupNames(dataset);
    this.#conditions = new Conditions(dataset, flags);
    this.#itemOf = itemReader(dataset);
    this.#sequenceMember = sequenceMember(dataset.profile);
    this.#hasBlockAroundIpv4 = hasBlockAroundIpv4(dataset);
    this.#turn = turnedLongitude(dataset);
    this.#time = timeOf(dataset, flags);
    if (this.#time && (nearest || metric) && (flags.at ?? flags.box ?? flags.queries) === undefined)
      throw new UsageError('Say where to measure from, with --at, --box or --queries.');
    if (nearest || metric)
      this.#reach = { limit: Math.min(nearest ?? Infinity, limit), maxDistance: radius, side, metric };

    const holds = `index ${show(dataset.name)} holds ${dataset.kind}`;
    if (dataset.kind === 'intervals') {
      if (metric) throw new UsageError(`--sphere and --radius are for places, and ${holds}.`);
      if (flags.format === 'geojson') throw new UsageError(`--format geojson is for places, and ${holds}.`);
      if (minOverlap !== undefined) this.#hasEnoughOverlap = overlapTest(dataset, minOverlap);
    } else if (side || narrowest || minOverlap !== undefined) {
      throw new UsageError(`--side, --narrowest and --min-overlap are for intervals, and ${holds}.`);
    } else if (nearest && !metric && looksLikeDegrees(dataset)) {
      tell(
        'Distances are in degrees on a flat map, so the wrong neighbour may come first. To measure from a point in metres on the globe, pass --sphere.',
      );
    }
  }

  find(question: Question): Iterable<Hit> {
    const aimed = this.#aim(question);
    return aimed ? this.#hits(aimed, this.#filterFor(aimed)) : [];
  }

  count(question: Question): number {
    const aimed = this.#aim(question);
    if (!aimed) return 0;
    const filter = this.#filterFor(aimed);
    if (filter || this.#reach || this.flags.narrowest) return countItems(this.#hits(aimed, filter));
    return Math.min(this.dataset.count(aimed), this.flags.limit ?? Infinity);
  }

  /** Reports a group or a member that was asked for and does not exist. */
  tellOfUnknown(): void {
    this.#groups.tellOfUnknown();
    this.#conditions.tellOfUnknown();
  }

  #hits(question: Question, filter: Filter | undefined): Iterable<Hit> {
    const { dataset, flags } = this;
    if (this.#reach) return neighboursOf(dataset, question, this.#reach, this.#itemOf, filter);
    const items =
      flags.narrowest && dataset.kind === 'intervals'
        ? narrowestOf(dataset.index, question, filter)
        : dataset.find(question);
    return filter || flags.limit
      ? firstHits(items, filter, flags.limit)
      : mapLazily(items, (item) => ({ item }));
  }

  /** Returns undefined if every item that the index finds is a hit. */
  #filterFor(question: Question): Filter | undefined {
    const { coordinates, sequence } = question;
    const filters: Filter[] = [];
    const member = this.#sequenceMember;
    if (sequence !== undefined && member !== undefined)
      filters.push(({ data }) => isJsonObject(data) && String(data[member]) === sequence);
    if (this.dataset.keys.spelling.key === 'ip' && this.#mayMeetOtherVersion(question))
      filters.push((item) => mayShareVersion(item.coordinates, coordinates));
    const hasEnoughOverlap = this.#hasEnoughOverlap;
    if (hasEnoughOverlap) filters.push((item) => hasEnoughOverlap(item, question));
    if (!this.#conditions.isEmpty) filters.push((item) => this.#conditions.accept(item));
    return filters.length === 0 ? undefined : (item) => filters.every((filter) => filter(item));
  }

  #mayMeetOtherVersion({ coordinates }: Question): boolean {
    if (versionOf(coordinates) === 4) return this.#hasBlockAroundIpv4;
    const [first, last] = coordinates as bigint[];
    return first < IPV4_BASE && last >= IPV4_BASE;
  }

  /** Returns the question in the index's own group names and longitudes, or undefined if its group is empty. */
  #aim(asked: Question): Question | undefined {
    const isFlatDistance = this.#reach && !this.#reach.metric;
    const time = this.#time;
    if (time && isEmptyTime(this.dataset, time)) return undefined;
    const placed = isFlatDistance ? asked : this.#turn(asked);
    const question = time ? { ...placed, time } : placed;
    if (this.#isFirst) tellOfCoordinates(this.dataset, question);
    this.#isFirst = false;
    const { group: only, groupBy, queries } = this.flags;
    const own = question.group;
    // A sequence name is not a group if the index has no groups, or is grouped by something else.
    const isSequenceOnly =
      own !== undefined &&
      groupBy === undefined &&
      (this.#sequenceMember !== undefined || (queries !== undefined && this.#groups.all.size === 0));
    const name = (isSequenceOnly ? undefined : own) ?? only;
    if (only !== undefined && String(name) !== only) return undefined;
    const group = name === undefined ? undefined : this.#groups.find(name);
    if (group === undefined && name !== undefined) return undefined;
    return group === own ? question : { ...question, group };
  }
}

function* firstHits(items: Iterable<DataItem>, filter?: Filter, limit = Infinity): Generator<Hit> {
  let left = limit;
  for (const item of items) {
    if (filter && !filter(item)) continue;
    yield { item };
    if (--left === 0) return;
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

function narrowestOf(
  tree: SegmentTree<KeyType>,
  { coordinates: [begin, end], group }: Question,
  filter: Filter | undefined,
): DataItem[] {
  if (begin >= end && !filter) {
    const entry = tree.narrowest(begin, { group });
    return entry ? [itemOfInterval(entry)] : [];
  }
  const entries =
    begin < end ? tree.scan(begin, end, { group, relation: 'contains' }) : tree.find(begin, { group });
  let best: { item: DataItem; length: number | bigint } | undefined;
  for (const entry of entries) {
    const item = itemOfInterval(entry);
    const length = lengthBetween(entry.begin, entry.end, 0);
    const isBetter =
      !best || length < best.length || (length <= best.length && compareIds(item.id, best.item.id) < 0);
    if (isBetter && (!filter || filter(item))) best = { item, length };
  }
  return best ? [best.item] : [];
}

function overlapTest(dataset: Dataset, minOverlap: string): (item: DataItem, question: Question) => boolean {
  const isShare = minOverlap.endsWith('%');
  const percent = /^[\d.]+ ?%$/.test(minOverlap) ? Number(minOverlap.slice(0, -1)) : NaN;
  if (isShare && !(percent <= 100)) throw new UsageError('--min-overlap: Give a share from 0% to 100%.');
  const least = isShare ? undefined : readLength('--min-overlap', minOverlap, dataset);
  const lastUnit = lastUnitOf(dataset);
  return ({ coordinates: [from, to] }, { coordinates: [begin, end] }) => {
    const overlap = lengthBetween(from > begin ? from : begin, to < end ? to : end, lastUnit);
    if (least !== undefined) return overlap >= least;
    return !(Number(overlap) * 100 < percent * Number(lengthBetween(begin, end, lastUnit)));
  };
}

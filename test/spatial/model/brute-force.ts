// What the two indices must answer, worked out from a plain list. It shares no code with the library.
import { compareIds } from '../../support/stores.js';

export type Key = number | bigint;
export type Label = string | number;

export interface Plain {
  id: Label;
  /** Each axis's begin, then each axis's end. Dates are milliseconds. */
  at: Key[];
  group?: Label;
  data?: unknown;
}

export interface Filter {
  group?: Label;
  relation?: 'overlaps' | 'within' | 'contains';
}

const minus = (a: Key, b: Key) =>
  a === b ? 0 : typeof a === typeof b ? (a as number) - (b as number) : Number(a) - Number(b);

const ascending = (a: Key, b: Key) => (a < b ? -1 : a > b ? 1 : 0);

/** The key just above or below, among bigints, milliseconds or doubles. */
function neighborOf(key: Key, step: 1 | -1, isDate: boolean): Key {
  if (typeof key === 'bigint') return key + BigInt(step);
  if (isDate || !Number.isFinite(key)) return key + step;
  if (key === 0) return step * Number.MIN_VALUE;
  const double = Float64Array.of(key);
  new BigInt64Array(double.buffer)[0] += BigInt(step * Math.sign(key));
  return double[0] + 0;
}

export interface NearFilter {
  group?: Label;
  limit: number;
  maxDistance: Key;
  side?: 'before' | 'after';
}

export class BruteForce {
  entries = new Map<Label, Plain>();

  constructor(
    readonly axes: number,
    readonly closed: boolean,
    readonly isDate = false,
  ) {}

  /** A model of these entries alone. */
  with(entries: Plain[]) {
    const part = new BruteForce(this.axes, this.closed, this.isDate);
    for (const entry of entries) part.entries.set(entry.id, entry);
    return part;
  }

  inGroup(group?: Label) {
    const all = [...this.entries.values()];
    return group === undefined ? all : all.filter((entry) => entry.group === group);
  }

  /** `isPoint` tells a point query from an empty range. */
  find(range: Key[], { group, relation = 'overlaps' }: Filter, isPoint = false) {
    const { axes, closed } = this;
    const onAxis = ({ at }: Plain, axis: number) => {
      const begin = at[axis];
      const end = at[axes + axis];
      const low = range[axis];
      const high = range[axes + axis];
      if (low === high && !closed && !isPoint) return false;
      const holdsEnd = closed || begin === end;
      const asksEnd = closed || isPoint;
      if (relation === 'within') return low <= begin && (holdsEnd && !asksEnd ? end < high : end <= high);
      if (relation === 'contains') return begin <= low && (asksEnd && !holdsEnd ? high < end : high <= end);
      return (asksEnd ? begin <= high : begin < high) && (holdsEnd ? low <= end : low < end);
    };
    const found: Plain[] = [];
    for (const entry of this.entries.values()) {
      if (group !== undefined && entry.group !== group) continue;
      let axis = 0;
      while (axis < axes && onAxis(entry, axis)) axis++;
      if (axis === axes) found.push(entry);
    }
    return found;
  }

  /** Whether two entries share a point. */
  meet(a: Plain, b: Plain) {
    for (let axis = 0; axis < this.axes; axis++)
      if (!this.#reaches(a, b.at[axis], axis) || !this.#reaches(b, a.at[axis], axis)) return false;
    return true;
  }

  #reaches({ at }: Plain, key: Key, axis: number) {
    const end = at[this.axes + axis];
    return this.closed || at[axis] === end ? key <= end : key < end;
  }

  overlappingPairs(sameGroup: boolean) {
    const all = this.inGroup().sort((a, b) => ascending(a.at[0], b.at[0]));
    const pairs: Label[][] = [];
    all.forEach((a, i) => {
      for (let j = i + 1; j < all.length && all[j].at[0] <= a.at[this.axes]; j++) {
        if ((!sameGroup || a.group === all[j].group) && this.meet(a, all[j]))
          pairs.push([a.id, all[j].id].sort(compareIds));
      }
    });
    return pairs;
  }

  nearest(range: Key[], { group, limit, maxDistance, side }: NearFilter, where?: (entry: Plain) => boolean) {
    const { axes } = this;
    const along = ({ at }: Plain, axis: number) => {
      const [begin, end, low, high] = [at[axis], at[axes + axis], range[axis], range[axes + axis]];
      return high < begin ? minus(begin, high) : low > end ? minus(low, end) : 0;
    };
    const isOnSide = (entry: Plain) =>
      !side || (!this.meet(entry, { id: 0, at: range }) && entry.at[0] < range[0] === (side === 'before'));
    let best: { id: Label; distance: Key }[] = [];
    let farthest = maxDistance;
    // Sorting all the entries would take most of a long run's time.
    const keepBest = () => {
      best = best.sort((a, b) => ascending(a.distance, b.distance) || compareIds(a.id, b.id)).slice(0, limit);
      farthest = best[limit - 1]?.distance ?? farthest;
    };
    for (const entry of this.inGroup(group)) {
      let squares = 0;
      for (let axis = 0; axes > 1 && axis < axes; axis++) squares += along(entry, axis) ** 2;
      const distance = axes === 1 ? along(entry, 0) : Math.sqrt(squares);
      if (distance > farthest || !isOnSide(entry) || (where && !where(entry))) continue;
      if (best.push({ id: entry.id, distance }) > 2 * limit) keepBest();
    }
    keepBest();
    return best;
  }

  narrowest(point: Key, group?: Label) {
    const length = ({ at }: Plain) => minus(at[1], at[0]);
    return this.find([point, point], { group }, true)
      .sort((a, b) => ascending(length(a), length(b)) || compareIds(a.id, b.id))
      .at(0);
  }

  /** One model for each group, in order. */
  byGroup() {
    return [undefined, ...this.groups()].map((group) => ({
      group,
      part: this.with(this.inGroup().filter((entry) => entry.group === group)),
    }));
  }

  merged(maxGap: Key) {
    const chains: Plain[][] = [];
    for (const entry of this.inGroup().sort((a, b) => ascending(a.at[0], b.at[0]))) {
      if (chains.at(-1)?.some(({ at }) => minus(entry.at[0], at[1]) <= maxGap)) chains.at(-1)?.push(entry);
      else chains.push([entry]);
    }
    return chains.map((chain) => {
      const [begin, end] = this.with(chain).extent() as Key[];
      const endsInPoint = !this.closed && begin !== end && chain.some(({ at }) => at[0] === end);
      return { at: [begin, endsInPoint ? neighborOf(end, 1, this.isDate) : end], count: chain.length };
    });
  }

  depths([begin, end]: Key[]) {
    const after = ([first, last]: Key[]) =>
      this.closed || first === last ? neighborOf(last, 1, this.isDate) : last;
    const cuts = [...new Set([begin, ...this.inGroup().flatMap(({ at }) => [at[0], after(at)])])]
      .filter((key) => begin <= key && key < after([begin, end]))
      .sort(ascending)
      .map((key) => ({ key, depth: this.find([key, key], {}, true).length }))
      .filter(({ depth }, i, all) => depth !== all[i - 1]?.depth);
    const before = (key: Key) => (this.closed ? neighborOf(key, -1, this.isDate) : key);
    return cuts
      .map(({ key, depth }, i) => ({ at: [key, cuts[i + 1] ? before(cuts[i + 1].key) : end], depth }))
      .filter(({ depth }) => depth > 0);
  }

  coverage([begin, end]: Key[]) {
    const cuts = [...new Set([begin, end, ...this.inGroup().flatMap(({ at }) => at)])]
      .filter((key) => begin <= key && key <= end)
      .sort(ascending);
    const lengths = cuts
      .slice(1)
      .flatMap((key, i) =>
        this.inGroup().some(({ at }) => at[0] <= cuts[i] && key <= at[1]) ? minus(key, cuts[i]) : [],
      );
    return lengths.includes(Infinity) ? Infinity : lengths.length > 0 ? lengths.reduce((a, b) => a + b) : 0;
  }

  peak(range: Key[], group?: Label) {
    const inside = this.with(this.find(range, { group }));
    let best = { depth: 0, at: range[0] };
    for (const at of new Set(
      inside.inGroup().map((entry) => (entry.at[0] > range[0] ? entry.at[0] : range[0])),
    )) {
      const depth = inside.find([at, at], {}, true).length;
      if (depth > best.depth || (depth === best.depth && at < best.at)) best = { depth, at };
    }
    return best;
  }

  extent() {
    const all = this.inGroup();
    if (all.length === 0) return undefined;
    return all[0].at.map((_, i) =>
      all.map(({ at }) => at[i]).reduce((a, b) => ((i < this.axes ? b < a : b > a) ? b : a)),
    );
  }

  groups() {
    return [...new Set(this.inGroup().flatMap(({ group }) => group ?? []))].sort(compareIds);
  }
}

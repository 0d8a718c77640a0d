// What the options for schedules must return, worked out from a plain list. It shares no code with the library.
import type { Random } from '../../support/random.js';
import { compareIds } from '../../support/stores.js';

export type Label = string | number;
type KeyType = 'number' | 'date' | 'bigint';

/** Keys are small integers or open ends here. `Line` turns them into keys of the index's type. */
export interface Booking {
  id: Label;
  begin: number;
  end: number;
  group?: Label;
  data: { seats: number };
}

export interface Filter {
  group?: Label | Label[];
  relation?: 'overlaps' | 'within' | 'contains';
  minLength?: number;
}

export interface Rules {
  key: KeyType;
  bounds: 'half-open' | 'closed';
  allowPoints?: boolean;
}

export const RULES: Rules[] = (['number', 'date', 'bigint'] as const).flatMap((key) => [
  { key, bounds: 'half-open' },
  { key, bounds: 'half-open', allowPoints: true },
  { key, bounds: 'closed' },
]);

/** Far from zero, so that neighbouring bigints share a double. */
const BIG = 2n ** 100n;
export const SPAN = 400;
const LONGEST = 150;

export class Line {
  bookings: Booking[] = [];
  readonly closed: boolean;
  #nextId = 0;

  constructor(
    readonly rules: Rules,
    readonly random: Random,
    readonly groupCount: number,
  ) {
    this.closed = rules.bounds === 'closed';
  }

  key(at: number) {
    if (!Number.isFinite(at) || this.rules.key === 'number') return at;
    return this.rules.key === 'date' ? new Date(at) : BIG + BigInt(at);
  }

  position(key: unknown) {
    return typeof key === 'bigint' ? Number(key - BIG) : Number(key);
  }

  entry(booking: Booking) {
    return { ...booking, begin: this.key(booking.begin), end: this.key(booking.end) };
  }

  randomGroup() {
    const number = this.random.int(this.groupCount);
    return number % 2 === 0 ? number : `room ${number}`;
  }

  randomBooking(): Booking {
    const { random } = this;
    const start = random.int(SPAN);
    const least = this.closed || this.rules.allowPoints ? 0 : 1;
    const end = random.chance(0.01)
      ? Infinity
      : start + least + random.int(random.chance(0.05) ? LONGEST : 8);
    const number = this.#nextId++;
    return {
      id: random.chance(0.5) ? number : `b${number}`,
      begin: random.chance(0.01) ? -Infinity : start,
      end,
      data: { seats: random.int(9) / 2 },
      ...(random.chance(0.9) && { group: this.randomGroup() }),
    };
  }

  randomRange() {
    const { random } = this;
    const begin = random.int(SPAN);
    const end = begin + random.int(random.pick([3, 30, 200]));
    return [random.chance(0.1) ? -Infinity : begin, random.chance(0.1) ? Infinity : end];
  }

  /** Lists have repeats, and names that no entry has. */
  randomGroups() {
    const { random } = this;
    if (random.chance(0.4)) return random.chance(0.6) ? undefined : this.randomGroup();
    const length = random.pick([0, 1, 2, 3, 60]);
    return Array.from({ length }, () => (random.chance(0.1) ? 'nobody' : this.randomGroup()));
  }

  randomFilter(): Filter {
    const { random } = this;
    return {
      group: this.randomGroups(),
      relation: random.pick(['overlaps', 'overlaps', 'within', 'contains'] as const),
      minLength: random.pick([undefined, undefined, 0, 1, 5, 100, Infinity]),
    };
  }

  select({ group, minLength = 0 }: Filter) {
    const groups = group === undefined ? undefined : new Set<Label | undefined>([group].flat());
    return this.bookings.filter(
      (each) => (groups?.has(each.group) ?? true) && each.end - each.begin >= minLength,
    );
  }

  find(low: number, high: number, filter: Filter) {
    const { closed } = this;
    if (low === high && !closed) return [];
    return this.select(filter).filter(({ begin, end }) => {
      const holdsEnd = closed || begin === end;
      if (filter.relation === 'within')
        return low <= begin && (holdsEnd && !closed ? end < high : end <= high);
      if (filter.relation === 'contains') return begin <= low && high <= end;
      return (closed ? begin <= high : begin < high) && (holdsEnd ? low <= end : low < end);
    });
  }

  /** The positions in a range at which depths can differ. Between two integers, only number keys have one. */
  probes(low: number, high: number) {
    const step = this.rules.key === 'number' ? 0.5 : 1;
    const probes = [];
    for (let at = Math.max(low, -1); at <= Math.min(high, SPAN + LONGEST + 1); at += step)
      if (at < high || this.closed) probes.push(at);
    return probes;
  }

  /** For each probe, the sum of the values of the ranges that hold it. */
  raster<T extends { begin: number; end: number }>(
    probes: number[],
    ranges: T[],
    valueOf: (range: T) => number,
  ) {
    const sums = probes.map(() => 0);
    const step = probes[1] - probes[0] || 1;
    for (const range of ranges) {
      const first = Math.max(Math.floor((range.begin - probes[0]) / step), 0);
      for (let i = first; probes[i] <= range.end; i++)
        if (this.holds(range, probes[i])) sums[i] += valueOf(range);
    }
    return sums;
  }

  holds({ begin, end }: { begin: number; end: number }, at: number) {
    return begin <= at && (at < end || (at === end && (this.closed || begin === end)));
  }
}

export function byBegin(a: Pick<Booking, 'begin' | 'id'>, b: Pick<Booking, 'begin' | 'id'>) {
  return a.begin === b.begin ? compareIds(a.id, b.id) : a.begin < b.begin ? -1 : 1;
}

export function idsOf(entries: Iterable<{ id: Label }>) {
  return Array.from(entries, ({ id }) => id);
}

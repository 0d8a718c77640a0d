import type { IntervalSource } from '../source/types.js';
import type {
  Entry,
  EntryExtras,
  EntryIndexOptions,
  Group,
  Id,
  NearestOptions,
  Query,
  Requirements,
} from '../types.js';

/** The types of key that a segment tree can have. */
export type KeyType = 'number' | 'date' | 'bigint';

/** A key of a segment tree. With date and bigint keys, the only numbers are the open ends, `±Infinity`. */
export type Key<K extends KeyType, R extends Requirements = Requirements> = (R['finite'] extends true
  ? { number: number; date: Date; bigint: bigint }
  : { number: number; date: Date | number; bigint: bigint | number })[K];

/**
 * A key as an argument. A date may also be a `Temporal.Instant`, a `Temporal.ZonedDateTime` or ISO 8601 text. The
 * text must have an offset, which a zone in brackets may follow, or be a day alone, which means midnight UTC.
 */
export type KeyInput<K extends KeyType> =
  Key<K> | { number: never; date: string | { readonly epochMilliseconds: number }; bigint: never }[K];

/**
 * A distance between keys. For dates it is in milliseconds. For bigint keys it is a bigint, unless it is `Infinity`.
 */
export type Distance<K extends KeyType> = K extends 'bigint' ? bigint | number : number;

/** The ends of an interval. */
export interface Interval<K extends KeyType = 'number', R extends Requirements = Requirements> {
  /** The first key. */
  begin: Key<K, R>;
  /** The last key with closed bounds, or else the key after it. */
  end: Key<K, R>;
}

/** The ends of an interval, as `insertMany` takes them. */
export type IntervalInput<K extends KeyType> = Record<'begin' | 'end', KeyInput<K>>;

/** An entry of a segment tree. */
export interface SegmentEntry<K extends KeyType = 'number', Data = unknown>
  extends Interval<K>, EntryExtras<Data> {
  /** Unique in the index. */
  id: Id;
}

/** Options of `Store.segmentTree`. */
export interface SegmentTreeOptions<
  K extends KeyType = 'number',
  Data = unknown,
  R extends Requirements = Requirements,
> extends EntryIndexOptions<Data, R> {
  /**
   * The default is `'number'`. Bigint keys run from -2^127 to 2^128. To reopen an index without options and keep
   * its type, write `segmentTree<'date'>(name)`.
   */
  key?: K;
  /** Makes it an index on a table of yours, which it then follows. */
  source?: IntervalSource;
}

/** An option of a segment tree's `insert` and `update`. */
export interface CapacityOption {
  /**
   * The write throws `OVERLAP` if the weights in the entry's group, with its own, would add up to more than this
   * anywhere in the entry's range. The capacity is not stored.
   */
  capacity?: number;
}

/** Options of `SegmentTree.scan`. */
export interface ScanOptions<K extends KeyType = 'number'> extends Query {
  /**
   * `'group'`, the default, sorts by group and then by begin. `'begin'` sorts by begin and then by id, across groups.
   * Integer ids come first, and then strings as `<` orders them.
   */
  order?: 'group' | 'begin';
  /** Starts with the last entry. It needs `order: 'begin'`. */
  reverse?: boolean;
  /** The last entry of the page before, which may have been removed since. It needs `order: 'begin'`. */
  after?: {
    /** Its begin. */
    begin: KeyInput<K>;
    /** Its id. */
    id: Id;
  };
}

/** Options of `peak`. */
export interface PeakOptions {
  /** One group, or a list of groups. Without it, the entries of all groups count together. */
  group?: Group | readonly Group[];
  /** The depth is the sum of the entries' weights, and not their number. */
  weighted?: boolean;
}

/** Options of `depths`. */
export interface DepthOptions
  extends Pick<MergeOptions, 'group' | 'sameGroup'>, Pick<PeakOptions, 'weighted'> {}

/** Options of `gaps`. */
export interface GapOptions<K extends KeyType = 'number'> extends Pick<PeakOptions, 'weighted'> {
  /** A gap is a stretch whose depth is less than this. The default is 1. */
  below?: number;
  /** Gaps whose `end - begin` is less are left out. */
  minLength?: Distance<K>;
  /** With a list, a gap is what none of those groups covers. Without the option, it is what no group covers. */
  group?: Group | readonly Group[];
}

/** Options of `merged`. */
export interface MergeOptions<K extends KeyType = 'number'> {
  /** Entries that begin at most this far past the end of a span join it. The default is 0. */
  maxGap?: Distance<K>;
  /** One group, or a list of groups. Without it, every group is included. */
  group?: Group | readonly Group[];
  /** By default each group has its own results. With false, the groups count together and results have no `group`. */
  sameGroup?: boolean;
}

/** A span that `merged` yields. */
export interface MergedSpan<K extends KeyType = 'number'> extends Interval<K> {
  /** The number of entries in it. */
  count: number;
  /** Their group, if they have one. */
  group?: Group;
}

/** A run that `depths` yields. */
export interface DepthRun<K extends KeyType = 'number'> extends Interval<K> {
  /** The number of entries that hold each of its keys or, with `weighted`, the sum of their weights. */
  depth: number;
  /** Their group, if they have one. */
  group?: Group;
}

/** Options of `SegmentTree.nearestRange`. */
export interface NearestRangeOptions<
  K extends KeyType = 'number',
  Found = Entry<Interval<K>, unknown>,
> extends NearestOptions<Distance<K>, Found> {
  /** Keeps the entries that lie wholly on this side of the range. */
  side?: 'before' | 'after';
}

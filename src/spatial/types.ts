import type { ProgressOptions } from '../util/progress.js';
import type { OpenOptions, Schema } from '../util/validate.js';

/** A string or a safe integer, unique in its index. `1` and `'1'` differ. */
export type Id = string | number;

/** A chromosome, a room, a layer: a string or a safe integer. */
export type Group = string | number;

/** Whether an entry or a query range includes its end: `begin <= p < end`, or `begin <= p <= end`. */
export type Bounds = 'half-open' | 'closed';

/** What every entry of an index must be. Writes check it, and results have the narrower types. */
export interface Requirements {
  /** Every id is of this type. */
  id?: 'string' | 'number';
  /** Every entry has `data`. */
  data?: boolean;
  /** No end is `±Infinity`, so date keys come back as `Date` and bigint keys as `bigint`. */
  finite?: boolean;
}

/** The type of the ids of an index with these requirements. */
export type IdOf<R extends Requirements> = R['id'] extends 'string'
  ? string
  : R['id'] extends 'number'
    ? number
    : Id;

/** An entry with the coordinates of `Box`, in an index with these requirements. */
export type Entry<Box, Data, R extends Requirements = Requirements> = Box & {
  /** Unique in the index. */
  id: IdOf<R>;
} & EntryExtras<Data> &
  DataOf<Data, R>;

/** Makes `data` a required field, if the index requires it. */
type DataOf<Data, R extends Requirements> = R['data'] extends true
  ? { /** The payload. */ data: Data }
  : unknown;

/** The last argument of `insert`, which may be left out unless `data` is required. */
export type InsertExtras<Data, R extends Requirements, More = unknown> = R['data'] extends true
  ? [extras: EntryExtras<Data> & DataOf<Data, R> & More]
  : [extras?: EntryExtras<Data> & More];

/**
 * Options of both indices. All but `data` and `require` are kept in the file: omitted ones are adopted, and
 * conflicting ones throw.
 */
export interface EntryIndexOptions<Data, R extends Requirements = Requirements> extends OpenOptions {
  /** Governs entries and range queries alike. The default is `'half-open'`. */
  bounds?: Bounds;
  /** Half-open only: accept `begin === end` as the single coordinate. */
  allowPoints?: boolean;
  /** With `'reject'`, an entry that overlaps another in its group throws `OVERLAP`. */
  overlap?: 'allow' | 'reject';
  /** The member of `data` that holds each entry's weight, a finite number. Without it, every weight is 1. */
  weight?: string;
  /**
   * With `'packed'`, the entries are only in the leaves of the tree. The file is less than half the size and loads
   * faster, but ids need not be unique, and the calls that find an entry by its id throw `UNSUPPORTED`.
   * The default is `'rows'`.
   */
  storage?: 'rows' | 'packed';
  /** Types `data` and checks it on write. What the schema gives is stored, and must be JSON. */
  data?: Schema<Data>;
  /** Narrows the types of ids, `data` and keys, and checks them on write. */
  require?: R;
}

/** What an entry has beside its id and coordinates. */
export interface EntryExtras<Data> {
  /** The payload: any JSON value. */
  data?: Data;
  /** Queries can be kept to one group. */
  group?: Group;
}

/** What `update` may change beside the coordinates. What is omitted stays. */
export interface EntryChanges<Data> {
  /** Replaces the payload. */
  data?: Data;
  /** `null` takes the entry out of its group. */
  group?: Group | null;
}

/** Narrows a search. */
export interface Query {
  /** One group, or a list of groups. Without it, every group is searched. An empty list matches nothing. */
  group?: Group | readonly Group[];
  /** Keeps the entries whose `end - begin`, or longest side, is at least this. For dates it is in milliseconds. */
  minLength?: number | bigint;
  /** The entry shares a point with the query (the default), lies inside it, or holds all of it. */
  relation?: 'overlaps' | 'within' | 'contains';
  /** The most results to give. */
  limit?: number;
}

/** Narrows `find` and `findRange`. */
export interface FindQuery<Found> extends Query {
  /** Keeps the entries for which it is true, and `limit` counts those. It runs once for each, and must not write. */
  where?: (entry: Found) => boolean;
}

/** Options of `nearest` and `nearestRange`. */
export interface NearestOptions<Distance = number, Found = Entry<unknown, unknown>> {
  /**
   * The most entries to give. The default is 1. Of entries at one distance, integer ids come first, and then strings
   * as `<` orders them. To find that order, all entries at the last distance are read.
   */
  limit?: number;
  /** Entries at exactly this distance are included. */
  maxDistance?: Distance;
  /** One group, or a list of groups. Without it, every group is searched. An empty list matches nothing. */
  group?: Group | readonly Group[];
  /** Keeps the entries whose `end - begin`, or longest side, is at least this. For dates it is in milliseconds. */
  minLength?: number | bigint;
  /**
   * Keeps the entries for which it is true, and `limit` counts those. It runs once for each, and must not write.
   * With a packed index, which has no `get`, it is also the way to read the entries that are near.
   */
  where?: (entry: Found, distance: Distance) => boolean;
}

/** Options of `join` and `overlappingPairs`. */
export interface JoinOptions {
  /** Pairs only entries of one group, which is the default. Entries without a group count as one group. */
  sameGroup?: boolean;
}

/** An entry found by `nearest`. */
export interface Neighbor<Distance = number, I extends Id = Id> {
  /** The entry's id. */
  id: I;
  /** To the entry's nearest edge; 0 inside it. An excluded end is still an edge, so a point on it is at 0. */
  distance: Distance;
}

/** Options of `insertMany`. */
export interface InsertManyOptions extends ProgressOptions {
  /** What an id that is already there does. The default, `'error'`, throws `DUPLICATE_ID`. */
  onDuplicate?: 'error' | 'skip' | 'replace';
  /**
   * Stores the entries and drops the tree, until the next search or `rebuild` builds it, even after a restart.
   * That search is a write: it throws on a read-only store, and can be `BUSY`. With `overlap: 'reject'` the tree
   * is needed at once, so this has no effect.
   */
  deferBuild?: boolean;
}

/** Options of `summarize`. */
export interface SummaryOptions {
  /** The most boxes to give. The default is 1,000. */
  limit?: number;
  /** One group, or a list of groups. Without it, every group is covered. */
  group?: Group | readonly Group[];
}

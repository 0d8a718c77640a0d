import type { ProgressOptions } from '../util/progress.js';
import type { OpenOptions, Schema } from '../util/validate.js';

/** A string or a safe integer, unique in its index. `1` and `'1'` differ. */
export type Id = string | number;

/** A string or a safe integer that names a group, such as a chromosome, a room or a layer. */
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
 * Options of every index of entries. All except `create`, `data` and `require` are stored in the file. An omitted
 * option takes its stored value, and a conflicting one throws `INDEX_MISMATCH`.
 */
export interface EntryIndexOptions<Data, R extends Requirements = Requirements> extends OpenOptions {
  /** It applies to both entries and query ranges. The default is `'half-open'`. */
  bounds?: Bounds;
  /** With half-open bounds, accepts `begin === end` as a single point. */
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
  /** Types `data` and checks it on write. The schema's output is stored, and must be JSON. */
  data?: Schema<Data>;
  /** Narrows the types of ids, `data` and keys, and checks them on write. */
  require?: R;
}

/** What an entry has beside its id and coordinates. */
export interface EntryExtras<Data> {
  /** The payload: any JSON value. */
  data?: Data;
  /** A query can be limited to one group. */
  group?: Group;
}

/** What `update` may change besides the coordinates. An omitted member stays as it is. */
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
  /**
   * How an entry must relate to the query: it shares a point with it (the default), lies inside it, or contains all
   * of it.
   */
  relation?: 'overlaps' | 'within' | 'contains';
  /** The most results to return. */
  limit?: number;
}

/** Narrows `find` and `findRange`. */
export interface FindQuery<Found> extends Query {
  /**
   * Keeps the entries for which it returns true. `limit` counts only those. It runs once for each entry, and must not
   * write.
   */
  where?: (entry: Found) => boolean;
}

/** Options of `nearest` and `nearestRange`. */
export interface NearestOptions<Distance = number, Found = Entry<unknown, unknown>> {
  /**
   * The most entries to return. The default is 1. Among entries at one distance, integer ids come first, and then
   * strings as `<` orders them. To find that order, it reads all entries at the last distance.
   */
  limit?: number;
  /** Entries at exactly this distance are included. */
  maxDistance?: Distance;
  /** One group, or a list of groups. Without it, every group is searched. An empty list matches nothing. */
  group?: Group | readonly Group[];
  /** Keeps the entries whose `end - begin`, or longest side, is at least this. For dates it is in milliseconds. */
  minLength?: number | bigint;
  /**
   * Keeps the entries for which it returns true. `limit` counts only those. It runs once for each entry, and must not
   * write. A packed index has no `get`, so there this is also the way to read the nearest entries.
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
  /**
   * The distance to the entry's nearest edge, or 0 inside the entry. An excluded end is still an edge, so a point on
   * it has the distance 0.
   */
  distance: Distance;
}

/** Options of `insertMany`. */
export interface InsertManyOptions extends ProgressOptions {
  /** What to do with an id that already exists. The default, `'error'`, throws `DUPLICATE_ID`. */
  onDuplicate?: 'error' | 'skip' | 'replace';
  /**
   * Stores the entries and drops the tree. The next search or `rebuild` builds it, even after a restart. That search
   * is a write, so it throws on a read-only store and can be `BUSY`. The option has no effect on a packed index or
   * with `overlap: 'reject'`.
   */
  deferBuild?: boolean;
}

/** Options of `summarize`. */
export interface SummaryOptions {
  /** The most boxes to return. The default is 1,000. */
  limit?: number;
  /** One group, or a list of groups. Without it, every group is covered. */
  group?: Group | readonly Group[];
}

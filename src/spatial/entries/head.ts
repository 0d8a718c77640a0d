import * as z from 'zod/mini';
import type { BoxNode } from '../../rtree/node.js';
import type { StoredIndex } from '../../storage/stored-index.js';
import type { EntrySettings } from '../shape.js';

const followed = z.lazy(() =>
  z.strictObject({ seq: z.int(), nonce: z.int(), schema: z.int(), queueLimit: z.int() }),
);

/** The place in the queue and the version of the schema that the trees account for, and the queue's greatest length. */
export type Followed = z.infer<typeof followed>;

export const entryHead = z.strictObject({
  size: z.int().check(z.nonnegative()),
  roots: z.array(z.int().check(z.positive())),
  leaves: z.int().check(z.nonnegative()),
  /** The last group number that was assigned. */
  groups: z.int().check(z.nonnegative()),
  /** Whether the entries are waiting for a build. There are then no nodes. */
  pending: z.boolean(),
  /** Set once an entry has been one double wide. A node cannot tell such an entry from a point. */
  narrow: z.optional(z.literal(true)),
  /** The checksum of all entry rows. A file of format 1 has none. */
  checksum: z.optional(z.tuple([z.int32(), z.int32()])),
  /** The checksum of the groups of a packed index, if it has had any. */
  groupSum: z.optional(z.int32()),
  /** An index on the application's table has this once it is built. */
  followed: z.optional(followed),
  /** While a build is pending, the extent as decimal text. It is dropped when an entry on its edge is removed. */
  extent: z.optional(z.array(z.string())),
});

export type EntryHead = z.infer<typeof entryHead>;
export type StoredEntryIndex = StoredIndex<EntrySettings, EntryHead, BoxNode>;

export function emptyHead(): EntryHead {
  return { size: 0, roots: [], leaves: 0, groups: 0, pending: false, checksum: [0, 0] };
}

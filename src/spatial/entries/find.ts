import type { BoxNode } from '../../rtree/node.js';
import type { BoxQuery } from '../../rtree/query/query.js';
import { visit } from '../../rtree/query/visit.js';
import type { Where } from '../arguments.js';
import type { EntrySet } from './entry-set.js';

/** Hits wait until there are this many, so that the storage can read their payloads together. */
const BATCH_HITS = 512;

/** Up to `limit` whole entries that match the query and pass `where`. */
export function findEntries(set: EntrySet, query: BoxQuery, limit: number, where?: Where): object[] {
  const found: object[] = [];
  const leaves: BoxNode[] = [];
  const slots: number[] = [];
  const keep = (entry: object): void => {
    if (!where || where(entry)) found.push(entry);
  };
  const takeHits = (): boolean => {
    if (slots.length > 0) set.storage.entriesAt(leaves, slots, keep);
    leaves.length = slots.length = 0;
    return found.length < limit;
  };
  const onHit = (leaf: BoxNode, slot: number): boolean => {
    leaves.push(leaf);
    return slots.push(slot) < Math.min(BATCH_HITS, limit - found.length) || takeHits();
  };
  if (limit > 0 && visit(set.forest, query, onHit)) takeHits();
  return found;
}

/** The whole entry in a slot of a leaf. */
export function entryAt({ storage }: EntrySet, leaf: BoxNode, slot: number): object {
  let found!: object;
  storage.entriesAt([leaf], [slot], (entry) => (found = entry));
  return found;
}

// The seam between the trees and the place where an index's entries live. `storages.ts` lists the implementations.
import type { BoxNode } from '../../rtree/node.js';
import type { Follower } from '../../storage/follower.js';
import type { NodeAudit } from '../../storage/nodes/audit.js';
import type { NumberedRow } from '../../storage/row-file.js';
import type { EntryRow } from '../../storage/tables/entry-table.js';
import type { Label } from '../../util/labels.js';
import type { ProgressOptions } from '../../util/progress.js';
import type { EntrySettings } from '../shape.js';
import type { InsertManyOptions } from '../types.js';

/**
 * Reads the entries of one index. Every method runs inside a read or a write of that index.
 * A method that a storage cannot serve throws `UNSUPPORTED`.
 */
export interface EntryStorage {
  /** Only where others change the entries. */
  readonly follower?: Follower;
  /** The settings of an independent copy, where they are not those of the index. */
  settingsOfCopy?(): EntrySettings;
  get(id: Label): EntryRow | undefined;
  has(id: Label): boolean;
  /** Every entry, in no promised order. No statement stays open between steps. */
  all(withData: boolean): Iterable<EntryRow>;
  /** The entry in a slot of a leaf. It leaves nothing in the cache, which suits a scan. */
  rowAt(leaf: BoxNode, slot: number): EntryRow;
  /** Calls `use` with the caller's form of the entry in each `slots[i]` of `leaves[i]`, in that order. It may empty `leaves`. */
  entriesAt(leaves: BoxNode[], slots: number[], use: (entry: object) => void): void;
  /** The entry's group, where that is cheaper than `rowAt`. */
  groupAt?(leaf: BoxNode, slot: number): Label | null;
  /** Only where ids can repeat: how many entries equal this row in id, place, group and data. */
  countEqual?(row: EntryRow): number;
  /** Makes the totals, the groups and the trees again, because the caller asked for it. */
  rebuild(options: ProgressOptions): void;
  /** Reports every way in which the entries, the totals and the trees disagree. */
  check(audit: NodeAudit<BoxNode>): void;
  /** Ask for it before the write begins, so that a storage without one refuses at once. */
  writer(): EntryWriter;
}

/** Changes the entries, and keeps the trees in step through the `EntrySet`. Every method runs inside a write. */
export interface EntryWriter {
  /** Returns false if the id already exists. */
  insert(row: EntryRow): boolean;
  /** Replaces an entry with what `change` makes of it. Returns false if there is no such id. */
  update(id: Label, change: (old: EntryRow) => EntryRow): boolean;
  /** A quicker `update` that changes only the coordinates. */
  move(row: EntryRow): boolean;
  /** Returns false if there is no such id. */
  remove(id: Label): boolean;
  /** Starts to remove many entries. The caller takes them out of the trees, the groups and the size. */
  removal(): Removal;
  clear(): void;
  /** Stores any number of rows in bounded memory, and returns how many it stored. `total` is their number, if known. */
  load(rows: Iterable<NumberedRow>, options: InsertManyOptions, total: number | undefined): number;
}

/** Deletes what a storage keeps of entries that are leaving the trees. */
export interface Removal {
  /** Takes the entries in these slots, which the leaf is about to lose. */
  add(leaf: BoxNode, slots: number[]): void;
  /** Deletes whatever `add` has put off. */
  finish(): void;
}

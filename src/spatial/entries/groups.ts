import { tagOf } from '../../rtree/node.js';
import type { BoxQuery } from '../../rtree/query/query.js';
import { SpanliteError } from '../../errors.js';
import type { Label } from '../../util/labels.js';
import { DraftGroupTable, type GroupRow, GroupTable } from '../../storage/tables/group-table.js';
import { mixWord } from '../../storage/tables/row-checksum.js';
import type { Participant } from '../../storage/transaction.js';
import type { StoredEntryIndex } from './head.js';

/** The group number of the entries that have no group. */
export const UNGROUPED = 0;

/**
 * A query without a group visits each group up to this number. Entries of later groups are in the trees twice:
 * under their own number, and together under `POOLED`. So 100,000 groups cost such a query no more than 33 do.
 */
export const LAST_UNPOOLED = 32;
export const POOLED = -1;
/** No entry has this number. */
export const NO_GROUP = -2;

/** A query that finds each entry in the box once, whatever its group. */
export function queryOfAll(box: Float64Array): BoxQuery {
  return { box, groupLow: POOLED, groupHigh: LAST_UNPOOLED, relation: 'overlaps' };
}

const MAX_NUMBER = 2 ** 31 - 1;
const ROW_OVERHEAD_BYTES = 120;
/** A longer table is checked only once in a process, and not after each commit of another. */
const RECHECKED_ROWS = 64;

/** The numbers and sizes of an index's groups. Changes stay in memory until the index is flushed. */
export class Groups implements Participant {
  readonly #stored: GroupTable;
  #draft: DraftGroupTable | undefined;
  /** A group that does not exist has size 0. */
  readonly #known = new Map<Label, GroupRow>();
  readonly #changed = new Set<GroupRow>();
  #bytes = 0;
  /** How many rows the table had when it passed its checksum. Undefined if it is yet to be checked. */
  #checkedRows: number | undefined;

  /** With `isSummed`, the head keeps a checksum of the table, so that a lost row cannot pass for an empty group. */
  constructor(
    private readonly index: StoredEntryIndex,
    private readonly isSummed: boolean,
  ) {
    this.#stored = new GroupTable(index);
  }

  get #table(): GroupTable | DraftGroupTable {
    return this.index.nodes.isDraft ? (this.#draft ??= new DraftGroupTable(this.#stored)) : this.#stored;
  }

  /** Returns undefined for a group without entries. */
  numberOf(name: Label | null): number | undefined {
    if (name === null) return UNGROUPED;
    const row = this.#find(name);
    return row.size > 0 ? row.number : undefined;
  }

  /** Changes the size of a group, and returns its number. */
  count(name: Label | null, change: number): number {
    if (name === null) return UNGROUPED;
    const row = this.#find(name);
    if (row.number === UNGROUPED) {
      if (this.index.head.groups === MAX_NUMBER) {
        throw new SpanliteError('LIMIT', `The index has used all ${MAX_NUMBER} group numbers. Rebuild it.`);
      }
      row.number = ++this.index.head.groups;
    }
    row.size += change;
    this.#changed.add(row);
    if (this.isSummed) this.index.head.groupSum = addGroup(this.index.head.groupSum ?? 0, row, change);
    return row.number;
  }

  all(): Generator<GroupRow> {
    this.flush();
    if (this.isSummed && this.#checkedRows === undefined) this.#check();
    return this.#table.all();
  }

  clear(): void {
    this.forget();
    this.#table.clear();
  }

  flush(): void {
    for (const row of this.#changed) {
      this.#table.save(row);
      this.#changed.delete(row);
    }
  }

  forget(): void {
    this.#draft = undefined;
    this.#dropKnown();
  }

  #dropKnown(): void {
    this.#known.clear();
    this.#changed.clear();
    this.index.reserve(-this.#bytes);
    this.#bytes = 0;
    if ((this.#checkedRows ?? 0) <= RECHECKED_ROWS) this.#checkedRows = undefined;
  }

  /** No change may be waiting for a flush. */
  #check(): void {
    let sum = 0;
    let rows = 0;
    for (const row of this.#table.all()) [sum, rows] = [addGroup(sum, row, row.size), rows + 1];
    if (sum !== (this.index.head.groupSum ?? 0)) throw this.index.corrupt('its groups fail their checksum');
    this.#checkedRows = rows;
  }

  #find(name: Label): GroupRow {
    let row = this.#known.get(name);
    if (row) return row;
    if (this.#bytes > this.index.session.cache.budget.groupNames) {
      this.flush();
      this.#dropKnown();
    }
    if (this.isSummed && this.#checkedRows === undefined) this.#check();
    row = this.#table.get(name) ?? { name, number: UNGROUPED, size: 0 };
    this.#known.set(name, row);
    const bytes = ROW_OVERHEAD_BYTES + (typeof name === 'string' ? name.length * 2 : 0);
    this.#bytes += bytes;
    this.index.reserve(bytes);
    return row;
  }
}

function addGroup(sum: number, { name, number }: GroupRow, size: number): number {
  return (sum + Math.imul(mixWord(mixWord(1, tagOf(name)), number) | 1, size)) | 0;
}

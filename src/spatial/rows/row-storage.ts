import type { BoxNode } from '../../rtree/node.js';
import type { NodeAudit } from '../../storage/nodes/audit.js';
import { type EntryRow, EntryTable } from '../../storage/tables/entry-table.js';
import type { Label } from '../../util/labels.js';
import type { ProgressOptions } from '../../util/progress.js';
import { checkEntries } from '../entries/check.js';
import type { EntrySet } from '../entries/entry-set.js';
import { checkGeometry } from '../entries/geometry.js';
import type { EntryStorage, EntryWriter } from '../entries/storage.js';
import { repair } from '../load/rebuild.js';
import { RowReader } from './row-reader.js';
import { RowWriter } from './row-writer.js';

/** Keeps each entry as a row of one of our entry tables. The nodes are derived from the rows. */
export class RowStorage implements EntryStorage {
  readonly #table: EntryTable;
  readonly #reader: RowReader;
  #writer: RowWriter | undefined;

  constructor(private readonly set: EntrySet) {
    this.#table = new EntryTable(set.index, set.shape.layout);
    this.#reader = new RowReader(set, this.#table);
  }

  get(id: Label): EntryRow | undefined {
    return this.#table.get(id);
  }

  has(id: Label): boolean {
    return this.#table.has(id);
  }

  all(withData: boolean): Iterable<EntryRow> {
    return this.#table.all(withData);
  }

  rowAt(leaf: BoxNode, slot: number): EntryRow {
    return this.#reader.rowOf(leaf.idAt(slot));
  }

  entriesAt(leaves: BoxNode[], slots: number[], use: (entry: object) => void): void {
    this.#reader.entriesAt(leaves, slots, use);
  }

  rebuild(options: ProgressOptions): void {
    repair(this.set, this.all(true), options);
  }

  check(audit: NodeAudit<BoxNode>): void {
    checkEntries(this.set, this.all(true), audit);
    checkGeometry(this.set, audit);
  }

  writer(): EntryWriter {
    return (this.#writer ??= new RowWriter(this.set, this.#table));
  }
}

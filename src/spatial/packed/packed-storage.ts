import { forEachTwin } from '../../rtree/insert/remove.js';
import type { BoxNode } from '../../rtree/node.js';
import { streamLeaves } from '../../rtree/query/leaves.js';
import type { NodeAudit } from '../../storage/nodes/audit.js';
import type { EntryRow } from '../../storage/tables/entry-table.js';
import type { Label } from '../../util/labels.js';
import type { ProgressOptions } from '../../util/progress.js';
import { type EntrySet, sameEntry } from '../entries/entry-set.js';
import { POOLED } from '../entries/groups.js';
import type { EntryStorage, EntryWriter } from '../entries/storage.js';
import { Blocks } from './blocks.js';
import { checkPacked } from './check.js';
import { Lines } from './lines.js';
import { needsRows, PackedWriter } from './packed-writer.js';
import { rebuildFromLeaves } from './rebuild.js';

/** Keeps the entries in the leaves alone, and their payloads in a compressed block beside each leaf. */
export class PackedStorage implements EntryStorage {
  readonly #blocks: Blocks;
  readonly #lines: Lines;
  readonly #writer: PackedWriter;

  constructor(private readonly set: EntrySet) {
    this.#blocks = set.index.nodes.attachments = new Blocks(set.index);
    this.#lines = new Lines(set);
    this.#writer = new PackedWriter(set, this.#lines);
  }

  get(): never {
    throw needsRows(this.set, 'get()');
  }

  has(): never {
    throw needsRows(this.set, 'has()');
  }

  *all(withData: boolean): Generator<EntryRow> {
    const lines = this.#lines;
    for (const leaf of streamLeaves(this.set.forest)) {
      if (leaf.group === POOLED) continue;
      const rows = Array.from({ length: leaf.count }, (_, slot) => lines.rowAt(leaf, slot));
      for (const row of rows) yield withData ? lines.withData(row) : { ...row, data: null };
    }
  }

  rowAt(leaf: BoxNode, slot: number): EntryRow {
    return this.#lines.withData(this.#lines.rowAt(leaf, slot));
  }

  groupAt(leaf: BoxNode, slot: number): Label | null {
    return this.#lines.rowAt(leaf, slot).group;
  }

  entriesAt(leaves: BoxNode[], slots: number[], use: (entry: object) => void): void {
    // Each leaf is released after its hits. The blocks of a whole batch can be far larger than the cache.
    leaves.reverse();
    for (const slot of slots) use(this.#lines.entryAt(leaves.pop() as BoxNode, slot));
  }

  countEqual(row: EntryRow): number {
    const { set } = this;
    const group = set.groups.numberOf(row.group);
    if (group === undefined) return 0;
    const box = set.shape.toBox(row.coordinates, new Float64Array(set.shape.space.stride));
    let count = 0;
    forEachTwin(set.forest, { box, group, id: row.id }, (leaf, slot) => {
      if (sameEntry(row, this.rowAt(leaf, slot))) count++;
    });
    return count;
  }

  rebuild(options: ProgressOptions): void {
    rebuildFromLeaves(this.set, this.#blocks, this.#lines, options);
  }

  check(audit: NodeAudit<BoxNode>): void {
    checkPacked(this.set, this.#blocks, this.#lines, audit);
  }

  writer(): EntryWriter {
    return this.#writer;
  }
}

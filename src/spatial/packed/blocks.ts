// A block holds the payloads of one leaf, one line for each slot. A leaf whose lines are all empty has no block.
import type { BoxNode } from '../../rtree/node.js';
import { LeafPayloads } from '../../rtree/payloads.js';
import type { NodeAttachments } from '../../storage/nodes/node-table.js';
import { TextTable } from '../../storage/tables/text-table.js';
import type { StoredEntryIndex } from '../entries/head.js';

/** Reads and writes the blocks of one index, together with their leaves. */
export class Blocks implements NodeAttachments<BoxNode> {
  readonly #table: TextTable;

  constructor(private readonly index: StoredEntryIndex) {
    this.#table = new TextTable(index, 'spanlite_blocks');
  }

  /** Loads a leaf's payloads, if it has a block. Returns false if that is missing or damaged. */
  tryLoad(leaf: BoxNode): boolean {
    if (leaf.blockSum === 0) return true;
    const text = this.#table.get(leaf.id, leaf.blockSum);
    const payloads = text === undefined ? undefined : LeafPayloads.fromLines(text);
    if (payloads?.values.length !== leaf.count) return false;
    leaf.payloads = payloads;
    return true;
  }

  load(leaf: BoxNode): void {
    if (!this.tryLoad(leaf)) throw this.index.corrupt(damagedBlock(leaf));
  }

  write(node: BoxNode): void {
    const text = node.payloads?.toLines(node.count) ?? '';
    // Empty lines leave only the line breaks between them.
    if (text.length >= node.count) {
      node.blockSum = this.#table.put(node.id, text);
    } else if (node.blockSum !== 0) {
      this.#table.delete(node.id);
      node.blockSum = 0;
    }
  }

  delete(id: number): void {
    this.#table.delete(id);
  }

  clear(): void {
    this.#table.clear();
  }

  count(): number {
    return this.#table.count();
  }
}

export function damagedBlock(leaf: BoxNode): string {
  return `the payloads of node ${leaf.id} are missing or fail their checksum`;
}

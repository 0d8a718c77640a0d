import type { Forest } from '../forest.js';
import { type BoxNode, RUN } from '../node.js';
import { type BoxQuery, insideGroups, meetsGroups, runsMeeting } from '../query/query.js';
import { lowestBit } from '../space.js';
import type { Bins } from './parts.js';
import { type Tally, tallyFor, type Totals } from './tally.js';

/**
 * Counts each entry of a line in every bin that it overlaps. Only the subtrees that cross an edge of a bin are read.
 *
 * The cells of the tally form a binary tree, with the bins as its leaves and cell `i` as the parent of `2i` and
 * `2i + 1`. A long entry is added to the few cells that cover its bins. Unlike running sums, this never subtracts,
 * so a huge weight cannot spoil the bins after it.
 */
export class HistogramWalk {
  readonly #tally: Tally;

  constructor(
    private readonly forest: Forest,
    private readonly query: BoxQuery,
    private readonly bins: Bins,
    private readonly approximate: boolean,
  ) {
    this.#tally = tallyFor(forest, 2 * bins.count);
  }

  run(): Totals<Float64Array> {
    const { count } = this.bins;
    for (const root of this.forest.rootsFor(this.query)) this.#addNode(root);
    for (let cell = 2; cell < 2 * count; cell++) this.#tally.addCell(cell, cell >> 1);
    return this.#tally.totals(count);
  }

  #addNode(node: BoxNode): void {
    for (let runs = runsMeeting(node, this.query.box); runs !== 0; runs &= runs - 1) {
      const first = lowestBit(runs) * RUN;
      const end = Math.min(first + RUN, node.count);
      if (node.level === 0) this.#addEntries(node, first, end);
      else for (let slot = first; slot < end; slot++) this.#addSubtree(node, slot);
    }
  }

  #addSubtree(node: BoxNode, slot: number): void {
    const { bins, query } = this;
    const { boxes, refs, space } = node;
    if (!meetsGroups(query, refs, slot)) return;
    const at = node.boxAt(slot);
    const low = bins.indexAt(boxes, at);
    const high = bins.indexAt(boxes, at + space.limbs);
    if (high < 0 || low === bins.count) return;
    if (low >= 0 && high < bins.count && insideGroups(query, refs, slot)) {
      const bin = low === high ? low : this.approximate ? bins.indexIfSmall(boxes, at) : -1;
      if (bin >= 0) return void this.#tally.add(bins.count + bin, node, slot, slot + 1);
    }
    this.#addNode(this.forest.child(node, slot));
  }

  /** Adds the entries of one run. */
  #addEntries(leaf: BoxNode, first: number, end: number): void {
    const { bins } = this;
    const { boxes } = leaf;
    const { stride, limbs } = leaf.space;
    const runAt = (first / RUN) * stride;
    const bin = bins.indexAt(boxes, runAt);
    if (bin === bins.indexAt(boxes, runAt + limbs)) return this.#addToBins(bin, bin, leaf, first, end);
    for (let slot = first, at = leaf.boxAt(first); slot < end; slot++, at += stride)
      this.#addToBins(bins.indexAt(boxes, at), bins.indexAt(boxes, at + limbs), leaf, slot, slot + 1);
  }

  /** `low` and `high` may lie outside the bins. */
  #addToBins(low: number, high: number, leaf: BoxNode, first: number, end: number): void {
    const { count } = this.bins;
    let left = count + Math.max(low, 0);
    let right = count + Math.min(high + 1, count);
    for (; left < right; left >>= 1, right >>= 1) {
      if (left & 1) this.#tally.add(left++, leaf, first, end);
      if (right & 1) this.#tally.add(--right, leaf, first, end);
    }
  }
}

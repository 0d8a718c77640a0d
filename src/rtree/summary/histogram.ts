import type { Forest } from '../forest.js';
import { type BoxNode, RUN, runsFor } from '../node.js';
import { type BoxQuery, insideGroups, meetsGroups } from '../query/query.js';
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
    for (const root of this.forest.rootsFor(this.query)) this.#addNode(root, root.level === 0);
    for (let cell = 2; cell < 2 * count; cell++) this.#tally.addCell(cell, cell >> 1);
    return this.#tally.totals(count);
  }

  /**
   * `allInGroups` says that every entry below the node is of the query's groups. Neighbours mostly lie in the same bin,
   * so the slots from `first` on are put off for as long as they all lie in `bin`.
   */
  #addNode(node: BoxNode, allInGroups: boolean): void {
    const { bins } = this;
    const { boxes, count, slotsAt, level } = node;
    const { stride, limbs } = node.space;
    let bin = 0;
    let first = 0;
    for (let start = 0, runAt = 0; start < count; start += RUN, runAt += stride) {
      if (allInGroups && bins.holds(bin, boxes, runAt)) continue;
      const end = Math.min(start + RUN, count);
      for (let slot = start, at = slotsAt + start * stride; slot < end; slot++, at += stride) {
        if (allInGroups && bins.holds(bin, boxes, at)) continue;
        if (first < slot) this.#tally.add(bins.count + bin, node, first, slot);
        first = slot + 1;
        const low = bins.indexAt(boxes, at);
        const high = bins.indexAt(boxes, at + limbs);
        if (high < 0 || low === bins.count) continue;
        bin = Math.max(low, 0);
        if (level === 0) this.#addEntry(bin, high, node, slot);
        else this.#addSubtree(low, high, node, slot);
      }
    }
    if (first < count) this.#tally.add(bins.count + bin, node, first, count);
  }

  /** `low` and `high` are the bins of the subtree's ends. */
  #addSubtree(low: number, high: number, node: BoxNode, slot: number): void {
    const { bins, query } = this;
    const inGroups = insideGroups(query, node.refs, slot);
    if (inGroups && low >= 0 && high < bins.count) {
      const bin =
        low === high ? low : this.approximate ? bins.indexIfSmall(node.boxes, node.boxAt(slot)) : -1;
      if (bin >= 0) return void this.#tally.add(bins.count + bin, node, slot, slot + 1);
      if (high === low + 1 && node.level === 1)
        return this.#addAcrossEdge(high, this.forest.child(node, slot));
    }
    if (meetsGroups(query, node.refs, slot)) this.#addNode(this.forest.child(node, slot), inGroups);
  }

  /**
   * Adds a leaf that lies in `bin` and the bin before it, as most leaves that must be read do.
   * Bit masks spare it a branch for each entry, which the processor could not predict.
   */
  #addAcrossEdge(bin: number, leaf: BoxNode): void {
    const { bins } = this;
    const { boxes, count } = leaf;
    const tally = this.#tally;
    const cell = bins.count + bin;
    const before = bins.overlapMask(bin - 1, boxes, 0, runsFor(count));
    const after = bins.overlapMask(bin, boxes, 0, runsFor(count));
    tally.addRuns(cell - 1, leaf, before & ~after);
    tally.addRuns(cell, leaf, after & ~before);
    for (let runs = before & after; runs !== 0; runs &= runs - 1) {
      const first = lowestBit(runs) * RUN;
      const length = Math.min(RUN, count - first);
      tally.addSome(cell - 1, leaf, first, bins.overlapMask(bin - 1, boxes, leaf.boxAt(first), length));
      tally.addSome(cell, leaf, first, bins.overlapMask(bin, boxes, leaf.boxAt(first), length));
    }
  }

  #addEntry(firstBin: number, lastBin: number, leaf: BoxNode, slot: number): void {
    const { count } = this.bins;
    let left = count + firstBin;
    let right = count + Math.min(lastBin + 1, count);
    for (; left < right; left >>= 1, right >>= 1) {
      if (left & 1) this.#tally.add(left++, leaf, slot, slot + 1);
      if (right & 1) this.#tally.add(--right, leaf, slot, slot + 1);
    }
  }
}

// The plain overlap search, which is most of all queries, with nothing in it that other queries need.
import type { Label } from '../../util/labels.js';
import type { Forest } from '../forest.js';
import { type BoxNode, CHILD, RUN, runsFor, TOTAL } from '../node.js';
import { admitsRoot, type BoxQuery, insideGroups, meetsGroups, runsMeeting, slotsMeeting } from './query.js';
import { lowestBit } from '../space.js';
import { visit } from './visit.js';

/** A buffer that a huge result has grown past this is not kept. */
const KEPT_LENGTH = 2 ** 17;
const BATCH_LEAVES = 16;
/** What one line of the processor's cache holds. */
const LINE_DOUBLES = 8;
const LINE_INTEGERS = 16;

/**
 * Gathers the ids of one search after another.
 *
 * Most of a search is spent waiting for the memory of leaves. So it takes them in batches, and first reads a number
 * from each line that it will need, which has the processor fetch them side by side. This is group prefetching.
 */
class Hits {
  /** Only ever holds small integers, which keeps its stores cheap. Copying out of it beats growing each result. */
  #integers: number[] = [];
  #count = 0;
  #others: Label[] | undefined = undefined;
  /** The leaves that wait, as their parents describe them. */
  readonly #ids = new Int32Array(BATCH_LEAVES);
  readonly #counts = new Int32Array(BATCH_LEAVES);
  readonly #leaves = new Array<BoxNode | undefined>(BATCH_LEAVES).fill(undefined);
  #waiting = 0;
  /** For each waiting leaf, a bit for each run that lies in the box, and for each that crosses its edge. */
  readonly #inside = new Int32Array(BATCH_LEAVES);
  readonly #crossing = new Int32Array(BATCH_LEAVES);
  /** Keeps the compiler from dropping the reads. */
  readonly #fetched = new Float64Array(1);

  reset(): void {
    this.#count = this.#waiting = 0;
    this.#others = undefined;
  }

  addLeaf(forest: Forest, id: number, count: number, isInside: boolean, box: Float64Array): void {
    this.#ids[this.#waiting] = id;
    this.#counts[this.#waiting] = count;
    this.#inside[this.#waiting] = isInside ? -1 : 0;
    if (++this.#waiting === BATCH_LEAVES) this.#searchLeaves(forest, box);
  }

  take(forest: Forest, box: Float64Array): Label[] {
    this.#searchLeaves(forest, box);
    const others = this.#others;
    const integers: Label[] | undefined = this.#count > 0 ? this.#integers.slice(0, this.#count) : undefined;
    if (this.#count > KEPT_LENGTH) this.#integers = [];
    this.reset();
    return integers && others ? integers.concat(others) : (integers ?? others ?? []);
  }

  #searchLeaves(forest: Forest, box: Float64Array): void {
    const leaves = this.#leaves;
    forest.nodes.borrow(this.#ids, this.#waiting, leaves);
    for (let i = 0; i < this.#waiting; i++) forest.check(leaves[i] as BoxNode, 0, this.#counts[i]);
    let fetched = 0;
    for (let i = 0; i < this.#waiting; i++) fetched += this.#fetchRuns(i);
    for (let i = 0; i < this.#waiting; i++) if (this.#inside[i] === 0) fetched += this.#chooseRuns(i, box);
    this.#fetched[0] = fetched;
    for (let i = 0; i < this.#waiting; i++) {
      const leaf = leaves[i] as BoxNode;
      leaves[i] = undefined;
      if (this.#inside[i] === -1) {
        this.#addSlots(leaf, 0, leaf.count);
        continue;
      }
      for (let runs = this.#inside[i]; runs !== 0; runs &= runs - 1) {
        const first = lowestBit(runs) * RUN;
        this.#addSlots(leaf, first, Math.min(first + RUN, leaf.count));
      }
      for (let runs = this.#crossing[i]; runs !== 0; runs &= runs - 1) {
        const run = lowestBit(runs);
        this.#addSome(leaf, run * RUN, slotsMeeting(leaf, run, box));
      }
    }
    this.#waiting = 0;
  }

  #fetchRuns(i: number): number {
    const { boxes, slotsAt, refs, count } = this.#leaves[i] as BoxNode;
    let fetched = refs[0];
    if (this.#inside[i] === 0) for (let at = 0; at < slotsAt; at += LINE_DOUBLES) fetched += boxes[at];
    else for (let at = LINE_INTEGERS; at < count; at += LINE_INTEGERS) fetched += refs[at];
    return fetched;
  }

  /** Also fetches their slots. */
  #chooseRuns(i: number, box: Float64Array): number {
    const leaf = this.#leaves[i] as BoxNode;
    const { space, boxes, refs } = leaf;
    let inside = 0;
    let crossing = 0;
    let fetched = 0;
    for (let runs = runsMeeting(leaf, box); runs !== 0; runs &= runs - 1) {
      const run = lowestBit(runs);
      fetched += refs[run * RUN];
      if (space.covers(box, 0, boxes, run * space.stride)) {
        inside |= 1 << run;
        continue;
      }
      crossing |= 1 << run;
      const end = leaf.boxAt(Math.min(run * RUN + RUN, leaf.count));
      for (let at = leaf.boxAt(run * RUN); at < end; at += LINE_DOUBLES) fetched += boxes[at];
      fetched += boxes[end - 1];
    }
    this.#inside[i] = inside;
    this.#crossing[i] = crossing;
    return fetched;
  }

  /** Adds the slots that have a bit, counted from `first`. */
  #addSome(leaf: BoxNode, first: number, slots: number): void {
    if (leaf.ids !== undefined) {
      for (; slots !== 0; slots &= slots - 1) (this.#others ??= []).push(leaf.idAt(first + lowestBit(slots)));
      return;
    }
    const { refs } = leaf;
    const integers = this.#integers;
    let count = this.#count;
    for (; slots !== 0; slots &= slots - 1) integers[count++] = refs[first + lowestBit(slots)];
    this.#count = count;
  }

  #addSlots(leaf: BoxNode, first: number, end: number): void {
    const { refs, ids } = leaf;
    if (ids !== undefined) {
      const others = (this.#others ??= []);
      if (Array.isArray(ids)) for (let slot = first; slot < end; slot++) others.push(ids[slot]);
      else ids.pushTo(others, first, end);
      return;
    }
    const integers = this.#integers;
    let count = this.#count;
    for (let slot = first; slot < end; slot++) integers[count++] = refs[slot];
    this.#count = count;
  }
}

/** A search runs none of the caller's code, so no two are under way at once. */
const hits = new Hits();

/** The ids of up to `limit` entries that match. */
export function search(forest: Forest, query: BoxQuery, limit: number): Label[] {
  if (query.relation !== 'overlaps' || query.minLength !== undefined || limit !== Infinity) {
    const ids: Label[] = [];
    if (limit > 0) visit(forest, query, (leaf, slot) => ids.push(leaf.idAt(slot)) < limit);
    return ids;
  }
  // Unlike `rootsFor`, this loop allocates nothing.
  const { roots } = forest.head;
  hits.reset();
  for (let tier = 0; tier < roots.length; tier++) {
    const root = forest.nodes.get(roots[tier]);
    if (root.level > 0) walk(forest, root, query, false);
    else if (admitsRoot(query, root)) hits.addLeaf(forest, root.id, root.count, false, query.box);
  }
  return hits.take(forest, query.box);
}

/** Finds the leaves below an inner node. If it `isInside` the query, that is all of them. */
function walk(forest: Forest, node: BoxNode, query: BoxQuery, isInside: boolean): void {
  const { space, boxes, refs, count, slotsAt, level } = node;
  const { stride } = space;
  const { box } = query;
  for (let runs = space.overlapMask(boxes, 0, runsFor(count), box); runs !== 0; runs &= runs - 1) {
    const first = lowestBit(runs) * RUN;
    let slots = space.overlapMask(boxes, slotsAt + first * stride, Math.min(RUN, count - first), box);
    for (; slots !== 0; slots &= slots - 1) {
      const slot = first + lowestBit(slots);
      if (!meetsGroups(query, refs, slot)) continue;
      const inside =
        isInside || (space.covers(box, 0, boxes, slotsAt + slot * stride) && insideGroups(query, refs, slot));
      if (level === 1) hits.addLeaf(forest, node.ref(slot, CHILD), node.ref(slot, TOTAL), inside, box);
      else walk(forest, forest.child(node, slot), query, inside);
    }
  }
}

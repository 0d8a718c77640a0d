import { type BoxNode, RUN } from '../node.js';
import { runsMeeting, slotsMeeting } from '../query/query.js';
import { copy, lowestBit, type Space } from '../space.js';
import type { Cut, Place, Placement, Trees } from './placement.js';
import { Proportions } from './proportions.js';
import { fits, sortAlong } from './split.js';

/**
 * A child pays this share of its size on top of its growth. Otherwise a child that an outlier has stretched would
 * attract everything that it happens to cover.
 */
const SIZE_SHARE = 1 / 128;
/** What it costs to grow over a sibling. If this were cheap, cells that arrive row by row would make strips. */
const OVERLAP_WEIGHT = 30;
/** Overlap is expensive to measure, so it is measured only for this many of the children that grow least. */
const CANDIDATES = 4;
/** The least share of the slots that either half of a split gets. */
const MIN_SHARE = 0.35;
/** Areas alone would not tell a compact half from a strip. */
const BULK_WEIGHT = 1 / 4;

/** A node that has just taken the slots of its sibling has fewer than this. */
const MAX_SLOTS = 256;

const costs = new Float64Array(MAX_SLOTS);
/** For each position in an order of slots, the box of the slots up to it, and of those from it on. */
let heads = new Float64Array(0);
let tails = new Float64Array(0);

/** Keeps boxes of two or more axes in compact nodes that overlap little, much as the R*-tree does. */
export class AreaPlacement implements Placement {
  readonly #proportions: Proportions;
  readonly #grown: Float64Array;

  constructor(space: Space) {
    this.#proportions = new Proportions(space.axes);
    this.#grown = new Float64Array(space.stride);
  }

  prepare(trees: Trees): void {
    this.#proportions.refresh(trees);
  }

  /** Chooses a child that covers the entry or, failing that, the one that grows least. */
  chooseSlot(node: BoxNode, place: Place, tag: number, except: number): number {
    const covering = this.#bestCovering(node, place, tag, except);
    if (covering >= 0 && !this.#isStretched(node, covering)) return covering;
    this.#proportions.measureGrowth(node, place.box, 1 - SIZE_SHARE, costs);
    for (let slot = 0; slot < node.count; slot++)
      if (slot === except || !node.holdsGroup(slot, place.group)) costs[slot] = Infinity;

    let best = covering;
    let bestCost = covering >= 0 ? costs[covering] : Infinity;
    // Entries that arrive in time order make every child grow, and into the future, where it overlaps little.
    const weighsOverlap = node.space.timeAxis === undefined;
    for (let tries = 0; tries < CANDIDATES; tries++) {
      let next = 0;
      for (let slot = 1; slot < node.count; slot++) if (costs[slot] < costs[next]) next = slot;
      if (costs[next] >= bestCost) break;
      if (!weighsOverlap) return next;
      const cost = costs[next] + OVERLAP_WEIGHT * this.#addedOverlap(node, next, place.box);
      costs[next] = Infinity;
      if (cost >= bestCost && best >= 0) continue;
      best = next;
      bestCost = cost;
    }
    return best;
  }

  /** Returns the cheapest of the best cuts along each axis. */
  cut(node: BoxNode): Cut {
    let best = this.#bestCutOf(node, sortAlong(node, 0));
    for (let axis = 1; axis < node.space.axes; axis++) {
      const cut = this.#bestCutOf(node, sortAlong(node, axis));
      if (cut.cost < best.cost) best = cut;
    }
    return best;
  }

  isLikelier({ boxes }: BoxNode, i: number, j: number, box: Float64Array): boolean {
    return this.#compareFit(boxes, i, j, box) < 0;
  }

  /**
   * Compares two boxes that cover `box`. The better one has the nearer low corner, or else is smaller. Splits and
   * packing divide entries by their low corners, so this also works for large boxes, which many children cover.
   */
  #compareFit(boxes: Float64Array, i: number, j: number, box: Float64Array): number {
    const proportions = this.#proportions;
    return (
      proportions.offset(boxes, i, box) - proportions.offset(boxes, j, box) ||
      proportions.bulk(boxes, i) - proportions.bulk(boxes, j)
    );
  }

  /** Returns the child that covers the entry and fits it best, or -1. The tag decides between equal boxes. */
  #bestCovering(node: BoxNode, { box, group }: Place, tag: number, except: number): number {
    const { boxes, space } = node;
    let best = -1;
    for (let runs = runsMeeting(node, box); runs !== 0; runs &= runs - 1) {
      const run = lowestBit(runs);
      for (let slots = slotsMeeting(node, run, box); slots !== 0; slots &= slots - 1) {
        const slot = run * RUN + lowestBit(slots);
        const at = node.boxAt(slot);
        if (!space.covers(boxes, at, box, 0) || slot === except || !node.holdsGroup(slot, group)) continue;
        const order =
          best < 0
            ? -1
            : this.#compareFit(boxes, at, node.boxAt(best), box) ||
              node.tagDistance(slot, tag) - node.tagDistance(best, tag);
        if (order < 0) best = slot;
      }
    }
    return best;
  }

  /** Whether a child is so much larger than others that a neighbour may be the better choice though it must grow. */
  #isStretched(node: BoxNode, slot: number): boolean {
    const { boxes } = node;
    const proportions = this.#proportions;
    const first = proportions.area(boxes, node.boxAt(0));
    const last = proportions.area(boxes, node.boxAt(node.count - 1));
    return proportions.area(boxes, node.boxAt(slot)) * SIZE_SHARE > Math.min(first, last);
  }

  /** How much more of its siblings a child would cover, if it took the box. */
  #addedOverlap(node: BoxNode, slot: number, box: Float64Array): number {
    const { boxes, space } = node;
    const proportions = this.#proportions;
    const grown = this.#grown;
    const own = node.boxAt(slot);
    copy(grown, 0, boxes, own, space.stride);
    space.extend(grown, 0, box, 0);
    let added = 0;
    for (let runs = runsMeeting(node, grown); runs !== 0; runs &= runs - 1) {
      const run = lowestBit(runs);
      for (let slots = slotsMeeting(node, run, grown); slots !== 0; slots &= slots - 1) {
        const at = node.boxAt(run * RUN + lowestBit(slots));
        added += proportions.sharedArea(grown, 0, boxes, at) - proportions.sharedArea(boxes, own, boxes, at);
      }
    }
    return added;
  }

  /** The cost is the halves' areas, twice their overlap, and a share of their bulk. */
  #bestCutOf(node: BoxNode, order: number[]): Cut & { cost: number } {
    const { count, space } = node;
    const { stride } = space;
    const proportions = this.#proportions;
    accumulate(node, order);
    const costOf = (size: number): number => {
      const tail = stride * size;
      const head = tail - stride;
      const overlap = proportions.sharedArea(heads, head, tails, tail);
      const areas = proportions.area(heads, head) + proportions.area(tails, tail) + 2 * overlap;
      return areas + BULK_WEIGHT * (proportions.bulk(heads, head) + proportions.bulk(tails, tail));
    };

    let best = { order, size: count >> 1, cost: costOf(count >> 1) };
    for (let size = Math.ceil(count * MIN_SHARE); size <= count * (1 - MIN_SHARE); size++) {
      const cost = costOf(size);
      if (cost < best.cost && fits(node, size)) best = { order, size, cost };
    }
    return best;
  }
}

/** Fills `heads` and `tails`. */
function accumulate(node: BoxNode, order: number[]): void {
  const { count, boxes, space } = node;
  const { stride } = space;
  if (heads.length < MAX_SLOTS * stride) {
    heads = new Float64Array(MAX_SLOTS * stride);
    tails = new Float64Array(MAX_SLOTS * stride);
  }
  for (let i = 0, j = count - 1; i < count; i++, j--) {
    copy(heads, stride * i, boxes, node.boxAt(order[i]), stride);
    copy(tails, stride * j, boxes, node.boxAt(order[j]), stride);
    if (i === 0) continue;
    space.extend(heads, stride * i, heads, stride * (i - 1));
    space.extend(tails, stride * j, tails, stride * (j + 1));
  }
}

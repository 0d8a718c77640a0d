// The spatial join by synchronized traversal (Brinkhoff, Kriegel and Seeger). Both trees are descended together,
// depth first. So it needs only one stack of links, and the nodes in use at any time are neighbours.
import { compareIds, type Label } from '../../util/labels.js';
import type { Forest } from '../forest.js';
import { type BoxNode, RUN } from '../node.js';
import { lowestBit } from '../space.js';
import { type BoxQuery, meetsGroups, runsMeeting, slotsMeeting } from './query.js';
import { childLink, follow, type NodeLink, rootLinks } from './stream.js';

/** The trees of an index, and the groups to take from them. The query's box is not used. */
export interface JoinSide {
  forest: Forest;
  query: BoxQuery;
}

export type IdPair = [Label, Label];

/** A batch of results ends with the pair of leaves that makes it this long. */
const BATCH_PAIRS = 2048;

/**
 * Pairs in one flat array that is reused. A pair's own array is created only when it is taken, so it is cheap to
 * collect.
 */
class PairBatch {
  length = 0;
  readonly #ids: Label[] = [];

  push(a: Label, b: Label): void {
    const at = 2 * this.length++;
    this.#ids[at] = a;
    this.#ids[at + 1] = b;
  }

  at(i: number): IdPair {
    return [this.#ids[2 * i], this.#ids[2 * i + 1]];
  }
}

/**
 * Yields the ids of the entries that overlap, for one pair of sides after another. Each batch replaces the last. A
 * single side is joined with itself, and each pair then comes once, with the lesser id first.
 */
export function* joinForests(sides: Iterable<[JoinSide, JoinSide?]>): Generator<PairBatch> {
  const pairs = new PairBatch();
  const bounds = new LastBounds();
  for (const [left, given] of sides) {
    const isSelf = given === undefined;
    const right = given ?? left;
    const rightRoots = rootLinks(right.forest, right.query);
    const stack = rootLinks(left.forest, left.query).flatMap((a) => rightRoots.map((b) => [a, b]));

    for (let next = stack.pop(); next; next = stack.pop()) {
      const [leftLink, rightLink] = next;
      // Two leaves of one index meet twice, once on each side.
      if (isSelf && leftLink.level === 0 && rightLink.level === 0 && leftLink.id > rightLink.id) continue;
      const a = follow(left.forest, leftLink);
      const b = follow(right.forest, rightLink);
      if (a.level > 0 && a.level >= b.level) {
        for (const child of childrenMeeting(a, left.query, b, bounds.of(b))) stack.push([child, rightLink]);
      } else if (b.level > 0) {
        for (const child of childrenMeeting(b, right.query, a, bounds.of(a))) stack.push([leftLink, child]);
      } else {
        joinLeaves(a, bounds.of(a), b, isSelf, pairs);
        if (pairs.length < BATCH_PAIRS) continue;
        yield pairs;
        pairs.length = 0;
      }
    }
  }
  yield pairs;
}

/** One leaf meets many others in a row, so its bounds are worth keeping. */
class LastBounds {
  #node: BoxNode | undefined;
  #box = new Float64Array(0);

  of(node: BoxNode): Float64Array {
    if (this.#box.length !== node.space.stride) this.#box = new Float64Array(node.space.stride);
    if (node !== this.#node) (this.#node = node).writeBounds(this.#box, 0);
    return this.#box;
  }
}

/**
 * The children of `parent` that overlap some slot of `other`, which has these `bounds`. They are in reverse order,
 * for a stack.
 */
function childrenMeeting(parent: BoxNode, query: BoxQuery, other: BoxNode, bounds: Float64Array): NodeLink[] {
  const { boxes, refs } = parent;
  const children: NodeLink[] = [];
  for (let runs = runsMeeting(parent, bounds); runs !== 0; runs &= runs - 1) {
    const run = lowestBit(runs);
    for (let slots = slotsMeeting(parent, run, bounds); slots !== 0; slots &= slots - 1) {
      const slot = run * RUN + lowestBit(slots);
      if (!meetsGroups(query, refs, slot)) continue;
      const at = parent.boxAt(slot);
      let others = runsMeeting(other, boxes, at);
      while (others !== 0 && slotsMeeting(other, lowestBit(others), boxes, at) === 0) others &= others - 1;
      if (others !== 0) children.push(childLink(parent, slot));
    }
  }
  return children.reverse();
}

/** For each two runs that overlap, finds the slots of `b`'s that meet `a`'s, and tests those against its slots. */
function joinLeaves(
  a: BoxNode,
  boundsOfA: Float64Array,
  b: BoxNode,
  isSelf: boolean,
  pairs: PairBatch,
): void {
  const { stride } = a.space;
  const isOneLeaf = isSelf && a.id === b.id;
  for (let runsOfB = runsMeeting(b, boundsOfA); runsOfB !== 0; runsOfB &= runsOfB - 1) {
    const runOfB = lowestBit(runsOfB);
    for (let runsOfA = runsMeeting(a, b.boxes, runOfB * stride); runsOfA !== 0; runsOfA &= runsOfA - 1) {
      const runOfA = lowestBit(runsOfA);
      // Within one leaf, a slot is paired with later ones only.
      if (isOneLeaf && runOfA > runOfB) break;
      for (
        let slotsOfB = slotsMeeting(b, runOfB, a.boxes, runOfA * stride);
        slotsOfB !== 0;
        slotsOfB &= slotsOfB - 1
      ) {
        const slotOfB = runOfB * RUN + lowestBit(slotsOfB);
        let slotsOfA = slotsMeeting(a, runOfA, b.boxes, b.boxAt(slotOfB));
        if (isOneLeaf && runOfA === runOfB) slotsOfA &= (slotsOfB & -slotsOfB) - 1;
        if (slotsOfA === 0) continue;
        const second = b.idAt(slotOfB);
        for (; slotsOfA !== 0; slotsOfA &= slotsOfA - 1) {
          const first = a.idAt(runOfA * RUN + lowestBit(slotsOfA));
          if (isSelf && compareIds(first, second) > 0) pairs.push(second, first);
          else pairs.push(first, second);
        }
      }
    }
  }
}

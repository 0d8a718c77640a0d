// Walks that can pause. They hold node ids and copies across a yield, never nodes.
import type { Coordinate } from '../../storage/tables/entry-table.js';
import { Heap } from '../../util/heap.js';
import type { Forest } from '../forest.js';
import { type BoxNode, CHILD, RUN, TOTAL } from '../node.js';
import { lowestBit } from '../space.js';
import { type BoxQuery, isWanted, slotsMeeting, wantedRuns } from './query.js';

/** Where an entry lies. It is valid until the index changes. */
export interface Place {
  leaf: NodeLink;
  slot: number;
}

/** An entry of a line, with the first and the last key that it holds. */
export interface Segment extends Place {
  first: Coordinate;
  last: Coordinate;
  /** Whether its box has no length. */
  isPoint: boolean;
  weight: number;
}

/** Reads the coordinate at an offset as the greatest key that is not above it. */
type KeyReader = (boxes: Float64Array, at: number) => Coordinate;

/** A node that is still to be read, as its parent describes it. */
export interface NodeLink {
  id: number;
  level: number;
  total: number;
}

/** The places of all matches, in tree order. */
export function* streamPlaces(forest: Forest, query: BoxQuery): Generator<Place> {
  const stack = rootLinks(forest, query);
  for (let next = stack.pop(); next; next = stack.pop()) {
    const leaf = next;
    const node = follow(forest, next);
    const slots = matchingSlots(node, query);
    if (node.level === 0) yield* slots.map((slot) => ({ leaf, slot }));
    else for (const slot of slots) stack.push(childLink(node, slot));
  }
}

/** The matches on a line, by their first key: a k-way merge of leaves. Leaves split by begin, so few are open at a time. */
export function* streamSegments(forest: Forest, query: BoxQuery, keyAt: KeyReader): Generator<Segment> {
  // Among equal begins the deepest node goes first. Otherwise a million equal begins would all be loaded at once.
  const nodes = new Heap<{ link: NodeLink; first: Coordinate }>((a, b) =>
    a.first === b.first ? a.link.level < b.link.level : a.first < b.first,
  );
  const leaves = new Heap<{ segments: Segment[]; next: number }>(
    (a, b) => a.segments[a.next].first < b.segments[b.next].first,
  );
  for (const link of rootLinks(forest, query)) nodes.push({ link, first: -Infinity });

  while (nodes.size > 0 || leaves.size > 0) {
    if (leaves.size > 0) {
      const leaf = leaves.top;
      const segment = leaf.segments[leaf.next];
      if (nodes.size === 0 || segment.first <= nodes.top.first) {
        if (++leaf.next < leaf.segments.length) leaves.replaceTop(leaf);
        else leaves.pop();
        yield segment;
        continue;
      }
    }
    const node = follow(forest, nodes.pop().link);
    const slots = matchingSlots(node, query);
    if (node.level > 0) {
      for (const slot of slots)
        nodes.push({ link: childLink(node, slot), first: keyAt(node.boxes, node.boxAt(slot)) });
    } else if (slots.length > 0) {
      leaves.push({ segments: sortedSegments(node, slots, keyAt), next: 0 });
    }
  }
}

/** The entry in a slot of a leaf of a line. */
export function segmentAt(leaf: BoxNode, slot: number, keyAt: KeyReader, link = linkTo(leaf)): Segment {
  const { space, boxes } = leaf;
  const low = leaf.boxAt(slot);
  const high = low + space.limbs;
  return {
    leaf: link,
    slot,
    first: keyAt(boxes, low),
    last: keyAt(boxes, high),
    isPoint: space.difference(boxes, low, boxes, high) === 0,
    weight: leaf.weightAt(slot),
  };
}

export function rootLinks(forest: Forest, query: BoxQuery): NodeLink[] {
  return forest.rootsFor(query).map(linkTo);
}

export function linkTo(node: BoxNode): NodeLink {
  return { id: node.id, level: node.level, total: node.total() };
}

export function childLink(node: BoxNode, slot: number): NodeLink {
  return { id: node.ref(slot, CHILD), level: node.level - 1, total: node.ref(slot, TOTAL) };
}

export function follow(forest: Forest, { id, level, total }: NodeLink): BoxNode {
  return forest.expect(id, level, total);
}

/** An insertion sort, because a leaf's slots are nearly in order. */
function sortedSegments(leaf: BoxNode, slots: number[], keyAt: KeyReader): Segment[] {
  const segments: Segment[] = [];
  const link = linkTo(leaf);
  for (const slot of slots) {
    const segment = segmentAt(leaf, slot, keyAt, link);
    let at = segments.length;
    for (; at > 0 && segments[at - 1].first > segment.first; at--) segments[at] = segments[at - 1];
    segments[at] = segment;
  }
  return segments;
}

/** The slots whose entries match, or whose subtrees may hold a match, in ascending order. */
export function matchingSlots(node: BoxNode, query: BoxQuery): number[] {
  const matching: number[] = [];
  for (let runs = wantedRuns(query, node); runs !== 0; runs &= runs - 1) {
    const run = lowestBit(runs);
    for (let slots = slotsMeeting(node, run, query.box); slots !== 0; slots &= slots - 1) {
      const slot = run * RUN + lowestBit(slots);
      if (isWanted(query, node, slot)) matching.push(slot);
    }
  }
  return matching;
}

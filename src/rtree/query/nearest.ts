// Best-first search (Hjaltason and Samet): whatever is nearest, a node, a run or an entry, is taken next.
import type { Coordinate } from '../../storage/tables/entry-table.js';
import { compareIds, type Label } from '../../util/labels.js';
import { MAX_LEVEL } from '../codec.js';
import type { Forest } from '../forest.js';
import { Frontier } from './frontier.js';
import { type BoxNode, RUN, runsFor } from '../node.js';
import { admitsRoot, type BoxQuery, isWanted } from './query.js';

export interface NearEntry {
  id: Label;
  distance: Coordinate;
}

/** Distances from one point or range. */
export interface Metric {
  /**
   * Writes a double for each of `length` boxes from `at` on: the distance if they are entries,
   * or else at most the distance to any entry inside. NaN leaves a box out.
   */
  measure(
    boxes: Float64Array,
    at: number,
    length: number,
    areEntries: boolean,
    into: Float64Array,
    offset: number,
  ): void;
  /** The distance to an entry, where a double cannot hold it exactly. */
  exact?(boxes: Float64Array, at: number): Coordinate;
}

/** A code on the frontier is a node's place in the list of opened nodes, this flag, and a run or a slot. */
const IS_RUN = 256;
const NODE_SHIFT = 9;

/** Room for the runs of the widest node, and then for the slots of one run. */
const MAX_RUNS = 24;
const LEVEL_ROOM = MAX_RUNS + RUN;

/** Up to this many neighbours are kept in order as they come. More are sorted, and only if they tie. */
const FEW = 128;

interface Workspace {
  distances: Float64Array;
  frontier: Frontier;
}

/** The workspaces that are not in use. There is more than one only if a search's `accepts` has run another search. */
const workspaces: Workspace[] = [];

/** Finds the nearest entries of the query's groups, best first. */
export class NearestSearch {
  readonly #found: NearEntry[] = [];
  /** The nodes that have a run or a slot on the frontier. */
  readonly #opened: (BoxNode | undefined)[] = [];
  /** For each place in that list, how many codes on the frontier refer to it. */
  readonly #references: number[] = [];
  readonly #freePlaces: number[] = [];
  /**
   * The distance that the search has reached. Anything no farther is taken at once, so that a million ties take no
   * memory.
   */
  #reached = 0;
  /** Nothing farther can be in the result. */
  #bound: number;
  #hasTies = false;
  readonly #workspace = workspaces.pop() ?? {
    distances: new Float64Array((MAX_LEVEL + 1) * LEVEL_ROOM),
    frontier: new Frontier(),
  };

  constructor(
    private readonly forest: Forest,
    private readonly query: BoxQuery,
    private readonly metric: Metric,
    private readonly limit: number,
    private readonly maxDistance: Coordinate,
    private readonly accepts?: (leaf: BoxNode, slot: number, distance: Coordinate) => unknown,
  ) {
    this.#bound = Number(maxDistance);
  }

  /** Returns up to `limit` entries, nearest first and ties by id. */
  run(): NearEntry[] {
    const { forest } = this;
    const { frontier } = this.#workspace;
    frontier.clear();
    for (const id of this.limit > 0 ? forest.head.roots : []) {
      const root = forest.nodes.get(id);
      if (admitsRoot(this.query, root)) this.#openNode(root);
    }
    while (frontier.size > 0 && frontier.leastDistance <= this.#bound) {
      this.#reached = frontier.leastDistance;
      const code = frontier.pop();
      const node = this.#takeOpened(code >>> NODE_SHIFT);
      if (code & IS_RUN) this.#openRun(node, code & (IS_RUN - 1));
      else this.#takeSlot(node, code & (IS_RUN - 1));
    }
    workspaces.push(this.#workspace);
    this.#settleTies();
    return this.#found;
  }

  /** Drops a node with its last code. Otherwise a long search would keep every node and payload that it has passed. */
  #takeOpened(place: number): BoxNode {
    const node = this.#opened[place] as BoxNode;
    if (--this.#references[place] === 0) {
      this.#opened[place] = undefined;
      this.#freePlaces.push(place);
    }
    return node;
  }

  #openNode(node: BoxNode): void {
    const { distances } = this.#workspace;
    const runs = runsFor(node.count);
    const offset = node.level * LEVEL_ROOM;
    this.metric.measure(node.boxes, 0, runs, false, distances, offset);
    for (let run = 0; run < runs; run++)
      if (distances[offset + run] <= this.#reached) this.#openRun(node, run);
    this.#postpone(node, IS_RUN, runs, offset);
  }

  #openRun(node: BoxNode, run: number): void {
    const { distances } = this.#workspace;
    const first = run * RUN;
    const length = Math.min(RUN, node.count - first);
    const offset = node.level * LEVEL_ROOM + MAX_RUNS;
    this.metric.measure(node.boxes, node.boxAt(first), length, node.level === 0, distances, offset);
    // If one entry is wanted, any that has been measured bounds the search, and keeps most boxes off the frontier.
    const isBounding = node.level === 0 && this.limit === 1 && !this.accepts && !this.query.minLength;
    for (let i = 0; i < length; i++) {
      const distance = distances[offset + i];
      if (distance <= this.#reached) this.#takeSlot(node, first + i);
      else if (isBounding && distance < this.#bound) this.#bound = distance;
    }
    this.#postpone(node, first, length, offset);
  }

  /** Puts on the frontier those of the measured runs or slots that lie ahead and within the bound. */
  #postpone(node: BoxNode, firstCode: number, length: number, offset: number): void {
    const { distances, frontier } = this.#workspace;
    const reached = this.#reached;
    const bound = this.#bound;
    if (bound <= reached) return;
    const place = this.#freePlaces.at(-1) ?? this.#opened.length;
    const base = (place << NODE_SHIFT) + firstCode;
    const sizeBefore = frontier.size;
    for (let i = 0; i < length; i++) {
      const distance = distances[offset + i];
      if (distance > reached && distance <= bound) frontier.push(base + i, distance);
    }
    if (frontier.size === sizeBefore) return;
    this.#freePlaces.pop();
    this.#opened[place] = node;
    this.#references[place] = frontier.size - sizeBefore;
  }

  #takeSlot(node: BoxNode, slot: number): void {
    if (!isWanted(this.query, node, slot)) return;
    if (node.level > 0) return this.#openNode(this.forest.child(node, slot));
    const found = this.#found;
    const distance = this.metric.exact?.(node.boxes, node.boxAt(slot)) ?? this.#reached;
    if (distance > this.maxDistance || (this.accepts && !this.accepts(node, slot, distance))) return;
    const neighbor = { id: node.idAt(slot), distance };
    if (this.limit <= FEW) {
      this.#insertInOrder(neighbor);
    } else {
      this.#hasTies ||= found.length > 0 && distance <= found[found.length - 1].distance;
      if (found.push(neighbor) > 2 * this.limit) this.#settleTies();
    }
    if (found.length >= this.limit) this.#bound = this.#reached;
  }

  #insertInOrder(neighbor: NearEntry): void {
    const found = this.#found;
    let at = found.length;
    for (; at > 0 && compareNeighbors(found[at - 1], neighbor) >= 0; at--) {
      if (at < this.limit) found[at] = found[at - 1];
    }
    if (at < this.limit) found[at] = neighbor;
  }

  #settleTies(): void {
    if (this.#hasTies) this.#found.sort(compareNeighbors);
    if (this.#found.length > this.limit) this.#found.length = this.limit;
  }
}

function compareNeighbors(a: NearEntry, b: NearEntry): number {
  return a.distance < b.distance ? -1 : a.distance > b.distance ? 1 : compareIds(a.id, b.id);
}

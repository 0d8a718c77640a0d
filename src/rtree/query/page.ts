// Entries of a line by begin and then by id, a page at a time. A page is a best-first search for its entries.
import type { Coordinate } from '../../storage/tables/entry-table.js';
import { Heap } from '../../util/heap.js';
import { compareIds, type Label } from '../../util/labels.js';
import type { Forest } from '../forest.js';
import { type BoxNode, RUN } from '../node.js';
import { everywhere, lowestBit } from '../space.js';
import { type BoxQuery, isWanted, runsMeeting, slotsMeeting, wantedRuns } from './query.js';
import { childLink, follow, type NodeLink, type Place, rootLinks } from './stream.js';

/** Pages double from the first size to the last, so the first entry comes soon and memory stays bounded. */
const FIRST_PAGE = 128;
const LAST_PAGE = 16_384;

/** A position in the order. The place separates entries that share a begin and an id, as packed ones can. */
export interface Cursor extends Partial<Place> {
  begin: Coordinate;
  id: Label;
}

export interface Paging {
  reverse: boolean;
  /** Only entries past this position are returned. */
  after: Cursor | undefined;
  /** Also returns the entries that have the begin and the id of `after`, if that has no place. */
  withTies?: boolean;
  limit: number;
}

interface Keys {
  read(boxes: Float64Array, at: number): Coordinate;
  write(boxes: Float64Array, at: number, key: Coordinate): void;
}

type Hit = Cursor & Place;

/** A node that is still to be read, and the best begin that an entry in it can have. */
interface Candidate {
  link: NodeLink;
  bound: Coordinate;
}

/** The places of the matches, by begin and then by id. */
export function* streamByBegin(
  forest: Forest,
  query: BoxQuery,
  keys: Keys,
  paging: Paging,
): Generator<Place> {
  let { after, limit } = paging;
  for (let size = FIRST_PAGE; limit > 0; size = Math.min(2 * size, LAST_PAGE)) {
    const page = new PageSearch(forest, query, keys, {
      ...paging,
      after,
      limit: Math.min(size, limit),
    }).run();
    yield* page;
    if (page.length < size) return;
    limit -= size;
    after = page[size - 1];
  }
}

class PageSearch {
  readonly #direction: 1 | -1;
  /** The best entries so far, with the worst of them on top. */
  readonly #best = new Heap<Hit>((a, b) => this.#compare(a, b) > 0);
  readonly #candidates = new Heap<Candidate>((a, b) => this.#precedes(a.bound, b.bound));
  /** The begins that can still be on the page: from the cursor to the worst entry of a full page. */
  readonly #window: Float64Array;
  /** Where those two ends lie in the window. */
  readonly #near: number;
  readonly #far: number;

  constructor(
    private readonly forest: Forest,
    private readonly query: BoxQuery,
    private readonly keys: Keys,
    private readonly paging: Paging,
  ) {
    const { space } = forest;
    this.#direction = paging.reverse ? -1 : 1;
    this.#near = paging.reverse ? space.limbs : 0;
    this.#far = space.limbs - this.#near;
    this.#window = everywhere(space);
    if (paging.after) keys.write(this.#window, this.#near, paging.after.begin);
  }

  run(): Hit[] {
    const best = this.#best;
    const candidates = this.#candidates;
    for (const link of rootLinks(this.forest, this.query)) this.#open(link);
    // A node whose bound equals the worst begin may still hold a better id.
    while (candidates.size > 0 && !(this.#isFull && this.#precedes(best.top.begin, candidates.top.bound)))
      this.#open(candidates.pop().link);
    return best.items.sort((a, b) => this.#compare(a, b));
  }

  get #isFull(): boolean {
    return this.#best.size === this.paging.limit;
  }

  #open(link: NodeLink): void {
    const { query, keys } = this;
    const window = this.#window;
    const node = follow(this.forest, link);
    for (let runs = wantedRuns(query, node) & runsMeeting(node, window); runs !== 0; runs &= runs - 1) {
      const run = lowestBit(runs);
      let slots = slotsMeeting(node, run, query.box) & slotsMeeting(node, run, window);
      for (; slots !== 0; slots &= slots - 1) {
        const slot = run * RUN + lowestBit(slots);
        if (!isWanted(query, node, slot)) continue;
        if (node.level === 0) {
          this.#offer(node, link, slot);
        } else {
          // Backwards the bound is the subtree's last key, because a slot does not record its greatest begin.
          const bound = keys.read(node.boxes, node.boxAt(slot) + this.#near);
          this.#candidates.push({ link: childLink(node, slot), bound });
        }
      }
    }
  }

  #offer(node: BoxNode, leaf: NodeLink, slot: number): void {
    const best = this.#best;
    const { after } = this.paging;
    const hit = { begin: this.keys.read(node.boxes, node.boxAt(slot)), id: node.idAt(slot), leaf, slot };
    if (after && this.#compare(hit, after) <= 0) return;
    if (!this.#isFull) best.push(hit);
    else if (this.#compare(hit, best.top) < 0) best.replaceTop(hit);
    else return;
    if (this.#isFull) this.keys.write(this.#window, this.#far, best.top.begin);
  }

  #precedes(a: Coordinate, b: Coordinate): boolean {
    return this.#direction > 0 ? a < b : a > b;
  }

  #compare(a: Hit, b: Cursor): number {
    if (a.begin !== b.begin) return this.#precedes(a.begin, b.begin) ? -1 : 1;
    if (a.id !== b.id) return this.#direction * compareIds(a.id, b.id);
    if (!b.leaf) return this.paging.withTies ? 1 : 0;
    return a.leaf.id - b.leaf.id || a.slot - (b.slot ?? 0);
  }
}

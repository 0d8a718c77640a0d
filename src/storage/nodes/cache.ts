import type { Budget } from '../budget.js';
import { Tenants } from './tenants.js';

const PAGE_BITS = 8;
const PAGE_SIZE = 2 ** PAGE_BITS;

/** Nodes by id. Ids are dense, so pages of an array find one with a single cache miss, where a `Map` takes three. */
export class NodeMap<N extends { id: number }> {
  readonly #pages: ((N | undefined)[] | undefined)[] = [];
  readonly #counts: number[] = [];

  get(id: number): N | undefined {
    return this.#pages[id >>> PAGE_BITS]?.[id & (PAGE_SIZE - 1)];
  }

  /** The id must be free. */
  add(node: N): void {
    const page = node.id >>> PAGE_BITS;
    (this.#pages[page] ??= new Array<N | undefined>(PAGE_SIZE).fill(undefined))[node.id & (PAGE_SIZE - 1)] =
      node;
    this.#counts[page] = (this.#counts[page] ?? 0) + 1;
  }

  /** The id must be taken. */
  delete(id: number): void {
    const page = id >>> PAGE_BITS;
    const nodes = this.#pages[page] as (N | undefined)[];
    nodes[id & (PAGE_SIZE - 1)] = undefined;
    if (--this.#counts[page] === 0) this.#pages[page] = undefined;
  }

  values(): N[] {
    return this.#pages.flatMap((nodes) => nodes?.filter((node) => node !== undefined) ?? []);
  }
}

/** Where a cached node came from, and goes back to. */
export interface NodeOwner {
  /** The owner's nodes that are in the cache, by id. */
  readonly resident: NodeMap<CachedNode>;
  /** Tells this owner's node ids from those of others. */
  readonly salt: number;
  /** Called by a node after each change to it. */
  onChange(node: CachedNode): void;
  /** Called by a node that needs what is stored beside it. */
  loadAttachment(node: CachedNode): void;
  save(node: CachedNode): void;
}

/** What the cache keeps on each node. Only `id`, `byteSize` and `reportChange` concern the trees. */
export abstract class CachedNode {
  /** Unique within its index; 0 until the node is added to one. */
  id = 0;
  /** Whether it was used since the cache last considered evicting it. */
  used = false;
  charged = 0;
  /** Its place in the list of changed nodes, or -1. */
  changedAt = -1;
  /** It outlasts an eviction, so that a caller who still holds the node can change it. */
  owner: NodeOwner | undefined = undefined;
  queue: Queue | undefined = undefined;
  older: CachedNode | undefined = undefined;
  newer: CachedNode | undefined = undefined;

  /** The memory that the node's arrays and strings take. */
  abstract byteSize(): number;

  /** Every method that changes a node ends with this call, so no caller has to remember it. */
  protected reportChange(): void {
    this.owner?.onChange(this);
  }
}

/** The node object, its typed-array views and its map entry. */
const NODE_OVERHEAD_BYTES = 512;
const FEW_NODES = 8;
/** What the nodes leave of the budget is reported in steps of this share of it. */
const ROOM_STEP = 1 / 16;
const PROBATION_SHARE = 1 / 4;
/** Beyond this share of its limit, the cache counts as full. */
const FULL_SHARE = 15 / 16;
/** Two nodes that share a ghost's place can keep hiding each other, so a few are admitted at their first use. */
const STRANGERS_PER_ADMISSION = 16;
/** Changed nodes that wait to be evicted are written once they fill the first share of the budget, down to the second. */
const DIRTY_HIGH = 7 / 8;
const DIRTY_LOW = 13 / 16;

/**
 * An evicted node takes memory until it is collected. So a large cache that keeps evicting holds less than its
 * budget: it gives up this share of what it evicts.
 */
const GARBAGE_SHARE = 1 / 4;

class Queue {
  bytes = 0;
  oldest: CachedNode | undefined = undefined;
  #newest: CachedNode | undefined = undefined;

  push(node: CachedNode): void {
    node.queue = this;
    node.older = this.#newest;
    if (this.#newest) this.#newest.newer = node;
    else this.oldest = node;
    this.#newest = node;
    this.bytes += node.charged;
  }

  remove(node: CachedNode): void {
    if (node.older) node.older.newer = node.newer;
    else this.oldest = node.newer;
    if (node.newer) node.newer.older = node.older;
    else this.#newest = node.older;
    node.queue = node.older = node.newer = undefined;
    this.bytes -= node.charged;
  }

  recharge(node: CachedNode): void {
    const charge = chargeOf(node);
    this.bytes += charge - node.charged;
    node.charged = charge;
  }
}

/**
 * The loaded nodes of all indices of a store, within a byte budget.
 *
 * This is 2Q, with a second chance in place of exact recency. A new node is on probation, and only a second use
 * makes it protected, so one large scan replaces only the probation queue. Changed nodes are never evicted:
 * when their turn comes, they wait for `settle` to write them.
 */
export class NodeCache {
  hits = 0;
  nodesRead = 0;
  nodesWritten = 0;
  hasEvicted = false;
  /** Nodes make room for these, with up to half of the budget. */
  readonly tenants: Tenants;

  readonly #probation = new Queue();
  readonly #protected = new Queue();
  readonly #waiting = new Queue();
  readonly #changed: CachedNode[] = [];
  /** Nodes that were recently evicted or turned away, by hash. They let a working set that outgrows probation become protected. */
  readonly #ghosts: Int32Array;

  /** How many nodes `wants` has not recognized. */
  #strangers = 0;

  /** The budget less the room for evicted nodes. */
  #limit: number;
  #reportedRoom = Infinity;

  constructor(
    readonly budget: Budget,
    private readonly onRoomChange: () => void,
  ) {
    this.#limit = budget.total;
    this.tenants = new Tenants(budget.reserved);
    this.#ghosts = new Int32Array(Math.min(Math.ceil(budget.total / 8192) + 1, 2 ** 20));
  }

  /** All that the store caches. */
  get bytes(): number {
    return this.#nodeBytes() + this.tenants.bytes;
  }

  /** The part of the budget that the nodes do not need. */
  get room(): number {
    return this.hasEvicted ? 0 : Math.max(this.budget.total * (1 - ROOM_STEP) - this.bytes, 0);
  }

  /** Counts memory that a tenant has taken, or freed if `bytes` is negative. Call it through `StoredIndex.reserve`. */
  reserve(bytes: number): void {
    this.tenants.bytes += bytes;
    if (bytes <= 0) return;
    this.tenants.makeRoom();
    this.#evictToBudget();
  }

  /** Takes note that a node has grown without changing. */
  recharge(node: CachedNode): void {
    if (!node.queue) return;
    node.queue.recharge(node);
    this.#evictToBudget();
  }

  /**
   * Whether to admit a node that a search is about to read. A full cache takes it at its second use.
   * Far beyond the cache most nodes have none, and those that are never admitted are cheap to collect.
   */
  wants(owner: NodeOwner, id: number): boolean {
    if (!this.hasEvicted || this.#nodeBytes() < this.#nodeLimit() * FULL_SHARE) return true;
    const ghost = ghostOf(owner, id);
    const at = ghost % this.#ghosts.length;
    if (this.#ghosts[at] === ghost || ++this.#strangers % STRANGERS_PER_ADMISSION === 0) return true;
    this.#ghosts[at] = ghost;
    return false;
  }

  /** Takes in a node as it is stored. */
  admit(owner: NodeOwner, node: CachedNode): void {
    const ghost = ghostOf(owner, node.id);
    const returning = this.#ghosts[ghost % this.#ghosts.length] === ghost;
    this.#place(owner, node, returning ? this.#protected : this.#probation);
    this.#evictToBudget();
  }

  /** Takes in a node that differs from its stored form, even one that was evicted while its caller held it. */
  markDirty(owner: NodeOwner, node: CachedNode): void {
    if (node.queue) node.queue.recharge(node);
    else this.#place(owner, node, this.#probation);
    if (node.changedAt < 0) node.changedAt = this.#changed.push(node) - 1;
  }

  /** The node must be in the cache. */
  remove(node: CachedNode): void {
    if (node.changedAt >= 0) this.#markClean(node);
    node.queue?.remove(node);
    node.owner?.resident.delete(node.id);
  }

  /** Returns to the budget, writing the nodes that changed first if it must. */
  settle(): void {
    const waiting = this.#waiting;
    const room = this.#nodeLimit();
    this.#evictToBudget();
    if (waiting.bytes <= room * DIRTY_HIGH) return;
    while (waiting.oldest && waiting.bytes > room * DIRTY_LOW) this.#save(waiting.oldest);
    this.#evictToBudget();
  }

  /** Writes all changed nodes, in key order, which is the order SQLite takes them fastest. */
  flush(): void {
    const changed = this.#changed;
    if (changed.length > FEW_NODES)
      changed.sort((a, b) => b.id - a.id).forEach((node, at) => (node.changedAt = at));
    while (changed.length > 0) this.#save(changed[changed.length - 1]);
    this.#evictToBudget();
  }

  #nodeBytes(): number {
    return this.#probation.bytes + this.#protected.bytes + this.#waiting.bytes;
  }

  #nodeLimit(): number {
    return this.#limit - Math.min(this.tenants.bytes, this.budget.total / 2);
  }

  #save(node: CachedNode): void {
    node.owner?.save(node);
    this.#markClean(node);
    if (node.queue !== this.#waiting) return;
    this.#waiting.remove(node);
    (node.used ? this.#protected : this.#probation).push(node);
  }

  #markClean(node: CachedNode): void {
    const last = this.#changed.pop() as CachedNode;
    if (last !== node) this.#changed[(last.changedAt = node.changedAt)] = last;
    node.changedAt = -1;
  }

  #place(owner: NodeOwner, node: CachedNode, queue: Queue): void {
    const twin = owner.resident.get(node.id);
    if (twin) this.remove(twin);
    owner.resident.add(node);
    node.owner = owner;
    node.charged = chargeOf(node);
    queue.push(node);
  }

  #evictToBudget(): void {
    while (this.#nodeBytes() > this.#nodeLimit()) {
      const fromProbation = this.#probation.bytes > this.#limit * PROBATION_SHARE || !this.#protected.oldest;
      const queue = fromProbation ? this.#probation : this.#protected;
      const node = queue.oldest;
      if (!node?.owner) break;
      if (node.changedAt >= 0) {
        queue.remove(node);
        this.#waiting.push(node);
      } else if (node.used) {
        node.used = false;
        queue.remove(node);
        this.#protected.push(node);
      } else {
        const ghost = ghostOf(node.owner, node.id);
        if (fromProbation) this.#ghosts[ghost % this.#ghosts.length] = ghost;
        this.remove(node);
        this.hasEvicted = true;
        this.#limit = Math.max(this.#limit - node.charged * GARBAGE_SHARE, this.budget.afterGarbage);
      }
    }
    if (Math.abs(this.room - this.#reportedRoom) <= this.budget.total * ROOM_STEP) return;
    this.#reportedRoom = this.room;
    this.onRoomChange();
  }
}

function chargeOf(node: CachedNode): number {
  return node.byteSize() + NODE_OVERHEAD_BYTES;
}

function ghostOf(owner: NodeOwner, id: number): number {
  return Math.imul(id + Math.imul(owner.salt, 0x85ebca6b), 0x9e3779b1) >>> 1;
}

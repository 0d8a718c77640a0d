import { hasCode } from '../../errors.js';
import type { CachedNode } from './cache.js';
import type { NodeTable } from './node-table.js';

/** A wrecked index would otherwise list millions of problems. */
const MAX_PROBLEMS = 50;

/** Collects the problems of one index, and finds the nodes that its tree does not reach. */
export class NodeAudit<N extends CachedNode> {
  readonly problems: string[] = [];
  /** One bit for each node id, in pages, because a damaged id can be anywhere. */
  readonly #reached = new Map<number, Uint8Array>();
  #unreadable = false;

  constructor(private readonly nodes: NodeTable<N>) {}

  get isFull(): boolean {
    return this.problems.length >= MAX_PROBLEMS;
  }

  /** `problem` completes the sentence `Index "name": …`. */
  report(problem: string): void {
    if (!this.isFull) this.problems.push(problem);
  }

  /** Reads a node from the file, not the cache. If it is damaged or reached twice, it reports that and returns undefined. */
  load(id: number): N | undefined {
    if (this.#mark(id)) return this.#fail(`node ${id} is reached twice`);
    if (id >= this.nodes.nextId) this.report(`node ${id} has an id that was never given out`);
    try {
      const node = this.nodes.readStored(id);
      return typeof node === 'string' ? this.#fail(`node ${id} ${node}`) : node;
    } catch (error) {
      if (!hasCode(error, 'CORRUPT')) throw error;
      return this.#fail(`node ${id} is in a damaged page`);
    }
  }

  reportOrphans(): void {
    // All that lies below an unreadable node would be listed.
    if (this.#unreadable) return;
    for (const id of this.nodes.storedIds()) {
      if (!this.#mark(id)) this.report(`node ${id} is an orphan, which no tree reaches`);
    }
  }

  #fail(problem: string): undefined {
    this.#unreadable = true;
    this.report(problem);
  }

  /** Returns whether the node was marked before. */
  #mark(id: number): boolean {
    let page = this.#reached.get(id >>> 12);
    if (!page) this.#reached.set(id >>> 12, (page = new Uint8Array(512)));
    const byte = (id & 4095) >>> 3;
    const marked = page[byte] & (1 << (id & 7));
    page[byte] |= 1 << (id & 7);
    return marked !== 0;
  }
}

import { loadNode, RunCursor } from './lookup.js';
import {
  Branch,
  bytesOf,
  CAPACITY,
  type Child,
  CHILD_BYTES,
  descriptorOf,
  isSameChild,
  LARGE_CAPACITY,
  Leaf,
  type MatrixNode,
  type StoredMatrix,
} from './node.js';
import { coalesce, countStarted, cut, endThatFits, type Run } from './run.js';

/** If an edit leaves a node this small, it merges with a neighbour, provided that both fit in one node. */
const SMALL = CAPACITY / 3;

/** Replaces the cells from `start` up to `end` by `runs`, which are sorted and lie within them. The rest become empty. */
export function splice(matrix: StoredMatrix, start: number, end: number, runs: readonly Run[]): void {
  const cursor = new RunCursor(matrix);
  const old = cursor.at(start);
  const fillsGap = old.type === 'empty' && end <= old.end;
  if (fillsGap && runs.length === 0) return;
  if (end === start + 1 && cursor.leaf && old.values && old.type !== 'string' && old.type === runs[0]?.type) {
    cursor.leaf.overwrite(old.values, start - old.start, runs[0].value);
  } else {
    new Splice(matrix, start, end, fillsGap, fillsGap && old.start === start).apply(runs);
  }
}

/** Frees the nodes of a subtree without reading its leaves. */
export function freeSubtree(matrix: StoredMatrix, child: Child): void {
  if (child.level > 0) {
    for (const each of (loadNode(matrix, child) as Branch).children) freeSubtree(matrix, each);
    matrix.nodes.settle();
  }
  matrix.nodes.free(child.id);
}

class Splice {
  constructor(
    private readonly matrix: StoredMatrix,
    private readonly start: number,
    private readonly end: number,
    /** Whether all the cells were empty, so that no node shrinks. */
    private readonly fillsGap: boolean,
    /** Whether they also continue a run. The next write is then likely to continue them. */
    private readonly appends: boolean,
  ) {}

  apply(runs: readonly Run[]): void {
    const { matrix } = this;
    const { head } = matrix;
    let tops = head.root ? this.#into(head.root, runs) : this.#store(packLeaves(coalesce(runs)));
    while (tops.length > 1) tops = this.#store(packBranches(tops));
    let root = tops.at(0);
    while (root && root.level > 0) {
      const { children } = loadNode(matrix, root) as Branch;
      if (children.length > 1) break;
      matrix.nodes.free(root.id);
      root = children[0];
    }
    matrix.touch();
    head.root = root ?? null;
  }

  /** Empties the range in one subtree and puts `runs` there. Returns the subtrees that replace it. */
  #into(child: Child, runs: readonly Run[]): Child[] {
    const { start, end } = this;
    if (runs.length === 0) {
      if (child.end <= start || end <= child.start) return [child];
      if (start <= child.start && child.end <= end) {
        freeSubtree(this.matrix, child);
        return [];
      }
    }
    const node = loadNode(this.matrix, child);
    if (node instanceof Leaf) return this.#store(this.#editLeaf(node, runs), child);

    const old = node.children;
    const first = Math.max(countStarted(old, start) - 1, 0);
    const last = Math.max(countStarted(old, end - 1) - 1, first);
    const edited = this.#into(old[first], runs);
    for (let i = first + 1; i <= last; i++) edited.push(...this.#into(old[i], []));
    const children = old.toSpliced(first, last + 1 - first, ...edited);
    if (!this.fillsGap && edited.length > 0) {
      this.#joinIfSmall(children, first + edited.length - 1);
      if (edited.length > 1) this.#joinIfSmall(children, first);
    }
    const same = children.length === old.length && children.every((each, i) => each === old[i]);
    return same ? [child] : this.#store(packBranches(children), child);
  }

  #editLeaf(leaf: Leaf, runs: readonly Run[]): Leaf[] {
    const { start, end } = this;
    const before: Run[] = [];
    const after: Run[] = [];
    for (const run of leaf.runs) {
      if (run.start < start) before.push(run.end <= start ? run : cut(run, run.start, start));
      if (run.end > end) after.push(run.start >= end ? run : cut(run, end, run.end));
    }
    const all = coalesce(before.concat(runs, after));
    const bytes = bytesOf(all);
    if (bytes <= CAPACITY) return packLeaves(all);
    // Half-full leaves have room for writes anywhere. Cells that are written in order would never use that room.
    if (this.appends) return [...packLeaves(coalesce(before.concat(runs))), ...packLeaves(after)];
    return packLeaves(all, Math.min(bytes / 2, CAPACITY));
  }

  #joinIfSmall(children: Child[], position: number): void {
    const { bytes } = loadNode(this.matrix, children[position]);
    if (bytes > SMALL) return;
    const neighbor = [position + 1, position - 1].find(
      (i) => children[i] && bytes + loadNode(this.matrix, children[i]).bytes <= CAPACITY,
    );
    if (neighbor === undefined) return;
    const left = Math.min(position, neighbor);
    const [a, b] = [loadNode(this.matrix, children[left]), loadNode(this.matrix, children[left + 1])];
    const joined =
      a instanceof Leaf
        ? new Leaf(coalesce(a.runs.concat((b as Leaf).runs)))
        : new Branch(a.children.concat((b as Branch).children));
    this.matrix.nodes.free(b.id);
    children.splice(left, 2, ...this.#store([joined], children[left]));
  }

  /** Stores nodes in place of `old`. The first of them takes its id. */
  #store(nodes: MatrixNode[], old?: Child): Child[] {
    const table = this.matrix.nodes;
    if (old && nodes.length === 0) table.free(old.id);
    return nodes.map((node, i) => {
      if (old && i === 0) {
        node.id = old.id;
        node.used = true;
        table.replace(node);
      } else if (i < nodes.length - 2) {
        // Caching the middle of a long write would only evict other nodes.
        table.append(node);
      } else {
        table.add(node);
      }
      const child = descriptorOf(node);
      return (node.describedBy = old && isSameChild(child, old) ? old : child);
    });
  }
}

/** Fills leaves one after the other, the first only up to `firstRoom` bytes. */
function packLeaves(runs: readonly Run[], firstRoom = CAPACITY): Leaf[] {
  const leaves: Leaf[] = [];
  let held: Run[] = [];
  let room = firstRoom;
  for (const run of runs) {
    for (let from = run.start; from < run.end;) {
      const fillsLargeLeaf =
        held.length === 0 &&
        ArrayBuffer.isView(run.values) &&
        endThatFits(run, from, LARGE_CAPACITY) < run.end;
      let to = endThatFits(run, from, fillsLargeLeaf ? LARGE_CAPACITY : room);
      // A string that fits in no leaf gets one to itself.
      if (to === from && held.length === 0) to = run.values ? from + 1 : run.end;
      if (to > from) {
        const part = from === run.start && to === run.end ? run : cut(run, from, to);
        held.push(part);
        room -= part.bytes;
      }
      from = to;
      if (from === run.end) break;
      leaves.push(new Leaf(held));
      held = [];
      room = CAPACITY;
    }
  }
  if (held.length > 0) leaves.push(new Leaf(held));
  return leaves;
}

function packBranches(children: readonly Child[]): Branch[] {
  const count = Math.ceil(children.length / Math.floor(CAPACITY / CHILD_BYTES));
  const edge = (i: number): number => Math.floor((i * children.length) / count);
  return Array.from({ length: count }, (_, i) => new Branch(children.slice(edge(i), edge(i + 1))));
}

import {
  cellCount,
  type Child,
  descriptorOf,
  isSameChild,
  Leaf,
  type MatrixNode,
  misdescribed,
  type StoredMatrix,
  typeBit,
} from './node.js';
import { CELL_TYPES, countStarted, emptyRun, type Run } from './run.js';

/** Consecutive cells of one type. */
export type CellSpan = Pick<Run, 'start' | 'end' | 'type'>;

const ONLY_TYPE = new Map(CELL_TYPES.map((type) => [typeBit(type), type]));

export function loadNode(matrix: StoredMatrix, child: Child): MatrixNode {
  const node = matrix.nodes.get(child.id);
  if (node.describedBy !== child) {
    if (!isSameChild(descriptorOf(node), child)) throw matrix.corrupt(misdescribed(child));
    node.describedBy = child;
  }
  return node;
}

/** Finds the runs of one tree. It keeps the last leaf that it read, so it does not see later writes to that leaf. */
export class RunCursor {
  /** The leaf in which, or next to which, the last call of `at` found its cell. */
  leaf: Leaf | undefined;
  #run = emptyRun(0, 0);
  readonly #cells: number;
  readonly #root: Child | null;

  constructor(
    private readonly matrix: StoredMatrix,
    head = matrix.head,
  ) {
    this.#cells = cellCount(head);
    this.#root = head.root;
  }

  /** The whole run, or the whole empty stretch, that contains this cell. */
  at(index: number): Run {
    if (index < this.#run.start || index >= this.#run.end) this.#run = this.#find(index);
    return this.#run;
  }

  #find(index: number): Run {
    const runs = this.leaf?.runs;
    if (runs && runs[0].start <= index && index < runs[runs.length - 1].end) return partAt(runs, index);
    let part = rootAt(this.#root, this.#cells, index);
    while ('id' in part) {
      const node = loadNode(this.matrix, part);
      if (node instanceof Leaf) this.leaf = node;
      part = partOf(node, index);
    }
    return part;
  }
}

/** The longest stretch of one type around a cell. It reads only the nodes in which a type changes. */
export function blockAt(matrix: StoredMatrix, index: number): CellSpan {
  const found = spanAt(matrix, index);
  const { type } = found;
  let { start, end } = found;
  const cells = cellCount(matrix.head);
  for (let next; start > 0 && (next = spanAt(matrix, start - 1)).type === type;) start = next.start;
  for (let next; end < cells && (next = spanAt(matrix, end)).type === type;) end = next.end;
  return { start, end, type };
}

function spanAt(matrix: StoredMatrix, index: number): CellSpan {
  let part = rootAt(matrix.head.root, cellCount(matrix.head), index);
  while ('id' in part) {
    const type = ONLY_TYPE.get(part.types);
    if (type) return { start: part.start, end: part.end, type };
    part = partOf(loadNode(matrix, part), index);
  }
  return part;
}

function rootAt(root: Child | null, cells: number, index: number): Child | Run {
  if (!root) return emptyRun(0, cells);
  return index < root.start ? emptyRun(0, root.start) : index < root.end ? root : emptyRun(root.end, cells);
}

function partOf(node: MatrixNode, index: number): Child | Run {
  return node instanceof Leaf ? partAt(node.runs, index) : partAt(node.children, index);
}

/** `index` must lie between the ends of the parts. */
function partAt<Part extends Child | Run>(parts: readonly Part[], index: number): Part | Run {
  const next = countStarted(parts, index);
  const part = parts[next - 1];
  return index < part.end ? part : emptyRun(part.end, parts[next].start);
}

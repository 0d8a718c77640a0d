import { nextDown, nextUp } from '../../util/doubles.js';
import type { Forest } from '../forest.js';
import { type BoxNode, RUN } from '../node.js';
import { type BoxQuery, insideGroups, meetsGroups } from '../query/query.js';
import { middleOf, type Parts } from './parts.js';
import { type Tally, tallyFor, type Totals } from './tally.js';

/**
 * In an exact grid, a box is small if its sides are under this share of a cell's.
 * A cell's position is then within a quarter of a cell of the true mean.
 */
const EXACT_SHARE = 1 / 2;

/** How the first two axes are divided. */
export interface GridShape {
  columns: Parts;
  rows: Parts;
  /** Whether entries include their ends. If not, an end lies one double above the entry's box. */
  closed: boolean;
  approximate: boolean;
}

/**
 * Counts each entry in the cell that holds its centre. The cells divide the first two axes. On any further axes an
 * entry must overlap the query.
 *
 * A small run or subtree that lies in one cell is counted without being read, as if all its entries lay at its centre.
 * A larger one is read, because its centre could be far from the mean of its entries. An approximate grid counts every
 * subtree that is smaller than a cell in that way, even if it crosses an edge.
 */
export class GridWalk {
  readonly #tally: Tally;
  /** For each cell, the sums of the entries' coordinates. */
  readonly #x: Float64Array;
  readonly #y: Float64Array;
  /** The query's box without limits on the first two axes. Undefined if there are no other axes. */
  readonly #slab: Float64Array | undefined;

  constructor(
    private readonly forest: Forest,
    private readonly query: BoxQuery,
    private readonly shape: GridShape,
  ) {
    const cells = shape.columns.count * shape.rows.count;
    const { axes } = forest.space;
    this.#tally = tallyFor(forest, cells);
    this.#x = new Float64Array(cells);
    this.#y = new Float64Array(cells);
    if (axes > 2)
      this.#slab = query.box
        .slice()
        .fill(-Infinity, 0, 2)
        .fill(Infinity, axes, axes + 2);
  }

  run(): Totals<Float64Array> & { x: Float64Array; y: Float64Array } {
    for (const root of this.forest.rootsFor(this.query)) this.#addNode(root, root.level === 0);
    const totals = this.#tally.totals();
    const { columns, rows } = this.shape;
    const x = this.#x;
    const y = this.#y;
    for (let row = 0, cell = 0; row < rows.count; row++) {
      for (let column = 0; column < columns.count; column++, cell++) {
        const count = totals.count[cell];
        x[cell] = count === 0 ? NaN : clamp(x[cell] / count, columns, column);
        y[cell] = count === 0 ? NaN : clamp(y[cell] / count, rows, row);
      }
    }
    return { ...totals, x, y };
  }

  /** `allInGroups` says that every entry below the node is of the query's groups. */
  #addNode(node: BoxNode, allInGroups: boolean): void {
    const { query } = this;
    const { space, boxes, refs, count, level, slotsAt } = node;
    const { stride } = space;
    for (let first = 0, runAt = 0; first < count; first += RUN, runAt += stride) {
      const end = Math.min(first + RUN, count);
      if (allInGroups && this.#addIfSmall(node, runAt, first, end)) continue;
      if (!space.overlaps(boxes, runAt, query.box, 0)) continue;
      if (level === 0) {
        this.#addEntries(node, first, end);
        continue;
      }
      for (let slot = first, at = slotsAt + first * stride; slot < end; slot++, at += stride) {
        const inGroups = allInGroups || insideGroups(query, refs, slot);
        if (inGroups ? this.#addIfSmall(node, at, slot, slot + 1) : !meetsGroups(query, refs, slot)) continue;
        if (space.overlaps(boxes, at, query.box, 0)) this.#addNode(this.forest.child(node, slot), inGroups);
      }
    }
  }

  /** Counts the slots together if their box, which is at `at`, allows that. Returns whether it did. */
  #addIfSmall(node: BoxNode, at: number, first: number, end: number): boolean {
    const { columns, rows, approximate } = this.shape;
    const { space, boxes } = node;
    const x1 = boxes[at];
    const y1 = boxes[at + 1];
    const x2 = boxes[at + space.axes];
    const y2 = boxes[at + space.axes + 1];
    const mayCrossEdges = approximate && node.level > 0;
    const share = mayCrossEdges ? 1 : EXACT_SHARE;
    if (!(x2 - x1 < columns.width * share && y2 - y1 < rows.width * share)) return false;
    if (this.#slab && !space.covers(this.#slab, 0, boxes, at)) return false;
    const x = x1 + (x2 - x1) / 2;
    const y = y1 + (y2 - y1) / 2;
    const column = columns.indexOf(x);
    const row = rows.indexOf(y);
    if (!mayCrossEdges && !(columns.covers(column, x1, x2) && rows.covers(row, y1, y2))) return false;
    this.#add(column, row, x, y, node, first, end);
    return true;
  }

  #addEntries(leaf: BoxNode, first: number, end: number): void {
    const { columns, rows, closed } = this.shape;
    const { space, boxes } = leaf;
    const { axes, stride } = space;
    const slab = this.#slab;
    const tally = this.#tally;
    const xs = this.#x;
    const ys = this.#y;
    const width = columns.count;
    const height = rows.count;
    for (let slot = first, at = leaf.boxAt(first); slot < end; slot++, at += stride) {
      if (slab && !space.overlaps(slab, 0, boxes, at)) continue;
      const x = centreOf(boxes[at], boxes[at + axes], closed);
      const y = centreOf(boxes[at + 1], boxes[at + axes + 1], closed);
      const column = columns.indexOf(x);
      const row = rows.indexOf(y);
      if (column < 0 || column === width || row < 0 || row === height) continue;
      const cell = row * width + column;
      tally.add(cell, leaf, slot, slot + 1);
      xs[cell] += x;
      ys[cell] += y;
    }
  }

  #add(column: number, row: number, x: number, y: number, node: BoxNode, first: number, end: number): void {
    const { columns, rows } = this.shape;
    if (column < 0 || column === columns.count || row < 0 || row === rows.count) return;
    const cell = row * columns.count + column;
    const count = this.#tally.add(cell, node, first, end);
    this.#x[cell] += count * x;
    this.#y[cell] += count * y;
  }
}

/** The centre of an entry that is one double wide lies between two doubles, and belongs with the lower. */
function centreOf(low: number, high: number, closed: boolean): number {
  return low === high ? low : middleOf(low, closed ? high : nextUp(high));
}

/** Rounding or overflow may have carried a mean out of its part. */
function clamp(mean: number, { edges }: Parts, part: number): number {
  if (mean >= edges[part + 1]) return nextDown(edges[part + 1]);
  return mean >= edges[part] ? mean : edges[part];
}

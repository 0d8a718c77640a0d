/*
 * The dirty cells are the filled cells of a matrix that is laid out like the values.
 *
 * Marking a formula also marks everything that depends on it, so a later edit can stop when it reaches a mark. That
 * is only true until some result is set. Therefore a mark is the number of a round, and the first result after an
 * edit starts a new round. The current round is stored in an extra column, and is negative until the next edit. Its
 * number is random, so that a rollback cannot bring the same number back with other formulas.
 */
import type { Matrix } from '../../index.js';
import { compare } from '../addresses.js';
import type { DirtyCellTracker } from '../dirty-cell-tracker.js';
import type { AbsAddress, AbsRange } from '../shapes.js';
import { addressAt, emptyRange, fillRange, GRID_SIZE, gridPosition } from './grid.js';

export const MARKS_SIZE = { rows: GRID_SIZE.rows, cols: GRID_SIZE.cols + 1 };
const ROUND = { row: 0, col: GRID_SIZE.cols };

/** Knows which formula cells are out of date. A formula is named by its key in the tracker. */
export class DirtyMarks {
  /** The strongly connected component of each formula that has been looked up since the last edit. */
  #cycles = { round: 0, componentOf: new Map<string, string[]>() };

  constructor(
    private readonly marks: Matrix,
    private readonly tracker: DirtyCellTracker,
  ) {}

  /** Marks these formulas and all that depends on them. Every change of a formula must call it. */
  mark(keys: string[]): void {
    const stored = this.marks.getNumeric(ROUND);
    const round = Math.abs(stored) || 1;
    if (stored !== round) this.marks.set(ROUND, round);
    const queue = new Set(keys);
    for (const key of queue) {
      const range = this.tracker.rangeOf(key);
      if (this.marks.get(gridPosition(range.first)) === round) continue;
      fillRange(this.marks, range, round);
      for (const reader of this.tracker.listenersOf(range)) queue.add(reader);
    }
  }

  /** Takes the mark off a cell that has been given a result. */
  unmark(cell: AbsAddress): void {
    this.startRound();
    this.marks.setEmpty(gridPosition(cell));
  }

  /** Makes the next edit follow the dependants of formulas that are already marked. */
  startRound(): void {
    if (this.marks.getNumeric(ROUND) >= 0) this.marks.set(ROUND, -2 - Math.floor(Math.random() * 2 ** 52));
  }

  /** Takes the marks off a formula that is being removed. */
  forget(range: AbsRange): void {
    emptyRange(this.marks, range);
  }

  /**
   * Call it after `unmark` if the result has changed. It skips the cell's own cycle, or recalculation would never
   * end. A formula that reads a spilled range listens to the first cell of the group, but reads all of them.
   */
  markReaders(cell: AbsAddress, key: string, readsSpill: (key: string) => boolean): void {
    const isClean = (reader: string): boolean => this.#hasCleanCell(this.tracker.rangeOf(reader));
    const cleanReaders = (at: AbsAddress): string[] =>
      this.tracker.listenersOf({ first: at, last: at }).filter(isClean);
    const { first } = this.tracker.rangeOf(key);
    const isFirst = first.row === cell.row && first.column === cell.column;
    const readers = [
      ...cleanReaders(cell),
      ...(isFirst ? [] : cleanReaders(first).filter(readsSpill)),
    ].filter((reader) => this.#componentOf(key) !== this.#componentOf(reader));
    if (readers.length > 0) this.mark(readers);
  }

  /** Returns the marked cells in calculation order. `keyAt` returns the formula of a cell. */
  inOrder(keyAt: (cell: AbsAddress) => string): AbsAddress[] {
    const cellsOf = this.#markedCells(keyAt);
    const order = this.tracker.componentsFrom(cellsOf.keys()).flat();
    return order.flatMap((key) => cellsOf.get(key) ?? []);
  }

  /** Returns the marked cells of each cycle, with the cycles in calculation order. */
  cycles(keyAt: (cell: AbsAddress) => string): AbsAddress[][] {
    const cellsOf = this.#markedCells(keyAt);
    const readsItself = (key: string): boolean =>
      this.tracker.listenersOf(this.tracker.rangeOf(key)).includes(key);
    return this.tracker
      .componentsFrom(cellsOf.keys())
      .filter((keys) => keys.length > 1 || readsItself(keys[0]))
      .map((keys) => keys.flatMap((key) => cellsOf.get(key) ?? []).sort(compare))
      .filter((cells) => cells.length > 0);
  }

  #markedCells(keyAt: (cell: AbsAddress) => string): Map<string, AbsAddress[]> {
    const cellsOf = new Map<string, AbsAddress[]>();
    for (const { type, row, col, size } of this.marks.blocks()) {
      if (type === 'empty') continue;
      // A block runs on from one column into the next.
      for (let i = row; i < row + size; i++) {
        const column = col + Math.floor(i / GRID_SIZE.rows);
        if (column === ROUND.col) break;
        const cell = addressAt(i % GRID_SIZE.rows, column);
        const key = keyAt(cell);
        if (!cellsOf.get(key)?.push(cell)) cellsOf.set(key, [cell]);
      }
    }
    return cellsOf;
  }

  #hasCleanCell({ first, last }: AbsRange): boolean {
    for (const { type } of this.marks.blocks(gridPosition(first), gridPosition(last)))
      if (type === 'empty') return true;
    return false;
  }

  #componentOf(key: string): string[] | undefined {
    const round = this.marks.getNumeric(ROUND);
    if (round !== this.#cycles.round) this.#cycles = { round, componentOf: new Map() };
    const { componentOf } = this.#cycles;
    if (!componentOf.has(key)) {
      for (const component of this.tracker.componentsFrom([key]))
        for (const member of component) componentOf.set(member, component);
    }
    return componentOf.get(key);
  }
}

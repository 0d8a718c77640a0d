// Each dependency is one rectangle for each sheet of its target: columns are x, rows are y, and the sheet is the group.
// Its id is "listener target", each as "sheet,row,column,row,column", so a search names the listeners without reading
// a row. A volatile range lies in the group VOLATILE, with the id "range volatile".
import { invalid, show, SpanliteError } from '../errors.js';
import type { RectangleEntry, OpenOptions, RectangleSet, Store } from '../index.js';
import { checkIterable } from '../util/validate.js';
import { compareChecked, getName } from './addresses.js';
import { calculationOrder } from './calculation-order.js';
import { claim, mayCreate, tampered } from './claim.js';
import { allColumns, allRows, checkOneSheet, checkValid, limitsOf } from './ranges.js';
import { type AbsAddress, type AbsRange, checkCells } from './shapes.js';

/** A range, or one cell. */
export type Cells = AbsRange | AbsAddress;

/** A formula and one thing that it reads. */
export interface Dependency {
  /** The formula's cell, or the range of its group. */
  readonly listener: Cells;
  /** The cells that it reads. */
  readonly target: Cells;
}

const VOLATILE = 'volatile';
export const EVERYWHERE = [-Infinity, -Infinity, Infinity, Infinity] as const;
const KEY = /^\d+(?:,\d+){4}$/;
/** A target takes one entry for each of its sheets, so a mistaken sheet number could fill the disk. */
const MAX_TARGET_SHEETS = 65536;

/**
 * Records which formulas read which cells, and finds the formulas that a change makes stale.
 * A listener is a formula's cell, or the range of a formula group.
 *
 * @example
 * ```ts
 * import { open } from 'spanlite';
 * import { absAddress, absRange, DirtyCellTracker } from 'spanlite/sheet';
 *
 * const tracker = new DirtyCellTracker(open(':memory:'), 'dependencies');
 * const [a2, b1, c1] = [absAddress(0, 1, 0), absAddress(0, 0, 1), absAddress(0, 0, 2)];
 * tracker.add(c1, b1); // C1 is =B1*2
 * tracker.add(b1, absRange(0, 0, 0, 10, 1)); // B1 is =SUM(A1:A10)
 * tracker.queryAndSortDirtyCells(a2).map(({ first }) => first); // => [b1, c1]
 * ```
 */
export class DirtyCellTracker {
  readonly #store: Store;
  readonly #targets: RectangleSet;

  /** Opens or creates the tracker. It is one index of the store, so `store.drop(name)` deletes it. */
  constructor(store: Store, name: string, options?: OpenOptions) {
    const create = mayCreate(options);
    this.#store = store;
    this.#targets = claim(store, name, 'tracker', create, () =>
      store.rectangleSet(name, { bounds: 'half-open', overlap: 'allow', create }),
    );
  }

  /** Whether nothing listens to anything. Volatile ranges do not count. */
  get isEmpty(): boolean {
    const targets = this.#targets;
    return this.#store.snapshot(() => targets.size === targets.count(...EVERYWHERE, { group: VOLATILE }));
  }

  /**
   * Records that `listener` reads `target`, on each sheet that it spans, and returns false if that was already recorded.
   * Whole rows and columns must go through `expand` first.
   */
  add(listener: Cells, target: Cells): boolean {
    return this.#changeAll(entriesOf({ listener, target }), (entry) => this.#insert(entry));
  }

  /** Adds many dependencies in one transaction, faster than `add`. The iterable is read lazily and must not use this tracker. */
  addMany(dependencies: Iterable<Dependency>): void {
    checkIterable(dependencies, 'dependencies');
    function* entries(): Generator<RectangleEntry> {
      for (const dependency of dependencies) {
        if (typeof dependency !== 'object' || dependency === null)
          throw invalid(`A dependency must be { listener, target }, not ${show(dependency)}.`);
        yield* entriesOf(dependency);
      }
    }
    this.#targets.insertMany(entries(), { onDuplicate: 'skip' });
  }

  /** Undoes `add` of exactly these rows and columns, on each sheet of `target`. Returns whether anything was removed. */
  remove(listener: Cells, target: Cells): boolean {
    return this.#changeAll(entriesOf({ listener, target }), ({ id }) => this.#targets.remove(id));
  }

  /** Makes a formula dirty in every query, as one that calls `NOW()` is. Returns false if it was already volatile. */
  addVolatile(cells: Cells): boolean {
    return this.#insert(volatileEntry(cells));
  }

  /** Undoes `addVolatile` of exactly this range, and returns whether it was there. */
  removeVolatile(cells: Cells): boolean {
    return this.#targets.remove(volatileEntry(cells).id);
  }

  /** Forgets every listener and every volatile range. */
  clear(): void {
    this.#targets.clear();
  }

  /**
   * The volatile ranges, and every listener that depends on them or on the modified cells, however indirectly.
   * They come in the order of `compare`. A modified cell is among them only if it is such a listener itself.
   */
  queryDirtyCells(modified: Cells | Iterable<Cells> = []): AbsRange[] {
    return this.queryAndSortDirtyCells(modified).sort(compareChecked);
  }

  /**
   * The same ranges in calculation order: each comes after everything that it reads.
   * The members of a cycle come together, in no particular order.
   */
  queryAndSortDirtyCells(modified: Cells | Iterable<Cells> = []): AbsRange[] {
    const list = Symbol.iterator in Object(modified) && typeof modified !== 'string' ? modified : [modified];
    const ranges = Array.from(list as Iterable<Cells>, (cells) =>
      checkValid(toRange(cells), 'modified range'),
    );
    const order = this.#store.snapshot(() => this.componentsFrom(this.#firstDirty(ranges)));
    return order.flat().map((key) => this.rangeOf(key));
  }

  /** @internal The `calculationOrder` of these listeners and their dependants. */
  componentsFrom(keys: Iterable<string>): string[][] {
    return calculationOrder(keys, (key) => this.listenersOf(this.rangeOf(key)));
  }

  /** @internal The keys of the listeners that read a range themselves, once for each of their targets. */
  listenersOf(range: AbsRange, sheet = range.first.sheet): string[] {
    return this.#targets.searchRange(...rectangleOf(range), { group: sheet }).map(listenerKey);
  }

  /** @internal Undoes `keyOf`. */
  rangeOf(key: string): AbsRange {
    if (!KEY.test(key)) throw tampered(this.#targets.name, `${show(key)} names no listener`);
    const [sheet, top, left, bottom, right] = key.split(',').map(Number);
    return { first: { sheet, row: top, column: left }, last: { sheet, row: bottom, column: right } };
  }

  *#firstDirty(modified: AbsRange[]): Generator<string> {
    yield* this.#targets.searchRange(...EVERYWHERE, { group: VOLATILE }).map(listenerKey);
    let sheetsInUse: number[] | undefined;
    for (const range of modified) {
      const { first, last } = range;
      const sheets =
        first.sheet === last.sheet
          ? [first.sheet]
          : (sheetsInUse ??= this.#targets.groups().filter((group) => typeof group === 'number'));
      for (const sheet of sheets)
        if (first.sheet <= sheet && sheet <= last.sheet) yield* this.listenersOf(range, sheet);
    }
  }

  #insert({ x1, y1, x2, y2, id, group }: RectangleEntry): boolean {
    return this.#targets.insert(x1, y1, x2, y2, id, { group });
  }

  #changeAll(entries: RectangleEntry[], change: (entry: RectangleEntry) => boolean): boolean {
    // One change is all or nothing by itself, and much faster without a savepoint.
    if (entries.length === 1) return change(entries[0]);
    return this.#store.transaction(() => entries.map(change).includes(true));
  }
}

function entriesOf({ listener, target }: Dependency): RectangleEntry[] {
  const key = keyOf(checkOneSheet(toRange(listener), 'listener'));
  const range = checkValid(toRange(target), 'target');
  if (allRows(range) || allColumns(range)) {
    throw invalid(
      `The target ${getName(range)} is whole rows or columns. Fit it to the sheet with expand().`,
    );
  }
  const length = range.last.sheet - range.first.sheet + 1;
  if (length > MAX_TARGET_SHEETS) {
    throw new SpanliteError(
      'LIMIT',
      `The target ${getName(range)} spans ${length} sheets; the limit is ${MAX_TARGET_SHEETS}.`,
    );
  }
  return Array.from({ length }, (_, i) => {
    const sheet = range.first.sheet + i;
    return entryOf(range, `${key} ${keyOf(range, sheet)}`, sheet);
  });
}

function volatileEntry(cells: Cells): RectangleEntry {
  const range = checkOneSheet(toRange(cells), 'volatile range');
  return entryOf(range, `${keyOf(range)} ${VOLATILE}`, VOLATILE);
}

function entryOf(range: AbsRange, id: string, group: string | number): RectangleEntry {
  const [x1, y1, x2, y2] = rectangleOf(range);
  return { id, group, x1, y1, x2, y2 };
}

function toRange(cells: Cells): AbsRange {
  return checkCells(cells, { sheet: true, flags: false });
}

export function rectangleOf(range: AbsRange): [x1: number, y1: number, x2: number, y2: number] {
  const [left, right] = limitsOf(range, 'column');
  const [top, bottom] = limitsOf(range, 'row');
  return [left, top, right + 1, bottom + 1];
}

export function keyOf({ first, last }: AbsRange, sheet = first.sheet): string {
  return `${sheet},${first.row},${first.column},${last.row},${last.column}`;
}

function listenerKey(id: string | number): string {
  const text = String(id);
  return text.slice(0, text.indexOf(' '));
}

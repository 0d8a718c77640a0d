// The five indices that make up a workbook.
import type { Matrix, OpenOptions, Store } from '../../index.js';
import { registryOf } from '../../storage/registry.js';
import { claim, mayCreate, tampered } from '../claim.js';
import { DirtyCellTracker } from '../dirty-cell-tracker.js';
import { DirtyMarks, MARKS_SIZE } from './dirty-marks.js';
import { FormulaTable, type StoredFormula } from './formula-table.js';
import { GRID_SIZE, MAX_SHEETS } from './grid.js';

export interface WorkbookParts {
  formulas: FormulaTable;
  /** One column, filled from the top. */
  sheetNames: Matrix;
  values: Matrix;
  tracker: DirtyCellTracker;
  dirty: DirtyMarks;
  /** Brings the dependencies of a workbook from an older release up to date, once. Call it inside every write. */
  upgrade(): void;
}

/** The version of the rules by which the stored dependencies were worked out. Older workbooks have none. */
const LINKS_VERSION = 1;

/** The index of the formulas comes first, and has the workbook's own name. */
export function partNames(name: string): string[] {
  return [name, ...['sheets', 'values', 'dirty', 'dependencies'].map((part) => `${name}/${part}`)];
}

export function openParts(store: Store, name: string, options?: OpenOptions): WorkbookParts {
  const create = mayCreate(options);
  const registry = registryOf(store);
  if (!create) registry.require(name);
  const isFree = (): boolean => create && !registry.roleOf(name);
  const open = (): WorkbookParts => {
    const isNew = isFree();
    const rectangles = claim(store, name, 'workbook', create, () =>
      store.rectangleSet<StoredFormula>(name, { bounds: 'half-open', overlap: 'allow', create }),
    );
    const names = partNames(name);
    const lost = isNew ? undefined : names.find((part) => !registry.find(part));
    if (lost) throw tampered(lost, 'it was dropped');
    const sheetNames = store.matrix(names[1], { rows: MAX_SHEETS, cols: 1 });
    const values = store.matrix(names[2], GRID_SIZE);
    const marks = store.matrix(names[3], MARKS_SIZE);
    const tracker = new DirtyCellTracker(store, names[4]);
    if (isNew) {
      // store.drop(name) leaves these behind.
      for (const matrix of [sheetNames, values, marks]) matrix.setEmpty(0, 0, matrix.rows * matrix.cols);
      tracker.clear();
      for (const part of names.slice(1)) registry.setRole(part, { name: 'workbookPart' });
    }
    const formulas = new FormulaTable(rectangles, tracker);
    const dirty = new DirtyMarks(marks, tracker);
    const { index } = rectangles.entrySet;
    const upgrade = (): void => {
      if (index.read(() => index.role?.state) === LINKS_VERSION) return;
      formulas.completeLinks();
      dirty.startRound();
      index.write(() => (index.role = { name: 'workbook', state: LINKS_VERSION }));
    };
    return { formulas, sheetNames, values, tracker, dirty, upgrade };
  };
  // Opening a book that exists must not wait for a writer.
  return isFree() ? store.transaction(open) : store.snapshot(open);
}

/**
 * Runs `change` on the result of `check`, atomically. Inside a transaction it uses no savepoint, which would
 * store the changed nodes of every part at each call. So `check` must throw every input error. An error in `change`
 * fails the whole transaction.
 */
export function edit<Checked, T>(store: Store, check: () => Checked, change: (checked: Checked) => T): T {
  const { session } = registryOf(store);
  if (!session.canSkipSavepoint) return session.write(() => change(check()));
  const checked = check();
  try {
    return change(checked);
  } catch (error) {
    session.transaction.fail(error);
    throw error;
  }
}

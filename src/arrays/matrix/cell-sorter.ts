import { MergeSort } from '../../storage/merge-sort.js';
import type { SpillFile } from '../../storage/spill-file.js';
import { CELL_TYPES } from './tree/run.js';
import type { CellType, CellValue } from './types.js';

/** How much is sorted in memory at once. */
const BATCH_BYTES = 2 ** 23;

/** Sorts any number of cells by their index. */
export class CellSorter {
  readonly #sort: MergeSort;

  constructor(file: SpillFile, batchBytes = BATCH_BYTES) {
    this.#sort = new MergeSort(file, batchBytes);
  }

  add(index: number, type: CellType, value: CellValue): void {
    // JSON keeps a lone surrogate, which UTF-8 cannot hold.
    const stored = typeof value === 'string' ? JSON.stringify(value) : Number(value);
    this.#sort.next().begin().write(index).write(CELL_TYPES.indexOf(type)).write(stored).end();
  }

  /** Visits all the cells in order. Call it once. */
  drain(visit: (index: number, type: CellType, value: CellValue) => void): void {
    this.#sort.drain((tuples) => {
      const index = tuples.readFirst() as number;
      const type = CELL_TYPES[tuples.read() as number];
      const stored = tuples.read();
      if (typeof stored === 'string') visit(index, type, JSON.parse(stored) as string);
      else visit(index, type, type === 'empty' ? null : type === 'boolean' ? stored === 1 : stored);
    });
  }
}

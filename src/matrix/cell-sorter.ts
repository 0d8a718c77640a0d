import { deserialize, serialize } from 'node:v8';
import { Heap } from '../heap.js';
import type { SpillFile } from '../storage/spill-file.js';
import { CELL_TYPES } from './run.js';
import type { CellType, CellValue } from './types.js';

/** A cell is charged this, and the length of its string. */
const CELL_BYTES = 32;
/** How much is sorted in memory at once, and how much of each sorted batch a merge holds. */
const BATCH_BYTES = 2 ** 23;
const PAGE_BYTES = 2 ** 16;
/** The most batches that are merged at once. */
const FAN_IN = 64;

type Visit = (index: number, type: CellType, value: CellValue) => void;

/** Cells side by side, because objects would take several times the space. */
interface Page {
  indices: number[];
  types: number[];
  values: CellValue[];
  bytes: number;
}

/** Where the pages of one sorted batch are in the file. */
type Spilled = { position: number; length: number }[];

/** Sorts cells by index in bounded memory. */
export class CellSorter {
  #batch = emptyPage();
  readonly #spilled: Spilled[] = [];

  constructor(private readonly file: SpillFile) {}

  add(index: number, type: CellType, value: CellValue): void {
    push(this.#batch, index, type, value);
    if (this.#batch.bytes >= BATCH_BYTES) this.#spill((visit) => this.#drainBatch(visit));
  }

  /** Visits all the cells in order. Call it once. */
  drain(visit: Visit): void {
    if (this.#spilled.length === 0) return this.#drainBatch(visit);
    if (this.#batch.bytes > 0) this.#spill((each) => this.#drainBatch(each));
    while (this.#spilled.length > FAN_IN) this.#spill((each) => this.#merge(each));
    this.#merge(visit);
  }

  #drainBatch(visit: Visit): void {
    const { indices, types, values } = this.#batch;
    this.#batch = emptyPage();
    const order = indices.map((_, i) => i).sort((a, b) => (indices[a] < indices[b] ? -1 : 1));
    for (const i of order) visit(indices[i], CELL_TYPES[types[i]], values[i]);
  }

  #spill(produce: (visit: Visit) => void): void {
    const spilled: Spilled = [];
    let page = emptyPage();
    const writePage = (): void => {
      const bytes = serialize(page);
      spilled.push({ position: this.file.append(bytes), length: bytes.length });
      page = emptyPage();
    };
    produce((index, type, value) => {
      if (page.bytes >= PAGE_BYTES) writePage();
      push(page, index, type, value);
    });
    writePage();
    this.#spilled.push(spilled);
  }

  /** Takes the oldest batches out and merges them. */
  #merge(visit: Visit): void {
    type Reader = { page: Page; at: number; index: number; rest: Spilled };
    const heap = new Heap<Reader>((a, b) => a.index < b.index);
    const readNextPage = (rest: Spilled): void => {
      const next = rest.shift();
      if (!next) return;
      const bytes = Buffer.allocUnsafe(next.length);
      this.file.read(bytes, next.position);
      const page = deserialize(bytes) as Page;
      heap.push({ page, at: 0, index: page.indices[0], rest });
    };
    this.#spilled.splice(0, FAN_IN).forEach(readNextPage);
    while (heap.size > 0) {
      const reader = heap.top;
      const { indices, types, values } = reader.page;
      visit(reader.index, CELL_TYPES[types[reader.at]], values[reader.at]);
      if (++reader.at < indices.length) {
        reader.index = indices[reader.at];
        heap.replaceTop(reader);
      } else {
        readNextPage(heap.pop().rest);
      }
    }
  }
}

function emptyPage(): Page {
  return { indices: [], types: [], values: [], bytes: 0 };
}

function push(page: Page, index: number, type: CellType, value: CellValue): void {
  page.indices.push(index);
  page.types.push(CELL_TYPES.indexOf(type));
  page.values.push(value);
  page.bytes += CELL_BYTES + (typeof value === 'string' ? value.length : 0);
}

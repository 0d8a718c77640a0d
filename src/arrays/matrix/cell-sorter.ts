import type { SpillFile } from '../../storage/spill-file.js';
import { Heap } from '../../util/heap.js';
import { CELL_TYPES } from './tree/run.js';
import type { CellType, CellValue } from './types.js';
import { allocateBytes, encodeUtf8, readUtf8 } from '../../util/bytes.js';

/** A cell is three doubles: its index, its type's number, and its value or its place among the strings. */
const FIELDS = 3;
const CELL_BYTES = FIELDS * 8;
/** How much is sorted in memory at once, and how much of each sorted batch a merge holds. */
const BATCH_BYTES = 2 ** 23;
const PAGE_BYTES = 2 ** 16;
/** The most batches that are merged at once. */
const FAN_IN = 64;

type Visit = (index: number, type: CellType, value: CellValue) => void;

/** Where the pages of one sorted batch are in the file. Each has its cells and then its strings. */
type Spilled = { position: number; count: number; stringBytes: number }[];

/** Cells in one reused array, because an object for each would swell the heap. */
class Cells {
  fields = new Float64Array(64 * FIELDS);
  strings: string[] = [];
  count = 0;
  bytes = 0;

  push(index: number, type: CellType, value: CellValue): void {
    this.reserve(this.count + 1);
    const at = FIELDS * this.count++;
    this.fields[at] = index;
    this.fields[at + 1] = CELL_TYPES.indexOf(type);
    this.fields[at + 2] = typeof value === 'string' ? this.strings.push(value) - 1 : Number(value);
    this.bytes += typeof value === 'string' ? 2 * CELL_BYTES + value.length : CELL_BYTES;
  }

  visit(i: number, visit: Visit): void {
    const type = CELL_TYPES[this.fields[FIELDS * i + 1]];
    const number = this.fields[FIELDS * i + 2];
    const index = this.fields[FIELDS * i];
    if (type === 'numeric' || type === 'integer') visit(index, type, number);
    else
      visit(index, type, type === 'string' ? this.strings[number] : type === 'empty' ? null : number === 1);
  }

  reserve(count: number): void {
    if (FIELDS * count <= this.fields.length) return;
    const larger = new Float64Array(2 * FIELDS * count);
    larger.set(this.fields);
    this.fields = larger;
  }

  clear(): void {
    this.strings = [];
    this.count = this.bytes = 0;
  }
}

/** A place in cells that ascend up to `end`, and then go on in the pages of `rest`. */
interface Reader {
  cells: Cells;
  at: number;
  end: number;
  index: number;
  rest?: Spilled;
}

/** An external, natural merge sort of cells by index: quickest if they come in long ascending stretches. */
export class CellSorter {
  readonly #batch = new Cells();
  readonly #spilled: Spilled[] = [];

  constructor(
    private readonly file: SpillFile,
    private readonly batchBytes = BATCH_BYTES,
  ) {}

  add(index: number, type: CellType, value: CellValue): void {
    this.#batch.push(index, type, value);
    if (this.#batch.bytes >= this.batchBytes) this.#spill(this.#takeAscending());
  }

  /** Visits all the cells in order. Call it once. */
  drain(visit: Visit): void {
    if (this.#spilled.length === 0) return this.#merge(this.#takeAscending(), visit);
    if (this.#batch.count > 0) this.#spill(this.#takeAscending());
    while (this.#spilled.length > FAN_IN) this.#spill(this.#takeSpilled());
    this.#merge(this.#takeSpilled(), visit);
  }

  #takeAscending(): Reader[] {
    const cells = this.#batch;
    const { fields, count } = cells;
    const stretches: Reader[] = [];
    for (let at = 0, end = 1; at < count; at = end++) {
      while (end < count && fields[FIELDS * end] > fields[FIELDS * (end - 1)]) end++;
      stretches.push({ cells, at, end, index: fields[FIELDS * at], rest: undefined });
    }
    return stretches;
  }

  #takeSpilled(): Reader[] {
    return this.#spilled.splice(0, FAN_IN).map((rest) => {
      const reader = { cells: new Cells(), at: 0, end: 0, index: 0, rest };
      this.#turnPage(reader);
      return reader;
    });
  }

  #spill(readers: Reader[]): void {
    const spilled: Spilled = [];
    const page = new Cells();
    const writePage = (): void => {
      const { count } = page;
      const position = this.file.append(page.fields.subarray(0, FIELDS * count));
      const strings = encodeUtf8(JSON.stringify(page.strings));
      this.file.append(strings);
      spilled.push({ position, count, stringBytes: strings.length });
      page.clear();
    };
    this.#merge(readers, (index, type, value) => {
      if (page.bytes >= PAGE_BYTES) writePage();
      page.push(index, type, value);
    });
    writePage();
    this.#spilled.push(spilled);
    this.#batch.clear();
  }

  #merge(readers: Reader[], visit: Visit): void {
    const heap = new Heap<Reader>((a, b) => a.index < b.index);
    for (const reader of readers) heap.push(reader);
    while (heap.size > 0) {
      const reader = heap.top;
      reader.cells.visit(reader.at, visit);
      if (++reader.at < reader.end) {
        reader.index = reader.cells.fields[FIELDS * reader.at];
      } else if (!this.#turnPage(reader)) {
        heap.pop();
        continue;
      }
      heap.replaceTop(reader);
    }
  }

  /** Gives whether there was another page. */
  #turnPage(reader: Reader): boolean {
    const page = reader.rest?.shift();
    if (!page) return false;
    const { cells } = reader;
    const strings = allocateBytes(page.stringBytes);
    cells.reserve(page.count);
    this.file.read(cells.fields.subarray(0, FIELDS * page.count), page.position);
    this.file.read(strings, page.position + CELL_BYTES * page.count);
    cells.strings = JSON.parse(readUtf8(strings, 0)) as string[];
    reader.at = 0;
    reader.end = page.count;
    reader.index = cells.fields[0];
    return true;
  }
}

/*
 * Entry rows on their way into a table, in any number and in bounded memory. They wait as bytes, because millions
 * of objects that live for a while cost the garbage collector more than the sort costs.
 *
 * A row is its length as a u32, its position as an f64, and then its id, coordinates, group and data. Each of
 * those is a u32 that is 0 for null, 1 before an f64, or else 2 more than the length of the UTF-8 that follows.
 */
import { Heap } from '../util/heap.js';
import type { Label } from '../util/labels.js';
import type { SpillFile } from './spill-file.js';
import { type Coordinate, type EntryRow, parseWide, type TableLayout } from './tables/entry-table.js';
import { readUtf8, writeUtf8 } from '../util/bytes.js';

/** A row, and where it stood in the caller's input. */
export interface NumberedRow extends EntryRow {
  position: number;
}

const POSITION = 4;
const ID = 12;
const NULL = 0;
const DOUBLE = 1;
const TEXT = 2;

/** A chunk is read back whole, and a merge holds one of each run. */
const CHUNK_BYTES = 2 ** 15;
const MAX_RUNS = 512;

/** Rows in a buffer that grows. */
class RowBytes {
  bytes = new Uint8Array(0);
  view = new DataView(this.bytes.buffer, 0, 0);
  length = 0;
  /** Where the row lies that is being read. */
  at = 0;

  push({ position, id, coordinates, group, data }: NumberedRow): void {
    const start = this.length;
    this.reserve(start + ID);
    this.length += ID;
    this.#write(id);
    for (let i = 0; i < coordinates.length; i++) this.#write(coordinates[i]);
    this.#write(group);
    this.#write(data);
    this.view.setUint32(start, this.length - start);
    this.view.setFloat64(start + POSITION, position);
  }

  /** Appends the row that `source` is at. */
  pushFrom({ view, at }: RowBytes): void {
    const size = view.getUint32(at);
    this.reserve(this.length + size);
    let i = 0;
    for (; i + 4 <= size; i += 4) this.view.setInt32(this.length + i, view.getInt32(at + i));
    for (; i < size; i++) this.view.setUint8(this.length + i, view.getUint8(at + i));
    this.length += size;
  }

  /** Gives the row that it is at, and moves on to the next. */
  take({ columns, wide }: TableLayout): NumberedRow {
    const position = this.view.getFloat64(this.at + POSITION);
    this.at += ID;
    const id = this.#read() as Label;
    const coordinates: Coordinate[] = [];
    for (let i = 0; i < columns.length; i++)
      coordinates.push(wide ? parseWide(this.#read()) : (this.#read() as number));
    return { coordinates, id, group: this.#read(), data: this.#read() as string | null, position };
  }

  reserve(length: number): void {
    if (length <= this.bytes.length) return;
    const grown = new Uint8Array(Math.ceil(1.5 * length));
    grown.set(this.bytes.subarray(0, this.length));
    this.bytes = grown;
    this.view = new DataView(grown.buffer);
  }

  #write(value: Label | bigint | null): void {
    const at = this.length;
    const text = typeof value === 'number' || value === null ? '' : String(value);
    this.reserve(at + 12 + 3 * text.length);
    if (typeof value === 'number') this.view.setFloat64(at + 4, value);
    const size = value === null ? 0 : typeof value === 'number' ? 8 : writeUtf8(this.bytes, text, at + 4);
    this.view.setUint32(at, value === null ? NULL : typeof value === 'number' ? DOUBLE : TEXT + size);
    this.length += 4 + size;
  }

  #read(): Label | null {
    const form = this.view.getUint32(this.at);
    const start = (this.at += 4);
    if (form === NULL) return null;
    this.at += form === DOUBLE ? 8 : form - TEXT;
    return form === DOUBLE ? this.view.getFloat64(start) : readUtf8(this.bytes, start, this.at);
  }
}

/** By id, as SQLite orders them, and then by position. */
function compareRows(a: DataView, i: number, b: DataView, j: number): number {
  const formA = a.getUint32(i + ID);
  const formB = b.getUint32(j + ID);
  let order = formA === DOUBLE && formB === DOUBLE ? a.getFloat64(i + ID + 4) - b.getFloat64(j + ID + 4) : 0;
  const end = ID + 4 + Math.min(formA, formB) - TEXT;
  let k = ID + 4;
  for (; order === 0 && k + 4 <= end; k += 4) order = a.getUint32(i + k) - b.getUint32(j + k);
  for (; order === 0 && k < end; k++) order = a.getUint8(i + k) - b.getUint8(j + k);
  return order || formA - formB || a.getFloat64(i + POSITION) - b.getFloat64(j + POSITION);
}

/** Rows in the order of their arrival, to be read once. All but the last few lie in the spill file. */
export class RowFile {
  count = 0;
  /** The chunk that is being written, and later the one that is being read. */
  readonly chunk = new RowBytes();
  /** Where each stored chunk lies, and its length. */
  readonly #stored: number[] = [];
  #next = 0;

  constructor(
    private readonly file: SpillFile,
    private readonly layout: TableLayout,
  ) {}

  push(row: NumberedRow | RowBytes): void {
    this.count++;
    if (row instanceof RowBytes) this.chunk.pushFrom(row);
    else this.chunk.push(row);
    if (this.chunk.length >= CHUNK_BYTES) this.spill();
  }

  spill(): void {
    const { chunk } = this;
    if (chunk.length > 0)
      this.#stored.push(this.file.append(chunk.bytes.subarray(0, chunk.length)), chunk.length);
    chunk.length = 0;
  }

  /** Gives whether a row is left, and if so has `chunk` be at it. */
  hasRow(): boolean {
    const { chunk } = this;
    if (chunk.at < chunk.length) return true;
    if (this.#next === this.#stored.length) return false;
    const start = this.#stored[this.#next++];
    chunk.at = chunk.length = 0;
    chunk.reserve(this.#stored[this.#next]);
    chunk.length = this.#stored[this.#next++];
    this.file.read(chunk.bytes.subarray(0, chunk.length), start);
    return true;
  }

  *rows(): Generator<NumberedRow> {
    if (this.#stored.length > 0) this.spill();
    while (this.hasRow()) yield this.chunk.take(this.layout);
  }
}

/** An external merge sort by id, and then by position. */
export class RowSorter {
  #rows = new RowBytes();
  #starts: number[] = [];
  readonly #runs: RowFile[] = [];

  constructor(
    private readonly file: SpillFile,
    private readonly layout: TableLayout,
    private readonly memoryBytes: number,
  ) {}

  push(row: NumberedRow): void {
    this.#starts.push(this.#rows.length);
    this.#rows.push(row);
    if (this.#rows.length > this.memoryBytes) this.#endRun();
  }

  forEachSorted(use: (row: NumberedRow) => void): void {
    const runs = this.#runs;
    this.#endRun();
    this.#rows = new RowBytes();
    while (runs.length > MAX_RUNS) {
      const longer = new RowFile(this.file, this.layout);
      merge(runs.splice(0, Math.min(MAX_RUNS, runs.length - MAX_RUNS + 1)), (chunk) => {
        longer.push(chunk);
        chunk.at += chunk.view.getUint32(chunk.at);
      });
      longer.spill();
      runs.push(longer);
    }
    merge(runs, (chunk) => use(chunk.take(this.layout)));
  }

  #endRun(): void {
    const rows = this.#rows;
    const { view } = rows;
    const run = new RowFile(this.file, this.layout);
    for (rows.at of this.#starts.sort((i, j) => compareRows(view, i, view, j))) run.push(rows);
    run.spill();
    this.#runs.push(run);
    this.#starts = [];
    rows.length = 0;
  }
}

/** Calls `take` with a chunk that is at the next row in order, which it must move past. */
function merge(runs: RowFile[], take: (chunk: RowBytes) => void): void {
  const heads = new Heap<RowFile>(
    ({ chunk: a }, { chunk: b }) => compareRows(a.view, a.at, b.view, b.at) < 0,
  );
  for (const run of runs) if (run.hasRow()) heads.push(run);
  while (heads.size > 0) {
    const { top } = heads;
    take(top.chunk);
    if (top.hasRow()) heads.replaceTop(top);
    else heads.pop();
  }
}

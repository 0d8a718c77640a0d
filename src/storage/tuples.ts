/*
 * Lists of tuples of any length, in bounded memory. They wait as bytes, because millions of objects that live for
 * a while cost the garbage collector more than a sort costs.
 *
 * A tuple is its length as a u32, and then its values. Each value begins with a u32: 0 for null, 1 before an f64,
 * or else 2 more than the length of the UTF-8 that follows.
 */
import { readUtf8, writeUtf8 } from '../util/bytes.js';
import type { SpillFile } from './spill-file.js';

/** A string must be well formed. */
type Value = string | number | null;

const NULL = 0;
const DOUBLE = 1;
const TEXT = 2;

/** A chunk is read back whole, and a merge holds one of each run. */
const CHUNK_BYTES = 2 ** 15;

/** Tuples in a buffer that grows. */
export class Tuples {
  bytes = new Uint8Array(0);
  view = new DataView(this.bytes.buffer);
  length = 0;
  /** Where reading goes on. */
  at = 0;
  #start = 0;

  /** Begins a tuple. Call `write` for each value, and then `end`. */
  begin(): this {
    this.#start = this.length;
    this.length += 4;
    return this;
  }

  write(value: Value): this {
    const at = this.length;
    this.reserve(at + 12 + (typeof value === 'string' ? 3 * value.length : 0));
    if (typeof value === 'number') this.view.setFloat64(at + 4, value);
    const size = value === null ? 0 : typeof value === 'number' ? 8 : writeUtf8(this.bytes, value, at + 4);
    this.view.setUint32(at, value === null ? NULL : typeof value === 'number' ? DOUBLE : TEXT + size);
    this.length += 4 + size;
    return this;
  }

  end(): void {
    this.view.setUint32(this.#start, this.length - this.#start);
  }

  /** Reads the first value of the next tuple. The caller must `read` all the others. */
  readFirst(): Value {
    this.at += 4;
    return this.read();
  }

  read(): Value {
    const form = this.view.getUint32(this.at);
    const start = (this.at += 4);
    if (form === NULL) return null;
    this.at += form === DOUBLE ? 8 : form - TEXT;
    return form === DOUBLE ? this.view.getFloat64(start) : readUtf8(this.bytes, start, this.at);
  }

  /** Appends the next tuple of `source`, and moves `source` past it. */
  takeFrom(source: Tuples): void {
    const { view, at } = source;
    const size = view.getUint32(at);
    this.reserve(this.length + size);
    let i = 0;
    for (; i + 4 <= size; i += 4) this.view.setInt32(this.length + i, view.getInt32(at + i));
    for (; i < size; i++) this.view.setUint8(this.length + i, view.getUint8(at + i));
    this.length += size;
    source.at += size;
  }

  reserve(length: number): void {
    if (length <= this.bytes.length) return;
    const grown = new Uint8Array(Math.ceil(1.5 * length));
    grown.set(this.bytes.subarray(0, this.length));
    this.bytes = grown;
    this.view = new DataView(grown.buffer);
  }
}

/** Compares the tuples at two offsets by their first values, in SQLite's order: numbers before text. */
export function compareTuples(a: DataView, i: number, b: DataView, j: number): number {
  const formA = a.getUint32(i + 4);
  const formB = b.getUint32(j + 4);
  if (formA === DOUBLE && formB === DOUBLE) return a.getFloat64(i + 8) - b.getFloat64(j + 8);
  const end = 8 + Math.min(formA, formB) - TEXT;
  let order = 0;
  let k = 8;
  for (; order === 0 && k + 4 <= end; k += 4) order = a.getUint32(i + k) - b.getUint32(j + k);
  for (; order === 0 && k < end; k++) order = a.getUint8(i + k) - b.getUint8(j + k);
  return order || formA - formB;
}

/** Tuples in the order of their arrival, to be read once. All but the last few lie in the spill file. */
export class TupleFile {
  /** The chunk that is being written, and later the one that is being read. */
  chunk = new Tuples();
  /** Where each stored chunk lies, and its length. */
  readonly #stored: number[] = [];
  #next = 0;

  constructor(private readonly file: SpillFile) {}

  /** Call it after each tuple that is added to `chunk`. */
  added(): void {
    if (this.chunk.length >= CHUNK_BYTES) this.#spill();
  }

  /** Call it after the last tuple. A sort can have thousands of finished runs, so they keep no buffer. */
  finish(): void {
    if (this.#stored.length === 0) return;
    this.#spill();
    this.chunk = new Tuples();
  }

  /** Returns whether a tuple is left. If so, it is the next one of `chunk`. */
  hasTuple(): boolean {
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

  #spill(): void {
    const { chunk } = this;
    if (chunk.length > 0)
      this.#stored.push(this.file.append(chunk.bytes.subarray(0, chunk.length)), chunk.length);
    chunk.length = 0;
  }
}

/*
 * The body of a matrix node, after the envelope. Everything is little-endian.
 *
 *    8  u16   level; 0 is a leaf
 *   10  u16   count of runs or children, at least 1
 *   12  u16   a leaf's count of doubles
 *   14  u16   a leaf's count of integers
 *   16  u32   the bytes of a leaf's text
 *   20  u32   1 if the text is UTF-16, which keeps lone surrogates; 0 if it is UTF-8
 *
 * A branch continues with 21 bytes for each child: f64 start, f64 end, i32 id, u8 types. A leaf continues with:
 *
 *   24  f64   the values of its numeric runs
 *       i32   the values of its integer runs
 *       ...   the values of its string runs, joined
 *       ...   varints for each run: its type's number * 2, plus 1 for a list; the empty cells before it; its
 *             length; then 0 or 1 for each boolean, or the length of each string in UTF-16 units
 *
 * A varint has 7 bits in each byte, the lowest first, and the top bit set in all bytes but the last.
 */
import { type NodeCodec, NodeKind, PAGE_NODE_BYTES } from '../../../storage/nodes/codec.js';
import type { CellType } from '../types.js';
import {
  ALL_TYPES,
  Branch,
  type Child,
  CHILD_BYTES,
  LARGE_CAPACITY,
  Leaf,
  MATRIX_HEADER_BYTES,
  type MatrixNode,
  MAX_MATRIX_LEVEL,
} from './node.js';
import { CELL_TYPES, list, repeat, type Run, type ValueList } from './run.js';
import { readUtf8, readUtf16, viewOf, writeUint32, writeUtf8, writeUtf16 } from '../../../util/bytes.js';

export const matrixCodec: NodeCodec<MatrixNode> = {
  kind: NodeKind.matrix,
  encode: (node) => (node instanceof Leaf ? encodeLeaf(node) : encodeBranch(node)),
  decode(bytes) {
    if (bytes.length < MATRIX_HEADER_BYTES) return undefined;
    const view = viewOf(bytes);
    const level = view.getUint16(8, true);
    const count = view.getUint16(10, true);
    if (level > MAX_MATRIX_LEVEL || count === 0) return undefined;
    return level === 0 ? new LeafDecoder(bytes, view).decode(count) : decodeBranch(view, level, count);
  },
};

const page = new Uint8Array(MATRIX_HEADER_BYTES + LARGE_CAPACITY);
const pageView = viewOf(page);
const pageDoubles = new Float64Array(page.buffer, MATRIX_HEADER_BYTES, LARGE_CAPACITY >> 3);
const pageIntegers = new Int32Array(page.buffer, MATRIX_HEADER_BYTES);

function writeHeader(level: number, count: number): void {
  page.fill(0, 8, MATRIX_HEADER_BYTES);
  pageView.setUint16(8, level, true);
  pageView.setUint16(10, count, true);
}

function encodeBranch({ level, children }: Branch): Uint8Array {
  writeHeader(level, children.length);
  let at = MATRIX_HEADER_BYTES;
  for (const { start, end, id, types } of children) {
    pageView.setFloat64(at, start, true);
    pageView.setFloat64(at + 8, end, true);
    pageView.setInt32(at + 16, id, true);
    page[at + 20] = types;
    at += CHILD_BYTES;
  }
  return page.subarray(0, at);
}

function decodeBranch(view: DataView, level: number, count: number): Branch | undefined {
  if (view.byteLength !== MATRIX_HEADER_BYTES + count * CHILD_BYTES || view.byteLength > PAGE_NODE_BYTES)
    return undefined;
  const children: Child[] = [];
  for (let at = MATRIX_HEADER_BYTES, previousEnd = 0; at < view.byteLength; at += CHILD_BYTES) {
    const start = view.getFloat64(at, true);
    const end = view.getFloat64(at + 8, true);
    const id = view.getInt32(at + 16, true);
    const types = view.getUint8(at + 20);
    if (!Number.isSafeInteger(start) || !Number.isSafeInteger(end)) return undefined;
    if (start < previousEnd || end <= start || id < 1 || types < 2 || types > ALL_TYPES) return undefined;
    children.push({ id, level: level - 1, start, end, types });
    previousEnd = end;
  }
  return new Branch(children);
}

function encodeLeaf({ runs, bytes: size }: Leaf): Uint8Array {
  const doubles = placeNumbers(runs, 'numeric', pageDoubles, 0);
  const integers = placeNumbers(runs, 'integer', pageIntegers, 2 * doubles);
  const textAt = MATRIX_HEADER_BYTES + 8 * doubles + 4 * integers;
  let text = '';
  for (const run of runs) if (run.type === 'string') text += (run.values ?? [run.value]).join('');
  const isUtf16 = !text.isWellFormed();

  let bytes = page;
  const most = MATRIX_HEADER_BYTES + size + (isUtf16 ? text.length : 0);
  writeHeader(0, runs.length);
  pageView.setUint16(12, doubles, true);
  pageView.setUint16(14, integers, true);
  pageView.setUint32(20, Number(isUtf16), true);
  if (most > page.length) (bytes = new Uint8Array(most)).set(page.subarray(0, textAt));
  const textBytes = text === '' ? 0 : (isUtf16 ? writeUtf16 : writeUtf8)(bytes, text, textAt);
  writeUint32(bytes, textBytes, 16);

  let at = textAt + textBytes;
  let previousEnd = 0;
  for (const { start, end, type, value, values } of runs) {
    at = writeVarint(bytes, at, CELL_TYPES.indexOf(type) * 2 + (values ? 1 : 0));
    at = writeVarint(bytes, at, start - previousEnd);
    at = writeVarint(bytes, at, end - start);
    previousEnd = end;
    if (type !== 'boolean' && type !== 'string') continue;
    for (const each of values ?? [value])
      at = writeVarint(bytes, at, typeof each === 'string' ? each.length : Number(each));
  }
  return bytes.subarray(0, at);
}

/** Returns how many numbers it placed. */
function placeNumbers(
  runs: readonly Run[],
  type: CellType,
  into: Float64Array | Int32Array,
  first: number,
): number {
  let at = first;
  for (const run of runs) {
    if (run.type !== type) continue;
    if (run.values) into.set(run.values as ArrayLike<number>, at);
    else into[at] = run.value as number;
    at += run.values?.length ?? 1;
  }
  return at - first;
}

function writeVarint(bytes: Uint8Array, at: number, value: number): number {
  for (; value >= 128; value = Math.floor(value / 128)) bytes[at++] = (value % 128) | 128;
  bytes[at] = value;
  return at + 1;
}

/** Lists of numbers are views of the blob, not copies. */
class LeafDecoder {
  /** For each kind of value: where the next one is, and where they end. */
  readonly #numeric: { at: number; end: number };
  readonly #integer: { at: number; end: number };
  #textAt = 0;
  #text = '';
  #tableAt: number;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly view: DataView,
  ) {
    this.#numeric = { at: MATRIX_HEADER_BYTES, end: MATRIX_HEADER_BYTES + 8 * view.getUint16(12, true) };
    this.#integer = { at: this.#numeric.end, end: this.#numeric.end + 4 * view.getUint16(14, true) };
    this.#tableAt = this.#integer.end + view.getUint32(16, true);
  }

  decode(count: number): Leaf | undefined {
    const { bytes } = this;
    const readText = [readUtf8, readUtf16].at(this.view.getUint32(20, true));
    if (!readText || this.#tableAt > bytes.length || this.#integer.end > page.length) return undefined;
    this.#text = readText(bytes, this.#integer.end, this.#tableAt);

    const runs: Run[] = [];
    for (let end = 0; runs.length < count;) {
      const tag = this.#varint();
      const start = end + this.#varint();
      end = start + this.#varint();
      if (!(tag >= 2 && tag < 2 * CELL_TYPES.length && start < end && Number.isSafeInteger(end)))
        return undefined;
      const type = CELL_TYPES[tag >> 1];
      const values = this.#values(type, tag & 1 ? end - start : 1);
      if (!values) return undefined;
      runs.push(tag & 1 ? list(start, type, values) : repeat(start, end, type, values[0]));
    }
    const usedNumbers = this.#numeric.at === this.#numeric.end && this.#integer.at === this.#integer.end;
    const usedAll = usedNumbers && this.#textAt === this.#text.length && this.#tableAt === bytes.length;
    return usedAll ? new Leaf(runs) : undefined;
  }

  #values(type: CellType, count: number): ValueList | undefined {
    if (type === 'numeric' || type === 'integer') {
      const [pool, View] = type === 'numeric' ? [this.#numeric, Float64Array] : [this.#integer, Int32Array];
      const at = this.bytes.byteOffset + pool.at;
      pool.at += count * View.BYTES_PER_ELEMENT;
      return pool.at > pool.end ? undefined : new View(this.bytes.buffer as ArrayBuffer, at, count);
    }
    const values: (boolean | string)[] = [];
    while (values.length < count) {
      const number = this.#varint();
      if (!(number <= (type === 'boolean' ? 1 : this.#text.length - this.#textAt))) return undefined;
      values.push(
        type === 'boolean' ? number === 1 : this.#text.slice(this.#textAt, (this.#textAt += number)),
      );
    }
    return values;
  }

  /** Returns NaN if the varint is too long or truncated. */
  #varint(): number {
    let value = 0;
    for (let scale = 1; scale < 2 ** 53 && this.#tableAt < this.bytes.length; scale *= 128) {
      const byte = this.bytes[this.#tableAt++];
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
    return NaN;
  }
}

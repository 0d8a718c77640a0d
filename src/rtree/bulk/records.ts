// The entries that wait to be packed. Those that do not fit in memory are in the spill file.
import type { Label } from '../../util/labels.js';
import type { SpillFile } from '../../storage/spill-file.js';
import { decodeIds, encodeIds } from '../id-text.js';
import type { NodeLayout } from '../layout.js';
import { copy } from '../space.js';
import { allocateBytes } from '../../util/bytes.js';
import { type SpilledTexts, TextList } from './text-list.js';

const ID_OVERHEAD_BYTES = 40;

/** Keeps the compiler from dropping reads. */
const fetched = new Float64Array(1);

/** Entries that wait to be packed, in flat arrays. */
export class Records {
  readonly stride: number;
  count = 0;
  boxes: Float64Array;
  weights: Float64Array | undefined;
  /** For each entry, its tag and then its group. */
  refs: Int32Array;
  /** The ids, unless they all equal their tags. */
  ids: Label[] | undefined = undefined;
  /** Undefined until an entry has one. */
  payloads: TextList | undefined = undefined;
  #idBytes = 0;
  readonly #entryBytes: number;

  /** The arrays grow in large steps up to `expectedBytes`. */
  constructor(
    readonly layout: NodeLayout,
    room = 64,
    private readonly expectedBytes = 0,
  ) {
    this.stride = layout.space.stride;
    this.#entryBytes = layout.slotBytes(0) + 4;
    this.boxes = new Float64Array(room * this.stride);
    this.weights = layout.weighted ? new Float64Array(room) : undefined;
    this.refs = new Int32Array(room * 2);
  }

  get bytes(): number {
    return this.count * this.#entryBytes + this.#idBytes + (this.payloads?.byteSize ?? 0);
  }

  idAt(i: number): Label {
    return this.ids === undefined ? this.refs[2 * i] : this.ids[i];
  }

  /** Makes the processor fetch the entries at some positions of an order in parallel, before they are used. */
  prefetch(order: Int32Array, low: number, high: number): void {
    const { boxes, refs, stride } = this;
    let sum = 0;
    for (let at = low; at < high; at++)
      sum += refs[2 * order[at]] + boxes[order[at] * stride] + boxes[(order[at] + 1) * stride - 1];
    fetched[0] = sum;
  }

  push(
    boxes: Float64Array,
    at: number,
    group: number,
    id: Label,
    tag: number,
    weight = 1,
    payload = '',
  ): void {
    const i = this.count;
    if (2 * i === this.refs.length) this.#grow();
    this.count++;
    copy(this.boxes, i * this.stride, boxes, at, this.stride);
    this.refs[2 * i] = tag;
    this.refs[2 * i + 1] = group;
    if (this.weights) this.weights[i] = weight;
    if (payload !== '') this.listPayloads().set(i, payload);
    if (id !== tag) this.#listIds(i);
    if (this.ids === undefined) return;
    this.ids.push(id);
    this.#idBytes += ID_OVERHEAD_BYTES + (typeof id === 'string' ? id.length * 2 : 0);
  }

  /** Adds entries that the caller has already written past the end of the arrays. */
  adopt(count: number, ids: Label[] | undefined): void {
    const first = this.count;
    this.count += count;
    if (ids) this.#listIds(first);
    if (this.ids) for (let i = 0; i < count; i++) this.ids.push(ids ? ids[i] : this.refs[2 * (first + i)]);
  }

  listPayloads(): TextList {
    return (this.payloads ??= new TextList(this.expectedBytes));
  }

  reserve(room: number): void {
    if (2 * room <= this.refs.length) return;
    const { boxes, weights, refs, count, stride } = this;
    this.boxes = new Float64Array(room * stride);
    this.refs = new Int32Array(room * 2);
    this.boxes.set(boxes.subarray(0, count * stride));
    this.refs.set(refs.subarray(0, count * 2));
    if (weights) (this.weights = new Float64Array(room)).set(weights.subarray(0, count));
  }

  clear(): void {
    this.count = this.#idBytes = 0;
    this.ids = undefined;
    this.payloads?.clear();
  }

  /**
   * The system allocates only the pages that are used. So one large step costs less than many small ones, which leave
   * garbage.
   */
  #grow(): void {
    const expected = Math.floor(this.expectedBytes / this.#entryBytes) + 1;
    this.reserve(this.count < expected ? Math.min(12 * this.count + 64, expected) : 2 * this.count + 64);
  }

  #listIds(count: number): void {
    this.ids ??= Array.from({ length: count }, (_, i) => this.refs[2 * i]);
  }
}

/** Entries compare by the begin on one axis, then by each double of their box, then by tag. */
export function compareRecords(a: Records, i: number, b: Records, j: number, axis: number): number {
  const { stride } = a;
  for (let k = -1; k < stride; k++) {
    const column = k < 0 ? axis : k;
    const x = a.boxes[i * stride + column];
    const y = b.boxes[j * stride + column];
    if (x !== y) return x < y ? -1 : 1;
  }
  return a.refs[2 * i] - b.refs[2 * j];
}

/** Entries in one piece of the spill file. It is read back whole, so it is small. */
const CHUNK_ENTRIES = 8192;
const SAMPLE_ENTRIES = 4096;

type Extent = [position: number, length: number];

interface Chunk {
  count: number;
  boxesAt: number;
  refsAt: number;
  weightsAt: number;
  ids: Extent | undefined;
  payloads: SpilledTexts | undefined;
}

/** A list of entries of any length. Those beyond `memoryBytes` go to the spill file. */
export class RecordFile {
  count = 0;
  #spilledBytes = 0;
  readonly #chunks: Chunk[] = [];

  constructor(
    readonly file: SpillFile,
    readonly buffer: Records,
    private readonly memoryBytes: number,
  ) {}

  /** The memory that all entries would take. */
  get bytes(): number {
    return this.#spilledBytes + this.buffer.bytes;
  }

  push(
    boxes: Float64Array,
    at: number,
    group: number,
    id: Label,
    tag: number,
    weight?: number,
    payload?: string,
  ): void {
    this.buffer.push(boxes, at, group, id, tag, weight, payload);
    this.count++;
    if (this.buffer.bytes > this.memoryBytes) this.spill();
  }

  /** Adds an entry of another list. */
  pushFrom(source: Records, i: number): void {
    const { buffer } = this;
    const { boxes, refs, weights, payloads, stride } = source;
    if (payloads) buffer.listPayloads().copy(buffer.count, payloads, i);
    this.push(boxes, i * stride, refs[2 * i + 1], source.idAt(i), refs[2 * i], weights?.[i]);
  }

  /** Moves the buffered entries to the file. */
  spill(): void {
    const { file, buffer } = this;
    const { boxes, refs, weights, ids, payloads, stride } = buffer;
    const append = (bytes: Uint8Array): Extent => [file.append(bytes), bytes.length];
    for (let first = 0; first < buffer.count; first += CHUNK_ENTRIES) {
      const end = Math.min(first + CHUNK_ENTRIES, buffer.count);
      this.#chunks.push({
        count: end - first,
        boxesAt: file.append(boxes.subarray(first * stride, end * stride)),
        refsAt: file.append(refs.subarray(first * 2, end * 2)),
        weightsAt: weights ? file.append(weights.subarray(first, end)) : 0,
        ids: ids && append(encodeIds(ids.slice(first, end))),
        payloads: payloads?.spill(file, first, end),
      });
    }
    this.#spilledBytes += buffer.bytes;
    buffer.clear();
  }

  /** All entries: the list's own buffer if none were spilled, or else `into`, which may be that buffer. */
  load(into: Records): Records {
    if (this.#chunks.length === 0) return this.buffer;
    this.spill();
    into.clear();
    into.reserve(this.count);
    for (const chunk of this.#chunks) this.#read(chunk, into);
    return into;
  }

  /** All entries, piece by piece, in one object that each step refills. */
  *pieces(): Generator<Records> {
    this.spill();
    const piece = new Records(this.buffer.layout, CHUNK_ENTRIES);
    for (const chunk of this.#chunks) {
      piece.clear();
      this.#read(chunk, piece);
      yield piece;
    }
  }

  /**
   * Samples entries from the whole list. The steps are uneven, so that a periodic input cannot hide a part of itself.
   */
  sample(): Records {
    const sample = new Records(this.buffer.layout, SAMPLE_ENTRIES);
    const step = this.count / SAMPLE_ENTRIES;
    let next = 0;
    for (const piece of this.pieces()) {
      for (; next < piece.count; next += step * (0.5 + ((sample.count * 0.618034) % 1))) {
        const i = Math.floor(next);
        const tag = piece.refs[2 * i];
        sample.push(piece.boxes, i * piece.stride, piece.refs[2 * i + 1], tag, tag);
      }
      next -= piece.count;
    }
    return sample;
  }

  #read({ count, boxesAt, refsAt, weightsAt, ids, payloads }: Chunk, into: Records): void {
    const first = into.count;
    this.file.read(into.boxes.subarray(first * into.stride, (first + count) * into.stride), boxesAt);
    this.file.read(into.refs.subarray(first * 2, (first + count) * 2), refsAt);
    if (into.weights) this.file.read(into.weights.subarray(first, first + count), weightsAt);
    if (payloads) into.listPayloads().read(this.file, payloads, first, count);
    into.adopt(count, ids && decodeIds(this.#bytesAt(ids), count));
  }

  #bytesAt([position, length]: Extent): Uint8Array {
    const bytes = allocateBytes(length);
    this.file.read(bytes, position);
    return bytes;
  }
}

import type { Label } from '../../util/labels.js';
import { copy } from '../space.js';

const ID_OVERHEAD_BYTES = 40;

/** Keeps the compiler from dropping reads. */
const fetched = new Float64Array(1);

/** Entries that await packing, in flat arrays. */
export class Records {
  count = 0;
  boxes: Float64Array;
  /** For each entry, its tag and then its group. */
  refs: Int32Array;
  /** The ids, unless they all equal their tags. */
  ids: Label[] | undefined = undefined;
  #idBytes = 0;

  /** `expectedBytes` is as far as the arrays grow in large steps. */
  constructor(
    readonly stride: number,
    room = 64,
    private readonly expectedBytes = 0,
  ) {
    this.boxes = new Float64Array(room * stride);
    this.refs = new Int32Array(room * 2);
  }

  get bytes(): number {
    return this.count * (this.stride + 1) * 8 + this.#idBytes;
  }

  idAt(i: number): Label {
    return this.ids === undefined ? this.refs[2 * i] : this.ids[i];
  }

  /** Has the processor fetch the entries at some positions of an order side by side, and not each at its use. */
  prefetch(order: Int32Array, low: number, high: number): void {
    const { boxes, refs, stride } = this;
    let sum = 0;
    for (let at = low; at < high; at++)
      sum += refs[2 * order[at]] + boxes[order[at] * stride] + boxes[(order[at] + 1) * stride - 1];
    fetched[0] = sum;
  }

  push(boxes: Float64Array, at: number, group: number, id: Label, tag: number): void {
    const i = this.count;
    if (2 * i === this.refs.length) this.#grow();
    this.count++;
    copy(this.boxes, i * this.stride, boxes, at, this.stride);
    this.refs[2 * i] = tag;
    this.refs[2 * i + 1] = group;
    if (id !== tag) this.#listIds(i);
    if (this.ids === undefined) return;
    this.ids.push(id);
    this.#idBytes += ID_OVERHEAD_BYTES + (typeof id === 'string' ? id.length * 2 : 0);
  }

  /** Counts in entries whose boxes and refs the caller has written past the end. */
  adopt(count: number, ids: Label[] | undefined): void {
    const first = this.count;
    this.count += count;
    if (ids) this.#listIds(first);
    if (this.ids) for (let i = 0; i < count; i++) this.ids.push(ids ? ids[i] : this.refs[2 * (first + i)]);
  }

  reserve(room: number): void {
    if (2 * room <= this.refs.length) return;
    const { boxes, refs, count, stride } = this;
    this.boxes = new Float64Array(room * stride);
    this.refs = new Int32Array(room * 2);
    this.boxes.set(boxes.subarray(0, count * stride));
    this.refs.set(refs.subarray(0, count * 2));
  }

  clear(): void {
    this.count = this.#idBytes = 0;
    this.ids = undefined;
  }

  /** The system backs only the pages that are used, so growing far at once costs less than leaving many old arrays. */
  #grow(): void {
    const expected = Math.floor(this.expectedBytes / (8 * (this.stride + 1))) + 1;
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

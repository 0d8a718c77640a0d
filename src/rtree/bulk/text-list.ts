import type { SpillFile } from '../../storage/spill-file.js';
import { readUtf8, writeUtf8 } from '../../util/bytes.js';

/** Where some texts lie in the spill file. */
export interface SpilledTexts {
  lengthsAt: number;
  bytesAt: number;
  byteLength: number;
}

/** A list of texts as UTF-8 in one array. As strings, they would take twice the memory and burden the collector. */
export class TextList {
  #count = 0;
  #bytes = new Uint8Array(0);
  /** Text `i` lies between `#offsets[i]` and `#offsets[i + 1]`. */
  #offsets = new Uint32Array(1);

  /** The array grows in large steps up to `expectedBytes`. */
  constructor(private readonly expectedBytes: number) {}

  get byteSize(): number {
    return this.#offsets[this.#count] + 4 * this.#count;
  }

  /** A text that was never set is empty. */
  at(i: number): string {
    return i < this.#count ? readUtf8(this.#bytes, this.#offsets[i], this.#offsets[i + 1]) : '';
  }

  /** `i` must be beyond all texts so far. Those in between are empty. */
  set(i: number, text: string): void {
    const start = this.#reserve(i, 1, 3 * text.length);
    this.#offsets[i + 1] = start + writeUtf8(this.#bytes, text, start);
  }

  /** Like `set`, for a text of another list. */
  copy(i: number, source: TextList, j: number): void {
    if (j >= source.#count) return;
    const from = source.#offsets[j];
    const length = source.#offsets[j + 1] - from;
    const start = this.#reserve(i, 1, length);
    const [to, bytes] = [this.#bytes, source.#bytes];
    for (let k = 0; k < length; k++) to[start + k] = bytes[from + k];
    this.#offsets[i + 1] = start + length;
  }

  clear(): void {
    this.#count = 0;
  }

  /** Writes the texts from `first` up to `end`. Returns undefined if they are all empty. */
  spill(file: SpillFile, first: number, end: number): SpilledTexts | undefined {
    if (first >= this.#count) return undefined;
    if (end > this.#count) this.#reserve(end, 0, 0);
    const offsets = this.#offsets;
    const bytes = this.#bytes.subarray(offsets[first], offsets[end]);
    const lengths = offsets.subarray(first, end).map((offset, i) => offsets[first + i + 1] - offset);
    return { lengthsAt: file.append(lengths), bytesAt: file.append(bytes), byteLength: bytes.length };
  }

  /** Reads what `spill` wrote, as the `count` texts from `first` on. */
  read(
    file: SpillFile,
    { lengthsAt, bytesAt, byteLength }: SpilledTexts,
    first: number,
    count: number,
  ): void {
    const start = this.#reserve(first, count, byteLength);
    const offsets = this.#offsets;
    file.read(this.#bytes.subarray(start, start + byteLength), bytesAt);
    file.read(offsets.subarray(first + 1, first + 1 + count), lengthsAt);
    for (let i = first; i < first + count; i++) offsets[i + 1] += offsets[i];
  }

  /** Makes room for `count` texts from `first` on, and returns the offset of the first. */
  #reserve(first: number, count: number, byteLength: number): number {
    const start = this.#offsets[this.#count];
    if (first + count >= this.#offsets.length) {
      const old = this.#offsets;
      (this.#offsets = new Uint32Array(2 * (first + count) + 16)).set(old);
    }
    const needed = start + byteLength;
    if (needed > this.#bytes.length) {
      const old = this.#bytes.subarray(0, start);
      // The system allocates only the pages that are used.
      (this.#bytes = new Uint8Array(Math.max(Math.min(12 * needed, this.expectedBytes), 1.5 * needed))).set(
        old,
      );
    }
    if (first > this.#count) this.#offsets.fill(start, this.#count + 1, first + 1);
    this.#count = first + count;
    return start;
  }
}

/*
 * A list of ids as bytes: one u16 for each, then the text of them all in UTF-8.
 * The u16 is the id's length in UTF-16 units, with the top bit set if the text is the decimal form of a number.
 */
import type { Label } from '../util/labels.js';
import { allocateBytes, isAscii, readAscii, readUtf8, utf8Length, writeUtf8 } from '../util/bytes.js';

const IS_NUMBER = 0x8000;
const STRING_OVERHEAD_BYTES = 40;

/** The memory that an id takes in a node. A decoded node keeps its blob, and with it a second copy of the text. */
export function bytesOfId(id: Label): number {
  return STRING_OVERHEAD_BYTES + (typeof id === 'string' ? id.length * 3 : 0);
}

export function encodeIds(ids: readonly Label[]): Uint8Array {
  const text = ids.join('');
  const bytes = allocateBytes(ids.length * 2 + utf8Length(text));
  ids.forEach((id, i) => {
    writeShort(bytes, i, typeof id === 'string' ? id.length : String(id).length | IS_NUMBER);
  });
  writeUtf8(bytes, text, ids.length * 2);
  return bytes;
}

/** Returns undefined unless the bytes hold exactly `count` ids. */
export function decodeIds(bytes: Uint8Array, count: number): Label[] | undefined {
  if (bytes.length < count * 2) return undefined;
  const text = readUtf8(bytes, count * 2);
  const ids: Label[] = [];
  let start = 0;
  for (let i = 0; i < count; i++) {
    const length = readShort(bytes, i);
    const id = text.slice(start, (start += length & ~IS_NUMBER));
    if (length & IS_NUMBER && !Number.isSafeInteger(+id)) return undefined;
    ids.push(length & IS_NUMBER ? +id : id);
  }
  return start === text.length ? ids : undefined;
}

/** Ids that are all ASCII strings, left in their bytes. They take a fifth of the memory, and are slower to read. */
export class PackedIds {
  /** The ids that have been set since, by slot. Unpacking the rest for a change would fill the heap with strings. */
  #newer: Map<number, Label> | undefined;

  private constructor(
    private readonly bytes: Uint8Array,
    private readonly count: number,
  ) {}

  /**
   * Takes ownership of the bytes, and replaces each length with the end of its id. Returns undefined unless all ids
   * are ASCII strings that fit.
   */
  static from(bytes: Uint8Array, count: number): PackedIds | undefined {
    if (bytes.length >= IS_NUMBER || bytes.length < 2 * count) return undefined;
    let end = 2 * count;
    for (let i = 0; i < count; i++) end += readShort(bytes, i);
    if (end !== bytes.length || !isAscii(bytes.subarray(2 * count))) return undefined;
    for (let i = count - 1; i >= 0; i--) {
      const length = readShort(bytes, i);
      writeShort(bytes, i, end);
      end -= length;
    }
    return new PackedIds(bytes, count);
  }

  get byteLength(): number {
    return this.bytes.length;
  }

  /** Replaces an id, or adds one after the last. Returns the one that an earlier call set there, if any. */
  set(slot: number, id: Label): Label | undefined {
    const earlier = this.#newer?.get(slot);
    (this.#newer ??= new Map()).set(slot, id);
    return earlier;
  }

  at(slot: number): Label {
    return this.#newer?.get(slot) ?? readAscii(this.bytes, this.#startOf(slot), readShort(this.bytes, slot));
  }

  /** Appends the ids of some slots. One call makes the text of them all. */
  pushTo(ids: Label[], first: number, end: number): Label[] {
    const start = this.#startOf(Math.min(first, this.count));
    const text = readAscii(this.bytes, start, this.#startOf(Math.min(end, this.count)));
    for (let slot = first, from = 0; slot < end; slot++) {
      const to = slot < this.count ? readShort(this.bytes, slot) - start : from;
      ids.push(this.#newer?.get(slot) ?? text.slice(from, to));
      from = to;
    }
    return ids;
  }

  #startOf(slot: number): number {
    return slot === 0 ? 2 * this.count : readShort(this.bytes, slot - 1);
  }
}

function readShort(bytes: Uint8Array, i: number): number {
  return bytes[2 * i] | (bytes[2 * i + 1] << 8);
}

function writeShort(bytes: Uint8Array, i: number, value: number): void {
  bytes[2 * i] = value;
  bytes[2 * i + 1] = value >> 8;
}

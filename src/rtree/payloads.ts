import { utf8Length } from '../util/bytes.js';
import type { Label } from '../util/labels.js';

/** What an index's storage keeps beside a slot of a leaf. The tree moves it with the slot and never looks inside. */
export type Payload = string | null | readonly (Label | null)[];

const STRING_BYTES = 24;
const ARRAY_BYTES = 40;

/** The payloads of one leaf, by slot, and the memory that they take. */
export class LeafPayloads {
  #valueBytes: number;

  constructor(
    readonly values: (Payload | undefined)[] = [],
    valueBytes = values.reduce((sum, value) => sum + bytesOf(value), 0),
  ) {
    this.#valueBytes = valueBytes;
  }

  /** One payload for each line of a text. */
  static fromLines(text: string): LeafPayloads {
    const lines = text.split('\n');
    return new LeafPayloads(lines, bytesOf(text) + STRING_BYTES * lines.length);
  }

  /** The payloads of the first `count` slots, which must be strings without line breaks, or absent. */
  toLines(count: number): string {
    while (this.values.length < count) this.values.push(undefined);
    return (this.values as (string | undefined)[]).join('\n');
  }

  get byteSize(): number {
    return ARRAY_BYTES + 8 * this.values.length + this.#valueBytes;
  }

  at(slot: number): Payload | undefined {
    return this.values[slot];
  }

  set(slot: number, value: Payload | undefined): void {
    const { values } = this;
    while (values.length < slot) values.push(undefined);
    this.#valueBytes += bytesOf(value) - bytesOf(values[slot]);
    values[slot] = value;
  }

  /** Drops the payloads from slot `count` on. */
  truncate(count: number): void {
    while (this.values.length > count) this.#valueBytes -= bytesOf(this.values.pop());
  }

  /** Returns the payloads of the given slots, in that order. */
  pick(slots: ArrayLike<number>): LeafPayloads {
    return new LeafPayloads(Array.from(slots, (slot) => this.values[slot]));
  }
}

function bytesOf(value: Payload | Label | undefined): number {
  // V8 keeps ASCII in one byte a character.
  if (typeof value === 'string')
    return STRING_BYTES + (utf8Length(value) === value.length ? 1 : 2) * value.length;
  if (typeof value !== 'object' || value === null) return 0;
  return value.reduce<number>((sum, each) => sum + bytesOf(each), ARRAY_BYTES);
}

/*
 * A list of ids as bytes: one u16 for each, then the text of them all in UTF-8.
 * The u16 is the id's length in UTF-16 units, with the top bit set if the text is the decimal form of a number.
 */
import type { Label } from '../storage/entry-table.js';

const IS_NUMBER = 0x8000;

export function encodeIds(ids: readonly Label[]): Buffer {
  const text = ids.join('');
  const bytes = Buffer.allocUnsafe(ids.length * 2 + Buffer.byteLength(text));
  ids.forEach((id, i) => {
    const length = typeof id === 'string' ? id.length : String(id).length | IS_NUMBER;
    bytes[2 * i] = length;
    bytes[2 * i + 1] = length >> 8;
  });
  bytes.write(text, ids.length * 2);
  return bytes;
}

/** Gives undefined unless the bytes hold exactly `count` ids. */
export function decodeIds(bytes: Buffer, count: number): Label[] | undefined {
  if (bytes.length < count * 2) return undefined;
  const text = bytes.toString('utf8', count * 2);
  const ids: Label[] = [];
  let start = 0;
  for (let i = 0; i < count; i++) {
    const length = bytes[2 * i] | (bytes[2 * i + 1] << 8);
    const id = text.slice(start, (start += length & ~IS_NUMBER));
    if (length & IS_NUMBER && !Number.isSafeInteger(+id)) return undefined;
    ids.push(length & IS_NUMBER ? +id : id);
  }
  return start === text.length ? ids : undefined;
}

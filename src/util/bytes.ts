// Bytes, text coding, compression and CRC-32 for the whole core. Only `native.ts` knows which runtime supplies them.
export {
  allocateBytes,
  crc32,
  deflate,
  inflate,
  isAscii,
  isUtf8,
  readAscii,
  readUtf8,
  readUtf16,
  utf8Length,
  writeUtf8,
  writeUtf16,
} from './native.js';
import { allocateBytes, utf8Length, writeUtf8 } from './native.js';

/** The bytes of a typed array, without a copy. */
export function bytesOf(view: ArrayBufferView): Uint8Array {
  return new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
}

export function viewOf(view: ArrayBufferView): DataView {
  return new DataView(view.buffer, view.byteOffset, view.byteLength);
}

export function concatBytes(first: Uint8Array, second: Uint8Array): Uint8Array {
  const bytes = allocateBytes(first.length + second.length);
  bytes.set(first);
  bytes.set(second, first.length);
  return bytes;
}

export function encodeUtf8(text: string): Uint8Array {
  const bytes = allocateBytes(utf8Length(text));
  writeUtf8(bytes, text, 0);
  return bytes;
}

/** Returns undefined if the text is not base64. */
export function decodeBase64(text: string): Uint8Array | undefined {
  try {
    return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  } catch {
    return undefined;
  }
}

// These read and write one little-endian number, where making a DataView would cost more than the work.

export function readUint32(bytes: Uint8Array, at: number): number {
  return (bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24)) >>> 0;
}

export function writeUint32(bytes: Uint8Array, value: number, at: number): void {
  for (let i = 0; i < 4; i++) bytes[at + i] = value >>> (8 * i);
}

const double = new Float64Array(1);
const doubleBytes = new Uint8Array(double.buffer);

export function readDouble(bytes: Uint8Array, at: number): number {
  for (let i = 0; i < 8; i++) doubleBytes[i] = bytes[at + i];
  return double[0];
}

/** Returns the offset after the number. */
export function writeDouble(bytes: Uint8Array, value: number, at: number): number {
  double[0] = value;
  for (let i = 0; i < 8; i++) bytes[at + i] = doubleBytes[i];
  return at + 8;
}

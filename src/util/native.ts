// What Node does faster than portable code. Import these through `bytes.ts`.
import { Buffer } from 'node:buffer';
import { portableCrc32 } from './portable-crc.js';

export { isAscii, isUtf8 } from 'node:buffer';

/** Loading zlib takes longer than a first search, so a process uses the portable CRC for this many bytes. */
const BYTES_BEFORE_ZLIB = 2 ** 16;
let bytesSummed = 0;
let zlib: typeof import('node:zlib') | undefined;

/** `seed` is the CRC of the bytes that came before. */
export function crc32(data: Uint8Array | string, seed = 0): number {
  // zlib can return 0 when it is given no bytes.
  if (data.length === 0) return seed;
  if (!zlib && (bytesSummed += data.length) < BYTES_BEFORE_ZLIB)
    return portableCrc32(typeof data === 'string' ? Buffer.from(data) : data, seed);
  return loadZlib().crc32(data, seed);
}

function loadZlib(): typeof import('node:zlib') {
  return (zlib ??= process.getBuiltinModule('node:zlib'));
}

type Slice = (this: Uint8Array, start: number, end: number) => string;
type Write = (this: Uint8Array, text: string, at: number, length: number) => number;

// Unlike `toString` and `write`, these methods accept any Uint8Array, so no call has to wrap one in a Buffer.
const { latin1Slice, utf8Slice, ucs2Slice, utf8Write, ucs2Write } = Buffer.prototype as Record<
  'latin1Slice' | 'utf8Slice' | 'ucs2Slice',
  Slice
> &
  Record<'utf8Write' | 'ucs2Write', Write>;

/** Returns bytes of any content, aligned to 8. They may share their `buffer` with others. */
export function allocateBytes(length: number): Uint8Array {
  return Buffer.allocUnsafe(length);
}

export function utf8Length(text: string): number {
  return Buffer.byteLength(text);
}

/** Returns the number of bytes written. The text must fit. */
export function writeUtf8(bytes: Uint8Array, text: string, at: number): number {
  return utf8Write.call(bytes, text, at, bytes.length - at);
}

/** Little-endian. Unlike UTF-8, it keeps lone surrogates. Returns the number of bytes written. */
export function writeUtf16(bytes: Uint8Array, text: string, at: number): number {
  return ucs2Write.call(bytes, text, at, bytes.length - at);
}

/** Reads no further than the end of the bytes, since `start` and `end` may come from a damaged file. */
export function readUtf8(bytes: Uint8Array, start: number, end = bytes.length): string {
  end = Math.min(end, bytes.length);
  return start < end ? utf8Slice.call(bytes, start, end) : '';
}

export function readUtf16(bytes: Uint8Array, start: number, end: number): string {
  return ucs2Slice.call(bytes, start, end);
}

export function readAscii(bytes: Uint8Array, start: number, end: number): string {
  return latin1Slice.call(bytes, start, end);
}

/** Compresses to a raw DEFLATE stream, quickly rather than tightly. */
export function deflate(bytes: Uint8Array): Uint8Array {
  return loadZlib().deflateRawSync(bytes, { level: 1 });
}

/** Returns undefined unless the stream is sound and holds exactly `length` bytes. */
export function inflate(stream: Uint8Array, length: number): Uint8Array | undefined {
  try {
    // With room to spare, zlib finishes in one step and one buffer.
    const bytes = loadZlib().inflateRawSync(stream, { chunkSize: length + 64, maxOutputLength: length + 1 });
    return bytes.length === length ? bytes : undefined;
  } catch {
    return undefined;
  }
}

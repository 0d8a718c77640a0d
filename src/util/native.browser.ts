// The functions of `native.ts`, from what every browser has.
// fflate adds a third as much to a bundle as pako does.
import { deflateSync, inflateSync } from 'fflate';
import { portableCrc32 } from './portable-crc.js';

const encoder = new TextEncoder();
/** By default a decoder drops a leading U+FEFF, which an id may have. */
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
const strictDecoder = new TextDecoder('utf-8', { fatal: true });

/** Up to this length, a loop is faster than a call of the browser's encoder or decoder. */
const SHORT_TEXT = 32;
/** How many arguments one call is sure to take. */
const MAX_ARGUMENTS = 4096;

export function crc32(data: Uint8Array | string, seed = 0): number {
  if (typeof data !== 'string') return portableCrc32(data, seed);
  return portableCrc32(encoder.encode(data), seed);
}

export function allocateBytes(length: number): Uint8Array {
  return new Uint8Array(length);
}

export function isAscii(bytes: Uint8Array): boolean {
  for (let i = 0; i < bytes.length; i++) if (bytes[i] > 127) return false;
  return true;
}

export function isUtf8(bytes: Uint8Array): boolean {
  try {
    strictDecoder.decode(bytes);
    return true;
  } catch {
    return false;
  }
}

export function utf8Length(text: string): number {
  return /[^\0-\x7f]/.test(text) ? encoder.encode(text).length : text.length;
}

export function writeUtf8(bytes: Uint8Array, text: string, at: number): number {
  let i = 0;
  if (text.length <= SHORT_TEXT)
    for (; i < text.length && text.charCodeAt(i) < 128; i++) bytes[at + i] = text.charCodeAt(i);
  return i === text.length ? i : encoder.encodeInto(text, bytes.subarray(at)).written;
}

export function writeUtf16(bytes: Uint8Array, text: string, at: number): number {
  for (let i = 0; i < text.length; i++) {
    bytes[at + 2 * i] = text.charCodeAt(i);
    bytes[at + 2 * i + 1] = text.charCodeAt(i) >> 8;
  }
  return 2 * text.length;
}

export function readUtf8(bytes: Uint8Array, start: number, end = bytes.length): string {
  return decoder.decode(bytes.subarray(start, end));
}

/** A TextDecoder would replace lone surrogates. */
export function readUtf16(bytes: Uint8Array, start: number, end: number): string {
  const units = new Uint16Array(new Uint8Array(bytes.subarray(start, end)).buffer, 0, (end - start) >> 1);
  let text = '';
  for (let i = 0; i < units.length; i += MAX_ARGUMENTS)
    text += String.fromCharCode(...units.subarray(i, i + MAX_ARGUMENTS));
  return text;
}

export function readAscii(bytes: Uint8Array, start: number, end: number): string {
  return readUtf8(bytes, start, end);
}

export function deflate(bytes: Uint8Array): Uint8Array {
  return deflateSync(bytes, { level: 1 });
}

export function inflate(stream: Uint8Array, length: number): Uint8Array | undefined {
  try {
    // It stops writing at the end of `out`, so the extra byte shows a stream that is too long.
    const bytes = inflateSync(stream, { out: new Uint8Array(length + 1) });
    return bytes.length === length ? bytes : undefined;
  } catch {
    return undefined;
  }
}

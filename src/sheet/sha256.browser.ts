// A browser's own digest is asynchronous.
import { sha256 as digest } from '@noble/hashes/sha2.js';
import { writeUtf16 } from '../util/bytes.js';

export function sha256(text: string): Uint8Array {
  const bytes = new Uint8Array(2 * text.length);
  writeUtf16(bytes, text, 0);
  return digest(bytes);
}

import { createHash } from 'node:crypto';

/** The SHA-256 of the text as little-endian UTF-16. */
export function sha256(text: string): Uint8Array {
  return createHash('sha256').update(text, 'utf16le').digest();
}

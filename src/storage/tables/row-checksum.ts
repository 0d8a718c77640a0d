/*
 * The application may read and write the entry tables, so they have no column for a checksum. Instead the index's
 * head keeps one checksum for all its rows. It is the sum of their hashes (a multiset hash), which each write can
 * update. A row's coordinates and its data are hashed separately, so that a move need not read the data. A second sum
 * multiplies each hash by a hash of the row's id. If one row has changed, the two differences identify it.
 */
import { crc32 } from '../../util/bytes.js';
import type { Label } from '../../util/labels.js';
import type { EntryRow } from './entry-table.js';

export type RowChecksum = [sum: number, weightedSum: number];

/** Longer text is worth a call of the native CRC. */
const SHORT_TEXT = 100;

const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);

/** Adds a row to the checksum (1), or subtracts it (-1). */
export function addRow(
  checksum: RowChecksum,
  { id, coordinates, group, data }: EntryRow,
  sign: 1 | -1,
): void {
  const seed = mixValue(1, id);
  const weight = seed | 1;
  let hash = seed;
  for (let i = 0; i < coordinates.length; i++) hash = mixValue(hash, coordinates[i]);
  if (group !== null) hash = mixValue(hash, group);
  if (data !== null) hash = (hash + mixValue(~seed, data)) | 0;
  checksum[0] = (checksum[0] + sign * hash) | 0;
  checksum[1] = (checksum[1] + sign * Math.imul(hash, weight)) | 0;
}

/** Whether a change to this row alone would leave such a difference between two checksums. */
export function explains(id: Label, difference: RowChecksum): boolean {
  return Math.imul(difference[0], mixValue(1, id) | 1) === difference[1];
}

function mixValue(hash: number, value: Label | bigint): number {
  if (typeof value === 'number') {
    double[0] = value + 0;
    return mixWord(mixWord(hash, halves[0]), halves[1]);
  }
  const text = String(value);
  if (text.length > SHORT_TEXT) return mixWord(hash, crc32(text));
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return mixWord(hash, text.length);
}

/** One to one in each argument, so that a change to one word always changes the result. */
export function mixWord(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x85ebca6b);
  return (Math.imul(product ^ (product >>> 15), 0xc2b2ae35) + 0x6b43a9b5) | 0;
}

/*
 * A compressed text is stored as:
 *
 *   0  u32  the length of the text in UTF-8, little-endian
 *   4       the text, as a raw DEFLATE stream
 *
 * These bytes lie in one to four rows, under the keys `index id * 2^32 + number * 4 + piece`. Their checksum is not
 * among them. Whoever refers to the text keeps it, so an older version of the rows fails it too.
 */
import { SpanliteError } from '../../errors.js';
import {
  allocateBytes,
  concatBytes,
  crc32,
  deflate,
  encodeUtf8,
  inflate,
  readUint32,
  readUtf8,
  writeUint32,
} from '../../util/bytes.js';
import type { Statement } from '../sqlite/statement.js';
import { deleteKeyed, KEYS_PER_INDEX } from './catalog.js';
import type { RowOwner } from './entry-table.js';

const HEADER_BYTES = 4;
const PIECES = 4;
const MAX_NUMBER = KEYS_PER_INDEX / PIECES - 1;
/** What a page of 4 KiB has for its rows, and what each row takes beside its bytes. */
const PAGE_ROOM = 4088;
const ROW_OVERHEAD = 13;
const LEAST_PAGE_FILL = 0.8;
/** DEFLATE shrinks nothing by more than this factor. It keeps a forged length from taking all memory. */
const MAX_RATIO = 1032;

/** Numbered, compressed texts of one index. */
export class TextTable {
  readonly #select: Statement<unknown>;
  readonly #journaled: Statement;
  readonly #plain: Statement;
  readonly #insertPieces: Statement;
  readonly #delete: Statement;

  constructor(
    private readonly owner: RowOwner,
    private readonly table: 'spanlite_blocks' | 'spanlite_payloads',
  ) {
    const { session } = owner;
    const insert = `INSERT INTO ${table} (key, bytes)`;
    this.#select = session.statement(
      `SELECT bytes FROM ${table} WHERE key BETWEEN ? AND ? ORDER BY key`,
      'value',
    );
    this.#journaled = session.statement(`${insert} SELECT ?, ?`);
    this.#plain = session.statement(`${insert} VALUES (?, ?)`);
    this.#insertPieces = session.statement(
      `${insert} SELECT @key + column1, substr(@bytes, 1 + column1 * @size, @size)
       FROM (VALUES (0), (1), (2), (3)) WHERE column1 * @size < length(@bytes)`,
    );
    this.#delete = session.statement(`DELETE FROM ${table} WHERE key BETWEEN ? AND ?`);
  }

  /** Stores a text, and returns its checksum, which is never 0. */
  put(number: number, text: string): number {
    if (number > MAX_NUMBER)
      throw new SpanliteError(
        'LIMIT',
        'The index has used all numbers for its payloads. Copy it with copyTo().',
      );
    const plain = encodeUtf8(text);
    const compressed = deflate(plain);
    const bytes = allocateBytes(HEADER_BYTES + compressed.length);
    writeUint32(bytes, plain.length, 0);
    bytes.set(compressed, HEADER_BYTES);
    const key = this.#key(number);
    const size = pieceSize(bytes.length);
    this.delete(number);
    if (size < bytes.length) this.#insertPieces.run({ key, bytes, size });
    else this.owner.session.journalForm(this.#journaled, this.#plain).run(key, bytes);
    return checksumOf(bytes);
  }

  /** Returns undefined if the row is missing or damaged. */
  get(number: number, checksum: number): string | undefined {
    this.owner.beforeFileRead();
    const key = this.#key(number);
    const pieces = this.#select.all(key, key + PIECES - 1);
    if (pieces.length === 0 || !pieces.every((piece) => ArrayBuffer.isView(piece))) return undefined;
    const bytes = (pieces as Uint8Array[]).reduce(concatBytes);
    const length = readUint32(bytes, 0);
    if (checksumOf(bytes) !== checksum || length > MAX_RATIO * bytes.length) return undefined;
    const plain = inflate(bytes.subarray(HEADER_BYTES), length);
    return plain && readUtf8(plain, 0);
  }

  delete(number: number): void {
    // No text has such a number, and its key belongs to the next index.
    if (number > MAX_NUMBER) return;
    const key = this.#key(number);
    this.#delete.run(key, key + PIECES - 1);
  }

  clear(): void {
    deleteKeyed(this.owner.session, this.table, this.owner.id);
  }

  get isEmpty(): boolean {
    return this.#scalar(`SELECT 1 FROM ${this.table} WHERE key BETWEEN ? AND ?`) === undefined;
  }

  count(): number {
    return (
      this.#scalar(`SELECT count(*) FROM ${this.table} WHERE key BETWEEN ? AND ? AND key % ${PIECES} = 0`) ??
      0
    );
  }

  /** A number above all that are in use. */
  nextNumber(): number {
    const last = this.#scalar(`SELECT max(key) FROM ${this.table} WHERE key BETWEEN ? AND ?`);
    return last ? Math.floor((last - this.#key(0)) / PIECES) + 1 : 1;
  }

  #scalar(query: string): number | null | undefined {
    this.owner.beforeFileRead();
    return this.owner.session
      .statement<number | null>(query, 'value')
      .get(this.#key(0), this.#key(MAX_NUMBER) + PIECES - 1);
  }

  #key(number: number): number {
    return this.owner.id * KEYS_PER_INDEX + number * PIECES;
  }
}

/** Rows of just over half a page would each take a whole page. Smaller pieces fill the pages better. */
function pieceSize(length: number): number {
  const row = length + ROW_OVERHEAD;
  // SQLite fills the overflow pages of a longer row completely.
  if (row > PAGE_ROOM || PAGE_ROOM % row <= PAGE_ROOM * (1 - LEAST_PAGE_FILL)) return length;
  return Math.ceil(length / Math.min(Math.ceil(length / (PAGE_ROOM / PIECES - ROW_OVERHEAD)), PIECES));
}

function checksumOf(bytes: Uint8Array): number {
  return crc32(bytes) | 0 || 1;
}

/*
 * A row holds one compressed text:
 *
 *   0  u32  the length of the text in UTF-8, little-endian
 *   4       the text, as a raw DEFLATE stream
 *
 * Its checksum is not in the row. Whoever refers to the row keeps it, so an older version of the row fails it too.
 */
import { SpanliteError } from '../../errors.js';
import {
  allocateBytes,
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
/** DEFLATE shrinks nothing by more than this factor. It keeps a forged length from taking all memory. */
const MAX_RATIO = 1032;

/** Numbered, compressed texts of one index. */
export class TextTable {
  readonly #select: Statement<unknown>;
  readonly #journaled: Statement;
  readonly #plain: Statement;
  readonly #delete: Statement;

  constructor(
    private readonly owner: RowOwner,
    private readonly table: 'spanlite_blocks' | 'spanlite_payloads',
  ) {
    const { session } = owner;
    this.#select = session.statement(`SELECT bytes FROM ${table} WHERE key = ?`, 'value');
    this.#journaled = session.statement(
      `INSERT INTO ${table} (key, bytes) SELECT ?, ? WHERE true ON CONFLICT (key) DO UPDATE SET bytes = excluded.bytes`,
    );
    this.#plain = session.statement(`REPLACE INTO ${table} (key, bytes) VALUES (?, ?)`);
    this.#delete = session.statement(`DELETE FROM ${table} WHERE key = ?`);
  }

  /** Stores a text, and returns its checksum, which is never 0. */
  put(number: number, text: string): number {
    const plain = encodeUtf8(text);
    const compressed = deflate(plain);
    const bytes = allocateBytes(HEADER_BYTES + compressed.length);
    writeUint32(bytes, plain.length, 0);
    bytes.set(compressed, HEADER_BYTES);
    this.owner.session.journalForm(this.#journaled, this.#plain).run(this.#key(number), bytes);
    return checksumOf(bytes);
  }

  /** Returns undefined if the row is missing or damaged. */
  get(number: number, checksum: number): string | undefined {
    this.owner.beforeFileRead();
    const stored = this.#select.get(this.#key(number));
    if (!ArrayBuffer.isView(stored) || stored.byteLength <= HEADER_BYTES) return undefined;
    const bytes = stored as Uint8Array;
    const length = readUint32(bytes, 0);
    if (checksumOf(bytes) !== checksum || length > MAX_RATIO * bytes.length) return undefined;
    const plain = inflate(bytes.subarray(HEADER_BYTES), length);
    return plain && readUtf8(plain, 0);
  }

  delete(number: number): void {
    this.#delete.run(this.#key(number));
  }

  clear(): void {
    deleteKeyed(this.owner.session, this.table, this.owner.id);
  }

  get isEmpty(): boolean {
    return this.#scalar(`SELECT 1 FROM ${this.table} WHERE key BETWEEN ? AND ?`) === undefined;
  }

  count(): number {
    return this.#scalar(`SELECT count(*) FROM ${this.table} WHERE key BETWEEN ? AND ?`) ?? 0;
  }

  /** A number above all that are in use. */
  nextNumber(): number {
    const last = this.#scalar(`SELECT max(key) FROM ${this.table} WHERE key BETWEEN ? AND ?`);
    const number = (last ?? this.#key(0)) - this.#key(0) + 1;
    if (number < KEYS_PER_INDEX) return number;
    throw new SpanliteError(
      'LIMIT',
      'The index has used all numbers for large payloads. Copy it with copyTo().',
    );
  }

  #scalar(query: string): number | null | undefined {
    this.owner.beforeFileRead();
    return this.owner.session
      .statement<number | null>(query, 'value')
      .get(this.#key(0), this.#key(KEYS_PER_INDEX - 1));
  }

  #key(number: number): number {
    return this.owner.id * KEYS_PER_INDEX + number;
  }
}

function checksumOf(bytes: Uint8Array): number {
  return crc32(bytes) | 0 || 1;
}

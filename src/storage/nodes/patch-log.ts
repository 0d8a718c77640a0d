/*
 * The patch log says what each commit changed in the nodes of one index. It has two uses:
 *
 * - A small change to a node is appended as a patch, and the node's page is not written. A load applies the
 *   node's patches. This is physiological logging, or the delta chains of a Bw-tree.
 * - A reader that is some commits behind patches its cached nodes, and drops only those that were written whole.
 *
 * The log is a row of records, each `u32 node id, u16 length, bytes`. A record without bytes says that the node
 * was written whole or freed, which voids its earlier patches. Each commit ends with a record of node 0 that holds
 * the commit's stamp as an f64. As the log grows at its end, its oldest records are discarded, and a node that
 * still needs one of them is written whole. This is incremental checkpointing.
 *
 * The newest records are stored in the index's own row, which every commit writes anyway, after three u32: the offset at
 * which the log begins, their own offset, and their CRC-32 xor the first. What outgrows that row becomes a segment in
 * `spanlite_log`, after a u32 with its CRC-32.
 */
import { crc32, readUint32, writeUint32 } from '../../util/bytes.js';
import type { Statements } from '../sqlite/statement.js';
import { deleteKeyed, KEYS_PER_INDEX } from '../tables/catalog.js';

const HEADER_BYTES = 6;
const COMMIT_BYTES = HEADER_BYTES + 8;
const TAIL_HEADER_BYTES = 12;
/** Keeps the index's row within one page. */
const TAIL_BYTES = 3400;
/** A longer blob takes new memory at each step on its way into the file. */
const SEGMENT_BYTES = 32_000;
const NODE_OVERHEAD_BYTES = 120;
/** Each patched node takes memory in every process that reads the log. */
const MAX_PATCHED_NODES = 32_768;
/** A log that has moved on by this many times its limit is emptied and starts again, so offsets stay small. */
const MAX_LAPS = 200;
const MAX_SPARE_BYTES = 2 ** 19;

const NO_BYTES = new Uint8Array(0);
const tail = new Uint8Array(TAIL_HEADER_BYTES + TAIL_BYTES);
const segment = new Uint8Array(4 + SEGMENT_BYTES);
const tailHeader = new Uint32Array(tail.buffer, 0, 3);

export class PatchLog {
  /** The offsets of the oldest record, of the first that is in no segment, and of the end. */
  #start = 0;
  #segmented = 0;
  #end = 0;
  /** The CRC of the records from `#segmented` up to `#summed`, so that a commit sums only its own. */
  #sum = 0;
  #summed = 0;
  /** The log from offset `#base` on. */
  #bytes = NO_BYTES;
  #view = new DataView(NO_BYTES.buffer);
  #base = 0;
  /** For each patched node: the total length of its patches, and then the offset of each of their records. */
  readonly #patches = new Map<number, number[]>();

  constructor(
    private readonly sql: Statements,
    private readonly index: { readonly id: number },
  ) {}

  get isEmpty(): boolean {
    return this.#end === this.#start;
  }

  /** The memory that it takes. */
  get byteSize(): number {
    return this.#bytes.length + NODE_OVERHEAD_BYTES * this.#patches.size;
  }

  patchBytesOf(id: number): number {
    return this.#patches.get(id)?.[0] ?? 0;
  }

  /** Oldest first. The views last until the log next changes. */
  patchesOf(id: number): Uint8Array[] | undefined {
    return this.#patches
      .get(id)
      ?.slice(1)
      .map((at) => this.#bodyAt(at));
  }

  /** Without a patch, records that the node was written whole or freed. */
  add(id: number, patch: Uint8Array = NO_BYTES): void {
    const at = this.#addRecord(id, patch.length);
    this.#bytes.set(patch, at + HEADER_BYTES - this.#base);
    this.#note(id, at, patch.length);
  }

  /**
   * If the log exceeds `slack` times its limits, discards the oldest records until `limit` bytes are left.
   * `writeWhole` must store a node with its patches.
   */
  trim(limit: number, slack: number, writeWhole: (id: number) => void): void {
    const before = this.#start;
    const restarts = before > MAX_LAPS * limit;
    if (!restarts && this.#end - before <= limit * slack && this.#patches.size <= MAX_PATCHED_NODES * slack)
      return;
    const { start, needy } = this.#findExcess(restarts ? 0 : limit);
    // In key order, SQLite reads each inner page of its table once.
    for (const id of needy.sort((a, b) => a - b)) {
      writeWhole(id);
      this.add(id);
    }
    this.#start = start;
    if (restarts) return this.clear();
    const hasPassedSegment = Math.floor(before / TAIL_BYTES) < Math.floor(this.#start / TAIL_BYTES);
    if (before < this.#segmented && (hasPassedSegment || this.#start >= this.#segmented))
      deleteKeyed(this.sql, 'spanlite_log', this.index.id, this.#start);
    if (this.#start > this.#segmented) this.#beginTail(this.#start);
  }

  /** Ends the records of a commit. Returns what the index's row must hold, as a view that the next call overwrites. */
  commit(stamp: number): Uint8Array {
    const at = this.#addRecord(0, 8);
    this.#view.setFloat64(at + HEADER_BYTES - this.#base, stamp, true);
    while (this.#end - this.#segmented > TAIL_BYTES) this.#storeSegment();
    tailHeader[0] = this.#start;
    tailHeader[1] = this.#segmented;
    tailHeader[2] = this.#sumUpTo(this.#end) ^ this.#start;
    tail.set(this.#between(this.#segmented, this.#end), TAIL_HEADER_BYTES);
    return tail.subarray(0, TAIL_HEADER_BYTES + this.#end - this.#segmented);
  }

  /**
   * Reads up to the end that the index's row holds, and calls `changed` with the node and patch of each new record.
   * Returns false if the stored log does not continue this one, or is damaged. Then `forget` must follow.
   */
  readOn(inRow: Uint8Array, changed: (id: number, patch: Uint8Array) => void): boolean {
    const follows = !this.isEmpty;
    if (inRow.length < TAIL_HEADER_BYTES) return !follows;
    const [start, segmented, sum] = new Uint32Array(
      Uint8Array.from(inRow.subarray(0, TAIL_HEADER_BYTES)).buffer,
    );
    const newest = inRow.subarray(TAIL_HEADER_BYTES);
    if (sum !== (this.#checksum(newest, segmented) ^ start) >>> 0) return false;
    if (!follows) this.#base = this.#start = this.#end = start;
    const known = this.#end;
    const from = follows ? known - COMMIT_BYTES : start;
    const end = segmented + newest.length;
    const segments = from >= start && known <= end && this.#readSegments(from, segmented);
    if (!segments) return false;

    const stamp = follows && this.#view.getFloat64(known - 8 - this.#base, true);
    this.#start = Math.max(start, this.#start);
    this.#reserve(end);
    this.#end = end;
    let next = end;
    for (const part of [newest, ...segments]) {
      const skipped = Math.max(from - (next -= part.length), 0);
      if (skipped < part.length) this.#bytes.set(part.subarray(skipped), next + skipped - this.#base);
    }
    // Stamps are never reused, so a log that has our last one in its place has all that came before it.
    if (follows && this.#view.getFloat64(known - 8 - this.#base, true) !== stamp) return false;
    this.#beginTail(segmented);
    return this.#noteFrom(known, follows ? changed : undefined);
  }

  /** Empties the log, in the file too. */
  clear(): void {
    deleteKeyed(this.sql, 'spanlite_log', this.index.id);
    this.forget();
  }

  forget(): void {
    this.#base = this.#start = this.#end = 0;
    this.#beginTail(0);
    this.#use(NO_BYTES);
    this.#patches.clear();
  }

  /** Returns where the log must start to be within its limits, and the nodes that need a record before that. */
  #findExcess(limit: number): { start: number; needy: number[] } {
    const needy: number[] = [];
    let start = this.#start;
    for (; start < this.#end; start += HEADER_BYTES + this.#lengthAt(start)) {
      // Writing a node whole adds a record.
      const length = this.#end - start + needy.length * HEADER_BYTES;
      if (length <= limit && this.#patches.size - needy.length <= MAX_PATCHED_NODES) break;
      const id = this.#idAt(start);
      if (this.#patches.get(id)?.[1] === start) needy.push(id);
    }
    return { start, needy };
  }

  #idAt(at: number): number {
    return this.#view.getUint32(at - this.#base, true);
  }

  #lengthAt(at: number): number {
    return this.#view.getUint16(at + 4 - this.#base, true);
  }

  #bodyAt(at: number): Uint8Array {
    return this.#between(at + HEADER_BYTES, at + HEADER_BYTES + this.#lengthAt(at));
  }

  #between(from: number, to: number): Uint8Array {
    return this.#bytes.subarray(from - this.#base, to - this.#base);
  }

  /** Returns whether the records fill the rest of the log exactly. */
  #noteFrom(offset: number, changed?: (id: number, patch: Uint8Array) => void): boolean {
    const view = this.#view;
    const base = this.#base;
    let at = offset;
    // A new process runs this before it is compiled, when each call is expensive.
    for (const last = this.#end - HEADER_BYTES; at <= last;) {
      const id = view.getUint32(at - base, true);
      const length = view.getUint16(at + 4 - base, true);
      if (id !== 0) {
        this.#note(id, at, length);
        changed?.(id, this.#bodyAt(at));
      }
      at += HEADER_BYTES + length;
    }
    return at === this.#end;
  }

  #note(id: number, at: number, length: number): void {
    const patches = this.#patches.get(id);
    if (length === 0) {
      this.#patches.delete(id);
    } else if (patches) {
      patches[0] += length;
      patches.push(at);
    } else {
      this.#patches.set(id, [length, at]);
    }
  }

  /** Returns the record's offset. */
  #addRecord(id: number, length: number): number {
    const at = this.#end;
    this.#reserve(at + HEADER_BYTES + length);
    this.#end += HEADER_BYTES + length;
    this.#view.setUint32(at - this.#base, id, true);
    this.#view.setUint16(at + 4 - this.#base, length, true);
    return at;
  }

  /** Makes room up to an offset. New memory costs far more than a move within the old. */
  #reserve(end: number): void {
    if (end - this.#base <= this.#bytes.length) return;
    const kept = this.#between(this.#start, this.#end);
    const needed = end - this.#start;
    if (needed * 1.1 > this.#bytes.length)
      this.#use(new Uint8Array(needed + Math.min(needed, MAX_SPARE_BYTES + (needed >> 3))));
    this.#bytes.set(kept);
    this.#base = this.#start;
  }

  #use(bytes: Uint8Array<ArrayBuffer>): void {
    this.#bytes = bytes;
    this.#view = new DataView(bytes.buffer);
  }

  #storeSegment(): void {
    const end = Math.min(this.#end, this.#segmented + SEGMENT_BYTES);
    const records = this.#between(this.#segmented, end);
    writeUint32(segment, this.#sumUpTo(end), 0);
    segment.set(records, 4);
    // With a SELECT, SQLite keeps a statement journal, so a full disk undoes the statement and not the transaction.
    this.sql
      .statement('INSERT INTO spanlite_log (key, bytes) SELECT ?, ?')
      .run(this.index.id * KEYS_PER_INDEX + end, segment.subarray(0, 4 + records.length));
    this.#beginTail(end);
  }

  /** The records of the segments from an offset on, newest first, or undefined if one is damaged or missing. */
  #readSegments(from: number, segmented: number): Uint8Array[] | undefined {
    if (from >= segmented) return [];
    const base = this.index.id * KEYS_PER_INDEX;
    const select = this.sql.statement<unknown>(
      'SELECT bytes FROM spanlite_log WHERE key > ? AND key <= ? ORDER BY key DESC',
      'value',
    );
    const parts: Uint8Array[] = [];
    let start = segmented;
    for (const stored of select.all(base + from, base + segmented)) {
      if (!ArrayBuffer.isView(stored) || stored.byteLength < 4) return undefined;
      const records = (stored as Uint8Array).subarray(4);
      start -= records.length;
      if (readUint32(stored as Uint8Array, 0) !== this.#checksum(records, start)) return undefined;
      parts.push(records);
    }
    return start <= from ? parts : undefined;
  }

  #beginTail(at: number): void {
    this.#segmented = this.#summed = at;
  }

  /** The CRC of the records from `#segmented` up to an offset. */
  #sumUpTo(end: number): number {
    const records = this.#between(this.#summed, end);
    if (this.#summed === this.#segmented) this.#sum = this.#checksum(records, this.#segmented);
    else this.#sum = crc32(records, this.#sum);
    this.#summed = end;
    return this.#sum;
  }

  /** The seed makes records fail their check in any other place. */
  #checksum(records: Uint8Array, at: number): number {
    const seed = (Math.imul(this.index.id, 0x9e3779b1) ^ at) >>> 0;
    // zlib starts afresh when it is given no bytes.
    return records.length > 0 ? crc32(records, seed) : seed;
  }
}

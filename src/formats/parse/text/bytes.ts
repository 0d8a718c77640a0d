import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { GZheader, Z_BUF_ERROR, Z_NO_FLUSH, Z_OK, Z_STREAM_END, ZStream } from 'pako';
import { zlibInflate, zlibInflateGetHeader, zlibInflateInit2, zlibInflateReset } from 'pako';
import { InputError } from '../../faults.js';
import { dataFileIn } from '../archive/contents.js';
import { type Folder, openPart, type Part } from '../archive/parts.js';
import { filesIn } from '../archive/zip.js';
import { whenReady } from './when-ready.js';

const CHUNK_BYTES = 2 ** 16;
const STANDARD_INPUT = 0;
/** zlib's code for a 32 KiB window inside a gzip wrapper. */
const GZIP_WINDOW = 15 + 16;
const SIGNATURE_BYTES = 512;
/** How a zip archive begins: with a file, or with its end if it is empty. */
export const ZIP_STARTS = ['PK\x03\x04', 'PK\x05\x06'];

/** A file or standard input, read synchronously. It unpacks gzip, and a zip archive that holds one file of data. */
export class ByteSource {
  readonly name: string;
  /** Undefined for a pipe. */
  readonly size: number | undefined;
  /** The name in lower case and without `.gz`. */
  readonly plainName: string;
  /** What the bytes were unpacked from. */
  readonly wrapper: 'gzip' | 'a zip archive' | undefined;
  /** The files of a zip archive that is a workbook, a KMZ or Shapefiles. */
  readonly archive: Folder | undefined;
  /** The first bytes after unpacking, as Latin-1. */
  readonly start: string;
  /** All the bytes after unpacking. They can be read once. */
  readonly chunks: Generator<Buffer>;
  /** For progress. A reader that opens the path itself keeps it up to date. */
  bytesRead = 0;
  /** What `close` also does, such as closing companion files. */
  readonly onClose: (() => void)[] = [];
  #descriptor: number | undefined;

  constructor(readonly path: string) {
    this.name = path === '-' ? 'standard input' : path;
    try {
      this.#descriptor = path === '-' ? STANDARD_INPUT : openSync(path, 'r');
      const stats = fstatSync(this.#descriptor);
      this.size = stats.isFile() ? stats.size : undefined;
    } catch (error) {
      throw this.#unreadable(error);
    }
    try {
      let content = withStart(this.#raw());
      if (path !== '-' && this.size !== undefined && ZIP_STARTS.includes(content.start.slice(0, 4))) {
        const archive = filesIn(openPart(path, this));
        const member = dataFileIn(archive, path);
        if (!member) this.archive = archive;
        else
          [content, this.name, this.wrapper] = [withStart(this.unzip(member)), member.file, 'a zip archive'];
      }
      if (content.start.startsWith('\x1f\x8b')) {
        content = withStart(this.#gunzip(content.chunks));
        this.wrapper ??= 'gzip';
      }
      ({ start: this.start, chunks: this.chunks } = content);
    } catch (error) {
      this.close();
      throw error;
    }
    this.plainName = this.name.toLowerCase().replace(/\.(gz|bgz|gzip)$/, '');
  }

  close(): void {
    for (const close of this.onClose.splice(0)) close();
    if (this.#descriptor !== undefined && this.path !== '-') closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }

  *#raw(): Generator<Buffer> {
    for (;;) {
      const descriptor = this.#descriptor;
      if (descriptor === undefined) throw new InputError({ file: this.name }, 'It was closed.', 'CLOSED');
      const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
      let length = 0;
      try {
        length = whenReady(() => readSync(descriptor, buffer));
      } catch (error) {
        // Windows reports the end of a pipe as an error.
        if ((error as NodeJS.ErrnoException).code !== 'EOF') throw this.#unreadable(error);
      }
      if (length === 0) return;
      this.bytesRead += length;
      yield buffer.subarray(0, length);
    }
  }

  /** Streams a file of the archive, and counts its progress as that of the whole. */
  *unzip(member: Part): Generator<Buffer> {
    let position = 0;
    for (const chunk of member.chunks(0)) {
      this.bytesRead = Math.round(((position += chunk.length) / member.size) * (this.size ?? 0));
      yield chunk;
    }
  }

  /** Node's zlib streams only through the event loop, which does not turn inside a transaction. */
  *#gunzip(packed: Iterable<Buffer>): Generator<Buffer> {
    const damaged = (detail: string): InputError =>
      new InputError({ file: this.name }, `The gzip data is ${detail}. Get the file again.`);
    const stream = new ZStream();
    zlibInflateInit2(stream, GZIP_WINDOW);
    let header = new GZheader();
    zlibInflateGetHeader(stream, header);
    let betweenMembers = false;
    for (const input of packed) {
      Object.assign(stream, { input, next_in: 0, avail_in: input.length });
      do {
        if (betweenMembers) {
          // Tape and block tools pad with zeros.
          for (; stream.avail_in > 0 && input[stream.next_in] === 0; stream.next_in++) stream.avail_in--;
          if (stream.avail_in === 0) break;
          zlibInflateReset(stream);
          zlibInflateGetHeader(stream, (header = new GZheader()));
        }
        const output = Buffer.allocUnsafe(CHUNK_BYTES);
        Object.assign(stream, { output, next_out: 0, avail_out: output.length });
        const status = zlibInflate(stream, Z_NO_FLUSH);
        betweenMembers = status === Z_STREAM_END;
        if (!betweenMembers && status !== Z_OK && status !== Z_BUF_ERROR)
          throw damaged(`damaged (${stream.msg})`);
        if (stream.next_out > 0) yield output.subarray(0, stream.next_out);
      } while (stream.avail_in > 0 || stream.avail_out === 0);
    }
    if (!betweenMembers) throw damaged('cut short');
    // Each block of bgzip is a whole gzip member with the extra field BC, and an empty one ends the file.
    const isBlock = header.extra?.[0] === 0x42 && header.extra[1] === 0x43;
    if (isBlock && stream.total_out > 0)
      throw damaged('cut short: the end-of-file block of bgzip is missing');
  }

  #unreadable(error: unknown): InputError {
    const { code, message } = error as NodeJS.ErrnoException;
    const place = { file: this.name };
    if (code === 'ENOENT')
      return new InputError(place, 'There is no such file. Check the path.', 'NOT_FOUND');
    if (code === 'EISDIR') return new InputError(place, 'This is a folder. Name a file in it.', 'IO');
    return new InputError(place, `It cannot be read (${message}).`, 'IO');
  }
}

/** Returns the first bytes as text, and the whole stream again with those bytes in its first chunk. */
function withStart(source: Generator<Buffer>): { start: string; chunks: Generator<Buffer> } {
  let first = Buffer.alloc(0);
  while (first.length < SIGNATURE_BYTES) {
    const step = source.next();
    if (step.done) break;
    first = Buffer.concat([first, step.value]);
  }
  function* chunks(): Generator<Buffer> {
    yield first;
    yield* source;
  }
  return { start: first.toString('latin1', 0, SIGNATURE_BYTES), chunks: chunks() };
}

// The parts of a format that consists of several files, in a folder or in a zip archive.
import { closeSync, fstatSync, openSync, readdirSync, readSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../../faults.js';

const CHUNK_BYTES = 2 ** 16;

/** One file. */
export interface Part {
  /** Its name in messages. */
  file: string;
  size: number;
  /** Its size on the disk, so before unpacking. */
  storedSize: number;
  /** Whether `chunks` can begin anywhere without reading what lies before. */
  seeks: boolean;
  chunks(from: number): Generator<Buffer>;
}

/** Files by name. Each is opened when it is asked for. */
export type Folder = Map<string, () => Part>;

/** Closes the files that were opened for it. */
interface Owner {
  onClose: (() => void)[];
}

/** The files that differ from `path` only in their extension. They are closed with `owner`. */
export function filesBeside(path: string, owner: Owner): Folder {
  const stem = stemOf(basename(path)).toLowerCase();
  const names = attempt(path, () => readdirSync(dirname(path)));
  return new Map(
    names
      .filter((name) => stemOf(name).toLowerCase() === stem)
      .map((name) => [name, () => openPart(join(dirname(path), name), owner)]),
  );
}

export function stemOf(name: string): string {
  return name.replace(/\.[^./]*$/, '');
}

export function openPart(file: string, owner: Owner): Part {
  const descriptor = attempt(file, () => openSync(file, 'r'));
  let isOpen = true;
  owner.onClose.push(() => {
    isOpen = false;
    closeSync(descriptor);
  });
  const { size } = fstatSync(descriptor);
  return {
    file,
    size,
    storedSize: size,
    seeks: true,
    *chunks(from) {
      for (let position = from; ;) {
        if (!isOpen) throw new InputError({ file }, 'It was closed.', 'CLOSED');
        const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
        const length = attempt(file, () => readSync(descriptor, chunk, 0, CHUNK_BYTES, position));
        if (length === 0) return;
        position += length;
        yield chunk.subarray(0, length);
      }
    },
  };
}

/** Reads ranges of a part. Reading from front to back is fastest. It holds one chunk at a time. */
export class PartReader {
  #chunks: Iterator<Buffer> | undefined;
  #chunk: Buffer = Buffer.alloc(0);
  /** Where the chunk begins in the part. */
  #start = 0;

  constructor(readonly part: Part) {}

  read(position: number, length: number): Buffer {
    const end = position + length;
    if (end > this.part.size) throw this.cutShort(end);
    const isAhead = position > this.#start + this.#chunk.length;
    if (!this.#chunks || position < this.#start || (isAhead && this.part.seeks)) {
      this.#chunks = this.part.chunks(position);
      [this.#start, this.#chunk] = [position, Buffer.alloc(0)];
    }
    const pieces: Buffer[] = [];
    for (;;) {
      const piece = this.#chunk.subarray(Math.max(position - this.#start, 0), end - this.#start);
      if (piece.length === length) return piece;
      if (piece.length > 0) pieces.push(piece);
      if (this.#start + this.#chunk.length >= end) return Buffer.concat(pieces);
      const step = this.#chunks.next();
      if (step.done) throw this.cutShort(end);
      this.#start += this.#chunk.length;
      this.#chunk = step.value;
    }
  }

  /** Reads to the end, where a zip checks its checksum. */
  finish(): void {
    while (this.#chunks && !this.#chunks.next().done);
  }

  cutShort(needed: number): InputError {
    const { file, size } = this.part;
    return new InputError(
      { file },
      `It is cut short: it has ${size} bytes and needs ${needed}. Get the file again.`,
    );
  }
}

function attempt<T>(file: string, call: () => T): T {
  try {
    return call();
  } catch (error) {
    throw new InputError({ file }, `It cannot be read (${(error as Error).message}).`, 'IO');
  }
}

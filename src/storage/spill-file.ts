import { randomUUID } from 'node:crypto';
import { closeSync, lstatSync, openSync, readSync, rmSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { translate } from './driver-errors.js';

/**
 * Scratch space for an external sort, used only under the write lock.
 *
 * It lies beside the database, because the system's temporary folder is often memory. It loses its name as
 * soon as it is open, so a crash frees it.
 */
export class SpillFile {
  #path: string;
  #descriptor: number | undefined;
  #size = 0;

  constructor(databasePath: string | undefined) {
    this.#path = databasePath ? `${databasePath}-spill` : join(tmpdir(), `spanlite-${randomUUID()}`);
  }

  /** Appends the bytes and gives their position. */
  append(data: ArrayBufferView): number {
    const position = this.#size;
    this.#transfer(writeSync, data, position);
    this.#size += data.byteLength;
    return position;
  }

  read(into: ArrayBufferView, position: number): void {
    this.#transfer(readSync, into, position);
  }

  close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }

  #transfer(
    move: (descriptor: number, data: Uint8Array, offset: number, length: number, position: number) => number,
    view: ArrayBufferView,
    position: number,
  ): void {
    const bytes = new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
    try {
      this.#descriptor ??= this.#open();
      for (let done = 0; done < bytes.length;) {
        const moved = move(this.#descriptor, bytes, done, bytes.length - done, position + done);
        if (moved === 0) throw new Error('the temporary file ended early');
        done += moved;
      }
    } catch (error) {
      throw translate(error, this.#path);
    }
  }

  #open(): number {
    // A crash between opening and unlinking leaves an empty file. Any other file of that name is not ours.
    const found = lstatSync(this.#path, { throwIfNoEntry: false });
    if (found?.isFile() && found.size === 0) rmSync(this.#path);
    else if (found) this.#path += `-${randomUUID()}`;
    const descriptor = openSync(this.#path, 'wx+', 0o600);
    rmSync(this.#path);
    return descriptor;
  }
}

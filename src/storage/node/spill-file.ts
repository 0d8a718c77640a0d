import { closeSync, openSync, readSync, rmSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { SpillFile } from '../spill-file.js';
import { driverCode, translate } from '../sqlite/driver-errors.js';
import { removeLeftover, spillPathOf } from './spill-path.js';

/**
 * The file is beside the database if that folder can be written, because the system's temporary folder is often in
 * memory. It is unlinked as soon as it is open, so a crash frees it.
 */
export class TemporaryFile implements SpillFile {
  #path: string;
  #descriptor: number | undefined;
  #size = 0;

  constructor(databasePath: string | undefined) {
    this.#path = databasePath ? spillPathOf(databasePath) : temporaryPath();
  }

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
    let descriptor: number;
    try {
      removeLeftover(this.#path);
      descriptor = openSync(this.#path, 'wx+', 0o600);
    } catch (error) {
      const code = driverCode(error);
      if (code === 'EEXIST') this.#path += `-${crypto.randomUUID()}`;
      else if (code === 'EACCES' || code === 'EPERM' || code === 'EROFS') this.#path = temporaryPath();
      else throw error;
      descriptor = openSync(this.#path, 'wx+', 0o600);
    }
    // A process that is opening the database may have removed it already.
    rmSync(this.#path, { force: true });
    return descriptor;
  }
}

function temporaryPath(): string {
  return join(tmpdir(), `spanlite-${crypto.randomUUID()}`);
}

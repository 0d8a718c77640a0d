/*
 * Asking SQLite whether a file has changed takes and releases a lock, which costs several times as much as a warm
 * query. Every commit in WAL mode rewrites the header of the `-shm` file (https://sqlite.org/walformat.html, section
 * 2.1). Reading that header costs a third as much as asking.
 *
 * Closing any descriptor of that file would drop the locks that this process holds on it. So we close ours only after
 * the file has been deleted. We open it only in the main thread, because Node closes a worker's descriptors when the
 * worker ends.
 */
import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import type { CommitWatch } from '../sqlite/connection.js';
import type { OpenFile } from './connect.js';
import { scalar } from '../sqlite/driver.js';

const HEADER_WORDS = 12;
/** A process that asks only a few times should not pay for a descriptor. */
const FIRST_WATCHED_CALL = 20;
/** Files that others keep open leave their descriptors behind. With this many, further files are not watched. */
const MAX_DESCRIPTORS = 32;

const descriptors = new Map<string, { number: number; users: number }>();

/** Only for a connection of our own, whose journal mode cannot change. */
export class ShmWatch implements CommitWatch {
  readonly #header = new Int32Array(HEADER_WORDS);
  #last = new Int32Array(HEADER_WORDS);
  #descriptor: { number: number; users: number } | undefined;
  #calls = 0;

  constructor(private readonly connection: OpenFile) {}

  look(): object | undefined {
    if (!this.#descriptor && (++this.#calls !== FIRST_WATCHED_CALL || !this.#open())) return undefined;
    const header = this.#header;
    try {
      if (readSync(this.#descriptor?.number ?? -1, header, 0, header.byteLength, 0) < header.byteLength)
        return;
    } catch {
      return undefined;
    }
    for (let i = 0; i < HEADER_WORDS; i++)
      if (header[i] !== this.#last[i]) return (this.#last = header.slice());
    return this.#last;
  }

  close(): void {
    if (this.#descriptor) this.#descriptor.users--;
    this.#descriptor = undefined;
    closeDeleted();
  }

  #open(): boolean {
    const { db, path, shared, exclusive } = this.connection;
    // Elsewhere, a read need not see what others wrote through a memory map.
    if (path === undefined || shared || exclusive || !['linux', 'darwin'].includes(process.platform))
      return false;
    try {
      if (!process.getBuiltinModule('node:worker_threads').isMainThread) return false;
      if (scalar(db, 'PRAGMA journal_mode') !== 'wal') return false;
      closeDeleted();
      const { dev, ino } = statSync(`${path}-shm`, { bigint: true });
      const key = `${dev} ${ino}`;
      if (!descriptors.has(key) && descriptors.size < MAX_DESCRIPTORS)
        descriptors.set(key, { number: openSync(`${path}-shm`, 'r'), users: 0 });
      this.#descriptor = descriptors.get(key);
    } catch {
      // Without the watch, the store asks SQLite.
    }
    if (this.#descriptor) this.#descriptor.users++;
    return this.#descriptor !== undefined;
  }
}

function closeDeleted(): void {
  for (const [key, { number, users }] of descriptors) {
    if (users > 0 || fstatSync(number).nlink > 0) continue;
    closeSync(number);
    descriptors.delete(key);
  }
}

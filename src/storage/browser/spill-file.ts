/*
 * A browser opens its files only asynchronously, and a load is synchronous. SQLite's file systems have solved that,
 * so scratch space is a table in a temporary database, attached to the application's handle. SQLite gives it a file
 * when it outgrows a small cache, and deletes that file when it is detached.
 */
import { SpanliteError } from '../../errors.js';
import { bytesOf } from '../../util/bytes.js';
import type { SpillFile } from '../spill-file.js';
import { type Driver, scalar } from '../sqlite/driver.js';
import { translateFrom } from '../sqlite/driver-errors.js';

const BLOCK_BYTES = 2 ** 15;

/** Where the full blocks of a spill file are kept. */
interface Blocks {
  add(block: Uint8Array): void;
  at(index: number): Uint8Array;
  clear(): void;
}

/** The scratch space of all stores on one handle. */
export class Scratch {
  #stores = 0;
  #isAttached = false;
  #files = 0;
  readonly #openFiles = new Set<number>();

  constructor(private readonly db: Driver) {}

  /** Call it when a store opens. A database that is in memory, or read-only, keeps its scratch space in memory. */
  retain(hasFiles: boolean): void {
    if (hasFiles) this.#isAttached ||= this.#attach();
    this.#stores++;
  }

  /** Call it when a store closes. */
  release(): void {
    if (--this.#stores > 0 || !this.#isAttached) return;
    // It cannot be detached inside a transaction that has used it. It then stays for the next store.
    this.#isAttached = !this.#attempt('DETACH spanlite_scratch');
  }

  spillFile(): SpillFile {
    return new BlockFile(this.#isAttached ? this.#blocksInTable() : blocksInMemory());
  }

  #attach(): boolean {
    const { db } = this;
    // Changing `temp_store` would drop the application's temporary tables, and fails inside a transaction.
    const mayChange = !db.inTransaction && !scalar(db, 'SELECT count(*) FROM temp.sqlite_master');
    const tempStore = scalar(db, 'PRAGMA temp_store');
    if (mayChange) db.exec('PRAGMA temp_store = FILE');
    const isAttached = this.#attempt("ATTACH '' AS spanlite_scratch");
    if (mayChange) db.exec(`PRAGMA temp_store = ${Number(tempStore)}`);
    if (!isAttached) return false;
    const isWritable = this.#attempt(`
      PRAGMA spanlite_scratch.journal_mode = MEMORY;
      PRAGMA spanlite_scratch.auto_vacuum = FULL;
      PRAGMA spanlite_scratch.cache_size = -2048;
      ${CREATE_TABLE}`);
    return isWritable || !this.#attempt('DETACH spanlite_scratch');
  }

  #blocksInTable(): Blocks {
    const { db } = this;
    const file = ++this.#files;
    let count = 0;
    this.#openFiles.add(file);
    const query = (sql: string, ...parameters: unknown[]): unknown => {
      try {
        return db.prepare(sql, 'value').get(...parameters);
      } catch (error) {
        throw translateFrom(db, error);
      }
    };
    return {
      add(block) {
        // The transaction in which the store was opened may have been rolled back.
        if (count === 0) query(CREATE_TABLE);
        query('INSERT INTO spanlite_scratch.spanlite_spill VALUES ((? << 32) + ?, ?)', file, count++, block);
      },
      at(index) {
        const block = query(
          'SELECT bytes FROM spanlite_scratch.spanlite_spill WHERE key = (? << 32) + ?',
          file,
          index,
        );
        if (block) return block as Uint8Array;
        throw new SpanliteError(
          'ABORTED',
          'The application rolled back a transaction that held data of this call.',
        );
      },
      clear: () => {
        this.#openFiles.delete(file);
        // This also deletes blocks that a rollback has brought back.
        const others = [...this.#openFiles].join();
        const condition = others && `WHERE key >> 32 NOT IN (${others})`;
        if (count > 0) this.#attempt(`DELETE FROM spanlite_scratch.spanlite_spill ${condition}`);
      },
    };
  }

  #attempt(sql: string): boolean {
    try {
      this.db.exec(sql);
      return true;
    } catch {
      return false;
    }
  }
}

const CREATE_TABLE =
  'CREATE TABLE IF NOT EXISTS spanlite_scratch.spanlite_spill (key INTEGER PRIMARY KEY, bytes BLOB NOT NULL)';

function blocksInMemory(): Blocks {
  let blocks: Uint8Array[] = [];
  return {
    add: (block) => void blocks.push(block.slice()),
    at: (index) => blocks[index],
    clear: () => void (blocks = []),
  };
}

/** A file that is stored in blocks of one size. The last block stays in memory until it is full. */
class BlockFile implements SpillFile {
  #tail: Uint8Array | undefined;
  #size = 0;

  constructor(private readonly blocks: Blocks) {}

  append(data: ArrayBufferView): number {
    const position = this.#size;
    const tail = (this.#tail ??= new Uint8Array(BLOCK_BYTES));
    for (let rest = bytesOf(data); rest.length > 0;) {
      const part = rest.subarray(0, BLOCK_BYTES - (this.#size % BLOCK_BYTES));
      tail.set(part, this.#size % BLOCK_BYTES);
      this.#size += part.length;
      if (this.#size % BLOCK_BYTES === 0) this.blocks.add(tail);
      rest = rest.subarray(part.length);
    }
    return position;
  }

  read(into: ArrayBufferView, position: number): void {
    const fullBlocks = Math.floor(this.#size / BLOCK_BYTES);
    for (let rest = bytesOf(into); rest.length > 0;) {
      const index = Math.floor(position / BLOCK_BYTES);
      const block = index < fullBlocks ? this.blocks.at(index) : (this.#tail as Uint8Array);
      const part = block.subarray(position % BLOCK_BYTES, (position % BLOCK_BYTES) + rest.length);
      rest.set(part);
      position += part.length;
      rest = rest.subarray(part.length);
    }
  }

  close(): void {
    this.blocks.clear();
  }
}

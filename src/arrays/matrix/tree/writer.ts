import { RunCursor } from './lookup.js';
import type { StoredMatrix } from './node.js';
import { cut, type Run } from './run.js';
import { splice } from './splice.js';

/** How much goes into the tree at once. It bounds the memory of every long write. */
export const BATCH_BYTES = 2 ** 19;
/** Rewriting this many cells costs less than descending the tree again. */
const BRIDGED_CELLS = 256;

/** Writes runs, including empty ones, in the order of their cells. The cells between them stay as they are. */
export class Writer {
  #runs: Run[] = [];
  #bytes = 0;
  #start = 0;
  #end = 0;

  constructor(private readonly matrix: StoredMatrix) {}

  put(run: Run): void {
    if (this.#start < this.#end && this.#end < run.start) this.#bridge(run.start);
    if (this.#bytes >= BATCH_BYTES || this.#end < run.start) this.flush();
    if (this.#start === this.#end) this.#start = run.start;
    this.#add(run);
  }

  /** Puts the cells of `source` from `from` up to `to` at `start`. */
  copy(source: RunCursor, from: number, to: number, start: number): void {
    for (let at = from; at < to;) {
      const run = source.at(at);
      const end = Math.min(run.end, to);
      this.put(cut(run, at, end, start + (at - from)));
      at = end;
    }
  }

  /** Must follow the last `put`. */
  flush(): void {
    if (this.#start === this.#end) return;
    splice(this.matrix, this.#start, this.#end, this.#runs);
    this.matrix.nodes.settle();
    this.#runs = [];
    this.#bytes = 0;
    this.#start = this.#end;
  }

  /** Extends the batch by the stored cells up to `end`, if they are few. */
  #bridge(end: number): void {
    if (end - this.#end > BRIDGED_CELLS) return;
    const cursor = new RunCursor(this.matrix);
    while (this.#end < end && this.#bytes < BATCH_BYTES) {
      const run = cursor.at(this.#end);
      this.#add(cut(run, this.#end, Math.min(run.end, end)));
    }
  }

  #add(run: Run): void {
    this.#end = run.end;
    if (run.type === 'empty') return;
    this.#runs.push(run);
    this.#bytes += run.bytes;
  }
}

export function writeRuns(matrix: StoredMatrix, runs: Iterable<Run>): void {
  const writer = new Writer(matrix);
  for (const run of runs) writer.put(run);
  writer.flush();
}

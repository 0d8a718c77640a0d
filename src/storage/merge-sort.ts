import { Heap } from '../util/heap.js';
import type { SpillFile } from './spill-file.js';
import { compareTuples, TupleFile, Tuples } from './tuples.js';

/** The most runs that are merged at once. */
const FAN_IN = 512;

/** Reads one whole tuple. */
type Take = (tuples: Tuples) => void;

/** An external merge sort of tuples by their first value. Equal ones keep their order. */
export class MergeSort {
  #batch = new Tuples();
  #starts: number[] = [];
  #runs: TupleFile[] = [];

  constructor(
    private readonly file: SpillFile,
    private readonly memoryBytes: number,
  ) {}

  /** Returns the buffer to which the caller must add one tuple. */
  next(): Tuples {
    if (this.#batch.length > this.memoryBytes) this.#endRun();
    this.#starts.push(this.#batch.length);
    return this.#batch;
  }

  /** Calls `take` for each tuple, in order. Call it once. */
  drain(take: Take): void {
    if (this.#runs.length === 0) return this.#sortBatch(take);
    this.#endRun();
    this.#batch = new Tuples();
    while (this.#runs.length > FAN_IN) {
      const shorter = this.#runs;
      this.#runs = [];
      while (shorter.length > 0) this.#addRun((copy) => merge(shorter.splice(0, FAN_IN), copy));
    }
    merge(this.#runs, take);
  }

  #sortBatch(take: Take): void {
    const batch = this.#batch;
    const { view } = batch;
    for (batch.at of this.#starts.sort((i, j) => compareTuples(view, i, view, j))) take(batch);
    this.#starts = [];
    batch.length = 0;
  }

  #endRun(): void {
    this.#addRun((copy) => this.#sortBatch(copy));
  }

  #addRun(fill: (copy: Take) => void): void {
    const run = new TupleFile(this.file);
    fill((tuples) => {
      run.chunk.takeFrom(tuples);
      run.added();
    });
    run.finish();
    this.#runs.push(run);
  }
}

function merge(runs: TupleFile[], take: Take): void {
  const heads = new Heap<number>((i, j) => {
    const a = runs[i].chunk;
    const b = runs[j].chunk;
    return (compareTuples(a.view, a.at, b.view, b.at) || i - j) < 0;
  });
  runs.forEach((run, i) => run.hasTuple() && heads.push(i));
  while (heads.size > 0) {
    const { top } = heads;
    take(runs[top].chunk);
    if (runs[top].hasTuple()) heads.replaceTop(top);
    else heads.pop();
  }
}

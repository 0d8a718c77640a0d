import * as z from 'zod/mini';
import { SpanliteError } from '../errors.js';

/** How far a long write has come. */
export interface Progress {
  /** `'load'` while entries are stored or read, then `'build'` while they are packed into nodes. */
  phase: 'load' | 'build';
  /** Entries handled in this phase so far. */
  done: number;
  /** Entries in this phase, where that is known. */
  total: number | undefined;
}

/** Options of a write that may take long. */
export interface ProgressOptions {
  /** Called every few thousand entries, and at the end of each phase. If it throws, nothing changes. */
  onProgress?: (progress: Progress) => void;
  /** Checked after each report. The work is synchronous, so abort from the callback or the iterable. */
  signal?: AbortSignal;
}

export const progressOptions = z.strictObject({
  onProgress: z.optional(
    z.custom<(progress: Progress) => void>((f) => typeof f === 'function', 'expected a function'),
  ),
  signal: z.optional(z.custom<AbortSignal>((s) => 'aborted' in Object(s), 'expected an AbortSignal')),
});

const REPORT_EVERY = 4096;

/** Counts the work of one phase, reports it, and stops it on an abort. */
export class ProgressMeter {
  #done = 0;
  #nextReport = REPORT_EVERY;

  constructor(
    private readonly options: ProgressOptions,
    private readonly phase: Progress['phase'],
    private readonly total?: number,
  ) {
    this.#checkSignal();
  }

  advance(count: number): void {
    this.#done += count;
    if (this.#done >= this.#nextReport) this.#report(this.total);
  }

  /** Counts more work on entries that were already reported as done, so that the caller can still abort. */
  keepAlive(count: number): void {
    this.#nextReport -= count;
    this.advance(0);
  }

  finish(): void {
    this.#report(this.#done);
  }

  #report(total: number | undefined): void {
    this.#nextReport = this.#done + REPORT_EVERY;
    this.options.onProgress?.({ phase: this.phase, done: this.#done, total });
    this.#checkSignal();
  }

  #checkSignal(): void {
    const { signal } = this.options;
    if (signal?.aborted) {
      throw new SpanliteError('ABORTED', 'The work was aborted; nothing was changed.', {
        cause: signal.reason,
      });
    }
  }
}

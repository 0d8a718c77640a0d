import { show, SpanliteError } from '../../errors.js';
import { option, say } from '../advice.js';
import type { ProgressOptions } from '../../util/progress.js';
import { InputError, type Place } from '../faults.js';
import type { ImportOptions } from '../options.js';
import type { TextInput } from '../parse/text/text-input.js';

/** Remembers the lines of the entries given to `insertMany`, which may refuse any of them at the very end. */
export class LineLog {
  /** How many entries were given. */
  count = 0;
  /** Run-length coded: the first position, its line and the step of each stretch of evenly spaced lines. */
  readonly #runs: number[] = [];
  #last = NaN;

  add(line: number): void {
    const runs = this.#runs;
    if (runs.at(-3) === this.count - 1) runs[runs.length - 1] = line - this.#last;
    else if (line - this.#last !== runs.at(-1)) runs.push(this.count, line, 0);
    this.#last = line;
    this.count++;
  }

  /** Converts an error about one entry to an error about its line of the file. */
  locate(error: unknown, placeOf: (line: number, isOfId: boolean) => Place): unknown {
    if (!(error instanceof SpanliteError) || error.position === undefined) return error;
    const cause = error.cause instanceof SpanliteError ? error.cause : error;
    const isOfId = cause.code === 'DUPLICATE_ID';
    const place = placeOf(this.#lineAt(error.position), isOfId);
    if (!isOfId) return new InputError(place, cause);
    const id = error.conflict;
    const problem = say`The id ${id === undefined ? '' : `${show(id)} `}is already there. Name a unique column with ${option('id')}.`;
    return Object.assign(new InputError(place, problem, cause.code), { skippable: true });
  }

  #lineAt(position: number): number {
    const at = this.#runs.findLastIndex((first, i) => i % 3 === 0 && first <= position);
    const [first, line, step] = this.#runs.slice(at, at + 3);
    return line + (position - first) * step;
  }
}

/** The options with which `insertMany` reports to the caller of an import. */
export function progressOf({ bytes }: TextInput, { onProgress, signal }: ImportOptions): ProgressOptions {
  return {
    signal,
    onProgress: (progress) =>
      onProgress?.({ ...progress, bytesRead: bytes.bytesRead, bytesTotal: bytes.size }),
  };
}

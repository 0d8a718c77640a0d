import { type ErrorCode, SpanliteError } from '../errors.js';
import { AdviceError, say, type Words, wordsOfError } from './advice.js';

/** A place in a file. Lines and columns count from 1. */
export interface Place {
  file: string;
  line?: number;
  /** In a table, the number of the field; in JSON text, of the character. */
  column?: number;
  columnName?: string;
  /** For GeoJSON, which is often all on one line. */
  feature?: number;
  /** For a row of a list inside a JSON object. */
  item?: number;
}

/**
 * A fault in a file. Its message begins with the place.
 *
 * @example
 * ```ts
 * import { writeFileSync } from 'node:fs';
 * import { type InputError, readEntries } from 'spanlite/formats';
 *
 * writeFileSync('spans.csv', 'start,end\n1,2\n3,soon\n');
 * const faults: InputError[] = [];
 * const rows = readEntries('spans.csv', { skipInvalid: true, onInvalid: (error) => faults.push(error) });
 * [...rows].length; // => 1
 * [faults[0].line, faults[0].column]; // => [3, 2]
 * ```
 */
export class InputError extends AdviceError {
  /** `'InputError'`. */
  override readonly name: string = 'InputError';
  /** The path as it was given, or `standard input`. */
  readonly file: string;
  /** From 1. Undefined for a fault of the whole file. */
  readonly line: number | undefined;
  /** From 1: the field of a row, or the character in JSON text. Undefined for a fault of the whole row. */
  readonly column: number | undefined;
  /** @internal Whether `skipInvalid` would have continued. */
  skippable = false;
  /** @internal Grows through the file. */
  readonly ordinal: number;

  /** @internal */
  constructor(place: Place, problem: Words | SpanliteError, code: ErrorCode = 'INVALID_INPUT') {
    const { file, line, column, columnName, feature, item } = place;
    const where = [
      file,
      line && `line ${line}`,
      item && `item ${item}`,
      column && `column ${column}`,
      feature && `feature ${feature}`,
    ]
      .filter(Boolean)
      .join(', ');
    const prefix = columnName === undefined ? where : `${where} (${columnName})`;
    if (problem instanceof Error)
      super(say`${prefix}: ${wordsOfError(problem)}`, problem.code, { cause: problem });
    else super(say`${prefix}: ${problem}`, code);
    this.file = file;
    this.line = line;
    this.column = column;
    this.ordinal = feature ?? item ?? line ?? 0;
  }
}

/** A value that may be right but needs an option to be read. Skipping its row would lose good data. */
export class Unsettled extends AdviceError {
  constructor(
    words: Words,
    /** Options with which a second reading of the file can read the value. */
    readonly remedy?: { key: 'bigint' } | { renumber: true } | { encoding: string },
  ) {
    super(words);
  }
}

/** What to do with bad rows. */
export interface InvalidRowOptions {
  /** Leave bad rows out, instead of stopping at the first. */
  skipInvalid?: boolean;
  /** It is called for each row that is left out. */
  onInvalid?: (error: InputError) => void;
}

/** Throws the fault of one row, unless bad rows are skipped. */
export function rejectRow(error: InputError, options: InvalidRowOptions): void {
  error.skippable = !(error.cause instanceof Unsettled);
  if (!options.skipInvalid || !error.skippable) throw error;
  options.onInvalid?.(error);
}

/** Adds a place in the file to one of our errors. Any other error is a bug, and is rethrown. */
export function atPlace(error: unknown, place: Place): InputError {
  if (error instanceof InputError) return error;
  if (error instanceof SpanliteError) return new InputError(place, error);
  throw error;
}

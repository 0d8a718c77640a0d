/** What went wrong, for programs to branch on. Later releases may add codes. */
export type ErrorCode =
  | 'INVALID_INPUT'
  | 'DUPLICATE_ID'
  | 'OVERLAP'
  | 'OUT_OF_RANGE'
  | 'TYPE_MISMATCH'
  | 'INDEX_MISMATCH'
  | 'INDEX_EXISTS'
  | 'NOT_FOUND'
  | 'READONLY'
  | 'BUSY'
  | 'DISK_FULL'
  | 'CORRUPT'
  | 'NEWER_FORMAT'
  | 'CHANGED'
  | 'CLOSED'
  | 'ABORTED'
  | 'LIMIT'
  | 'UNSUPPORTED'
  | 'IO';

/** How to fix a failure, in a program's terms. The command words its own advice. */
const REMEDIES = {
  repair: 'rebuild() repairs it from the entry rows.',
  build: 'Call rebuild() on a writable store.',
  restore: 'A read-only store cannot restore them. Open the index once in a writable store.',
  wait: 'Try again, or raise busyTimeoutMs.',
  create: 'A read-only store creates none.',
};

/** @internal */
export type Remedy = keyof typeof REMEDIES;

const BRAND = Symbol.for('spanlite.error');

/**
 * Every error that spanlite raises. A write that throws one has changed nothing. `Store.snapshot` is not a write: it
 * keeps the writes that were completed inside it.
 *
 * @example
 * ```ts
 * import { open, SpanliteError } from 'spanlite';
 *
 * const rooms = open(':memory:').segmentTree('rooms', { overlap: 'reject' });
 * rooms.insert(9, 11, 'review');
 * try {
 *   rooms.insert(10, 12, 'lunch');
 * } catch (error) {
 *   if (!(error instanceof SpanliteError)) throw error;
 *   error.code; // => 'OVERLAP'
 *   error.conflict; // => 'review'
 * }
 * ```
 */
export class SpanliteError extends Error {
  static {
    // Some loaders give `import` and `require` a copy each, and `instanceof` must hold across them.
    Object.defineProperty(this.prototype, BRAND, { value: true });
    Object.defineProperty(this, Symbol.hasInstance, {
      value(this: typeof SpanliteError, error: unknown): boolean {
        return this === SpanliteError
          ? BRAND in Object(error)
          : Object.prototype.isPrototypeOf.call(this.prototype, Object(error));
      },
    });
  }

  /** `'SpanliteError'`, or the name of a subclass. */
  override readonly name: string = 'SpanliteError';
  /** The kind of failure. */
  readonly code: ErrorCode;
  /** Where the fault is, from 0: the entry that `insertMany` refused, or the character of a formula. */
  declare readonly position?: number;
  /** On `OVERLAP` and `DUPLICATE_ID`: the id of the entry that is in the way. */
  declare readonly conflict?: string | number;
  /** @internal The message without its closing advice, and the name of that advice. */
  declare readonly advised?: { problem: string; remedy: Remedy };

  constructor(
    code: ErrorCode,
    message: string,
    options?: { cause?: unknown; position?: number; conflict?: string | number },
  ) {
    super(message, options);
    this.code = code;
    if (options?.position !== undefined) this.position = options.position;
    if (options?.conflict !== undefined) this.conflict = options.conflict;
  }
}

/** An error whose message ends in advice that the command words differently. */
export function remediable(
  code: ErrorCode,
  problem: string,
  remedy: keyof typeof REMEDIES,
  options?: { cause: unknown },
): SpanliteError {
  const error = new SpanliteError(code, `${problem} ${REMEDIES[remedy]}`, options);
  return Object.defineProperty(error, 'advised', { value: { problem, remedy } });
}

export function hasCode(error: unknown, code: ErrorCode): error is SpanliteError {
  return error instanceof SpanliteError && error.code === code;
}

export function invalid(message: string): SpanliteError {
  return new SpanliteError('INVALID_INPUT', message);
}

/** `problem` completes the sentence `Index "name" …`. */
export function mismatch(name: string, problem: string): SpanliteError {
  return new SpanliteError('INDEX_MISMATCH', `Index ${show(name)} ${problem}.`);
}

/** Adds to an error of ours the position, in a list of `items`, of the one that caused it. */
export function atPosition(error: unknown, position: number, items: string): unknown {
  if (!(error instanceof SpanliteError)) return error;
  const message = `At position ${position} of the ${items}: ${error.message}`;
  return new SpanliteError(error.code, message, { cause: error, position, conflict: error.conflict });
}

const LONGEST_SHOWN = 80;
const LEAST_UNSHOWN_BIGINT = 10n ** BigInt(LONGEST_SHOWN);

/** A value as a message shows it: short, with control characters escaped. */
export function show(value: unknown): string {
  if (typeof value === 'string') {
    const short = value.length > LONGEST_SHOWN ? `${value.slice(0, LONGEST_SHOWN)}…` : value;
    return JSON.stringify(short).replace(/[\x7f-\x9f]/g, (c) => `\\u00${c.charCodeAt(0).toString(16)}`);
  }
  // Printing a bigint of millions of digits takes seconds.
  if (typeof value === 'bigint') {
    const isShort = -LEAST_UNSHOWN_BIGINT < value && value < LEAST_UNSHOWN_BIGINT;
    return isShort ? `${value}n` : `a bigint of more than ${LONGEST_SHOWN} digits`;
  }
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? 'an Invalid Date' : value.toISOString();
  if (Array.isArray(value)) return 'an array';
  const type = (value.constructor as { name?: string } | undefined)?.name;
  return type && type !== 'Object' ? `an instance of ${type}` : 'an object';
}

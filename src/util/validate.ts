import * as z from 'zod/mini';
import english from 'zod/v4/locales/en.js';
import { invalid, show, SpanliteError } from '../errors.js';

/** In UTF-16 units, for ids, groups and index names. Leaves store an id's length in 15 bits. */
export const MAX_NAME_LENGTH = 8192;

/** The option that every method that opens an index takes. */
export interface OpenOptions {
  /** With false, a missing index is `NOT_FOUND`, and the file is left unchanged. The default is true. */
  create?: boolean;
}

/** Why a schema refused a value. */
interface Issues {
  /** Each complaint, with the keys that lead to its place in the value. */
  readonly issues: readonly {
    readonly message: string;
    readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
  }[];
}

/** The part of the Standard Schema interface that is used. */
interface StandardSchema<T> {
  /** Holds the check, whose result must not be a promise. */
  readonly '~standard': {
    readonly validate: (value: unknown) => { value: T; issues?: undefined } | Issues | Promise<unknown>;
    readonly types?: { readonly output: T } | undefined;
  };
}

/** A schema of zod, which may be older than Standard Schema. */
interface ZodSchema<T> {
  /** Checks a value. */
  safeParse(value: unknown): { success: true; data: T } | { success: false; error: Issues };
}

/**
 * A synchronous schema whose output is a `T`. It can come from any version of zod, or from any library that
 * implements [Standard Schema](https://standardschema.dev), such as valibot or arktype.
 */
export type Schema<T = unknown> = StandardSchema<T> | ZodSchema<T>;

// zod's own setting for the language is global, and belongs to the application.
const IN_ENGLISH = { error: english().localeError };

/**
 * Parses with one of our own schemas, and reports the first issue as `INVALID_INPUT`. Rarely used schemas are lazy,
 * because building a schema slows the start of a process.
 */
export function parse<S extends z.ZodMiniType>(schema: S, value: unknown, what: string): z.output<S> {
  const result = schema.safeParse(value, IN_ENGLISH);
  if (result.success) return result.data;
  throw complaint(result.error, value, what);
}

/** As `parse`, with a schema of the application's. */
export function applySchema<T>(schema: Schema<T>, value: unknown, what: string): T {
  // Through Standard Schema, zod would run the steps of a schema again whenever one of them threw.
  if ('safeParse' in schema) return applyZod(schema, value, what);
  const outcome = schema['~standard'].validate(value);
  if ('then' in outcome) {
    outcome.then(undefined, () => {});
    throw asyncRefusal(what);
  }
  if (outcome.issues) throw complaint(outcome, value, what);
  return outcome.value;
}

function applyZod<T>(schema: ZodSchema<T>, value: unknown, what: string): T {
  let result;
  try {
    result = schema.safeParse(value);
  } catch (error) {
    // Only its message marks this error in zod 3.
    throw /synchronous parse/.test(String(error)) ? asyncRefusal(what) : error;
  }
  if (result.success) return result.data;
  throw complaint(result.error, value, what);
}

function asyncRefusal(what: string): SpanliteError {
  return invalid(
    `The schema of the ${what} has an async step, and writes are synchronous. Remove that step.`,
  );
}

function complaint(cause: Issues, value: unknown, what: string): SpanliteError {
  const { path = [], message } = cause.issues[0];
  const keys = Array.from(path, (step) => (typeof step === 'object' ? step.key : step));
  const found = keys.reduce((part, key) => (Object(part) as Record<PropertyKey, unknown>)[key], value);
  const where = keys.length > 0 ? ` at ${show(keys.map(String).join('.'))}` : '';
  return new SpanliteError('INVALID_INPUT', `Invalid ${what}${where}: ${message} (got ${show(found)}).`, {
    cause,
  });
}

/** The option that takes a `Schema`. */
export const anySchema = z.custom<Schema>((value) => {
  const schema = Object(value) as Partial<StandardSchema<unknown> & ZodSchema<unknown>>;
  return typeof (schema.safeParse ?? schema['~standard']?.validate) === 'function';
}, 'expected a Standard Schema, such as one of zod or valibot');

/** Checks that SQLite will return this text unchanged. */
export function checkName(text: string, what: string): string {
  if (text.length > MAX_NAME_LENGTH) {
    throw new SpanliteError(
      'LIMIT',
      `The ${what} ${show(text)} has ${text.length} characters; the limit is ${MAX_NAME_LENGTH}.`,
    );
  }
  if (!text.isWellFormed()) {
    throw invalid(
      `The ${what} ${show(text)} has a lone surrogate, which UTF-8 cannot hold; see toWellFormed().`,
    );
  }
  return text;
}

/** Checks an id or a group: a string or a safe integer. */
export function checkLabel(value: unknown, what: 'id' | 'group'): string | number {
  // Adding zero turns -0 into 0.
  if (Number.isSafeInteger(value)) return (value as number) + 0;
  if (typeof value === 'string') return checkName(value, what);
  throw invalid(`The ${what} must be a string or a safe integer, not ${show(value)}.`);
}

export function checkIterable(value: unknown, what: string): void {
  if (typeof (value as Partial<Iterable<unknown>> | undefined)?.[Symbol.iterator] !== 'function') {
    throw invalid(`The ${what} must be an array or another synchronous iterable, not ${show(value)}.`);
  }
}

/** Refuses unknown options, for a call that runs in loops, where zod would cost more than the call. */
export function checkOptions(options: unknown, known: readonly string[]): Record<string, unknown> {
  if (options === undefined) return {};
  if (typeof options !== 'object' || options === null || options instanceof Date) {
    throw invalid(`The options must be an object, not ${show(options)}.`);
  }
  for (const name in options) {
    if (!known.includes(name))
      throw invalid(`There is no option ${show(name)}; there are ${known.join(', ')}.`);
  }
  return options as Record<string, unknown>;
}

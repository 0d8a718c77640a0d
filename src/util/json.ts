import { invalid, show, SpanliteError } from '../errors.js';

/** What JSON can hold. */
export type Json = null | boolean | number | string | readonly Json[] | { readonly [key: string]: Json };

/** In UTF-16 units of JSON text. */
export const MAX_PAYLOAD_LENGTH = 64 * 2 ** 20;
export const MAX_PAYLOAD_DEPTH = 200;

/** A payload of more values than this is measured before it is inspected further. */
const MANY_VALUES = 50_000;
/** A part that is shorter than this is measured again each time, which is cheaper than remembering it. */
const SHORT_PART_LENGTH = 256;

/** Returns JSON text that parses back to an equal value, or throws. */
export function encodePayload(value: unknown): string {
  const inspection = new Inspection(value);
  inspection.visit(value);
  const text = inspection.hasNegativeZero ? stringifyKeepingZeroSign(value) : JSON.stringify(value);
  if (text.length > MAX_PAYLOAD_LENGTH) throw tooLong();
  // A UTF-16 database would replace these two.
  return /[\ufffe\uffff]/.test(text)
    ? text.replaceAll('\ufffe', '\\ufffe').replaceAll('\uffff', '\\uffff')
    : text;
}

export function decodePayload(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (cause) {
    throw new SpanliteError('CORRUPT', `Stored data is not JSON: ${show(text)}. Write it again.`, { cause });
  }
}

class Inspection {
  hasNegativeZero = false;
  /** A lower bound on the text's length, so that a huge value is refused before it is serialized. */
  #length = 0;
  readonly #ancestors: object[] = [];
  readonly #path: (string | number)[] = [];
  #visited = 0;

  constructor(private readonly whole: unknown) {}

  visit(value: unknown): void {
    // A small object that shares its own parts can expand to billions of values.
    if (++this.#visited === MANY_VALUES && measure(this.whole, new Map(), 0) > MAX_PAYLOAD_LENGTH)
      throw tooLong();
    this.#length += typeof value === 'string' ? value.length + 2 : 2;
    if (this.#length > MAX_PAYLOAD_LENGTH + 1) throw tooLong();
    if (typeof value === 'object' && value !== null) this.#visitContainer(value);
    else if (Number.isFinite(value)) this.hasNegativeZero ||= Object.is(value, -0);
    else if (value !== null && typeof value !== 'string' && typeof value !== 'boolean')
      throw this.#unfit(show(value));
  }

  #visitContainer(value: object): void {
    if (this.#ancestors.includes(value)) throw this.#unfit('a circular reference');
    if (this.#ancestors.push(value) > MAX_PAYLOAD_DEPTH) {
      throw new SpanliteError('LIMIT', `The data is nested more than ${MAX_PAYLOAD_DEPTH} deep; flatten it.`);
    }
    if (!(value instanceof Date) && typeof (value as { toJSON?: unknown }).toJSON === 'function') {
      throw this.#unfit('a function as toJSON');
    }
    const depth = this.#path.length;
    if (Array.isArray(value)) {
      for (let i = 0; i < value.length; i++) {
        this.#path[depth] = i;
        this.visit(value[i]);
      }
      this.#path.length = depth;
      if (Object.keys(value).length !== value.length) throw this.#unfit('an array with named properties');
    } else {
      if (!isPlainObject(value)) throw this.#unfit(value instanceof Date ? 'a Date' : show(value));
      for (const key of Object.keys(value)) {
        this.#path[depth] = key;
        this.#length += key.length;
        this.visit(value[key]);
      }
      this.#path.length = depth;
    }
    for (const symbol of Object.getOwnPropertySymbols(value)) {
      if (Object.prototype.propertyIsEnumerable.call(value, symbol)) throw this.#unfit('a symbol key');
    }
    this.#ancestors.pop();
  }

  #unfit(what: string): SpanliteError {
    const where = this.#path.length > 0 ? ` at ${show(this.#path.join('.'))}` : '';
    return invalid(
      `The data holds ${what}${where}, which JSON cannot store exactly. Convert it or leave it out.`,
    );
  }
}

/**
 * The length of a value as JSON, visiting each long part once however often it occurs. It stops counting past the
 * limit. It returns NaN for a value that the inspection will refuse for another reason.
 */
function measure(value: unknown, known: Map<object, number>, depth: number): number {
  if (typeof value !== 'object' || value === null)
    return typeof value === 'bigint' ? NaN : (JSON.stringify(value)?.length ?? NaN);
  const knownLength = depth > MAX_PAYLOAD_DEPTH ? NaN : known.get(value);
  if (knownLength !== undefined) return knownLength;
  let length = 1;
  for (const member of Array.isArray(value) ? (value as unknown[]) : Object.entries(value).flat()) {
    length += measure(member, known, depth + 1) + 1;
    if (!(length <= MAX_PAYLOAD_LENGTH)) break;
  }
  if (length >= SHORT_PART_LENGTH) known.set(value, length);
  return length;
}

/** Also true for objects from another realm, such as a test sandbox. */
function isPlainObject(value: object): value is Record<string, unknown> {
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** JSON.parse reads -0, but JSON.stringify never writes it. */
function stringifyKeepingZeroSign(value: unknown): string {
  if (Object.is(value, -0)) return '-0';
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(stringifyKeepingZeroSign).join()}]`;
  const members = Object.entries(value).map(
    ([k, v]) => `${JSON.stringify(k)}:${stringifyKeepingZeroSign(v)}`,
  );
  return `{${members.join()}}`;
}

function tooLong(): SpanliteError {
  return new SpanliteError(
    'LIMIT',
    `The data is over ${MAX_PAYLOAD_LENGTH} characters as JSON; keep it elsewhere and store a reference.`,
  );
}

export function isJsonObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Returns undefined for text that is not JSON. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

import { invalid, show, SpanliteError } from '../../../errors.js';
import { InputError, atPlace } from '../../faults.js';
import { headLines, type TextInput } from './text-input.js';

/** The most arrays and objects inside one another. */
const MAX_DEPTH = 100;

/** One record of a JSON file. */
export interface JsonRecord {
  line: number;
  /** The number of its characters in the file. */
  length: number;
  value?: unknown;
  fault?: InputError;
  /** The record is the object around the earlier records, with their array left empty. */
  isEnvelope?: boolean;
}

const [TAB, LINE_FEED, RETURN, SEPARATOR, SPACE, QUOTE, COMMA, BACKSLASH] = codesOf('\t\n\r\x1e ",\\');
const [OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = codesOf('[]{}');

/** The first line that is not a comment, without a record separator. */
export function firstJsonLine(input: TextInput): string {
  const line = headLines(input).find((each) => !/^\s*[#/]/.test(each)) ?? '';
  return line.replace('\x1e', '').trim();
}

export function looksLikeJson(input: TextInput): boolean {
  return (
    /\.(jsonl?|ndjson)$/.test(input.bytes.plainName) || /^(\{|\[\s*(\{|\]|$))/.test(firstJsonLine(input))
  );
}

/** Reads one value from each line. A broken line does not affect the others. */
export function* jsonLines(input: TextInput, limit: number): Generator<JsonRecord> {
  for (let text; (text = input.nextLine(limit)) !== undefined;) {
    const bare = (text.charCodeAt(0) === SEPARATOR ? text.slice(1) : text).trim();
    if (bare === '' || /^(#|\/\/)/.test(bare)) continue;
    const { file, line } = input;
    if (isTooDeep(bare)) yield { line, length: bare.length, fault: atPlace(tooDeep(), { file, line }) };
    else yield parseRecord(bare, file, line, text.length - text.trimStart().length);
  }
}

/**
 * Reads values that follow one another in any layout. An array at the top, or as the top object's `member`,
 * yields its items one by one. This only finds where records begin and end; `JSON.parse` reads them.
 */
export function* jsonValues(input: TextInput, limit: number, member?: string): Generator<JsonRecord> {
  const splitter = new Splitter(input, limit, member);
  for (const chunk of input.chunks()) yield* splitter.split(chunk);
  splitter.finish();
}

class Splitter {
  #line = 1;
  /** From the start of the chunk, so negative if the line began in an earlier one. */
  #lineStart = 0;
  #depth = 0;
  #inString = false;
  #escaped = false;
  #inComment = false;
  /** The depth between records: 0, or that of the array which holds them. */
  #floor = 0;
  /** What came last in that array. */
  #last: 'start' | 'item' | 'comma' = 'start';
  /** The open record's text from earlier chunks, and its first line. */
  #text = '';
  #textLine = 1;
  #textIndent = 0;
  /** Arrays met far into the open record. */
  #lateArrays = 0;
  /** The top object up to its array of records. */
  #envelope: { text: string; line: number } | undefined;

  constructor(
    private readonly input: TextInput,
    private readonly limit: number,
    private readonly member: string | undefined,
  ) {}

  *split(chunk: string): Generator<JsonRecord> {
    let from = 0;
    for (let at = 0; at < chunk.length; at++) {
      if (this.#depth === this.#floor) {
        this.#between(chunk, at);
        from = at;
        continue;
      }
      at = this.#scan(chunk, at);
      if (at === chunk.length) break;
      const text = this.#text + chunk.slice(from, at + 1);
      if (text.length > this.limit) throw this.input.tooLong(this.#textLine, this.limit);
      from = at + 1;
      this.#text = '';
      if (this.#depth === this.#floor) yield this.#record(text);
      else if (this.#endsAtMember(text)) this.#enterArray(text);
      else this.#text = text;
    }
    this.#lineStart -= chunk.length;
    if (this.#depth > this.#floor) this.#text += chunk.slice(from);
    if (this.#text.length > this.limit) throw this.input.tooLong(this.#textLine, this.limit);
  }

  finish(): void {
    if (this.#depth === 0) return;
    const open = this.#depth > this.#floor ? `the value that begins on line ${this.#textLine}` : 'its array';
    throw this.#fault(`The JSON ends inside ${open}. The file is cut short, or lacks a quote or a bracket.`);
  }

  /** Runs to the end of the record, to an array that is a member of a top object, or to the end of the chunk. */
  #scan(chunk: string, start: number): number {
    let at = start;
    for (; at < chunk.length; at++) {
      const code = chunk.charCodeAt(at);
      if (this.#inString) {
        if (this.#escaped) this.#escaped = false;
        else if (code === BACKSLASH) this.#escaped = true;
        else if (code === QUOTE) this.#inString = false;
        else if (code === LINE_FEED) throw this.#fault('A string lacks its closing quote.');
      } else if (code > QUOTE && code < OPEN_ARRAY) continue;
      else if (code === QUOTE) this.#inString = true;
      else if (code === LINE_FEED) this.#newLine(at);
      else if (code === OPEN_ARRAY || code === OPEN_OBJECT) {
        if (++this.#depth - this.#floor > MAX_DEPTH) throw atPlace(tooDeep(), this.#place());
        if (code === OPEN_ARRAY && this.#depth === 2 && this.#floor === 0) break;
      } else if ((code === CLOSE_ARRAY || code === CLOSE_OBJECT) && --this.#depth === this.#floor) break;
    }
    return at;
  }

  #between(chunk: string, at: number): void {
    const code = chunk.charCodeAt(at);
    const inArray = this.#floor > 0;
    if (code === LINE_FEED) this.#newLine(at);
    if (code === LINE_FEED || code === RETURN) this.#inComment = false;
    else if (this.#inComment || code === SPACE || code === TAB || code === SEPARATOR) return;
    else if (!inArray && '#/'.includes(chunk[at])) this.#inComment = true;
    else if (!inArray && code === OPEN_ARRAY) this.#enterArray(undefined);
    else if (inArray && code === CLOSE_ARRAY) this.#leaveArray();
    else if (inArray && code === COMMA && this.#last === 'item') this.#last = 'comma';
    else if (code === OPEN_OBJECT && !(inArray && this.#last === 'item')) {
      this.#depth++;
      this.#textLine = this.#line;
      this.#textIndent = at - this.#lineStart;
    } else {
      const expected = inArray && this.#last === 'item' ? 'a comma' : 'an object';
      throw this.#fault(`The JSON has ${show(chunk.slice(at, at + 12))} where ${expected} should be.`);
    }
  }

  #newLine(at: number): void {
    this.#line++;
    this.#lineStart = at + 1;
  }

  #endsAtMember(text: string): boolean {
    // Reading the end of a joined string copies all of it, so a large record is not searched again and again.
    if (this.member === undefined || (text.length > 2 ** 16 && ++this.#lateArrays > 100)) return false;
    return /"(\w+)"\s*:\s*\[$/.exec(text.slice(-200))?.[1] === this.member;
  }

  #enterArray(envelope: string | undefined): void {
    this.#envelope = envelope === undefined ? undefined : { text: envelope, line: this.#textLine };
    this.#floor = this.#depth = envelope === undefined ? 1 : 2;
    this.#last = 'start';
  }

  #leaveArray(): void {
    this.#depth--;
    this.#floor = 0;
    this.#text = this.#envelope?.text ?? '';
    this.#textLine = this.#envelope?.line ?? this.#line;
  }

  #record(text: string): JsonRecord {
    const record = parseRecord(text, this.input.file, this.#textLine, this.#textIndent);
    this.#last = 'item';
    this.#lateArrays = 0;
    if (this.#floor > 0 || !this.#envelope) return record;
    this.#envelope = undefined;
    if (record.fault) throw this.#fault('The JSON around the array of records is not valid.');
    return { ...record, isEnvelope: true };
  }

  #place(): { file: string; line: number } {
    return { file: this.input.file, line: this.#line };
  }

  #fault(problem: string): InputError {
    return new InputError(this.#place(), problem);
  }
}

/** `indent` is the number of characters before the record on its first line. */
function parseRecord(text: string, file: string, line: number, indent: number): JsonRecord {
  const { length } = text;
  try {
    const value: unknown = JSON.parse(inStrictJson(text));
    checkFinite(value);
    return { line, length, value };
  } catch (error) {
    if (!(error instanceof SyntaxError)) return { line, length, fault: atPlace(error, { file, line }) };
    const offset = /at position (\d+)/.exec(error.message)?.[1];
    const before = text.slice(0, Number(offset ?? 0)).split('\n');
    const column =
      offset === undefined
        ? undefined
        : before[before.length - 1].length + 1 + (before.length === 1 ? indent : 0);
    const cause = error.message.replace(/( in JSON)? at position .*| is not valid JSON$/s, '');
    const place = { file, line: line + before.length - 1, column };
    return { line, length, fault: new InputError(place, `This is not valid JSON: ${cause}.`) };
  }
}

/** `JSON.parse` would round integers past 2^53, so they become text. So does Python's Infinity, and its NaN is null. */
function inStrictJson(text: string): string {
  if (!/[:,[]\s*(-?\d{16}|NaN|-?Infinity)/.test(text)) return text;
  let inString = false;
  return text.replace(/\\.|"|NaN|-?Infinity|-?\d[\d.eE+-]*/g, (token) => {
    if (token === '"') inString = !inString;
    if (inString) return token;
    if (token === 'NaN') return 'null';
    return /^-?(\d+|Infinity)$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${token}"` : token;
  });
}

/** This comes before parsing, which takes a hundred bytes for each bracket. */
function isTooDeep(text: string): boolean {
  if (text.length <= MAX_DEPTH) return false;
  for (let at = 0, depth = 0, inString = false; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) inString = !inString;
    else if (inString) at += code === BACKSLASH ? 1 : 0;
    else if (code === CLOSE_ARRAY || code === CLOSE_OBJECT) depth--;
    else if ((code === OPEN_ARRAY || code === OPEN_OBJECT) && ++depth > MAX_DEPTH) return true;
  }
  return false;
}

function checkFinite(value: unknown): void {
  if (value === Infinity || value === -Infinity)
    throw invalid('A number is too large for a double. Quote it.');
  if (typeof value === 'object' && value !== null)
    for (const item of Array.isArray(value) ? value : Object.values(value)) checkFinite(item);
}

function tooDeep(): SpanliteError {
  return new SpanliteError('LIMIT', `The JSON is nested deeper than the limit of ${MAX_DEPTH}. Flatten it.`);
}

function codesOf(characters: string): number[] {
  return [...characters].map((character) => character.charCodeAt(0));
}

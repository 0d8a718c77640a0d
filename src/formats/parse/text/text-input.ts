import type { Words } from '../../advice.js';
import { InputError } from '../../faults.js';
import { ByteSource } from './bytes.js';
import { Decoder } from './decode.js';
import { xmlEncoding } from './xml.js';

/** The most characters in one row of a table. */
export const MAX_ROW_LENGTH = 16 * 2 ** 20;
/** The most characters in one GeoJSON feature. */
export const MAX_FEATURE_LENGTH = 64 * 2 ** 20;

const HEAD_LENGTH = 2 ** 16;

/** The text of a file, by lines or by chunks. Nothing is decoded until it is asked for, so a binary format can use `bytes`. */
export class TextInput {
  readonly bytes: ByteSource;
  readonly file: string;
  /** The number of the line that `nextLine` returned last, and what ended it. */
  line = 0;
  lineEnd = '';

  readonly #decoder: Decoder;
  readonly #chunks: Generator<string>;
  #head: string | undefined;
  #chunk = '';
  #at = 0;
  /** The next of each line end in the chunk, or its length. Kept, so that no stretch is searched twice. */
  #nextFeed = -1;
  #nextReturn = -1;

  constructor(
    readonly path: string,
    encoding?: string,
  ) {
    this.bytes = new ByteSource(path);
    this.file = this.bytes.name;
    this.#decoder = new Decoder(this.file, encoding ?? xmlEncoding(this.bytes.start));
    this.#chunks = this.#decoder.decode(this.bytes.chunks);
  }

  /** The first lines, for recognizing the format. The last may be cut short. */
  get head(): string {
    return this.#head ?? this.#readHead();
  }

  /** What the user should know about the encoding. */
  get notes(): Words[] {
    return this.#decoder.note ? [this.#decoder.note] : [];
  }

  /** The next line without its end, or undefined after the last. With `mayCut`, a line past the limit is cut short. */
  nextLine(limit = MAX_ROW_LENGTH, mayCut = false): string | undefined {
    if (this.#head === undefined) this.#readHead();
    let text = '';
    for (;;) {
      const chunk = this.#chunk;
      if (this.#nextFeed < this.#at) this.#nextFeed = indexOrEnd(chunk, '\n', this.#at);
      if (this.#nextReturn < this.#at) this.#nextReturn = indexOrEnd(chunk, '\r', this.#at);
      const end = Math.min(this.#nextFeed, this.#nextReturn);
      if (text.length <= limit) text += chunk.slice(this.#at, end);
      if (text.length > limit && !mayCut) throw this.tooLong(this.line + 1, limit);
      if (end < chunk.length) {
        this.#passLineEnd(end);
        break;
      }
      if (this.#advance()) continue;
      if (text === '') return undefined;
      this.lineEnd = '';
      break;
    }
    this.line++;
    return text;
  }

  /** All the text, for a reader that does not read line by line. */
  *chunks(): Generator<string> {
    yield this.head;
    while (this.#advance()) yield this.#chunk;
  }

  tooLong(line: number, limit: number): InputError {
    const problem = `The record is longer than the limit of ${limit / 2 ** 20} MiB. Check the format and for an unclosed quote, or split the record.`;
    return new InputError({ file: this.file, line }, problem, 'LIMIT');
  }

  close(): void {
    this.bytes.close();
  }

  #readHead(): string {
    let head = '';
    while (head.length < HEAD_LENGTH && this.#advance()) head += this.#chunk;
    return (this.#chunk = this.#head = head.replace(/^\ufeff+/, ''));
  }

  #passLineEnd(end: number): void {
    this.lineEnd = this.#chunk[end];
    this.#at = end + 1;
    if (this.lineEnd === '\n') return;
    if (this.#at === this.#chunk.length) this.#advance();
    if (this.#chunk[this.#at] !== '\n') return;
    this.lineEnd = '\r\n';
    this.#at++;
  }

  #advance(): boolean {
    this.#chunk = this.#nextChunk();
    this.#at = 0;
    this.#nextFeed = this.#nextReturn = -1;
    return this.#chunk !== '';
  }

  #nextChunk(): string {
    const step = this.#chunks.next();
    return step.done ? '' : step.value;
  }
}

/** The first lines that are not blank. */
export function headLines({ head }: TextInput): string[] {
  return head.split(/[\r\n]+/, 1000).filter((line) => line.trim() !== '');
}

function indexOrEnd(text: string, sought: string, from: number): number {
  const at = text.indexOf(sought, from);
  return at < 0 ? text.length : at;
}

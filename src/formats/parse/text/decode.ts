import { isAscii, isUtf8 } from 'node:buffer';
import { TextDecoder } from 'node:util';
import { invalid, show } from '../../../errors.js';
import { option, say, type Words } from '../../advice.js';
import { InputError, Unsettled } from '../../faults.js';
import libraries from '../../libraries.cjs';
import { Lookahead } from '../lookahead.js';

/** How many bytes, from the first that is not ASCII, choose the encoding. */
const EVIDENCE_BYTES = 2 ** 22;
const HIGH_RUN = /[\x80-\xff]+/g;
/** Western text has its accents among plain letters. Longer runs of high bytes are another script. */
const LONGEST_WESTERN_RUN = 3;
/** Windows-1252 that is valid UTF-8 by chance: an accented letter before punctuation, such as É’ or é ». */
const BY_CHANCE =
  /^[\xc4-\xe1\xe3-\xef][\x85\x8a\x8e\x91-\x94\x96\x97\x99\x9a\x9e\xa0\xae\xb0\xb2\xb4\xbb]{1,2}$/;
/** What Windows calls the code pages that the Encoding Standard knows by other names. */
const CODE_PAGES = new Map([
  ['932', 'shift_jis'],
  ['936', 'gbk'],
  ['949', 'euc-kr'],
  ['950', 'big5'],
]);
/** Node's tables for these lack the extensions that Windows writes. */
const EXTENDED = ['euc-kr', 'big5'];

/** Called without a chunk, it returns what is left at the end. It throws on bytes that are not of its encoding. */
type Converter = (chunk?: Buffer) => string;

/** Returns the standard name of an encoding. */
export function checkEncoding(label: string): string {
  try {
    return CODE_PAGES.get(label.replace(/^(cp|ms|windows)-?/i, '')) ?? new TextDecoder(label).encoding;
  } catch {
    throw invalid(
      `There is no encoding ${show(label)}. Use a name such as utf-8, windows-1251 or shift_jis.`,
    );
  }
}

/** Turns bytes into text: by the byte-order mark, the given encoding, or else as UTF-8 or Windows-1252. */
export class Decoder {
  /** What the user should know about an encoding that had to be guessed. */
  note: Words | undefined;
  #line = 1;

  constructor(
    private readonly file: string,
    private readonly given: string | undefined,
  ) {}

  *decode(chunks: Generator<Buffer>): Generator<string> {
    const source = new Lookahead(chunks, ({ length }) => length);
    const encoding = utf16Of(source.peek(1)[0] ?? Buffer.alloc(0)) ?? this.given;
    const texts = encoding ? this.#asGiven(source, checkEncoding(encoding)) : this.#asGuessed(source);
    for (const text of texts) {
      for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) this.#line++;
      if (text !== '') yield text;
    }
  }

  *#asGiven(chunks: Iterable<Buffer>, encoding: string): Generator<string> {
    const converter = converterFor(encoding);
    const convert: Converter = (chunk) => {
      try {
        return converter(chunk);
      } catch {
        throw new InputError(
          { file: this.file },
          say`The text from line ${this.#line} on is not all ${encoding}. Name its encoding with ${option('encoding')}.`,
        );
      }
    };
    for (const chunk of chunks) yield convert(chunk);
    yield convert();
  }

  /** Chooses once, at the first byte that is not ASCII. */
  *#asGuessed(chunks: Iterable<Buffer>): Generator<string> {
    const pieces = wholeCharacters(chunks);
    let step = pieces.next();
    for (; !step.done && isAscii(step.value); step = pieces.next()) yield step.value.toString('latin1');
    const evidence: Buffer[] = [];
    for (let size = 0; !step.done; step = pieces.next()) {
      evidence.push(step.value);
      if ((size += step.value.length) >= EVIDENCE_BYTES) break;
    }
    const lead = utf8Lead(Buffer.concat(evidence));
    for (const source of [evidence, pieces]) {
      for (const bytes of source) {
        if (lead >= 0 && isUtf8(bytes)) yield bytes.toString();
        else yield this.#western(bytes.toString('latin1'), lead);
      }
    }
  }

  /** Reads Windows-1252, or with a `lead` UTF-8 into which some of it was pasted. */
  #western(raw: string, lead: number): string {
    const western = converterFor('windows-1252');
    return raw.replace(HIGH_RUN, (run: string, at: number) => {
      const bytes = Buffer.from(run, 'latin1');
      if (lead >= 0 && isUtf8(bytes)) return bytes.toString();
      const line = (): number => this.#line + raw.slice(0, at).split('\n').length - 1;
      const fault = (words: Words, remedy?: Unsettled['remedy']): InputError =>
        new InputError({ file: this.file, line: line() }, new Unsettled(words, remedy));
      if (run.length > LONGEST_WESTERN_RUN)
        throw fault(
          say`The text is not UTF-8, and does not look like Windows-1252. Name its encoding with ${option('encoding')}, such as windows-1251, gbk or shift_jis.`,
        );
      if (lead === 0)
        throw fault(
          say`The text is not UTF-8 after all. Pass ${option('encoding', 'windows-1252')}, or its encoding.`,
          {
            encoding: 'windows-1252',
          },
        );
      this.note ??=
        lead > 0
          ? `The file is UTF-8 except for some bytes, first on line ${line()}, which were read as Windows-1252.`
          : WESTERN_NOTE;
      return western(bytes);
    });
  }
}

export const WESTERN_NOTE = say`The file is not UTF-8, so it was read as Windows-1252. If names look wrong, pass ${option('encoding')}.`;

/** Above 0 if the bytes are UTF-8, at least mostly, below 0 if they are not, and 0 if they may be by chance. */
function utf8Lead(bytes: Buffer): number {
  const isValid = isUtf8(bytes);
  let lead = 0;
  for (const [run] of bytes.toString('latin1').matchAll(HIGH_RUN)) {
    if (!isValid && !isUtf8(Buffer.from(run, 'latin1'))) lead--;
    else if (!BY_CHANCE.test(run)) lead += run.length > 2 ? 2 : 1;
    if (isValid && lead > 0) break;
  }
  return isValid || lead > 0 ? lead : -1;
}

function converterFor(encoding: string): Converter {
  if (!EXTENDED.includes(encoding)) {
    const decoder = new TextDecoder(encoding, { fatal: true });
    // Without `stream`, some releases of Node read Windows-1252 as Latin-1 and lose € and the curly quotes.
    return (chunk) => decoder.decode(chunk, { stream: chunk !== undefined });
  }
  const decoder = libraries.iconv().getDecoder(encoding);
  return (chunk) => {
    const text = (chunk ? decoder.write(chunk) : decoder.end()) ?? '';
    if (text.includes('\ufffd')) throw new TypeError(`Not ${encoding}`);
    return text;
  };
}

function utf16Of([a, b, c, d]: Buffer): string | undefined {
  if ((a === 0xff && b === 0xfe) || (a > 0 && b === 0 && c > 0 && d === 0)) return 'utf-16le';
  if ((a === 0xfe && b === 0xff) || (a === 0 && b > 0 && c === 0 && d > 0)) return 'utf-16be';
  return undefined;
}

/** Moves a last UTF-8 sequence that may go on in the next chunk to that chunk. */
function* wholeCharacters(chunks: Iterable<Buffer>): Generator<Buffer> {
  let held: Buffer = Buffer.alloc(0);
  for (const chunk of chunks) {
    const bytes = held.length > 0 ? Buffer.concat([held, chunk]) : chunk;
    let end = bytes.length;
    for (
      let at = end - 1;
      at >= Math.max(bytes.length - 3, 0) && bytes[at] >= 0x80 && end === bytes.length;
      at--
    )
      if (bytes[at] >= 0xc0) end = at;
    held = bytes.subarray(end);
    yield bytes.subarray(0, end);
  }
  yield held;
}

import { writeSync } from 'node:fs';
import { isatty } from 'node:tty';
import { render, type Words } from '../formats/advice.js';
import { whenReady } from '../formats/parse/text/when-ready.js';

const STANDARD_OUTPUT = 1;
const STANDARD_ERROR = 2;
const BUFFER_BYTES = 2 ** 16;
/** Up to this length, copying characters beats a call of the encoder. */
const SHORT_TEXT = 48;
const LONGEST_NUMBER = 32;

const buffer = Buffer.allocUnsafe(BUFFER_BYTES);

/** Control characters, and the marks that change the direction of text. The tab and the line feed are allowed. */
const UNSAFE = /(?![\t\n])[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu;

/** The reader of standard output has closed it, as `head` does. */
export class ReaderGone extends Error {}

/** Escapes all that a terminal would act on, as JSON would. */
export function printable(text: string): string {
  return escapeControls(text).replaceAll('\n', '\\n').replaceAll('\t', '\\t');
}

function escapeControls(text: string): string {
  return text.replace(UNSAFE, (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** A line of results, whole or in parts. Parts avoid building strings, which would take most of the time. */
export type Line = string | (string | number)[];

/** Writes results. Each write waits for the reader, so a slow reader does not make memory grow. */
export function print(lines: Iterable<Line>): void {
  const isTerminal = isatty(STANDARD_OUTPUT);
  const send = (content: string | Buffer): void => {
    if (!writeAll(STANDARD_OUTPUT, isTerminal ? escapeControls(String(content)) : content))
      throw new ReaderGone();
  };
  let length = 0;
  try {
    for (const line of lines) {
      const parts = typeof line === 'string' ? [line] : line;
      for (let i = 0; i < parts.length; i++) {
        const part = parts[i];
        // UTF-8 takes at most three bytes for each UTF-16 unit.
        const most = typeof part === 'string' ? 3 * part.length : LONGEST_NUMBER;
        if (length + most > BUFFER_BYTES) {
          const full = buffer.subarray(0, length);
          length = 0;
          send(full);
        }
        if (typeof part === 'number') length = putNumber(part, length);
        else if (most <= BUFFER_BYTES) length = putText(part, length);
        else send(part);
      }
    }
  } finally {
    send(buffer.subarray(0, length));
  }
}

/** Returns the offset after the text. */
function putText(text: string, at: number): number {
  const { length } = text;
  let isAscii = length <= SHORT_TEXT;
  for (let i = 0; isAscii && i < length; i++) isAscii = (buffer[at + i] = text.charCodeAt(i)) < 0x80;
  return at + (isAscii ? length : buffer.write(text, at));
}

function putNumber(value: number, at: number): number {
  let rest = value | 0;
  if (rest !== value || rest < 0) return putText(String(value), at);
  const end = at + digitsIn(rest);
  for (let i = end - 1; i >= at; i--, rest = (rest / 10) | 0) buffer[i] = 0x30 + (rest % 10);
  return end;
}

/** The value must be a whole number from 0. */
export function digitsIn(value: number): number {
  let digits = 1;
  for (let power = 10; power <= value; power *= 10) digits++;
  return digits;
}

/** Writes one line to standard error. */
export function tell(message: Words): void {
  tellRaw(`${printable(inFlags(message))}\n`);
}

/**
 * Writes each option in the words as its flag. `renamed` lists the flags that are not the option's name in kebab
 * case.
 */
export function inFlags(words: Words, renamed: Record<string, string> = { toLonLat: 'to-lonlat' }): string {
  return render(words, ({ option, value }) => {
    const flag = `--${renamed[option] ?? option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
    if (value === false) return flag.replace('--', '--no-');
    return value === undefined
      ? flag
      : `${flag} ${/^[\w.,:/+-]+$/.test(value) ? value : JSON.stringify(value)}`;
  });
}

/** Whether standard error is a terminal that can redraw a line. */
export function isWatched(): boolean {
  return isatty(STANDARD_ERROR) && process.env.TERM !== 'dumb';
}

export function tellRaw(text: string): void {
  writeAll(STANDARD_ERROR, text);
}

/** Returns false if the reader has closed the stream. */
function writeAll(descriptor: number, content: string | Buffer): boolean {
  // The Windows console takes bytes in its own code page, which only Node's streams convert to.
  if (process.platform === 'win32' && isatty(descriptor)) {
    (descriptor === STANDARD_OUTPUT ? process.stdout : process.stderr).write(content);
    return true;
  }
  const bytes = typeof content === 'string' ? Buffer.from(content) : content;
  try {
    for (let at = 0; at < bytes.length;) at += whenReady(() => writeSync(descriptor, bytes, at));
    return true;
  } catch (error) {
    if (['EPIPE', 'ECONNRESET', 'EOF'].includes((error as NodeJS.ErrnoException).code ?? '')) return false;
    throw error;
  }
}

// Messages and notes often recommend an option. They keep it as data, so that the command can print its flag instead.
import { type ErrorCode, show, SpanliteError } from '../errors.js';

/** An option that a message mentions. */
export interface OptionHint {
  /** Its name, such as `'dateOrder'`. */
  option: string;
  /** The value that the message proposes, if it proposes one. */
  value?: string | false;
}

/** Text that may mention options. */
export type Words = string | (string | OptionHint)[];

/** Something to tell the user, or nothing. */
export type Note = Words | false | undefined;

export function option(name: string, value?: string | false): OptionHint {
  return value === undefined ? { option: name } : { option: name, value };
}

/** A template tag: say`Pass ${option('tz')}.` */
export function say(texts: TemplateStringsArray, ...values: (Words | OptionHint | number)[]): Words {
  return texts.flatMap((text, i) => {
    const value = values[i] ?? '';
    return [text].concat(typeof value === 'number' ? String(value) : (value as string));
  });
}

/** The words as text. By default options are written as a program passes them. */
export function render(words: Words, write: (hint: OptionHint) => string = asOption): string {
  if (typeof words === 'string') return words;
  return words.map((part) => (typeof part === 'string' ? part : write(part))).join('');
}

function asOption({ option, value }: OptionHint): string {
  return value === undefined ? `\`${option}\`` : `\`${option}: ${value && `'${value}'`}\``;
}

/** An error whose message may advise options. */
export class AdviceError extends SpanliteError {
  /** The options that the message mentions, in order. */
  readonly hints: OptionHint[];
  /** @internal */
  readonly words: Words;

  /** @internal */
  constructor(words: Words, code: ErrorCode = 'INVALID_INPUT', options?: { cause?: unknown }) {
    super(code, render(words), options);
    this.words = words;
    this.hints = [words].flat().filter((part) => typeof part !== 'string');
  }
}

export function wordsOfError(error: Error): Words {
  return error instanceof AdviceError ? error.words : error.message;
}

export function told(notes: Note[]): Words[] {
  return notes.filter((note) => note !== false && note !== undefined);
}

/** A number with its noun, such as `1,024 rows`. */
export function counted(count: number, one: string, many = `${one}s`): string {
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ',')} ${count === 1 ? one : many}`;
}

/** The first of some names, quoted. */
export function someOf(names: (string | number)[], most = 40): string {
  return names.slice(0, most).map(show).join(', ') + (names.length > most ? ' and more' : '');
}

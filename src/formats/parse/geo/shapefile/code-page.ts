import { isAscii, isUtf8 } from 'node:buffer';
import { TextDecoder } from 'node:util';
import { show } from '../../../../errors.js';
import { option, say } from '../../../advice.js';
import { InputError } from '../../../faults.js';
import libraries from '../../../libraries.cjs';

/** The code pages that language driver bytes stand for. 0x57, "the system's", says nothing and is not here. */
const LANGUAGE_DRIVERS: Record<number, number[]> = {
  437: [0x01, 0x09, 0x0b, 0x0d, 0x0f, 0x11, 0x15, 0x18, 0x19, 0x1b],
  737: [0x6a, 0x86],
  850: [0x02, 0x0a, 0x0e, 0x10, 0x12, 0x14, 0x16, 0x1a, 0x1d, 0x25, 0x37],
  852: [0x1f, 0x22, 0x23, 0x40, 0x64, 0x87],
  857: [0x6b, 0x88],
  860: [0x24],
  861: [0x67],
  863: [0x1c, 0x6c],
  865: [0x08, 0x17, 0x66],
  866: [0x26, 0x65],
  874: [0x50, 0x7c],
  932: [0x13, 0x7b],
  936: [0x4d, 0x7a],
  949: [0x4e, 0x79],
  950: [0x4f, 0x78],
  1250: [0xc8],
  1251: [0xc9],
  1252: [0x03, 0x58, 0x59],
  1253: [0xcb],
  1254: [0xca],
  1255: [0x7d],
  1256: [0x7e],
  1257: [0xcc],
};

/** The standard names of code pages, where they are not `cp` and the number. */
const NAMES: Record<string, string> = {
  874: 'windows-874',
  932: 'shift_jis',
  936: 'gbk',
  950: 'big5',
  20866: 'koi8-r',
  54936: 'gb18030',
  65001: 'utf-8',
};

/** `TextDecoder` lacks these DOS pages and ISO 8859-16, and in Node it lacks the Hangul that Windows added to EUC-KR. */
const ICONV_PAGES = /^(cp(437|7\d\d|8[56]\d|949)|iso-8859-1[16])$/;
/** Western text has its accents among plain letters. Longer runs of bytes above 127 suggest another script. */
const OTHER_SCRIPT = /[\x80-\xff]{4}/;

/** Returns the encoding that a .cpg file names, in any of its spellings, or else that of the language driver byte. */
export function declaredEncoding(name: string | undefined, languageDriver: number): string | undefined {
  const driven = Object.keys(LANGUAGE_DRIVERS).find((page) =>
    LANGUAGE_DRIVERS[Number(page)].includes(languageDriver),
  );
  const label = name && !/^(system|ansi|oem|default|ldid\/87)$/i.test(name) ? name.toLowerCase() : driven;
  const part = /^(?:iso)?[-_ ]?(?:8859[-_ ]?|2859)(\d+)$/.exec(label ?? '')?.[1];
  if (part) return `iso-8859-${part}`;
  const page = /^(?:ansi|oem|cp|ibm|windows|ms)?[-_ ]?(\d+)$/.exec(label ?? '')?.[1];
  return page
    ? (NAMES[page] ?? `cp${page}`)
    : label?.replace(/^utf[_ ]?8$/, 'utf-8').replace(/^euc-?kr$/, 'cp949');
}

/** Turns the bytes of one field into text. Without an encoding, they are UTF-8 or else Windows-1252. */
export class CodePage {
  /** Whether some text was assumed to be Windows-1252. */
  guessedWestern = false;

  constructor(
    private readonly file: string,
    private readonly encoding: string | undefined,
  ) {}

  decode(bytes: Buffer): string {
    if (isAscii(bytes)) return bytes.toString('latin1');
    const { encoding } = this;
    if ((encoding ?? 'utf-8') === 'utf-8' && isUtf8(bytes)) return bytes.toString();
    if (encoding === undefined) return this.#guess(bytes);
    const text = decodeField(bytes, encoding);
    if (text === undefined) throw this.#unfit(`cannot be read as ${show(encoding)}`);
    return text;
  }

  #guess(bytes: Buffer): string {
    const cutUtf8 = decodeField(bytes, 'utf-8');
    if (cutUtf8 && /[^\0-\x7f]/.test(cutUtf8)) return cutUtf8;
    if (OTHER_SCRIPT.test(bytes.toString('latin1')))
      throw this.#unfit('is not UTF-8, does not look like Windows-1252, and has no .cpg file');
    this.guessedWestern = true;
    return decodeField(bytes, 'windows-1252') as string;
  }

  #unfit(problem: string): InputError {
    return new InputError(
      { file: this.file },
      say`Its text ${problem}. Name the encoding with ${option('encoding')}, such as windows-1252, windows-1251, gbk or shift_jis.`,
    );
  }
}

/** Returns undefined if the encoding is unknown, or if the bytes are not valid in it. */
function decodeField(bytes: Buffer, encoding: string): string | undefined {
  try {
    if (ICONV_PAGES.test(encoding)) return libraries.iconv().decode(bytes, encoding as 'cp437');
    // As a stream, so that a last character which the field's width has cut in two is left out.
    return new TextDecoder(encoding, { fatal: true }).decode(bytes, { stream: true });
  } catch {
    return undefined;
  }
}

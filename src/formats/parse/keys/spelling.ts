import { invalid, show } from '../../../errors.js';
import type { KeyType } from '../../../index.js';
import { AdviceError, option, say } from '../../advice.js';
import { Unsettled } from '../../faults.js';
import { WKT_START } from '../geo/wkt.js';
import { formatAddress, IPV4_BASE, LAST_IPV4, readBlock } from './addresses.js';
import { type DateOrder, DateReader, spell } from './dates.js';
import type { TimeUnit } from './durations.js';
import { type DecimalMark, marksOf, plainNumber, readInteger, readNumber, unclearMark } from './numbers.js';

/** The type of a file's keys. Addresses are stored as bigint keys. */
export type KeyKind = 'number' | 'bigint' | 'date' | 'ip';

export type AnyKey = number | bigint | Date;

/** How keys are written, in a file or in a query. */
export interface Spelling {
  key: KeyKind;
  closed: boolean;
  tz?: string;
  dateOrder?: DateOrder;
  decimal?: DecimalMark;
  /** The first rows did not show the decimal mark, so an ambiguous number is refused. */
  markIsOpen?: boolean;
  /** The file had days without times. */
  dateOnly?: boolean;
  /** Integers past 2^53 may be rounded. */
  mayRound?: boolean;
  /** A number stands for a day, as spreadsheets count them. */
  takesSerials?: boolean;
  /** An address stands for its integer, as in a table of integer ranges. */
  takesAddresses?: boolean;
  /** Whether such a table has IPv4 at ::ffff:0:0/96, as tables of IPv6 do. */
  mapsIpv4?: () => boolean;
  /** A number is the time since 1970 in this unit. */
  epochUnit?: TimeUnit;
  /** Times have their day in another cell, so 25:10 is a time in the next night, as in timetables. */
  hasLateHours?: boolean;
  /** The addresses are written with dots or colons, so a bare integer among them is something else. */
  refusesIntegers?: boolean;
}

const LONGEST_KEY = 1000;
const INFINITE = /^([+\u2212-]?)(inf|infinity|∞)$/i;
/** What programs and people write for an open end. */
const NO_END = /^(|null|none|na|n\/a|nat|\\n|present|ongoing|open)$/i;

/** A time of day without a date. */
const CLOCK =
  /^\d\d?(:\d\d(:\d\d([.,]\d+)?)?(\s?[ap]\.?m\.?)?(\s?(z|utc|gmt|uhr|[+-]\d\d(:?\d\d)?))?|\s?[ap]\.?m\.?|h(\d\d)?)$/i;

/** The start of hexadecimal WKB: a byte order, a type in that byte order, and at least an empty geometry. */
const HEX_WKB_START =
  /^(?:\\{1,2}x|0x)?(?=(?:01[0-9a-f]{2}0[037b]00[02468ace]0|00[02468ace]0000[037b][0-9a-f]{2})(?:0{8}$|[0-9a-f]{32}))/i;

const KINDS: [kind: 'number' | 'date' | 'ip', test: (text: string) => unknown][] = [
  ['number', (text) => plainNumber(text, 'point')],
  ['ip', readBlock],
  ['number', (text) => plainNumber(text, 'comma')],
  ['date', spell],
];

export function keyTypeOf(key: KeyKind): KeyType {
  return key === 'ip' ? 'bigint' : key;
}

/** What a value looks like, whatever the file's other values are. */
export function kindOf(text: string): 'number' | 'date' | 'ip' | undefined {
  return text.length > 100 || !/\p{N}|::/u.test(text) ? undefined : KINDS.find(([, test]) => test(text))?.[0];
}

export function isClock(text: string): boolean {
  return CLOCK.test(text);
}

export function looksLikeGeometry(text: string): boolean {
  return WKT_START.test(text) || HEX_WKB_START.test(text);
}

/** Reads and writes the keys of one index. */
export class Keys {
  #dates: DateReader | undefined;
  readonly #mark: DecimalMark;

  constructor(readonly spelling: Spelling) {
    this.#mark = spelling.decimal ?? 'point';
    // An unknown zone is refused at once, whatever the keys are.
    if (spelling.tz !== undefined) this.#dates = new DateReader(spelling);
  }

  get dates(): DateReader {
    return (this.#dates ??= new DateReader(this.spelling));
  }

  /** Returns the first key that the text covers. */
  begin(text: string): AnyKey {
    if (text === '') throw invalid('The value is blank. Fill it in, or write -Infinity for no lower bound.');
    return this.#read(text, false);
  }

  /** Reads the end of a range. With closed bounds, a whole day is included. An address is always included. */
  end(text: string): AnyKey {
    return this.isOpen(text) ? Infinity : this.#read(text, true);
  }

  /** Whether the text says that there is no end. */
  isOpen(text: string): boolean {
    return this.spelling.key === 'date' ? NO_END.test(text) : text === '';
  }

  /** Returns a number if JSON can hold it, and otherwise text that `begin` or `end` can read back. */
  write(key: AnyKey, isEnd = false): string | number {
    // Written out in full, a large double would come back as an exact integer.
    if (typeof key === 'number') return Math.abs(key) <= Number.MAX_SAFE_INTEGER ? key : key.toExponential();
    if (typeof key === 'bigint') return this.spelling.key === 'ip' ? formatAddress(key) : String(key);
    const { zone } = this.dates;
    const text = zone.format(key.getTime());
    if (!this.spelling.dateOnly || !zone.isUtc) return text;
    return text.replace(isEnd && this.spelling.closed ? 'T23:59:59.999Z' : 'T00:00:00Z', '');
  }

  #read(text: string, isEnd: boolean): AnyKey {
    const { key, closed, mayRound = false, takesAddresses } = this.spelling;
    if (text.length > LONGEST_KEY) throw invalid(`${show(text)} is too long for a key.`);
    const infinite = INFINITE.exec(text);
    if (infinite) return infinite[1] === '' || infinite[1] === '+' ? Infinity : -Infinity;
    if (key === 'date') return this.dates.read(text, isEnd && closed);
    const address = key === 'ip' || takesAddresses ? this.#readAddress(text, isEnd) : undefined;
    if (address !== undefined) return address;
    if (takesAddresses && key !== 'ip' && kindOf(text) === 'date')
      throw new AdviceError(
        say`${show(text)} is a date, and the keys are numbers. If they are time since 1970, import them with ${option('key', 'date')} and ${option('unit', 's')} or ${option('unit', 'ms')}.`,
      );
    if (this.spelling.markIsOpen && marksOf(text).length === 2) throw new Unsettled(unclearMark(text));
    if (key === 'number') return readNumber(text, this.#mark, mayRound);
    if (key === 'bigint') return readInteger(text, this.#mark);
    const integer =
      !this.spelling.refusesIntegers && /^\d+$/.test(text) ? readInteger(text, 'point') : undefined;
    if (integer === undefined || integer >= 2n ** 128n)
      throw invalid(`${show(text)} is not an IP address, a CIDR block or a range of addresses.`);
    return integer <= LAST_IPV4 ? IPV4_BASE + integer : integer;
  }

  #readAddress(text: string, isEnd: boolean): AnyKey | undefined {
    const { key, closed, mapsIpv4 } = this.spelling;
    const block = readBlock(text);
    if (!block) return undefined;
    if (block.first > block.last) throw invalid(`${show(text)} ends before it starts. Swap the addresses.`);
    const base = block.version === 4 && (key === 'ip' || mapsIpv4?.()) ? IPV4_BASE : 0n;
    const address = base + (!isEnd ? block.first : closed ? block.last : block.last + 1n);
    if (key !== 'number') return address;
    if (block.version === 4) return Number(address);
    throw invalid(`${show(text)} is an IPv6 address, which the number keys of this index cannot hold.`);
  }
}

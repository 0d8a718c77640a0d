import { invalid, show } from '../../../errors.js';

export const MINUTE = 60_000;
export const DAY = 24 * 60 * MINUTE;
const MAX_TIME = 8.64e15;

/** Returns the milliseconds of an offset such as `Z`, `+05:30`, `-0700` or `GMT+1`, or undefined for other text. */
export function readOffset(text: string): number | undefined {
  const match = /^(?:z|utc|gmt|(?:utc|gmt)?([+\u2212-])(\d\d?)(?::?([0-5]\d)(?::(\d\d))?)?)$/i.exec(text);
  if (!match) return undefined;
  const [, sign, hours = 0, minutes = 0, seconds = 0] = match;
  const size = (Number(hours) * 60 + Number(minutes)) * MINUTE + Number(seconds) * 1000;
  return size >= DAY ? undefined : sign === '+' ? size : 0 - size;
}

const MOST_REMEMBERED = 1000;
const zonesByName = new Map<string, Zone | undefined>();

/** Returns the zone that a cell names, or undefined. Abbreviations are not accepted: CST and IST each have several meanings. */
export function zoneNamed(text: string): Zone | undefined {
  if (zonesByName.has(text)) return zonesByName.get(text);
  // A bare number is in hours. One such as -300 may be in minutes.
  const name = /^(\d|1[0-4])$/.test(text) ? `+${text}` : text;
  const isUnclear = /^(?!z$|utc$|gmt$)[a-z]{1,4}$|^[+-]\d{3}$/i.test(name);
  let zone: Zone | undefined;
  try {
    zone = isUnclear ? undefined : new Zone(name);
  } catch {
    zone = undefined;
  }
  if (zonesByName.size === MOST_REMEMBERED) zonesByName.clear();
  zonesByName.set(text, zone);
  return zone;
}

/** Converts between instants and the clocks of one time zone, whatever the machine's own is. */
export class Zone {
  readonly #rule: number | Intl.DateTimeFormat;
  /** Intl takes microseconds to answer, so it is asked once for each day. */
  readonly #offsetByDay = new Map<number, number>();

  constructor(readonly name = 'UTC') {
    try {
      this.#rule =
        readOffset(name) ?? new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset' });
    } catch {
      throw invalid(
        `There is no time zone ${show(name)}. Use a name such as Europe/Paris, or an offset such as +05:30.`,
      );
    }
  }

  get isUtc(): boolean {
    return this.#rule === 0;
  }

  /**
   * Returns the instant at which the clocks show `wall`. A time that occurs twice is the first, unless `isLater`.
   * A time that is skipped is read with the offset from before the change.
   */
  instantOf(wall: number, isLater = false): number {
    const before = this.#offsetAt(wall - DAY);
    if (!isLater && this.#offsetAt(wall - before) === before) return wall - before;
    const after = this.#offsetAt(wall + DAY);
    return this.#offsetAt(wall - after) === after ? wall - after : wall - before;
  }

  /** Returns the same clock time some days later. */
  addDays(instant: number, days: number): number {
    return days === 0 ? instant : this.instantOf(instant + this.#offsetAt(instant) + days * DAY);
  }

  /** Returns ISO 8601 text with the offset. */
  format(instant: number): string {
    const exact = this.#offsetAt(instant);
    // ISO 8601 has no offsets with seconds, which cities had before standard time.
    const offset = exact % MINUTE === 0 && Math.abs(instant + exact) <= MAX_TIME ? exact : 0;
    const wall = new Date(instant + offset).toISOString().replace(/(\.000)?Z/, '');
    if (offset === 0) return `${wall}Z`;
    return `${wall}${offset < 0 ? '-' : '+'}${new Date(Math.abs(offset)).toISOString().slice(11, 16)}`;
  }

  #offsetAt(instant: number): number {
    if (typeof this.#rule === 'number') return this.#rule;
    const day = Math.floor(instant / DAY);
    const offset = this.#offsetOn(this.#rule, day);
    return offset === this.#offsetOn(this.#rule, day + 1) ? offset : askOffset(this.#rule, instant);
  }

  #offsetOn(rule: Intl.DateTimeFormat, day: number): number {
    let offset = this.#offsetByDay.get(day);
    if (offset === undefined) this.#offsetByDay.set(day, (offset = askOffset(rule, day * DAY)));
    return offset;
  }
}

function askOffset(rule: Intl.DateTimeFormat, instant: number): number {
  const text = rule.format(Math.max(-MAX_TIME, Math.min(instant, MAX_TIME)));
  return readOffset(text.slice(text.indexOf('GMT'))) as number;
}

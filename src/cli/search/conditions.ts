// The conditions of --where, which test the data of an entry or the properties of a feature.
import { show } from '../../errors.js';
import { someOf } from '../../formats/advice.js';
import type { DataItem, Dataset } from '../../formats/dataset/dataset.js';
import { DateReader, spell } from '../../formats/parse/keys/dates.js';
import { isWideInteger, plainNumber } from '../../formats/parse/keys/numbers.js';
import { isJsonObject } from '../../util/json.js';
import { fromFlag, UsageError } from '../failure.js';
import { tell } from '../output.js';
import type { SearchFlags } from '../usage.js';

const CONDITION = /^([^=!<>]+?)\s*(==?|!=|<>|<=?|>=?)(?![=<>])\s*(.*)$/s;
/** Text such as the ZIP code 00501, which is not equal to the number 501. */
const CODE = /^0\d/;

/** For each ordering operator, whether the result of a comparison satisfies it. NaN satisfies none. */
const ORDERINGS: Record<string, (order: number) => boolean> = {
  '<': (order) => order < 0,
  '<=': (order) => order <= 0,
  '>': (order) => order > 0,
  '>=': (order) => order >= 0,
};

interface Condition {
  name: string;
  test(value: unknown): boolean;
}

/** All the conditions of one search. An item must satisfy each of them. */
export class Conditions {
  readonly #conditions: Condition[];
  /** The names that no tested item has had so far. Undefined until an item is tested. */
  #unseen: Set<string> | undefined;

  constructor(
    private readonly dataset: Dataset,
    flags: SearchFlags,
  ) {
    const { tz, dateOrder } = dataset.keys.spelling;
    const dates = new DateReader({ tz: flags.tz ?? tz, dateOrder: flags.dateOrder ?? dateOrder });
    this.#conditions = (flags.where ?? []).map((text) => {
      const [, name, operator, value] = CONDITION.exec(text.trim()) ?? [];
      if (!operator)
        throw new UsageError(
          `--where: ${show(text)} is not a condition. Write NAME=VALUE, or use !=, <, <=, > or >=.`,
        );
      return { name, test: fromFlag('--where', () => testFor(operator, value, dates, flags)) };
    });
  }

  get isEmpty(): boolean {
    return this.#conditions.length === 0;
  }

  accept(item: DataItem): boolean {
    const unseen = (this.#unseen ??= new Set(this.#conditions.map(({ name }) => name)));
    let isAccepted = true;
    for (const { name, test } of this.#conditions) {
      const value = this.#valueOf(item, name);
      if (value !== undefined) unseen.delete(name);
      isAccepted &&= test(value);
    }
    return isAccepted;
  }

  /** Reports a name that may be misspelled, which would otherwise look like a search without hits. */
  tellOfUnknown(): void {
    const columns = this.dataset.dataColumns;
    const hint = columns?.length ? ` The columns are ${someOf(columns)}.` : '';
    for (const name of this.#unseen ?? [])
      if (!columns?.includes(name)) tell(`--where: No entry that was tested has ${show(name)}.${hint}`);
  }

  /** A member of the data comes first. The id and the group also go by the names of their columns in the file. */
  #valueOf({ id, group, data }: DataItem, name: string): unknown {
    const member = memberOf(data, name);
    if (member !== undefined) return member;
    const { idColumn, groupColumn } = this.dataset.profile ?? {};
    if (name === 'id' || name === idColumn) return id;
    if (name === 'group' || name === groupColumn) return group;
    return memberOf({ data }, name);
  }
}

/** Finds a member by its name in any letter case, or by a path such as `address.city`. */
function memberOf(data: unknown, name: string): unknown {
  if (!isJsonObject(data)) return undefined;
  if (Object.hasOwn(data, name)) return data[name];
  const dot = name.indexOf('.');
  if (dot > 0 && Object.hasOwn(data, name.slice(0, dot)))
    return memberOf(data[name.slice(0, dot)], name.slice(dot + 1));
  const lower = name.toLowerCase();
  return Object.entries(data).find(([key]) => key.toLowerCase() === lower)?.[1];
}

function testFor(
  operator: string,
  text: string,
  dates: DateReader,
  { decimal = 'point' }: SearchFlags,
): Condition['test'] {
  const [, , quoted] = /^(['"])(.*)\1$/s.exec(text) ?? [];
  const wanted = quoted ?? text;
  const number = quoted === undefined ? numberIn(wanted, decimal) : undefined;
  const ordering = ORDERINGS[operator];
  if (!ordering) {
    const isEqual = (value: unknown): boolean => {
      if (value === null || value === undefined) return text === '' || text === 'null';
      const own = typeof value === 'object' ? JSON.stringify(value) : String(value);
      if (own === wanted) return true;
      const isCode = typeof value === 'string' && (CODE.test(own) || CODE.test(wanted));
      return !isCode && compare(numberIn(own), number) === 0;
    };
    return operator.startsWith('=') ? isEqual : (value) => !isEqual(value);
  }
  if (text === '') throw new UsageError(`--where: ${operator} needs a value after it.`);
  if (number !== undefined)
    return (value) => ordering(compare(typeof value === 'object' ? NaN : numberIn(String(value)), number));
  if (!spell(wanted))
    return (value) => typeof value === 'string' && value !== '' && ordering(compare(value, wanted));
  const instant = dates.read(wanted, false).getTime();
  return (value) =>
    typeof value === 'string' &&
    spell(value) !== undefined &&
    ordering(compare(fromFlag('--where', () => dates.read(value, false)).getTime(), instant));
}

/** Integers past 2^53 stay exact. */
function numberIn(text: string, mark: 'point' | 'comma' = 'point'): number | bigint | undefined {
  const plain = plainNumber(text, mark);
  if (plain === undefined) return undefined;
  return isWideInteger(plain) ? BigInt(plain.replace(/\..*/, '')) : Number(plain);
}

/** Returns NaN if the two cannot be compared. */
function compare<T extends number | bigint | string>(a: T | undefined, b: T | undefined): number {
  if (a === undefined || b === undefined) return NaN;
  return a < b ? -1 : a > b ? 1 : a >= b ? 0 : NaN;
}

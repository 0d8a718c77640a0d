// JSON can write room 101 as a number, but CSV can only write it as text. Both must name the same group.
import { show } from '../errors.js';
import type { Group } from '../index.js';
import type { Note } from './advice.js';
import { exactNumber } from './parse/tables/table.js';

/** Returns `'101'` for `101` and `101` for `'101'`, or undefined for text that is not an integer. */
export function twinOf(group: Group): Group | undefined {
  if (typeof group === 'number') return String(group);
  const number = exactNumber(group);
  return Number.isInteger(number) ? number : undefined;
}

/** Gives each imported group the type that it first had in the index or the file. */
export class GroupTypes {
  readonly #known: Set<Group>;
  #firstNumericText: Group | undefined;

  constructor(existing: Group[] = []) {
    this.#known = new Set(existing);
  }

  resolve(group: Group | undefined): Group | undefined {
    if (group === undefined || this.#known.has(group)) return group;
    const twin = twinOf(group);
    if (twin === undefined) return group;
    if (this.#known.has(twin)) return twin;
    this.#known.add(group);
    if (typeof group === 'string') this.#firstNumericText ??= group;
    return group;
  }

  note(): Note {
    const text = this.#firstNumericText;
    return (
      text !== undefined && `The groups are text, so a program must ask for ${show(text)} and not ${text}.`
    );
  }
}

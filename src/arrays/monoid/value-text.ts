/*
 * A monoid's values and updates are stored as JSON. What JSON lacks is an object with one key:
 *
 *   {"$number":"Infinity"}  {"$bigint":"12"}  {"$undefined":0}  {"$date":0}  {"$set":[1]}  {"$map":[["a",1]]}
 *
 * A key of the caller's that begins with `$` gets a second one.
 */
import { invalid, SpanliteError } from '../../errors.js';
import { decodePayload, encodePayload, MAX_PAYLOAD_DEPTH } from '../../util/json.js';

const REVIVERS = new Map<string, (content: never) => unknown>([
  ['$number', Number],
  ['$bigint', BigInt],
  ['$undefined', () => undefined],
  ['$date', (time: number) => new Date(time)],
  ['$set', (members: unknown[]) => new Set(members)],
  ['$map', (entries: [unknown, unknown][]) => new Map(entries)],
]);

/** Returns text that `decodeValue` turns into an equal value, or throws. */
export function encodeValue(value: unknown): string {
  if (Number.isFinite(value) && value !== 0) return String(value);
  return encodePayload(tagged(value, [], new Map()));
}

/** Returns a new value each time, so the caller is free to change it. */
export function decodeValue(text: string): unknown {
  const json = decodePayload(text);
  try {
    return text.includes('"$') ? revived(json) : json;
  } catch (cause) {
    throw new SpanliteError('CORRUPT', 'A stored value has a malformed tag. Restore a backup.', { cause });
  }
}

/**
 * A value that cannot be tagged is passed on unchanged, and `encodePayload` then refuses it. A part that occurs many
 * times is tagged once, so the result takes no more memory than the value.
 */
function tagged(value: unknown, ancestors: object[], done: Map<object, unknown>): unknown {
  if (value === Infinity || value === -Infinity) return { $number: String(value) };
  if (typeof value === 'bigint') return { $bigint: String(value) };
  if (value === undefined) return { $undefined: 0 };
  if (typeof value !== 'object' || value === null || ancestors.length > MAX_PAYLOAD_DEPTH) return value;
  if (done.has(value)) return done.get(value);
  if (ancestors.includes(value)) throw invalid('The value holds a circular reference. Leave it out.');
  ancestors.push(value);
  const result = taggedContainer(value, (member) => tagged(member, ancestors, done));
  done.set(value, result);
  ancestors.pop();
  return result;
}

function taggedContainer(value: object, tag: (member: unknown) => unknown): unknown {
  const keys = Object.keys(value);
  const hasSymbolKey = Object.getOwnPropertySymbols(value).some((symbol) =>
    Object.prototype.propertyIsEnumerable.call(value, symbol),
  );
  if (hasSymbolKey) return value;
  if (Array.isArray(value)) return keys.length === value.length ? value.map(tag) : value;

  const prototype = Object.getPrototypeOf(value) as object | null;
  if (prototype === null || Object.getPrototypeOf(prototype) === null) {
    const members = Object.entries(value);
    return Object.fromEntries(
      members.map(([key, member]) => [key[0] === '$' ? `$${key}` : key, tag(member)]),
    );
  }
  if (keys.length > 0) return value;
  if (prototype === Date.prototype) return { $date: (value as Date).getTime() };
  if (prototype === Set.prototype) return { $set: Array.from(value as Set<unknown>, tag) };
  if (prototype === Map.prototype) return { $map: Array.from(value as Map<unknown, unknown>, tag) };
  return value;
}

function revived(json: unknown): unknown {
  if (typeof json !== 'object' || json === null) return json;
  if (Array.isArray(json)) return json.map(revived);
  const members = Object.entries(json);
  const reviver = members.length === 1 ? REVIVERS.get(members[0][0]) : undefined;
  if (reviver) return reviver(revived(members[0][1]) as never);
  return Object.fromEntries(
    members.map(([key, member]) => [key[0] === '$' ? key.slice(1) : key, revived(member)]),
  );
}

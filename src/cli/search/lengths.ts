// Reads the lengths that flags such as --min-overlap take.
import { invalid, show } from '../../errors.js';
import type { Dataset } from '../../formats/dataset/dataset.js';
import { readDuration, UNIT_MS } from '../../formats/parse/keys/durations.js';
import { readInteger, readNumber } from '../../formats/parse/keys/numbers.js';
import type { AnyKey } from '../../formats/parse/keys/spelling.js';
import { fromFlag } from '../failure.js';

export type Length = number | bigint;

/** With date keys, a length is written like a duration in a file. A bare number is in milliseconds. */
export function readLength(flag: string, text: string, { keys }: Dataset): Length {
  const { key } = keys.spelling;
  return fromFlag(flag, () => {
    if (text.startsWith('-')) throw invalid(`${show(text)} is below 0.`);
    if (key !== 'date')
      return key === 'number' ? readNumber(text, 'point', true) : readInteger(text, 'point');
    const { days, ms } = readDuration(text, 'ms', 'point');
    return days * UNIT_MS.d + ms;
  });
}

/**
 * What a range holds beyond `end - begin`. Closed ranges of addresses and of times hold their last address or
 * millisecond, so that a /24 has 256 addresses and a day 24 hours, and neighbouring ones have no gap.
 */
export function lastUnitOf({ keys }: Dataset): 0 | 1 {
  const { key, closed } = keys.spelling;
  return closed && (key === 'ip' || key === 'date') ? 1 : 0;
}

export function lengthBetween(begin: AnyKey, end: AnyKey, lastUnit: 0 | 1): Length {
  if (typeof begin === 'bigint' && typeof end === 'bigint') return end - begin + BigInt(lastUnit);
  return (begin === end ? 0 : Number(end) - Number(begin)) + lastUnit;
}

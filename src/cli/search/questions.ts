import { invalid, show } from '../../errors.js';
import { someOf } from '../../formats/advice.js';
import { type Dataset, flatAxes, type Question } from '../../formats/dataset/dataset.js';
import { twinOf } from '../../formats/groups.js';
import type { ReadOptions } from '../../formats/index.js';
import { readBlock } from '../../formats/parse/keys/addresses.js';
import { looksLikeDegrees, readDegrees } from '../../formats/parse/keys/degrees.js';
import { type AnyKey, Keys } from '../../formats/parse/keys/spelling.js';
import { wraps } from '../../formats/wrap.js';
import type { Group } from '../../index.js';
import { fromFlag, UsageError } from '../failure.js';
import { tell } from '../output.js';

/** The flags that ask one question. */
export interface QuestionFlags extends Pick<ReadOptions, 'tz' | 'dateOrder' | 'decimal'> {
  at?: string;
  range?: string;
  box?: string[];
  region?: string;
  nearest?: number;
}

/**
 * Returns the question that the flags ask, which without any of them is the whole index. Returns undefined for an
 * empty half-open range, which matches nothing, unless its neighbours are wanted.
 */
export function questionOf(dataset: Dataset, flags: QuestionFlags): Question | undefined {
  const time = timeOf(dataset, flags);
  if (!time) return placeOf(dataset, flags);
  const question = placeOf(dataset, { ...flags, range: undefined });
  return question && !isEmptyTime(dataset, time) ? { ...question, time } : undefined;
}

/** Returns the range that `--range` names on the third axis of a box set. In any other index it must stand alone. */
export function timeOf(
  dataset: Dataset,
  flags: QuestionFlags & { queries?: string; radius?: number },
): AnyKey[] | undefined {
  const { range, tz, dateOrder, decimal } = flags;
  if (range === undefined) return undefined;
  const spelling = dataset.furtherAxes?.at(0)?.keys.spelling;
  if (!spelling) {
    const other = (['at', 'box', 'queries', 'radius'] as const).find((flag) => flags[flag] !== undefined);
    if (!other) return undefined;
    throw new UsageError(
      `--range cannot be used with --${other}, because index ${show(dataset.name)} has no time axis beside its places.`,
    );
  }
  const keys = new Keys({
    ...spelling,
    tz: tz ?? spelling.tz,
    dateOrder: dateOrder ?? spelling.dateOrder,
    decimal,
    mayRound: true,
  });
  return fromFlag('--range', () => rangeOf(range, keys));
}

/** A half-open range of zero length matches nothing. */
export function isEmptyTime({ keys }: Dataset, time: AnyKey[]): boolean {
  return !keys.spelling.closed && flatAxes(time)[0];
}

function placeOf(
  dataset: Dataset,
  { at, range, box, region, nearest, tz, dateOrder, decimal }: QuestionFlags,
): Question | undefined {
  const { spelling } = dataset.keys;
  const isPlane = dataset.coordinates === 4;
  const keys = new Keys({
    ...spelling,
    tz: tz ?? spelling.tz,
    dateOrder: dateOrder ?? spelling.dateOrder,
    // On a plane, the comma separates the coordinates.
    decimal: isPlane ? undefined : decimal,
    takesAddresses: !isPlane,
    mayRound: true,
  });
  if (at !== undefined)
    return fromFlag('--at', () => ({ coordinates: isPlane ? pointOf(at, keys) : keyOf(at.trim(), keys) }));
  if ((range ?? box ?? region) === undefined)
    return { coordinates: isPlane ? [-Infinity, -Infinity, Infinity, Infinity] : [-Infinity, Infinity] };
  if (isPlane !== (box !== undefined)) {
    const flags = isPlane ? '--at X,Y or --box' : '--at, --range or --region';
    throw new UsageError(`Index ${show(dataset.name)} holds ${dataset.kind}. Search it with ${flags}.`);
  }
  if (region !== undefined) return fromFlag('--region', () => regionOf(region.trim(), dataset));
  const coordinates = box
    ? fromFlag('--box', () => boxOf(box, keys, dataset))
    : fromFlag('--range', () => rangeOf(range as string, keys));
  return !spelling.closed && !nearest && flatAxes(coordinates).some(Boolean) ? undefined : { coordinates };
}

function keyOf(text: string, keys: Keys): AnyKey[] {
  if (
    keys.spelling.key !== 'date' &&
    keys.spelling.decimal !== 'comma' &&
    /^-?[\d.]+,(?!\d{3}(\D|$))/.test(text)
  )
    throw invalid(`${show(text)} is not one number, and the index holds intervals.`);
  return [keys.begin(text), /[^\da-f:.]/i.test(text) && readBlock(text) ? keys.end(text) : keys.begin(text)];
}

function pointOf(text: string, keys: Keys): AnyKey[] {
  const point = text.split(',');
  if (readBlock(text))
    throw invalid(
      `The index holds places, not addresses. To search by address, import its file with --begin COL.`,
    );
  if (point.length !== 2) throw invalid(`${show(text)} is not a point. Write X,Y, with the longitude first.`);
  return [...point, ...point].map((part, i) => coordinateOf(part.trim(), i, keys));
}

function coordinateOf(text: string, position: number, keys: Keys): number {
  return looksLikeDegrees(text) ? readDegrees(text, position % 2) : (keys.begin(text) as number);
}

function boxOf(parts: string[], keys: Keys, { isGeographic }: Dataset): AnyKey[] {
  const [x1, y1, x2, y2] = parts.map((part, i) => coordinateOf(part.trim(), i, keys));
  if (y1 > y2) throw invalid(`Y1 (${y1}) is above Y2 (${y2}). Swap them.`);
  if (x1 > x2 && !wraps({ x1, y1, x2, y2 }, isGeographic))
    throw invalid(
      `X1 (${x1}) is above X2 (${x2}), and they are not longitudes on either side of 180°. Swap them.`,
    );
  return [x1, y1, x2, y2];
}

function rangeOf(text: string, keys: Keys): AnyKey[] {
  const ends = (readBlock(text) && /[^\da-f:.]/i.test(text) ? [text, text] : text.split('..')).map((end) =>
    end.trim(),
  );
  if (ends.length !== 2 || ends[1].startsWith('.'))
    throw invalid(`${show(text)} is not a range. Write A..B; either end may be left out.`);
  const range = [ends[0] === '' ? -Infinity : keys.begin(ends[0]), keys.end(ends[1])];
  if (range[0] > range[1])
    throw invalid(`The end ${show(ends[1])} is before the start ${show(ends[0])}. Swap them.`);
  return range;
}

/** As in samtools: a name alone is the whole sequence, and a start alone runs to its end. */
function regionOf(text: string, dataset: Dataset): Question {
  const isName = text.includes(':') && dataset.groups().includes(text);
  const match = isName ? null : /^(.+):(\d[\d,]*)?(?:-(\d[\d,]*)?)?$/.exec(text);
  if (!match && !isName && (text.includes(':') || text === ''))
    throw invalid(`${show(text)} is not a region. Write it like chr1:1,001-2,000.`);
  const [, group = text, from, to] = match ?? [];
  const [start, end] = [from, to].map((position) =>
    position ? Number(position.replaceAll(',', '')) : undefined,
  );
  if (start === 0) throw invalid(`${show(text)} starts at 0, but regions count from 1.`);
  if ((start ?? 1) > (end ?? Infinity))
    throw invalid(`${show(text)} ends before it starts. Swap the positions.`);
  return {
    coordinates: positionsIn(dataset, [(start ?? -Infinity) - 1, end ?? Infinity]),
    group,
    sequence: group,
  };
}

/** Converts 0-based, half-open positions. A closed index counts from 1. */
export function positionsIn({ keys, name }: Dataset, [begin, end]: number[]): AnyKey[] {
  const { key, closed } = keys.spelling;
  if (key === 'date' || key === 'ip')
    throw invalid(`Index ${show(name)} has ${key} keys, not positions on a sequence.`);
  const positions = [closed ? begin + 1 : begin, end];
  return key === 'bigint' ? positions.map((at) => (Number.isFinite(at) ? BigInt(at) : at)) : positions;
}

/** Finds groups by name. On a command line or in a CSV file, the number 7 and the text '7' look the same. */
export class GroupNames {
  #known: Set<Group> | undefined;
  #firstUnknown: Group | undefined;

  constructor(private readonly dataset: Dataset) {}

  get all(): Set<Group> {
    return (this.#known ??= new Set(this.dataset.groups()));
  }

  /** Returns undefined if no entry is in that group. */
  find(name: Group): Group | undefined {
    if (this.all.has(name)) return name;
    const other = twinOf(name);
    if (other !== undefined && this.all.has(other)) return other;
    this.#firstUnknown ??= name;
    return undefined;
  }

  /** A file that says chr1 where the index says 1 would otherwise silently match nothing. */
  tellOfUnknown(): void {
    if (this.#firstUnknown === undefined) return;
    const some = someOf([...this.all], 8) || 'none';
    tell(`The index has no group ${show(this.#firstUnknown)}. It has ${some}.`);
  }
}

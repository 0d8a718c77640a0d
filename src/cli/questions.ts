import { invalid, show } from '../errors.js';
import { InputError } from '../formats/faults.js';
import { featureRecords, passes } from '../formats/geojson.js';
import type { ReadOptions } from '../formats/index.js';
import { readBlock } from '../formats/keys/addresses.js';
import { type AnyKey, Keys } from '../formats/keys/spelling.js';
import { describeChoice } from '../formats/notes.js';
import { RowReader } from '../formats/row-reader.js';
import type { Source } from '../formats/source.js';
import { exactNumber } from '../formats/tables/table.js';
import type { Question, View } from '../formats/view.js';
import { wraps } from '../formats/wrap.js';
import type { Group } from '../index.js';
import { fromFlag, UsageError } from './failure.js';
import { tell } from './output.js';

/** The flags that ask one question. */
export interface QuestionFlags extends Pick<ReadOptions, 'tz' | 'dateOrder'> {
  at?: string;
  range?: string;
  box?: string[];
  region?: string;
}

/** Undefined for an empty half-open range, which matches nothing. */
export function questionOf(
  view: View,
  { at, range, box, region, tz, dateOrder }: QuestionFlags,
): Question | undefined {
  const { spelling } = view.keys;
  const isPlane = view.coordinates === 4;
  const keys = new Keys({
    ...spelling,
    tz: tz ?? spelling.tz,
    dateOrder: dateOrder ?? spelling.dateOrder,
    takesAddresses: !isPlane,
    mayRound: true,
  });
  if (at !== undefined)
    return fromFlag('--at', () => ({ coordinates: isPlane ? pointOf(at, keys) : keyOf(at.trim(), keys) }));
  if (isPlane !== (box !== undefined)) {
    const flags = isPlane ? '--at X,Y or --box' : '--at, --range or --region';
    throw new UsageError(`Index ${show(view.name)} holds ${view.kind}. Search it with ${flags}.`);
  }
  if (region !== undefined) return fromFlag('--region', () => regionOf(region.trim(), view));
  const coordinates = box
    ? fromFlag('--box', () => boxOf(box, keys, view))
    : fromFlag('--range', () => rangeOf(range as string, keys));
  return !spelling.closed && flatAxes(coordinates).some(Boolean) ? undefined : { coordinates };
}

/** For each axis, whether it has zero length. */
export function flatAxes(coordinates: AnyKey[]): boolean[] {
  const axes = coordinates.length / 2;
  return coordinates.slice(0, axes).map((low, axis) => low.valueOf() === coordinates[axes + axis].valueOf());
}

function keyOf(text: string, keys: Keys): AnyKey[] {
  if (keys.spelling.key !== 'date' && /^-?[\d.]+,(?!\d{3}(\D|$))/.test(text))
    throw invalid(`${show(text)} is not one number, and the index holds intervals.`);
  return [keys.begin(text), text.includes('/') && readBlock(text) ? keys.end(text) : keys.begin(text)];
}

function pointOf(text: string, keys: Keys): AnyKey[] {
  const point = text.split(',');
  if (point.length !== 2) throw invalid(`${show(text)} is not a point. Write X,Y, with the longitude first.`);
  return [...point, ...point].map((part) => keys.begin(part.trim()));
}

function boxOf(parts: string[], keys: Keys, { isGeographic }: View): AnyKey[] {
  const [x1, y1, x2, y2] = parts.map((part) => keys.begin(part.trim()) as number);
  if (y1 > y2) throw invalid(`Y1 (${y1}) is above Y2 (${y2}). Swap them.`);
  if (x1 > x2 && !wraps({ x1, y1, x2, y2 }, isGeographic))
    throw invalid(
      `X1 (${x1}) is above X2 (${x2}), and they are not longitudes on either side of 180°. Swap them.`,
    );
  return [x1, y1, x2, y2];
}

function rangeOf(text: string, keys: Keys): AnyKey[] {
  const ends = (readBlock(text) && text.includes('/') ? [text, text] : text.split('..')).map((end) =>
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
function regionOf(text: string, view: View): Question {
  const isName = text.includes(':') && view.groups().includes(text);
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
  return { coordinates: positionsIn(view, [(start ?? -Infinity) - 1, end ?? Infinity]), group };
}

/** Converts 0-based, half-open positions. A closed index counts from 1. */
function positionsIn({ keys, name }: View, [begin, end]: number[]): AnyKey[] {
  const { key, closed } = keys.spelling;
  if (key === 'date' || key === 'ip')
    throw invalid(`Index ${show(name)} has ${key} keys, not positions on a sequence.`);
  return [closed ? begin + 1 : begin, end].map((at) =>
    key === 'bigint' && Number.isFinite(at) ? BigInt(at) : at,
  );
}

/** Finds the index's own group for a name: on a command line or in a CSV file, 7 and '7' look alike. */
export function groupFinder(view: View): (name: Group) => Group | undefined {
  const groups = new Set(view.groups());
  return (name) =>
    [name, typeof name === 'string' ? exactNumber(name) : String(name)].find((each) =>
      groups.has(each as Group),
    );
}

/** One question for each row of the file, in order. A bad row that is skipped gives undefined. */
export function* questionsIn(
  source: Source,
  view: View,
  options: ReadOptions,
): Generator<Question | undefined> {
  if (source.format === 'geojson') return yield* pointsIn(source, view, options);
  const reader = new RowReader(source, options, view, true);
  if (reader.keyColumns.length !== view.coordinates) throw unfit(source, view);
  if (!reader.isGenomic && reader.table.names.length > 0) tell(describeChoice(reader));
  let given = 0;
  for (const row of reader) {
    while (++given < row.number) yield undefined;
    yield reader.isGenomic
      ? { coordinates: positionsIn(view, row.coordinates as number[]), group: row.group }
      : row;
  }
  while (given++ < reader.counts.rows) yield undefined;
}

function* pointsIn(source: Source, view: View, options: ReadOptions): Generator<Question | undefined> {
  if (view.coordinates !== 4) throw unfit(source, view);
  for (const record of featureRecords(source.input)) {
    let question: Question | undefined;
    passes(record, source.input, options, ({ geometry }) => {
      const [x, y] =
        geometry?.type === 'Point' && Array.isArray(geometry.coordinates) ? geometry.coordinates : [];
      if (!Number.isFinite(x) || !Number.isFinite(y))
        throw invalid('A query in GeoJSON must be a Point. Give boxes as CSV.');
      question = { coordinates: [x, y, x, y] };
    });
    yield question;
  }
}

function unfit({ input }: Source, { name, kind }: View): InputError {
  return new InputError(
    { file: input.file },
    `Its rows cannot be asked of index ${show(name)}, which holds ${kind}.`,
  );
}

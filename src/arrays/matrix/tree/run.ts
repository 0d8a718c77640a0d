import type { CellType, CellValue } from '../types.js';
import { utf8Length } from '../../../util/bytes.js';

/** A type's position in this list is stored in files, so never reorder it. */
export const CELL_TYPES: readonly CellType[] = ['empty', 'boolean', 'integer', 'numeric', 'string'];

/** The most that the tag, the place and the length of a run take in a leaf. */
const RUN_BYTES = 17;
/** The most that the length of a string takes in a leaf. */
const STRING_LENGTH_BYTES = 3;

export type ValueList = Float64Array | Int32Array | CellValue[];

/**
 * The cells from `start` up to `end`, counted column by column. They all have one type. A run is either a list, with
 * a value for each cell, or a repeat of one value. A single cell and an empty stretch are repeats.
 */
export interface Run {
  readonly start: number;
  readonly end: number;
  readonly type: CellType;
  /** What a repeat holds. */
  readonly value: CellValue;
  /** What a list holds. No two matrices share one. */
  readonly values: ValueList | undefined;
  /** The most that the run takes in a leaf. */
  readonly bytes: number;
}

export function repeat(start: number, end: number, type: CellType, value: CellValue): Run {
  return { start, end, type, value, values: undefined, bytes: RUN_BYTES + valueBytes(type, value) };
}

export function emptyRun(start: number, end: number): Run {
  return repeat(start, end, 'empty', null);
}

/** The run keeps `values`. */
export function list(start: number, type: CellType, values: ValueList): Run {
  if (values.length === 1) return repeat(start, start + 1, type, values[0]);
  let bytes = RUN_BYTES;
  if (type === 'string') for (const value of values) bytes += valueBytes(type, value);
  else bytes += values.length * valueBytes(type, null);
  return { start, end: start + values.length, type, value: null, values, bytes };
}

function valueBytes(type: CellType, value: CellValue): number {
  if (type === 'string') return STRING_LENGTH_BYTES + utf8Length(value as string);
  return type === 'numeric' ? 8 : type === 'integer' ? 4 : 1;
}

export function valueAt(run: Run, index: number): CellValue {
  return run.values ? run.values[index - run.start] : run.value;
}

/** A copy of the cells from `from` up to `to`, placed at `start`. */
export function cut(run: Run, from: number, to: number, start = from): Run {
  return run.values
    ? list(start, run.type, run.values.slice(from - run.start, to - run.start))
    : repeat(start, start + (to - from), run.type, run.value);
}

export function isSameRepeat(a: Run, b: Run): boolean {
  return !a.values && !b.values && a.type === b.type && Object.is(a.value, b.value);
}

/** Where the part of a run that begins at `from` must end to fit in `room` bytes of a leaf. */
export function endThatFits(run: Run, from: number, room: number): number {
  if (run.bytes <= room) return run.end;
  if (!run.values || room < RUN_BYTES) return from;
  if (run.type !== 'string')
    return Math.min(from + Math.floor((room - RUN_BYTES) / valueBytes(run.type, null)), run.end);
  let to = from;
  for (let bytes = RUN_BYTES; to < run.end && (bytes += valueBytes(run.type, valueAt(run, to))) <= room;)
    to++;
  return to;
}

/** The values of adjacent runs of one type, in a new array. Numbers go into `spare`, if there is one. */
export function gather(runs: readonly Run[], spare?: ArrayBuffer): ValueList {
  const { start, type } = runs[0];
  const length = runs[runs.length - 1].end - start;
  if (type !== 'numeric' && type !== 'integer') {
    const all: CellValue[] = [];
    for (const run of runs) for (let i = run.start; i < run.end; i++) all.push(valueAt(run, i));
    return all;
  }
  const View = type === 'numeric' ? Float64Array : Int32Array;
  const all = spare ? new View(spare, 0, length) : new View(length);
  for (const run of runs) {
    if (run.values) all.set(run.values as ArrayLike<number>, run.start - start);
    else for (let i = run.start; i < run.end; i++) all[i - start] = run.value as number;
  }
  return all;
}

/** Joins adjacent runs wherever that takes less space. */
export function coalesce(runs: readonly Run[]): Run[] {
  const joined = joinAdjacent(runs, isSameRepeat, (all) =>
    repeat(all[0].start, all[all.length - 1].end, all[0].type, all[0].value),
  );
  return joinAdjacent(
    joined,
    (a, b) => a.type === b.type && isCheapAsList(a) && isCheapAsList(b),
    (all) => list(all[0].start, all[0].type, gather(all)),
  );
}

function isCheapAsList(run: Run): boolean {
  return run.values !== undefined || (run.end - run.start - 1) * (run.bytes - RUN_BYTES) <= RUN_BYTES / 2;
}

function joinAdjacent(
  runs: readonly Run[],
  belong: (a: Run, b: Run) => boolean,
  join: (runs: Run[]) => Run,
): Run[] {
  const result: Run[] = [];
  for (let first = 0, next = 1; first < runs.length; first = next++) {
    while (
      next < runs.length &&
      runs[next - 1].end === runs[next].start &&
      belong(runs[next - 1], runs[next])
    )
      next++;
    result.push(next === first + 1 ? runs[first] : join(runs.slice(first, next)));
  }
  return result;
}

/** The number of spans, of a sorted list, that start at or before `index`. */
export function countStarted(spans: readonly { start: number }[], index: number): number {
  let low = 0;
  for (let high = spans.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (spans[middle].start <= index) low = middle + 1;
    else high = middle;
  }
  return low;
}

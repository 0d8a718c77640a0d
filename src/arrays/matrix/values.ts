import { invalid, show, SpanliteError } from '../../errors.js';
import { checkIterable } from '../../util/validate.js';
import { outOfRange, positionOf, showSize } from './coordinates.js';
import { cellCount } from './tree/node.js';
import { CELL_TYPES, cut, emptyRun, list, repeat, type Run } from './tree/run.js';
import { BATCH_BYTES } from './tree/writer.js';
import type { CellType, CellValue, MatrixSize, ValueType } from './types.js';
import { isTypedArray, tagOf } from '../../util/values.js';

/** In UTF-16 units. */
const MAX_STRING_LENGTH = 2 ** 20;
const BATCH_VALUES = BATCH_BYTES / 8;

/** One value with its type. */
export type TypedValue = Pick<Run, 'type' | 'value'>;

type Batch = unknown[] | Float64Array | Int32Array;

export function checkType<T extends CellType>(type: T | undefined, allowEmpty = false): T | undefined {
  const allowed = allowEmpty ? CELL_TYPES : CELL_TYPES.slice(1);
  if (type === undefined || allowed.includes(type)) return type;
  throw invalid(`The type must be one of ${allowed.map(show).join(', ')}, not ${show(type)}.`);
}

export function toTypedValue(value: unknown, given: ValueType | undefined): TypedValue {
  const type = typeOf(value, checkType(given));
  // An integer has no -0.
  return { type, value: type === 'integer' ? (value as number) | 0 : (value as CellValue) };
}

export function fillWith({ type, value }: TypedValue, start: number, end: number): Run {
  return repeat(start, end, type, value);
}

function typeOf(value: unknown, given: ValueType | undefined): CellType {
  if (typeof value === 'number') {
    if (given === undefined || given === 'numeric') return 'numeric';
    if (given === 'integer' && (value | 0) === value) return given;
  } else if (typeof value === 'string') {
    if (value.length > MAX_STRING_LENGTH) {
      throw new SpanliteError(
        'LIMIT',
        `The string ${show(value)} has ${value.length} characters; a cell holds ${MAX_STRING_LENGTH}. Split it.`,
      );
    }
    if (given === undefined || given === 'string') return 'string';
  } else if (typeof value === 'boolean') {
    if (given === undefined || given === 'boolean') return 'boolean';
  } else if (value === null) {
    return 'empty';
  } else {
    throw invalid(`A cell holds a number, a string, a boolean, or null for empty, not ${show(value)}.`);
  }
  const what = given === 'integer' ? 'a signed 32-bit integer' : `of type "${given}"`;
  throw invalid(`The value ${show(value)} is not ${what}. Omit the type to store it as it is.`);
}

/** Converts the caller's values to cells. */
export class Series {
  /** It is undefined for an iterable whose length is not known in advance. */
  readonly length: number | undefined;
  readonly #type: ValueType | undefined;

  constructor(
    private readonly values: Iterable<CellValue>,
    type: ValueType | undefined,
  ) {
    checkIterable(values, 'values');
    if (typeof values === 'string')
      throw invalid(`The values must be a list, not the string ${show(values)}.`);
    this.length = Array.isArray(values) || isTypedArray(values) ? values.length : undefined;
    this.#type = checkType(type) ?? (tagOf(values) === 'Int32Array' ? 'integer' : undefined);
  }

  /** Checks and copies at most `limit` values, lazily, as runs from cell `start`. */
  *runs(start: number, limit: number): Generator<Run> {
    for (const batch of this.#batches(limit)) {
      if (!Array.isArray(batch)) {
        yield list(start, tagOf(batch) === 'Int32Array' ? 'integer' : 'numeric', batch);
      } else {
        for (let from = 0, to; from < batch.length; from = to) {
          const type = typeOf(batch[from], this.#type);
          to = endOfType(batch, from, type, this.#type);
          yield toRun(start + from, type, to - from === batch.length ? batch : batch.slice(from, to));
        }
      }
      start += batch.length;
    }
  }

  /** Typed arrays that need no check stay typed. */
  *#batches(limit: number): Generator<Batch> {
    const { values } = this;
    const end = Math.min(limit, this.length ?? limit);
    const isExact =
      tagOf(values) === 'Int32Array'
        ? this.#type === 'integer'
        : tagOf(values) === 'Float64Array' && (this.#type ?? 'numeric') === 'numeric';
    if (isExact || Array.isArray(values)) {
      for (let at = 0; at < end; at += BATCH_VALUES)
        yield (values as Batch).slice(at, Math.min(at + BATCH_VALUES, end));
    } else if (end > 0) {
      yield* drain(values, end);
    }
  }
}

function* drain(values: Iterable<unknown>, limit: number): Generator<unknown[]> {
  let batch: unknown[] = [];
  let bytes = 0;
  let taken = 0;
  for (const value of values) {
    batch.push(value);
    if (++taken === limit) break;
    bytes += typeof value === 'string' ? 8 + value.length : 8;
    if (bytes < BATCH_BYTES) continue;
    yield batch;
    batch = [];
    bytes = 0;
  }
  yield batch;
}

function endOfType(batch: unknown[], from: number, type: CellType, given: ValueType | undefined): number {
  let to = from + 1;
  if (type === 'numeric') while (to < batch.length && typeof batch[to] === 'number') to++;
  else while (to < batch.length && typeOf(batch[to], given) === type) to++;
  return to;
}

function toRun(start: number, type: CellType, values: unknown[]): Run {
  if (type === 'empty') return emptyRun(start, start + values.length);
  if (type === 'numeric') return list(start, type, new Float64Array(values as number[]));
  return list(start, type, type === 'integer' ? new Int32Array(values as number[]) : (values as CellValue[]));
}

/** Throws unless there are `length` cells from `start` on. */
export function checkRoom(size: MatrixSize, start: number, length: number): void {
  const room = cellCount(size) - start;
  if (length <= room) return;
  const { row, col } = positionOf(size, start);
  throw outOfRange(
    `A matrix of ${showSize(size)} has only ${room} cells from row ${row}, column ${col} on. Write fewer, or resize() it.`,
  );
}

/** The runs of a series that starts at a cell and wraps into later columns. */
export function* wrapping(size: MatrixSize, start: number, series: Series): Generator<Run> {
  checkRoom(size, start, series.length ?? 0);
  for (const run of series.runs(start, cellCount(size) - start + 1)) {
    checkRoom(size, start, run.end - start);
    yield run;
  }
}

/** The runs of a series that must fill the top-left `area` exactly. */
export function* topLeft(size: MatrixSize, area: MatrixSize, series: Series): Generator<Run> {
  if (area.rows > size.rows || area.cols > size.cols) {
    throw outOfRange(
      `${showSize(area)} values do not fit in a matrix of ${showSize(size)}. resize() it first.`,
    );
  }
  const cells = cellCount(area);
  const wrongLength = (given: number | string): Error =>
    invalid(
      `${showSize(area)} cells take exactly ${cells} values, not ${given}. Pass null for an empty cell.`,
    );
  if ((series.length ?? cells) !== cells) throw wrongLength(series.length ?? 0);
  let count = 0;
  for (const run of series.runs(0, cells + 1)) {
    count = run.end;
    if (count > cells) throw wrongLength('more');
    if (area.rows === size.rows) {
      yield run;
      continue;
    }
    for (let from = run.start, to; from < run.end; from = to) {
      const { row, col } = positionOf(area, from);
      to = Math.min(run.end, (col + 1) * area.rows);
      yield cut(run, from, to, col * size.rows + row);
    }
  }
  if (count < cells) throw wrongLength(count);
}

// Turns the caller's entries into the numbered rows that a storage loads.
import { atPosition } from '../../errors.js';
import { type NumberedRow, RowFile } from '../../storage/row-file.js';
import type { EntryRow } from '../../storage/tables/entry-table.js';
import { ProgressMeter } from '../../util/progress.js';
import type { EntrySet } from '../entries/entry-set.js';
import type { InsertManyOptions } from '../types.js';

type ToRow<T> = (entry: T) => EntryRow;

export function* numberRows<T>(entries: Iterable<T>, toRow: ToRow<T>): Generator<NumberedRow> {
  let position = 0;
  for (const entry of entries) yield numbered(toRow, entry, position++);
}

/** Gathers a stream in a temporary file, with no transaction open, and then stores it in one. */
export async function loadAsync<T>(
  set: EntrySet,
  entries: AsyncIterable<T> | Iterable<T>,
  toRow: ToRow<T>,
  options: InsertManyOptions,
): Promise<number> {
  const { index, shape } = set;
  const { onProgress, signal } = options;
  const writer = set.storage.writer();
  const meter = new ProgressMeter(options, 'load');
  const file = index.session.connection.spillFile();
  const rows = new RowFile(file, shape.layout);
  const gather = async (): Promise<void> => {
    for await (const entry of entries) {
      if (signal?.aborted) return;
      rows.push(numbered(toRow, entry, rows.count));
      meter.advance(1);
    }
  };
  try {
    index.session.assertWritable();
    await untilAborted(gather(), signal);
    meter.finish();
    // The rows have been counted once already.
    const storing: InsertManyOptions = {
      ...options,
      onProgress: (step) => onProgress?.(step.phase === 'load' ? { ...step, done: rows.count } : step),
    };
    return index.writeExclusive(() => writer.load(rows.rows(), storing, rows.count));
  } finally {
    file.close();
  }
}

/** A stream that has stalled must not hold up an abort. */
function untilAborted(work: Promise<void>, signal: AbortSignal | undefined): Promise<void> {
  return new Promise((resolve, reject) => {
    const onAbort = (): void => resolve();
    signal?.addEventListener('abort', onAbort);
    work.then(resolve, reject).finally(() => signal?.removeEventListener('abort', onAbort));
  });
}

function numbered<T>(toRow: ToRow<T>, entry: T, position: number): NumberedRow {
  try {
    const { coordinates, id, group, data, weight } = toRow(entry);
    return { coordinates, id, group, data, weight, position };
  } catch (error) {
    throw atPosition(error, position, 'entries');
  }
}

import type { Bounds, Json, KeyType, RectangleEntry, SegmentEntry } from '../../index.js';
import { render } from '../advice.js';
import type { Format } from '../format.js';
import { checkReadOptions, type ReadOptions } from '../options.js';
import { keyTypeOf } from './keys/spelling.js';
import { entryOf, RowReader } from './row-reader.js';
import { withSource } from './source.js';

/** What every file of entries has. It can be iterated once, and closes when the loop ends. */
interface EntryFile<Entry> extends Iterable<Entry> {
  /** What the file is read as. */
  format: Format;
  /** Whether the entries include their ends. */
  bounds: Bounds;
  /** What was chosen and noticed so far, as sentences for the user. */
  notes(): string[];
  /** Closes a file that will not be iterated. */
  close(): void;
}

/** A file of intervals. Addresses are bigint keys, with IPv4 at `::ffff:0:0/96`. */
export interface IntervalFile extends EntryFile<SegmentEntry<KeyType, Json>> {
  /** Distinguishes it from a `BoxFile`. */
  shape: 'intervals';
  /** The type of `begin` and `end`. */
  key: KeyType;
}

/** A file of boxes or points. A box that crosses 180° has `x1 > x2`. */
export interface BoxFile extends EntryFile<RectangleEntry<Json>> {
  /** Distinguishes it from an `IntervalFile`. */
  shape: 'boxes';
}

/**
 * Reads a table or a genomic file lazily, as entries for `insertMany`. The path `'-'` is standard input.
 *
 * @example
 * ```ts
 * import { writeFileSync } from 'node:fs';
 * import { readEntries } from 'spanlite/formats';
 *
 * writeFileSync('places.csv', 'zip;Latitude;Longitude\n00501;40,92;-72,64\n');
 * const [first] = readEntries('places.csv');
 * first; // => { id: 1, x1: -72.64, y1: 40.92, x2: -72.64, y2: 40.92, data: { zip: '00501' } }
 * ```
 */
export function readEntries(file: string, options: ReadOptions = {}): IntervalFile | BoxFile {
  checkReadOptions(file, options);
  return withSource(file, options, (source) => {
    const { input } = source;
    const reader = new RowReader(source, { ...options, time: false });
    const { key, closed } = reader.keys.spelling;
    return {
      ...(reader.plan.coordinates === 2 ? { shape: 'intervals', key: keyTypeOf(key) } : { shape: 'boxes' }),
      format: reader.format,
      bounds: closed ? 'closed' : 'half-open',
      notes: () => [...reader.notes(), ...input.notes].map((note) => render(note)),
      close: () => input.close(),
      *[Symbol.iterator]() {
        try {
          for (const row of reader) yield entryOf(row, row.id ?? row.number);
        } finally {
          input.close();
        }
      },
    } as IntervalFile | BoxFile;
  });
}

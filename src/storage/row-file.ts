// Entry rows on their way into a storage, in any number and in bounded memory.
import type { Label } from '../util/labels.js';
import { MergeSort } from './merge-sort.js';
import type { SpillFile } from './spill-file.js';
import { type Coordinate, type EntryRow, parseWide, type TableLayout } from './tables/entry-table.js';
import { TupleFile, type Tuples } from './tuples.js';

/** A row, and where it stood in the caller's input. */
export interface NumberedRow extends EntryRow {
  position: number;
}

/** Rows in the order of their arrival, to be read once. */
export class RowFile {
  count = 0;
  readonly #tuples: TupleFile;

  constructor(
    file: SpillFile,
    private readonly layout: TableLayout,
  ) {
    this.#tuples = new TupleFile(file);
  }

  push(row: NumberedRow): void {
    this.count++;
    writeRow(this.#tuples.chunk, row);
    this.#tuples.added();
  }

  *rows(): Generator<NumberedRow> {
    const tuples = this.#tuples;
    tuples.finish();
    while (tuples.hasTuple()) yield readRow(tuples.chunk, this.layout);
  }
}

/** Sorts rows by id. Rows with one id keep their order. */
export class RowSorter {
  readonly #sort: MergeSort;

  constructor(
    file: SpillFile,
    private readonly layout: TableLayout,
    memoryBytes: number,
  ) {
    this.#sort = new MergeSort(file, memoryBytes);
  }

  push(row: NumberedRow): void {
    writeRow(this.#sort.next(), row);
  }

  forEachSorted(use: (row: NumberedRow) => void): void {
    this.#sort.drain((tuples) => use(readRow(tuples, this.layout)));
  }
}

function writeRow(tuples: Tuples, { id, position, coordinates, group, data, weight }: NumberedRow): void {
  tuples.begin().write(id).write(position);
  for (const key of coordinates) tuples.write(typeof key === 'number' ? key : String(key));
  tuples.write(group).write(data);
  tuples.write(weight ?? null).end();
}

function readRow(tuples: Tuples, { columns, wide }: TableLayout): NumberedRow {
  const id = tuples.readFirst() as Label;
  const position = tuples.read() as number;
  const coordinates: Coordinate[] = [];
  for (let i = 0; i < columns.length; i++)
    coordinates.push(wide ? parseWide(tuples.read()) : (tuples.read() as number));
  const group = tuples.read();
  const data = tuples.read() as string | null;
  return {
    coordinates,
    id,
    group,
    data,
    weight: (tuples.read() ?? undefined) as number | undefined,
    position,
  };
}

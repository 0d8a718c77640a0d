// Reads the rows or features of a file as questions.
import { invalid, show } from '../../errors.js';
import { option, say, told } from '../../formats/advice.js';
import { type Dataset, type Question, questionOfGeometry } from '../../formats/dataset/dataset.js';
import { InputError } from '../../formats/faults.js';
import type { ReadOptions } from '../../formats/index.js';
import { type FeatureFile, passes } from '../../formats/parse/geo/records.js';
import type { TimedOptions } from '../../formats/parse/layouts/time-axis.js';
import { RowReader, wantedFor } from '../../formats/parse/row-reader.js';
import type { Source } from '../../formats/parse/source.js';
import { indexOfName } from '../../formats/parse/tables/table.js';
import { checkFeature } from '../../geo/index.js';
import { checkLabel } from '../../util/validate.js';
import { inFlags, tell } from '../output.js';
import { tellOfOtherSystem } from './coordinate-hints.js';
import { positionsIn } from './questions.js';
import type { QueryRow } from './results.js';

/** A good row. Bad rows that are skipped leave their numbers out. */
export interface FileQuery extends QueryRow {
  question: Question;
}

export interface QueryFile {
  queries: Iterable<FileQuery>;
  /** How many rows have been read, bad ones included. */
  rowsRead(): number;
}

/** The reading options whose flags have another name in `search`. */
export const QUERY_FLAGS: Record<string, string> = {
  group: 'group-by',
  format: 'queries-format',
  toLonLat: 'to-lonlat',
};

export function openQueries(
  source: Source,
  dataset: Dataset,
  options: TimedOptions,
  withFields: boolean,
): QueryFile {
  const features = source.features(wantedFor(options, dataset, true));
  if (features && options.time !== undefined)
    throw new InputError(
      source.input,
      say`It holds features, and ${option('time')} is for a table of points or boxes.`,
    );
  const reader = features ? undefined : new RowReader(source, options, dataset, true);
  if ((reader?.plan.coordinates ?? 4) !== dataset.coordinates) {
    throw new InputError(
      source.input,
      `Its rows cannot be used to search index ${show(dataset.name)}, which holds ${dataset.kind}.`,
    );
  }
  if (reader) return { queries: rowQueries(reader, dataset, withFields), rowsRead: () => reader.counts.rows };
  return featureQueries(source, features as FeatureFile, dataset, options, withFields);
}

function* rowQueries(reader: RowReader, dataset: Dataset, withFields: boolean): Generator<FileQuery> {
  const { names } = reader.table;
  if (!reader.table.positions && names.length > 0) tell(reader.describe());
  // The bounds and the keys are those of the index, so advice to change them does not apply.
  for (const note of told(reader.plan.notes)) {
    const isForImport = [note]
      .flat()
      .some((part) => typeof part !== 'string' && ['closed', 'key'].includes(part.option));
    if (!isForImport) tell(inFlags(note, QUERY_FLAGS));
  }
  if (reader.groupColumn === undefined) tellOfGroupColumn(names, dataset);
  for (const row of reader) {
    const { number, group } = row;
    const coordinates = reader.plan.isGenomic
      ? positionsIn(dataset, row.coordinates as number[])
      : row.coordinates;
    const { cells, record } = row.row;
    const fields = withFields
      ? new Map(
          record ? Object.entries(record) : cells.map((cell, i) => [names[i] ?? `column${i + 1}`, cell]),
        )
      : undefined;
    const sequence = reader.sequenceColumn === undefined ? undefined : cells[reader.sequenceColumn];
    yield { number, question: { coordinates, time: row.time, group, sequence }, fields };
  }
}

function featureQueries(
  { input }: Source,
  file: FeatureFile,
  dataset: Dataset,
  options: ReadOptions,
  withFields: boolean,
): QueryFile {
  let rowsRead = 0;
  function* queries(): Generator<FileQuery> {
    for (const record of file.records) {
      const number = ++rowsRead;
      let query: FileQuery | undefined;
      passes(record, input, options, (feature) => {
        checkFeature(feature);
        const fields = new Map(Object.entries(feature.properties ?? {}));
        const names = [...fields.keys()];
        if (number === 1 && options.group === undefined) tellOfGroupColumn(names, dataset);
        const name =
          options.group === undefined ? undefined : names[indexOfName(names, String(options.group))];
        if (options.group !== undefined && name === undefined)
          throw invalid(`It has no property ${show(options.group)} to name its group.`);
        const group = name === undefined ? undefined : (fields.get(name) ?? undefined);
        if (feature.id !== undefined && !fields.has('id')) fields.set('id', feature.id);
        const question = questionOfGeometry(
          feature.geometry,
          group === undefined ? group : checkLabel(group, 'group'),
        );
        if (number === 1) tellOfOtherSystem(dataset, file, question);
        query = { number, question, fields: withFields ? fields : undefined };
      });
      if (query) yield query;
    }
  }
  return { queries: queries(), rowsRead: () => rowsRead };
}

/** Searching every group is the documented default, but seldom what is meant if the queries name their groups. */
function tellOfGroupColumn(names: string[], { profile }: Dataset): void {
  const name =
    profile?.groupColumn === undefined ? undefined : names[indexOfName(names, profile.groupColumn)];
  if (name === undefined) return;
  tell(
    say`The index is grouped by ${show(name)}, which the queries have too. To search only each query's own group, pass ${option('groupBy', name)}.`,
  );
}

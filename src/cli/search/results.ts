import type { Feature } from 'geojson';
import { type DataItem, type Dataset, mapLazily } from '../../formats/dataset/dataset.js';
import {
  cellOf,
  collectionLines,
  featureOf,
  type Grid,
  gridOf,
  jsonOfItem,
} from '../../formats/export/write.js';
import type { Line } from '../output.js';
import { formatLines, rememberingLast } from '../table.js';
import type { SearchFlags } from '../usage.js';
import type { Length } from './lengths.js';
import type { Hit } from './neighbours.js';

/** A row of a file of queries. */
export interface QueryRow {
  /** Its place among the rows, from 1. */
  number: number;
  /** Its own columns, if they are asked for. */
  fields?: Map<string, unknown>;
}

/** A line of the answer. It has no item if it stands for a query without hits. */
export interface Result extends Partial<Hit> {
  query?: QueryRow;
}

/** `again` must return items that have every data column of the results. `queryNames` are the query columns. */
export function resultLines(
  dataset: Dataset,
  results: Iterable<Result>,
  again: () => Iterable<DataItem>,
  flags: SearchFlags,
  queryNames: string[] = [],
): Iterable<Line> {
  const { format } = flags;
  if (format === 'geojson')
    return collectionLines(
      dataset,
      mapLazily(results, (result) => featureOfResult(dataset, result)),
    );
  const hasDistance = flags.nearest !== undefined || flags.radius !== undefined;
  const toGrid = (): Grid<Result> => {
    const extras = [...(hasDistance ? ['distance'] : []), ...(flags.queries ? ['query'] : [])];
    const { header, cellsOf } = gridOf(dataset, again, extras);
    const cellsOfItem = rememberingLast(cellsOf);
    const firstExtra = header.indexOf(extras[0]);
    return withQueryColumns(queryNames, {
      header,
      cellsOf({ item, distance, query }) {
        const cells = cellsOfItem(item).slice();
        if (hasDistance) cells[firstExtra] = cellOf(distance);
        if (query) cells[firstExtra + extras.length - 1] = query.number;
        return cells;
      },
    });
  };
  return formatLines(format, results, toGrid, ({ item, distance, query }) => {
    const record = item ? jsonOfItem(dataset, item) : { id: null };
    return addQuery(Object.assign(record, { distance: writtenDistance(distance) }), query);
  });
}

/** Each query's number of hits, beside its own columns. */
export function countLines(
  counts: Iterable<{ query: QueryRow; count: number }>,
  { format }: SearchFlags,
  queryNames: string[],
): Iterable<Line> {
  return formatLines(
    format === 'geojson' ? 'jsonl' : format,
    counts,
    () =>
      withQueryColumns(queryNames, {
        header: ['count', 'query'],
        cellsOf: ({ count, query }) => [count, query.number],
      }),
    ({ count, query }) => addQuery({ count }, query),
  );
}

/** The distance and the query become properties. A query without hits is a feature without a geometry. */
function featureOfResult(dataset: Dataset, { item, distance, query }: Result): object {
  const added = addQuery({ distance: writtenDistance(distance) }, query);
  if (!item) return { type: 'Feature', properties: added, geometry: null };
  const feature =
    dataset.kind === 'features' ? (dataset.index.get(item.id) as Feature) : featureOf(dataset, item);
  const extras = Object.entries(added).filter(([, value]) => value !== undefined);
  if (extras.length === 0) return feature;
  // As in a table, a property of the same name is kept with the prefix "data.".
  const own = Object.entries(feature.properties ?? {}).map(([name, value]) => [
    extras.some(([extra]) => extra === name) ? `data.${name}` : name,
    value,
  ]);
  return { ...feature, properties: Object.fromEntries([...own, ...extras]) };
}

function withQueryColumns<Row extends Result>(names: string[], grid: Grid<Row>): Grid<Row> {
  if (names.length === 0) return grid;
  const added = names.map((name) => `query.${name}`);
  return {
    // An index that was made from such results has data columns of these names.
    header: [...grid.header.map((name) => (added.includes(name) ? `data.${name}` : name)), ...added],
    cellsOf: (row) => grid.cellsOf(row).concat(names.map((name) => cellOf(row.query?.fields?.get(name)))),
  };
}

function addQuery(record: Record<string, unknown>, query: QueryRow | undefined): object {
  record.query = query?.number;
  for (const [name, value] of query?.fields ?? []) record[`query.${name}`] = value;
  return record;
}

/** Returns text if a JSON number cannot hold the distance. */
function writtenDistance(distance: Length | undefined): number | string | undefined {
  if (distance === undefined) return undefined;
  const isExact =
    typeof distance === 'number' ? Number.isFinite(distance) : Number.isSafeInteger(Number(distance));
  return isExact ? Number(distance) : String(distance);
}

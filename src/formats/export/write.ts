import type { Feature, Geometry } from 'geojson';
import { invalid, show } from '../../errors.js';
import { splitBox } from '../../geo/index.js';
import type { Rectangle } from '../../index.js';
import { isJsonObject } from '../../util/json.js';
import { sequenceMember } from '../profile.js';
import { guardFormula } from '../spreadsheet.js';
import { crsMember } from '../parse/geo/crs.js';
import type { AnyKey } from '../parse/keys/spelling.js';
import { bedColumnsOf } from '../parse/tables/genomic.js';
import { dataColumnsOf, type DataItem, type Dataset } from '../dataset/dataset.js';

const COORDINATE_NAMES = { intervals: ['begin', 'end'], boxes: ['x1', 'y1', 'x2', 'y2'], features: [] };

export type Cell = string | number | undefined;

/** Rows as cells under a header. */
export interface Grid<Row> {
  header: string[];
  cellsOf(row: Row): Cell[];
}

/**
 * `again` must return items that have all the data columns. It is read only if the import has not recorded them. The
 * blank columns named in `extras` come before the data. Without an item, all cells are blank.
 */
export function gridOf(
  dataset: Dataset,
  again: () => Iterable<DataItem>,
  extras: string[] = [],
): Grid<DataItem | undefined> {
  const dataNames = dataset.dataColumns ?? dataColumnsOf(again());
  const hasGroups = dataset.groups().length > 0;
  const header = [
    'id',
    ...coordinateNamesOf(dataset),
    ...furtherNamesOf(dataset),
    ...(hasGroups ? ['group'] : []),
    ...extras,
  ];
  for (let name of dataNames) {
    // An import would take a column named "group" for the group.
    while (name === 'group' || header.includes(name)) name = `data.${name}`;
    header.push(name);
  }
  return {
    header,
    cellsOf(item) {
      if (!item) return header.map(() => undefined);
      const cells: Cell[] = [item.id];
      for (const key of writtenCoordinates(dataset, item.coordinates)) cells.push(key ?? undefined);
      if (item.further) cells.push(...Object.values(furtherFields(dataset, item)).map(cellOf));
      if (hasGroups) cells.push(item.group);
      extras.forEach(() => cells.push(undefined));
      const data = isJsonObject(item.data) ? item.data : { data: item.data };
      for (const name of dataNames) cells.push(Object.hasOwn(data, name) ? cellOf(data[name]) : undefined);
      return cells;
    },
  };
}

function coordinateNamesOf({ coordinateNames, kind }: Dataset): string[] {
  return coordinateNames ?? COORDINATE_NAMES[kind];
}

function furtherNamesOf({ furtherAxes = [] }: Dataset): string[] {
  return furtherAxes.flatMap(({ name }) => [`${name}1`, `${name}2`]);
}

/** The keys of a box set's further axes under their names. An open end is null. */
function furtherFields(
  dataset: Dataset,
  { further = [] }: Pick<DataItem, 'further'>,
): Record<string, string | number | null> {
  const { furtherAxes = [] } = dataset;
  return Object.fromEntries(
    furtherNamesOf(dataset).map((name, i) => {
      const isEnd = i % 2 === 1;
      return [
        name,
        isEnd && further[i] === Infinity ? null : furtherAxes[i >> 1].keys.write(further[i], isEnd),
      ];
    }),
  );
}

export function cellOf(value: unknown): Cell {
  if (value === null || value === undefined) return undefined;
  if (typeof value === 'number') return value;
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}

/** An open end of an interval is null, as a blank one is in a file. */
export function writtenCoordinates(
  { keys, kind }: Dataset,
  coordinates: AnyKey[],
): (string | number | null)[] {
  return coordinates.map((key, i) => {
    const isEnd = kind === 'intervals' && i === 1;
    return isEnd && key === Infinity ? null : keys.write(key, isEnd);
  });
}

export function csvField(cell: Cell): string | number {
  if (typeof cell !== 'string') return cell ?? '';
  const text = guardFormula(cell);
  // Some spreadsheets split fields at semicolons or tabs, and would find a formula after one.
  return /[",;|\t\r\n]|^[\s#]|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** An item as JSON Lines hold it. */
export function jsonOfItem(dataset: Dataset, item: DataItem): Record<string, unknown> {
  const record: Record<string, unknown> = { id: item.id };
  writtenCoordinates(dataset, item.coordinates).forEach(
    (key, i) => (record[coordinateNamesOf(dataset)[i]] = key),
  );
  if (item.further) Object.assign(record, furtherFields(dataset, item));
  record.group = item.group;
  record.data = item.data;
  return record;
}

/** A closed index counts from 1. */
export function bedLine({ keys, profile }: Dataset, { id, coordinates, group, data }: DataItem): string {
  const fields: Record<string, unknown> = isJsonObject(data) ? data : {};
  const narrowing = String(fields.zeroLength) === 'true' ? 1 : 0;
  const start = Number(coordinates[0]) + narrowing - (keys.spelling.closed ? 1 : 0);
  const end = Number(coordinates[1]) - narrowing;
  if (group === undefined || start < 0 || !Number.isSafeInteger(start) || !Number.isSafeInteger(end))
    throw invalid(
      `Entry ${show(id)} does not fit BED, which needs a group and whole positions from 0. Export as csv or jsonl.`,
    );
  const member = sequenceMember(profile);
  const cells: unknown[] = [member === undefined ? group : fields[member], start, end];
  if (profile?.format === 'bed') {
    const names = bedColumnsOf(fields);
    for (let name; (name = names[cells.length] ?? `column${cells.length + 1}`) in fields;)
      cells.push(fields[name]);
  } else {
    cells.push(fields.name ?? id);
    if (fields.strand) cells.push(fields.score ?? 0, fields.strand);
  }
  return `${cells.map(bedField).join('\t')}\n`;
}

/** BED has no quoting, so tabs and line ends are escaped as GFF escapes them. */
export function bedField(value: unknown): string {
  return String(cellOf(value) ?? '.').replace(/[\t\r\n]/g, encodeURIComponent);
}

/** Yields a FeatureCollection with one feature on each line. */
export function* collectionLines(
  dataset: Dataset,
  features: Iterable<object>,
): Generator<string, void, undefined> {
  const crs = crsMember(dataset.kind === 'features' ? dataset.index.crs : undefined);
  let line = `{"type":"FeatureCollection",${crs ? `"crs":${JSON.stringify(crs)},` : ''}"features":[`;
  let separator = '';
  for (const feature of features) {
    yield `${line}${separator}\n`;
    [line, separator] = [JSON.stringify(feature), ','];
  }
  yield `${line}\n`;
  yield ']}\n';
}

export function featureOf(dataset: Dataset, item: DataItem): Feature {
  const { id, coordinates, group, data, feature } = item;
  if (feature) return feature;
  if (!coordinates.every(Number.isFinite))
    throw invalid(`Entry ${show(id)} has an open side, which GeoJSON cannot hold. Export as csv or jsonl.`);
  const parts = splitBox(...(coordinates as [number, number, number, number])).map(geometryOf);
  const geometry: Geometry =
    parts.length === 1 ? parts[0] : { type: 'GeometryCollection', geometries: parts };
  return {
    type: 'Feature',
    id,
    properties: { group, ...(isJsonObject(data) ? data : { data }), ...furtherFields(dataset, item) },
    geometry,
  };
}

function geometryOf({ x1, y1, x2, y2 }: Rectangle): Geometry {
  const [low, high] = [
    [x1, y1],
    [x2, y2],
  ];
  if (x1 === x2 && y1 === y2) return { type: 'Point', coordinates: low };
  if (x1 === x2 || y1 === y2) return { type: 'LineString', coordinates: [low, high] };
  return { type: 'Polygon', coordinates: [[low, [x2, y1], high, [x1, y2], low]] };
}

// Tables with a geometry in each row: as WKT, EWKT, hexadecimal WKB or GeoJSON.
import { invalid, show } from '../../../errors.js';
import { parseJson } from '../../../util/json.js';
import { option, say, told, type Words } from '../../advice.js';
import type { ReadOptions } from '../../options.js';
import { looksLikeGeometry } from '../keys/spelling.js';
import { placeOf, type Row, SAMPLE_ROWS, type Table } from '../tables/table.js';
import { headLines, MAX_FEATURE_LENGTH, type TextInput } from '../text/text-input.js';
import { crsNamedBy, isGeoJson } from './geojson.js';
import { declareCrs, type FeatureFile, type FeatureRecord, recordOf } from './records.js';
import { type ParsedGeometry, readWkb } from './wkb.js';
import { readWkt } from './wkt.js';

/** How databases and data frames write a missing value. */
const MISSING = /^(|\\N|NULL|NA|NaN|None)$/i;

/** Reads the features of a table, from the first of the columns that hold geometries. */
export function readGeometryColumn(
  table: Table,
  [column, ...others]: number[],
  options: ReadOptions,
): FeatureFile {
  const { names } = table;
  const readData = table.dataReader(
    [...names.keys()].filter((each) => each !== column),
    options.decimal ?? 'point',
  );

  const notes = (): Words[] => [
    ...told(table.notes()),
    ...others
      .slice(0, 1)
      .map(
        (other) =>
          say`There are geometries in another column too; ${option('geometry', names[other])} would use those.`,
      ),
  ];
  const file: FeatureFile = { records: records(column), column: names[column], notes };
  // Only some of the rows may state the SRID.
  for (const row of table.rows.peek(SAMPLE_ROWS)) {
    const srid = /^\s*SRID=([1-9]\d*)/i.exec(row.cells[column] ?? '')?.[1];
    file.crs ??= srid && `EPSG:${srid}`;
  }
  function* records(column: number): Generator<FeatureRecord> {
    let number = 0;
    for (const row of table.rows) {
      if (row.fault) yield { ...row, number: ++number };
      else
        yield recordOf({ ...placeOf(table, row, column), feature: ++number }, row.length, () => {
          const feature = featureOf(file, valueAt(table, row, column), readData(row));
          if (row.cells.slice(names.length).some(Boolean))
            throw invalid(
              `The row has more than the ${names.length} columns of the table. Quote a field that holds the delimiter.`,
            );
          return feature;
        });
    }
  }
  return file;
}

/** Whether most of the column's first values are geometries. If its name suggests so, one geometry or only blanks will do. */
export function holdsGeometries(table: Table, column: number, isNamedSo: boolean): boolean {
  const sample = table.rows.peek(SAMPLE_ROWS).filter(({ fault }) => !fault);
  const values = sample.map((row) => valueAt(table, row, column)).filter((value) => !isMissing(value));
  const held = values.filter((value) =>
    typeof value === 'string' ? looksLikeGeometry(value) || isGeoJson(jsonIn(value)) : isGeoJson(value),
  ).length;
  return isNamedSo ? held > 0 || values.length === 0 : held * 2 > values.length;
}

/** Whether the file has one geometry on each line, without a header or quotes. */
export function looksLikeGeometryLines(input: TextInput): boolean {
  const first = headLines(input).at(0)?.trim() ?? '';
  const isCutShort = first.length >= input.head.trim().length;
  return looksLikeGeometry(first) && (isCutShort || /^[\\x\da-f]+$|(\)|EMPTY)$/i.test(first));
}

export function readGeometryLines(input: TextInput): FeatureFile {
  const file: FeatureFile = { records: records() };
  function* records(): Generator<FeatureRecord> {
    let number = 0;
    for (let text: string | undefined; (text = input.nextLine(MAX_FEATURE_LENGTH)) !== undefined;) {
      if (text.trim() === '' || text.startsWith('#')) continue;
      yield recordOf({ file: input.file, line: input.line, feature: ++number }, text.length, () =>
        featureOf(file, text, null),
      );
    }
  }
  return file;
}

function valueAt({ names }: Table, { record, cells }: Row, column: number): unknown {
  return record && Object.hasOwn(record, names[column]) ? record[names[column]] : cells[column];
}

function isMissing(value: unknown): boolean {
  return value === undefined || value === null || (typeof value === 'string' && MISSING.test(value.trim()));
}

function jsonIn(text: string): unknown {
  return text.startsWith('{') ? parseJson(text) : undefined;
}

function featureOf(file: FeatureFile, value: unknown, properties: unknown = null): unknown {
  const { geometry = null, srid = 0 } = isMissing(value) ? {} : shapeOf(value);
  declareCrs(file, srid > 0 ? `EPSG:${srid}` : crsNamedBy(geometry));
  return { type: 'Feature', properties, geometry };
}

function shapeOf(value: unknown): ParsedGeometry {
  const text = typeof value === 'string' ? value.trim() : undefined;
  const json = text === undefined ? value : jsonIn(text);
  if (isGeoJson(json)) return { geometry: json as unknown as ParsedGeometry['geometry'] };
  const hex = /^(?:\\{1,2}x|0x)?([\da-f]+)$/i.exec(text ?? '')?.[1];
  if (hex && hex.length % 2 === 0) return readWkb(Buffer.from(hex, 'hex'));
  if (text && !hex && /^[a-z]/i.test(text)) return readWkt(text);
  throw invalid(`${show(value)} is not a geometry in WKT, hexadecimal WKB or GeoJSON.`);
}

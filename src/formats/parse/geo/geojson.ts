import type { Position } from 'geojson';
import { show } from '../../../errors.js';
import { isJsonObject, parseJson } from '../../../util/json.js';
import { InputError } from '../../faults.js';
import type { ReadOptions } from '../../options.js';
import { firstJsonLine, jsonLines, type JsonRecord, jsonValues, looksLikeJson } from '../text/json-values.js';
import { MAX_FEATURE_LENGTH, TextInput } from '../text/text-input.js';
import { crsOfName } from './crs.js';
import { declareCrs, type FeatureFile, type FeatureRecord, mapPositions, recordOf } from './records.js';

const TYPE = /^(Feature(Collection)?|GeometryCollection|(Multi)?(Point|LineString|Polygon))$/;
const MEMBERS = ['features', 'geometry', 'geometries', 'coordinates'];
export const ESRI_JSON = 'Esri JSON. Convert it with GDAL: ogr2ogr out.gpkg FILE';

export function looksLikeGeoJson(input: TextInput): boolean {
  if (!looksLikeJson(input)) return false;
  const value = parseJson(firstJsonLine(input));
  return isJsonObject(value)
    ? isGeoJson(value)
    : /"type"\s*:\s*"Feature(Collection)?"|"(coordinates|geometries)"\s*:\s*\[/.test(input.head);
}

/** GeoJSON that was converted from Esri JSON may keep Esri's members, so a GeoJSON type rules the file out. */
export function looksLikeEsriJson({ head }: TextInput): boolean {
  const esri =
    /"esri(Geometry|FieldType)\w+"|"features"\s*:\s*\[\s*\{\s*("attributes"|"geometry"\s*:\s*\{\s*"(x|rings|paths)")/;
  const isCollection = /^\s*\{/.test(head) && /"(features|fields)"\s*:\s*\[/.test(head);
  return isCollection && esri.test(head) && !/"type"\s*:\s*"Feature(Collection)?"/.test(head);
}

export function isGeoJson(value: unknown): value is Record<string, unknown> {
  return isJsonObject(value) && TYPE.test(String(value.type)) && MEMBERS.some((member) => member in value);
}

/** Reads a collection, a feature, a bare geometry, or a sequence of them with newlines or record separators between. */
export function readGeoJson(input: TextInput, options: ReadOptions): FeatureFile {
  // Servers often send Esri JSON with the extension .geojson.
  if (looksLikeEsriJson(input)) throw new InputError(input, `This is ${ESRI_JSON}.`);
  const opening = /^[^]*?"features"\s*:\s*\[/.exec(input.head)?.[0];
  const early = opening && crsNamedBy(parseJson(`${opening}]}`));
  const file: FeatureFile = {
    records: records(),
    crs: early ?? (options.toLonLat ? lateCrs(input, options) : undefined),
  };

  function* records(): Generator<FeatureRecord> {
    let isEmpty = true;
    let number = 0;
    const numbered = ({ line, length }: JsonRecord, value: unknown): FeatureRecord =>
      recordOf({ file: input.file, line, feature: ++number }, length, () => {
        if (!isJsonObject(value)) return value;
        declareCrs(file, crsNamedBy(value) ?? crsNamedBy(value.geometry));
        mapPositions(value.geometry, withoutNullHeight);
        return value;
      });
    for (const record of valuesOf(input)) {
      const { value, line } = record;
      isEmpty = false;
      if (!isJsonObject(value)) {
        yield { ...record, number: ++number };
      } else if (value.type === 'FeatureCollection' && Array.isArray(value.features)) {
        const { fault } = recordOf({ file: input.file, line, feature: 0 }, 0, () =>
          declareCrs(file, crsNamedBy(value)),
        );
        if (fault) throw fault;
        for (const feature of value.features) yield numbered(record, feature);
      } else if (record.isEnvelope || value.type === 'Topology') {
        const problem = `The type is ${show(value.type)}, not "FeatureCollection". Convert the file to GeoJSON.`;
        throw new InputError({ file: input.file, line }, problem);
      } else {
        const isGeometry = value.type !== 'Feature' && ('coordinates' in value || 'geometries' in value);
        yield numbered(record, isGeometry ? { type: 'Feature', properties: null, geometry: value } : value);
      }
    }
    if (isEmpty && !input.head.includes('[')) throw new InputError(input, 'It has no GeoJSON in it.');
  }
  return file;
}

/** Reads the `crs` member, which GeoJSON had before RFC 7946. */
export function crsNamedBy(value: unknown): string | undefined {
  if (!isJsonObject(value) || !isJsonObject(value.crs) || !isJsonObject(value.crs.properties))
    return undefined;
  const { name, code } = value.crs.properties;
  if (typeof name === 'string' && name.trim() !== '') return crsOfName(name);
  return value.crs.type === 'EPSG' && Number(code) > 0 ? `EPSG:${Number(code)}` : undefined;
}

function valuesOf(input: TextInput): Generator<JsonRecord> {
  const first = parseJson(firstJsonLine(input));
  return isJsonObject(first) && first.type === 'Feature'
    ? jsonLines(input, MAX_FEATURE_LENGTH)
    : jsonValues(input, MAX_FEATURE_LENGTH, 'features');
}

/** GeoServer names the system after the features, so a conversion must first read the file once to find it. */
function lateCrs({ path, bytes }: TextInput, { encoding }: ReadOptions): string | undefined {
  if (path === '-' || bytes.size === undefined) return undefined;
  const input = new TextInput(path, encoding);
  try {
    for (const { value } of valuesOf(input)) if (crsNamedBy(value)) return crsNamedBy(value);
    return undefined;
  } finally {
    input.close();
  }
}

/** Some programs write `[x, y, null]` where they have no height, or `[x, y, z, null]`. */
function withoutNullHeight(position: Position): Position {
  const end = position.length > 2 ? (position as unknown[]).indexOf(null, 2) : -1;
  return end < 0 ? position : position.slice(0, end);
}

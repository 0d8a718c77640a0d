import type { Geometry } from 'geojson';
import { invalid } from '../../../errors.js';
import { GeoPackageFile, type SpatialReference } from '../../../storage/node/geopackage-file.js';
import type { Json } from '../../../util/json.js';
import { InputError } from '../../faults.js';
import type { ReadOptions } from '../../options.js';
import { MAX_FEATURE_LENGTH, type TextInput } from '../text/text-input.js';
import { crsOfDefinition } from './crs.js';
import { chooseLayer, type FeatureFile, type FeatureRecord, recordOf, seekablePath } from './records.js';
import { readWkb } from './wkb.js';

/** The bytes of the envelope in a geometry's header, by the code in its flags. */
const ENVELOPE_BYTES = [0, 32, 48, 48, 64];
const [IS_EMPTY, IS_EXTENDED] = [0x10, 0x20];

/** Reads one table of features. The ids come from its primary key. */
export function readGeoPackage({ bytes, file }: TextInput, options: ReadOptions): FeatureFile {
  if (!bytes.start.startsWith('SQLite format 3'))
    throw new InputError({ file }, 'It is not a GeoPackage, which is a SQLite file.');
  const source = new GeoPackageFile(seekablePath(bytes, 'a GeoPackage'));
  bytes.onClose.push(() => source.close());
  const layers = source.layers();
  const layer =
    layers[
      chooseLayer(
        file,
        layers.map(({ table }) => table),
        options.layer,
      )
    ];
  const { key, columns, count, rows } = source.read(layer);

  function* records(): Generator<FeatureRecord> {
    let number = 0;
    for (const [id, blob, ...values] of rows) {
      bytes.bytesRead = Math.round((++number / count) * (bytes.size ?? 0));
      yield recordOf({ file, feature: number }, blob instanceof Uint8Array ? blob.length : 0, () => ({
        type: 'Feature',
        ...(id !== null && { id }),
        properties: Object.fromEntries(columns.map(({ name, type }, i) => [name, valueOf(values[i], type)])),
        geometry: geometryOf(blob),
      }));
    }
  }
  return { records: records(), layer: layer.table, rowNumbers: key, ...systemOf(source.reference(layer)) };
}

/** The standard reserves the numbers 0 and -1 for "undefined", and GDAL uses a name that begins with that word. */
function systemOf(reference: SpatialReference | undefined): Pick<FeatureFile, 'crs' | 'definition'> {
  if (!reference || reference.id === 0 || reference.id === -1 || /^undefined/i.test(reference.name))
    return {};
  const { organization, code, definitions } = reference;
  const definition = definitions.find((text) => text.includes('['))?.trim();
  const name = /^(EPSG|ESRI|OGC|IGNF)$/i.test(organization)
    ? `${organization.toUpperCase()}:${code}`
    : undefined;
  return { crs: definition ? crsOfDefinition(definition, name) : name, definition };
}

/** The blob holds "GP", a version, flags, the number of the coordinate system, an envelope, and then well-known binary. */
function geometryOf(blob: unknown): Geometry | null {
  if (blob === null) return null;
  const bytes = Buffer.isBuffer(blob) ? blob : Buffer.alloc(0);
  const flags = bytes[3];
  const envelope: number | undefined = ENVELOPE_BYTES[(flags >> 1) & 7];
  if (bytes.toString('latin1', 0, 2) !== 'GP' || envelope === undefined)
    throw invalid('The geometry is damaged: it lacks the header of a GeoPackage.');
  if (flags & IS_EXTENDED)
    throw invalid('The geometry is of a type that an extension defines, and cannot be read.');
  if (bytes.length > MAX_FEATURE_LENGTH)
    throw invalid(
      `The geometry is larger than the limit of ${MAX_FEATURE_LENGTH / 2 ** 20} MiB. Split or simplify it.`,
    );
  return flags & IS_EMPTY ? null : readWkb(bytes.subarray(8 + envelope)).geometry;
}

/** Blobs become hexadecimal text, as GDAL writes them. */
function valueOf(value: unknown, type: string): Json {
  if (Buffer.isBuffer(value)) return value.toString('hex').toUpperCase();
  if (typeof value !== 'number') return value as string | null;
  return /^BOOL/i.test(type) ? value !== 0 : Number.isFinite(value) ? value : null;
}

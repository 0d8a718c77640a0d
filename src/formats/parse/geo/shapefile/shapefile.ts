// A Shapefile is several files of one name: shapes (.shp) and their offsets (.shx), and optionally
// attributes (.dbf), a coordinate system (.prj) and an encoding (.cpg).
import { basename } from 'node:path';
import { show } from '../../../../errors.js';
import { counted, option, say, told, type Words } from '../../../advice.js';
import { InputError } from '../../../faults.js';
import type { ReadOptions } from '../../../options.js';
import { filesBeside, type Folder, type Part, PartReader, stemOf } from '../../archive/parts.js';
import type { ByteSource } from '../../text/bytes.js';
import { MAX_FEATURE_LENGTH, type TextInput } from '../../text/text-input.js';
import { crsOfDefinition } from '../crs.js';
import { chooseLayer, type FeatureFile, type FeatureRecord, recordOf, seekablePath } from '../records.js';
import { CodePage, declaredEncoding } from './code-page.js';
import { DbfTable, languageDriverOf } from './dbf.js';
import { readShape } from './shapes.js';

/** How .shp and .shx files begin: the number 9994. */
export const SHAPEFILE_START = '\0\0\x27\x0a';
const HEADER_BYTES = 100;
/** An entry of the .shx, and the head of a record: two big-endian numbers that count 16-bit words. */
const ENTRY_BYTES = 8;
const MAX_SMALL_FILE_BYTES = 2 ** 16;

/** Reads the Shapefile that the input is a part of, or one inside it if it is a zip archive. */
export function readShapefile({ bytes }: TextInput, options: ReadOptions): FeatureFile {
  const isZip = bytes.start.startsWith('PK');
  const path = seekablePath(bytes, isZip ? 'a zip archive' : 'a Shapefile');
  const folder = bytes.archive ?? filesBeside(path, bytes);
  const paths = [...folder.keys()];
  const stems = isZip ? paths.filter((name) => /\.shp$/i.test(name)).map(stemOf) : [stemOf(basename(path))];
  if (stems.length === 0) throw new InputError({ file: path }, 'The zip archive holds no .shp file.');
  const short = stems.map((stem) => basename(stem));
  const layers = new Set(short).size < short.length ? stems : short;
  const chosen = chooseLayer(path, layers, options.layer?.replace(/\.shp$/i, ''));
  return { ...readLayer(folder, stems[chosen], bytes, options), layer: isZip ? layers[chosen] : undefined };
}

function readLayer(folder: Folder, stem: string, bytes: ByteSource, options: ReadOptions): FeatureFile {
  const find = (extension: string): Part | undefined => {
    const name = stem + extension;
    const alike = [...folder.keys()].find((other) => other.toLowerCase() === name.toLowerCase());
    return (folder.get(name) ?? folder.get(alike ?? name))?.();
  };
  const [shp, shx] = ['.shp', '.shx'].map((extension) => {
    const part = find(extension);
    if (part) return new PartReader(part);
    const problem = `Its companion ${show(stem + extension)} is missing. A Shapefile needs its .shp and .shx files side by side.`;
    throw new InputError({ file: bytes.name }, problem, 'NOT_FOUND');
  });
  checkHeader(shp);
  const count = Math.floor((checkHeader(shx) - HEADER_BYTES) / ENTRY_BYTES);
  const dbfPart = find('.dbf');
  const dbf = dbfPart && new PartReader(dbfPart);
  const encoding = dbf && declaredEncoding(options.encoding ?? textOf(find('.cpg')), languageDriverOf(dbf));
  const codePage = new CodePage(dbfPart?.file ?? stem, encoding);
  const table = dbf && new DbfTable(dbf, codePage);
  if (dbfPart && table && table.count !== count) {
    throw new InputError(
      dbfPart,
      `It has ${counted(table.count, 'record')} for the ${counted(count, 'shape')} in ${show(basename(shx.part.file))}. Get the files again, as one set.`,
    );
  }

  let deleted = 0;
  function* records(): Generator<FeatureRecord> {
    for (let position = 0; position < count; position++) {
      const properties = table ? table.read(position) : {};
      if (!properties) {
        deleted++;
        continue;
      }
      const shape = shapeBytes(shp, shx, position);
      bytes.bytesRead = Math.round(((position + 1) / count) * (bytes.size ?? 0));
      yield recordOf(
        { file: shp.part.file, feature: position + 1 },
        shape.length + (table?.recordBytes ?? 0),
        () => ({
          type: 'Feature',
          properties,
          geometry: readShape(shape),
        }),
      );
    }
    for (const reader of [shp, shx, dbf]) reader?.finish();
  }
  const notes = (): Words[] =>
    told([
      !table && `There is no ${show(`${basename(stem)}.dbf`)}, so the features have no properties.`,
      deleted > 0 && `Passed over ${counted(deleted, 'record')} that the .dbf marks as deleted.`,
      table &&
        table.memos.length > 0 &&
        `Left out the memo fields ${table.memos.map(show).join(', ')}, whose text is not in the .dbf.`,
      codePage.guessedWestern &&
        say`The .dbf names no encoding, so it was read as Windows-1252. If names look wrong, pass ${option('encoding')}.`,
    ]);
  const definition = textOf(find('.prj'));
  return { records: records(), crs: definition && crsOfDefinition(definition), definition, notes };
}

/** Returns the length that the header states. */
function checkHeader(reader: PartReader): number {
  const header = reader.read(0, HEADER_BYTES);
  const length = 2 * header.readUInt32BE(24);
  if (header.toString('latin1', 0, 4) !== SHAPEFILE_START || length < HEADER_BYTES)
    throw new InputError(
      reader.part,
      'Its header is damaged, or it is not part of a Shapefile. Get the file again.',
    );
  if (length > reader.part.size) throw reader.cutShort(length);
  return length;
}

/** Finds a shape through the .shx, because editing leaves dead records in the .shp and moves others to its end. */
function shapeBytes(shp: PartReader, shx: PartReader, position: number): Buffer {
  const entry = shx.read(HEADER_BYTES + ENTRY_BYTES * position, ENTRY_BYTES);
  const [offset, length] = [2 * entry.readUInt32BE(0), 2 * entry.readUInt32BE(4)];
  // Some writers write no record at all for a null shape.
  if (length === 0) return Buffer.alloc(4);
  const place = { file: shp.part.file, feature: position + 1 };
  const stated = offset < HEADER_BYTES ? NaN : 2 * shp.read(offset, ENTRY_BYTES).readUInt32BE(4);
  // Some writers include the record's header in the length in the .shx.
  if (stated !== length && stated !== length - ENTRY_BYTES)
    throw new InputError(place, 'The .shx file does not agree with it. Get the files again, as one set.');
  if (stated > MAX_FEATURE_LENGTH) {
    const problem = `The shape is larger than the limit of ${MAX_FEATURE_LENGTH / 2 ** 20} MiB. Split or simplify it.`;
    throw new InputError(place, problem, 'LIMIT');
  }
  return shp.read(offset + ENTRY_BYTES, stated);
}

/** The text of a .prj or .cpg file, or undefined if it is missing or blank. */
function textOf(part: Part | undefined): string | undefined {
  if (!part) return undefined;
  if (part.size > MAX_SMALL_FILE_BYTES)
    throw new InputError(
      part,
      `It is larger than the limit of ${MAX_SMALL_FILE_BYTES / 1024} KiB for its kind.`,
      'LIMIT',
    );
  const reader = new PartReader(part);
  const bytes = reader.read(0, part.size);
  reader.finish();
  return (
    bytes
      .toString(bytes[0] === 0xff ? 'utf16le' : 'utf8')
      .replaceAll('\0', '')
      .trim() || undefined
  );
}

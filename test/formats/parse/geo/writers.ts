// Writes the binary formats from their specifications, with the freedom to write them wrongly.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32, deflateRawSync } from 'node:zlib';
import { tempFolder } from '../../../support/stores.js';

export type Files = Record<string, Buffer | string>;

function packed(size: number, write: (bytes: Buffer, value: number, at: number) => void) {
  return (...values: number[]) => {
    const bytes = Buffer.alloc(size * values.length);
    values.forEach((value, i) => write(bytes, value, size * i));
    return bytes;
  };
}
const shorts = packed(2, (bytes, value, at) => bytes.writeUInt16LE(value, at));
export const integers = packed(4, (bytes, value, at) => bytes.writeUInt32LE(value, at));
export const doubles = packed(8, (bytes, value, at) => bytes.writeDoubleLE(value, at));
const bigEndian = packed(4, (bytes, value, at) => bytes.writeUInt32BE(value, at));
const longs = packed(8, (bytes, value, at) => bytes.writeBigUInt64LE(BigInt(value), at));
export const concat = (...parts: (Buffer | string)[]) =>
  Buffer.concat(parts.map((part) => (typeof part === 'string' ? Buffer.from(part, 'latin1') : part)));

export const pointShape = (x: number, y: number) => concat(integers(1), doubles(x, y));

/** A polyline or a polygon. `rest` is the heights and measures, each after its range. */
export function partsShape(type: number, parts: number[][][], ...rest: number[]) {
  const starts = parts.map((_, i) => parts.slice(0, i).flat().length);
  const counts = integers(parts.length, parts.flat().length, ...starts);
  return concat(integers(type), doubles(0, 0, 0, 0), counts, doubles(...parts.flat(2), ...rest));
}

/** A field is a name, a type and a width. A record is Latin-1 text that begins with its deletion mark. */
export function dbf(fields: [string, string, number][], records: string[], languageDriver = 0) {
  const width = fields.reduce((sum, field) => sum + field[2], 1);
  const header = concat(
    '\x03\0\0\0',
    integers(records.length),
    shorts(33 + 32 * fields.length, width),
    Buffer.alloc(20),
  );
  header[29] = languageDriver;
  const descriptors = fields.map(([name, type, length]) =>
    `${name.padEnd(11, '\0')}${type}\0\0\0\0${String.fromCharCode(length)}`.padEnd(32, '\0'),
  );
  return concat(header, ...descriptors, '\r', ...records.map((record) => record.padEnd(width)), '\x1a');
}

/** `order` is which shape each entry of the .shx points to. */
export function shapefile(shapes: Buffer[], more: Files = {}, order = [...shapes.keys()]): Files {
  const records = shapes.map((shape, i) => concat(bigEndian(i + 1, shape.length / 2), shape));
  const offsets = [100];
  for (const record of records) offsets.push(offsets.at(-1)! + record.length);
  const withHeader = (body: Buffer) =>
    concat(bigEndian(9994, 0, 0, 0, 0, 0, 50 + body.length / 2), integers(1000, 1), Buffer.alloc(64), body);
  return {
    'a.shp': withHeader(Buffer.concat(records)),
    'a.shx': withHeader(Buffer.concat(order.map((i) => bigEndian(offsets[i] / 2, shapes[i].length / 2)))),
    'a.dbf': dbf(
      [['n', 'N', 6]],
      order.map((_, i) => ` ${i}`),
    ),
    ...more,
  };
}

/** Writes the files into a new folder, and gives the path of the first. */
export function loose(files: Files) {
  const folder = tempFolder();
  for (const [name, contents] of Object.entries(files)) writeFileSync(join(folder, name), contents);
  return join(folder, Object.keys(files)[0]);
}

/** With `size`, every member claims to unpack to that many bytes. */
export function zip(files: Files, { method = 8, flags = 0, zip64 = false, size = NaN } = {}) {
  let [body, directory] = [concat(), concat()];
  for (const [name, contents] of Object.entries(files)) {
    const bytes = Buffer.from(contents);
    const data = method === 8 ? deflateRawSync(bytes) : bytes;
    const numbers = [size || bytes.length, data.length, body.length];
    const [unpackedSize, packedSize, offset] = zip64 ? numbers.map(() => 0xffff_ffff) : numbers;
    const extra = zip64 ? concat(shorts(0x5455, 1), '\0', shorts(1, 24), longs(...numbers)) : concat();
    const common = concat(
      shorts(20, flags, method, 0, 0),
      integers(crc32(bytes), packedSize, unpackedSize),
      shorts(name.length, extra.length),
    );
    directory = concat(
      directory,
      'PK\x01\x02',
      shorts(20),
      common,
      shorts(0, 0, 0),
      integers(0, offset),
      name,
      extra,
    );
    body = concat(body, 'PK\x03\x04', common, name, extra, data);
  }
  const place = [directory.length, body.length];
  const wide = concat(
    'PK\x06\x06',
    Buffer.alloc(36),
    longs(...place),
    'PK\x06\x07',
    integers(0),
    longs(place[0] + place[1]),
    integers(1),
  );
  const end = concat(
    'PK\x05\x06',
    Buffer.alloc(8),
    integers(...(zip64 ? [0xffff_ffff, 0xffff_ffff] : place)),
    shorts(0),
  );
  return concat(body, directory, zip64 ? wide : '', end);
}

// The members of a zip archive, unpacked as they are read. The layout is that of PKWARE's APPNOTE, with ZIP64.
import { isUtf8 } from 'node:buffer';
import { crc32 } from 'node:zlib';
import { Z_BUF_ERROR, Z_NO_FLUSH, Z_OK, Z_STREAM_END, zlibInflate, zlibInflateInit2, ZStream } from 'pako';
import { InputError } from '../../faults.js';
import { type Folder, type Part, PartReader } from './parts.js';

/** The limit on the unpacked size of one member. It is also the largest size that a Shapefile can have. */
const MAX_UNPACKED_BYTES = 4 * 2 ** 30;
const MAX_DIRECTORY_BYTES = 16 * 2 ** 20;
const CHUNK_BYTES = 2 ** 16;
/** The last record, its longest comment, and the pointer before it to the ZIP64 record. */
const TAIL_BYTES = 22 + 0xffff + 20;
/** This value of a size or an offset means that the real one is in the ZIP64 extra field. */
const IN_ZIP64 = 0xffff_ffff;
const [STORED, DEFLATED] = [0, 8];
/** zlib's code for a 32 KiB window without a wrapper. */
const RAW_WINDOW = -15;

interface Member {
  name: string;
  isEncrypted: boolean;
  method: number;
  checksum: number;
  size: number;
  packedSize: number;
  offset: number;
}

/** The files of an archive, by their paths in it. */
export function filesIn(archive: Part): Folder {
  const folder: Folder = new Map();
  try {
    for (const member of membersOf(archive)) {
      // macOS adds a hidden file for each file and folder.
      if (!/(^|\/)(__MACOSX\/|\._|\.DS_Store$|$)/.test(member.name))
        folder.set(member.name, () => unpacked(archive, member));
    }
  } catch (error) {
    throw error instanceof RangeError ? damaged(archive.file) : error;
  }
  return folder;
}

function* membersOf(archive: Part): Generator<Member> {
  const reader = new PartReader(archive);
  const tail = reader.read(Math.max(archive.size - TAIL_BYTES, 0), Math.min(archive.size, TAIL_BYTES));
  const end = tail.lastIndexOf('PK\x05\x06', -22, 'latin1');
  if (end < 0) throw damaged(archive.file);
  let [length, start] = [tail.readUInt32LE(end + 12), tail.readUInt32LE(end + 16)];
  if (end >= 20 && tail.toString('latin1', end - 20, end - 16) === 'PK\x06\x07') {
    const record = reader.read(Number(tail.readBigUInt64LE(end - 12)), 56);
    [length, start] = [40, 48].map((at) => Number(record.readBigUInt64LE(at)));
  }
  if (length > MAX_DIRECTORY_BYTES)
    throw new InputError(archive, 'The zip archive has too many files to list. Unpack it first.', 'LIMIT');

  const directory = reader.read(start, length);
  for (let at = 0; at < length;) {
    if (directory.toString('latin1', at, at + 4) !== 'PK\x01\x02') throw damaged(archive.file);
    const nameEnd = at + 46 + directory.readUInt16LE(at + 28);
    const extraEnd = nameEnd + directory.readUInt16LE(at + 30);
    const name = directory.subarray(at + 46, nameEnd);
    let field = nameEnd;
    while (field + 4 <= extraEnd && directory.readUInt16LE(field) !== 1)
      field += 4 + directory.readUInt16LE(field + 2);
    let wide = field - 4;
    const [size, packedSize, offset] = [24, 20, 42]
      .map((place) => directory.readUInt32LE(at + place))
      .map((value) =>
        value === IN_ZIP64 && field < extraEnd ? Number(directory.readBigUInt64LE((wide += 8))) : value,
      );
    // No checksum covers the names, and a damaged one would make an optional file seem absent.
    if (pathOf(reader.read(offset + 30, name.length)) !== pathOf(name)) throw damaged(archive.file);
    yield {
      name: pathOf(name),
      isEncrypted: (directory[at + 8] & 1) === 1,
      method: directory.readUInt16LE(at + 10),
      checksum: directory.readUInt32LE(at + 16),
      ...{ size, packedSize, offset },
    };
    at = extraEnd + directory.readUInt16LE(at + 32);
    if (at > length) throw damaged(archive.file);
  }
}

function pathOf(name: Buffer): string {
  return name.toString(isUtf8(name) ? 'utf8' : 'latin1').replaceAll('\\', '/');
}

function unpacked(archive: Part, member: Member): Part {
  const { size, method } = member;
  const file = `${archive.file}/${member.name}`;
  if (member.isEncrypted) throw new InputError({ file }, 'It has a password. Unpack the archive first.');
  if (method !== STORED && method !== DEFLATED)
    throw new InputError(
      { file },
      `It is packed by method ${method}, not Deflate. Unpack the archive first.`,
    );
  if (size > MAX_UNPACKED_BYTES)
    throw new InputError(
      { file },
      `It unpacks to more than the limit of ${MAX_UNPACKED_BYTES / 2 ** 30} GiB.`,
      'LIMIT',
    );
  return {
    file,
    size,
    storedSize: Math.min(member.packedSize, archive.size),
    seeks: false,
    *chunks(from) {
      const packed = packedBytes(archive, member);
      let [position, checksum] = [0, 0];
      for (const chunk of method === STORED ? packed : inflate(packed, file)) {
        // The limits are checked against the stated size, so the data must not exceed it.
        if (position + chunk.length > size) throw damaged(file);
        checksum = crc32(chunk, checksum);
        if (position + chunk.length > from) yield chunk.subarray(Math.max(from - position, 0));
        position += chunk.length;
      }
      if (position < size || checksum !== member.checksum) throw damaged(file);
    },
  };
}

function* packedBytes(archive: Part, { offset, packedSize }: Member): Generator<Buffer> {
  const reader = new PartReader(archive);
  const header = reader.read(offset, 30);
  const start = offset + 30 + header.readUInt16LE(26) + header.readUInt16LE(28);
  for (let done = 0; done < packedSize; done += CHUNK_BYTES)
    yield reader.read(start + done, Math.min(CHUNK_BYTES, packedSize - done));
}

function* inflate(packed: Iterable<Buffer>, file: string): Generator<Buffer> {
  const stream = new ZStream();
  zlibInflateInit2(stream, RAW_WINDOW);
  for (const input of packed) {
    Object.assign(stream, { input, next_in: 0, avail_in: input.length });
    do {
      const output = Buffer.allocUnsafe(CHUNK_BYTES);
      Object.assign(stream, { output, next_out: 0, avail_out: output.length });
      const status = zlibInflate(stream, Z_NO_FLUSH);
      if (status !== Z_OK && status !== Z_BUF_ERROR && status !== Z_STREAM_END) throw damaged(file);
      if (stream.next_out > 0) yield output.subarray(0, stream.next_out);
      if (status === Z_STREAM_END) return;
    } while (stream.avail_in > 0 || stream.avail_out === 0);
  }
}

function damaged(file: string): InputError {
  return new InputError({ file }, 'The zip archive is damaged or cut short. Get the file again.');
}

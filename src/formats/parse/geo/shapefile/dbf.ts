// The attributes of a Shapefile: a dBASE table, whose records all have one length.
import type { Json } from '../../../../util/json.js';
import { InputError } from '../../../faults.js';
import type { CodePage } from './code-page.js';
import type { PartReader } from '../../archive/parts.js';

const HEADER_BYTES = 32;
const FIELD_BYTES = 32;
const FIELDS_END = 0x0d;
const DELETED = 0x2a;
const DECIMAL = /^[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?$/i;
const UNIX_EPOCH_JULIAN_DAY = 2_440_588;

interface Field {
  name: string;
  type: string;
  start: number;
  end: number;
}

/** The byte of the header that stands for a code page. */
export function languageDriverOf(reader: PartReader): number {
  return reader.read(0, HEADER_BYTES)[29];
}

export class DbfTable {
  readonly count: number;
  readonly recordBytes: number;
  /** Fields whose values are kept in another file. */
  readonly memos: string[] = [];
  readonly #fields: Field[] = [];
  readonly #firstRecord: number;
  readonly #template: Record<string, Json>;

  constructor(
    private readonly reader: PartReader,
    private readonly codePage: CodePage,
  ) {
    const header = reader.read(0, HEADER_BYTES);
    this.count = header.readUInt32LE(4);
    this.#firstRecord = header.readUInt16LE(8);
    this.recordBytes = header.readUInt16LE(10);
    const damaged = new InputError(
      reader.part,
      'Its header is damaged, or it is not a dBASE table. Get the file again.',
    );
    if (this.#firstRecord < HEADER_BYTES) throw damaged;
    const descriptors = reader.read(HEADER_BYTES, this.#firstRecord - HEADER_BYTES);
    // The first byte of a record says whether it is deleted.
    let start = 1;
    for (
      let at = 0;
      at + FIELD_BYTES <= descriptors.length && descriptors[at] !== FIELDS_END;
      at += FIELD_BYTES
    ) {
      const end = start + descriptors[at + 16];
      this.#addField(
        descriptors.subarray(at, at + 11),
        String.fromCharCode(descriptors[at + 11]),
        start,
        end,
      );
      start = end;
    }
    if (start > this.recordBytes) throw damaged;
    const size = this.#firstRecord + this.count * this.recordBytes;
    if (size > reader.part.size) throw reader.cutShort(size);
    // Copying a template keeps the objects of one shape, and makes a field named __proto__ an ordinary one.
    this.#template = Object.fromEntries(this.#fields.map(({ name }) => [name, null]));
  }

  /** The values of a record, counted from 0, or undefined if it is marked as deleted. */
  read(position: number): Record<string, Json> | undefined {
    const record = this.reader.read(this.#firstRecord + position * this.recordBytes, this.recordBytes);
    if (record[0] === DELETED) return undefined;
    const values = { ...this.#template };
    for (const field of this.#fields) values[field.name] = this.#value(record, field);
    return values;
  }

  #addField(nameBytes: Buffer, type: string, start: number, end: number): void {
    let name = this.#text(nameBytes);
    // Names are cut to ten bytes, which can make two of them equal.
    while (this.#fields.some((field) => field.name === name)) name += `_${this.#fields.length + 1}`;
    if ('MGP'.includes(type) || (type === 'B' && end - start !== 8)) this.memos.push(name);
    else if (type !== '0') this.#fields.push({ name, type, start, end });
  }

  #value(record: Buffer, { type, start, end }: Field): Json {
    // FoxPro's binary types.
    if (type === 'I' && end - start === 4) return record.readInt32LE(start);
    if (end - start === 8 && 'BYT'.includes(type)) return binaryValue(record, type, start);
    const text = this.#text(record.subarray(start, end));
    if (text === '') return null;
    if (type === 'N' || type === 'F') return numberOf(text);
    if (type === 'L') return /^[ty]/i.test(text) ? true : /^[fn]/i.test(text) ? false : null;
    if (type === 'D') return /^0+$/.test(text) ? null : text.replace(/^(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3');
    return text;
  }

  #text(bytes: Buffer): string {
    const zero = bytes.indexOf(0);
    let end = zero < 0 ? bytes.length : zero;
    while (end > 0 && bytes[end - 1] === 0x20) end--;
    return this.codePage.decode(bytes.subarray(0, end)).replace(/^ +/, '');
  }
}

/** An integer beyond 2^53 stays text, so that it keeps its digits. Stars stand for a missing number. */
function numberOf(text: string): Json {
  if (!DECIMAL.test(text)) return /^(\*+|\.|[-+]?(nan|inf\w*|1\.#.*))$/i.test(text) ? null : text;
  const value = Number(text.replace(',', '.'));
  return !Number.isFinite(value) || (/^[-+]?\d+$/.test(text) && !Number.isSafeInteger(value)) ? text : value;
}

/** A double, an amount of money in ten-thousandths, or a Julian day with its milliseconds. */
function binaryValue(record: Buffer, type: string, at: number): Json {
  if (type === 'Y') return Number(record.readBigInt64LE(at)) / 10_000;
  if (type === 'B') return Number.isFinite(record.readDoubleLE(at)) ? record.readDoubleLE(at) : null;
  const day = record.readInt32LE(at);
  const time = new Date((day - UNIX_EPOCH_JULIAN_DAY) * 86_400_000 + record.readInt32LE(at + 4));
  return day === 0 || Number.isNaN(time.getTime()) ? null : time.toISOString().slice(0, -1);
}

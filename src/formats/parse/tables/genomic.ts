import { invalid, show } from '../../../errors.js';
import type { Json } from '../../../util/json.js';
import { option, say } from '../../advice.js';
import { InputError } from '../../faults.js';
import { headLines, MAX_ROW_LENGTH, type TextInput } from '../text/text-input.js';
import {
  type DataReader,
  exactNumber,
  isNumeric,
  type Positions,
  type Row,
  rowStream,
  sampleValues,
  type Table,
  type Wanted,
} from './table.js';

/** A format of tab-separated lines about places on sequences. */
interface Dialect {
  title: string;
  names: string[];
  /** The fewest fields of a row. */
  needed: number;
  positions: Positions;
}

const BED12 =
  'chrom start end name score strand thickStart thickEnd itemRgb blockCount blockSizes blockStarts'.split(
    ' ',
  );
const PEAK = ['signalValue', 'pValue', 'qValue'];
/** The kinds of BED, by their extension or track type. */
const BED_KINDS: [pattern: RegExp, names: string[]][] = [
  [/^gappedpeak$/, [...BED12, ...PEAK]],
  [/^(narrow|broad|region)peak$/, [...BED12.slice(0, 6), ...PEAK, 'peak']],
  [/^(bedgraph|bdg|bg)$/, [...BED12.slice(0, 3), 'value']],
];

const BED: Dialect = { title: 'BED', names: BED12, needed: 3, positions: { columns: [1, 2], first: 0 } };
const GFF: Dialect = {
  title: 'GFF',
  names: 'seqid source type start end score strand phase attributes'.split(' '),
  needed: 8,
  positions: { columns: [3, 4], first: 1 },
};
const VCF: Dialect = {
  title: 'VCF',
  names: 'CHROM POS ID REF ALT QUAL FILTER INFO FORMAT'.split(' '),
  needed: 5,
  positions: { columns: [1], first: 1, endOf: variantEnd },
};
const INTERVAL_LIST: Dialect = {
  title: 'interval_list',
  names: 'chrom start end strand name'.split(' '),
  needed: 3,
  positions: { columns: [1, 2], first: 1 },
};

const NO_ROW = /^\s*(#|@[A-Z]{2}\s|$|(track|browser)( |$|\t\D))/;
const COLUMN_TITLES = /^(\S+\s+"?\w*start"?\s+"?\w*(end|stop)\b|"?V1"?\s+"?V2|CHROM\s+POS\s)/i;

export function bedTable(input: TextInput, { format }: Wanted): Table {
  const type = /^track\b.*\btype="?(\w+)/m.exec(input.head)?.[1] ?? /\w*$/.exec(input.bytes.plainName)?.[0];
  const cells = firstRow(input).split('\t');
  // Peaks are often saved as .bed. Where BED has positions and a colour, they have fractions or -1.
  const hasPeaks =
    [9, 10].includes(cells.length) && cells.slice(6, 9).some((cell) => /^(-1|\d+\.\d+)$/.test(cell));
  const kind = BED_KINDS.find(([pattern]) =>
    pattern.test(hasPeaks ? 'narrowpeak' : (type?.toLowerCase() ?? '')),
  );
  const isPaired = looksLikeBedpe(input);
  if (isPaired && format !== 'bed' && !/\.bed\d*$/.test(input.bytes.plainName))
    throw new InputError(
      input,
      say`This is BEDPE, which has two intervals in each row. To read only the first, pass ${option('format', 'bed')}. For the second, pass ${option('format', 'tsv')} ${option('begin', '5')} ${option('end', '6')} ${option('group', '4')}.`,
    );
  const table = genomicTable(input, { ...BED, names: kind?.[1] ?? BED12 });
  const note =
    'The rows have two intervals each, as in BEDPE. Only the first is indexed, and the second is data.';
  return isPaired ? { ...table, notes: () => [note] } : table;
}

/** Where BED has a name, a score and a strand, BEDPE has a second sequence and two positions. */
function looksLikeBedpe(input: TextInput): boolean {
  const [first, , , second = '', start, end] = firstRow(input).trim().split(/\s+/);
  const isSequence = second === first || /^(chr.+|\d\d?|[XY]|MT?|\.)$/i.test(second);
  const hasMate = isSequence && /^-?\d+ -?\d+$/.test(`${start} ${end}`) && Number(start) <= Number(end);
  return hasMate || input.bytes.plainName.endsWith('.bedpe');
}

export function gffTable(input: TextInput): Table {
  return genomicTable(input, GFF);
}

export function vcfTable(input: TextInput): Table {
  return genomicTable(input, VCF);
}

export function intervalListTable(input: TextInput): Table {
  return genomicTable(input, INTERVAL_LIST);
}

/** The columns of the kind of BED that an entry's data came from. */
export function bedColumnsOf(data: object): string[] {
  const own = (names: string[]): string[] =>
    names.slice(3, names.findLastIndex((name) => name !== 'peak' && name !== 'qValue') + 1);
  return BED_KINDS.find(([, names]) => own(names).every((name) => name in data))?.[1] ?? BED12;
}

export function looksLikeBed(input: TextInput): boolean {
  const pattern = /^((?![\d.-]+\s)[\w.|-]+|"chr[\w.]+")[\t ]+\d+(e\+\d+)?[\t ]+\d+(e\+\d+)?(\s|$)/;
  return /^\s*(track|browser) /.test(input.head) || pattern.test(firstRow(input));
}

export function looksLikeGff(input: TextInput): boolean {
  return /^\s*##gff/.test(input.head) || /^([^\t]+\t){3}\d+\t\d+\t[^\t]+\t[-+.?]\t/.test(firstRow(input));
}

export function looksLikeVcf({ head, bytes }: TextInput): boolean {
  return /\.g?vcf$/.test(bytes.plainName) || /^(##fileformat=VCF|#CHROM\tPOS\tID\tREF\tALT)/m.test(head);
}

export function looksLikeIntervalList({ head, bytes }: TextInput): boolean {
  return bytes.plainName.endsWith('.interval_list') || /^@(HD|SQ)\t/.test(head);
}

export function firstRow(input: TextInput): string {
  return headLines(input).find((line) => !NO_ROW.test(line)) ?? '';
}

function genomicTable(input: TextInput, dialect: Dialect): Table {
  const { file } = input;
  const { title, positions } = dialect;
  let { names } = dialect;
  // The header of a VCF names its samples.
  const rows = rowStream(
    genomicRows(input, dialect, (header) => (names = [...names, ...header.slice(VCF.names.length)])),
  );
  rows.peek(1);
  const values = sampleValues(rows, names.length, file);
  const dataReader = (columns: number[]): DataReader => {
    const isData = new Set(columns);
    const measures = names.map((name) => [...PEAK, 'value', 'QUAL'].includes(name));
    const numeric = names.map(
      (name, column) => column > 0 && name !== 'name' && name !== 'ID' && isNumeric(values[column]),
    );
    return ({ cells }: Row): Json | undefined => {
      let data: Record<string, Json> | undefined;
      for (let i = 0; i < cells.length; i++) {
        if (i < names.length && !isData.has(i)) continue;
        const number =
          measures[i] && /^-?\d/.test(cells[i]) ? Number(cells[i]) : numeric[i] && exactNumber(cells[i]);
        (data ??= {})[names[i] ?? `column${i + 1}`] = Number.isFinite(number) ? (number as number) : cells[i];
      }
      return data;
    };
  };
  return {
    file,
    title,
    names,
    isNamed: true,
    isExport: false,
    positions,
    rows,
    values,
    dataReader,
    notes: () => [],
  };
}

function* genomicRows(
  input: TextInput,
  dialect: Dialect,
  onHeader: (cells: string[]) => void,
): Generator<Row> {
  const { title, needed, names } = dialect;
  let isFirst = true;
  // The sequences themselves may follow the features of a GFF. They are still read, so that a gzip file's checksum is verified.
  let inSequences = false;
  for (let text; (text = input.nextLine(MAX_ROW_LENGTH, inSequences)) !== undefined;) {
    if (dialect === GFF) {
      inSequences = /^(##FASTA\s*$|>)/.test(text) || (inSequences && !text.includes('\t'));
      if (inSequences) continue;
    }
    if (isFirst && dialect === VCF && text.startsWith('#CHROM')) {
      onHeader(text.trim().split('\t'));
      isFirst = false;
    }
    if (NO_ROW.test(text) || (isFirst && COLUMN_TITLES.test(text))) continue;
    isFirst = false;
    const { line, file } = input;
    const bare = text.trim();
    let cells = splitAtTabs(bare);
    if (cells.length < needed)
      cells = bare[0] === '"' ? (bare.match(/"[^"]*"|\S+/g) ?? []) : bare.split(/\s+/);
    // R quotes all text unless it is told not to.
    if (bare[0] === '"') cells = cells.map((cell) => cell.replace(/^"(.*)"$/, '$1'));
    if (dialect === GFF && cells.length > names.length) cells.push(cells.splice(needed).join(' '));
    const row: Row = { line, length: text.length, cells };
    if (cells.length < needed) {
      const problem = say`A ${title} row needs ${needed} fields or more, and this has ${cells.length}. If the file is of another format, pass ${option('format')}.`;
      row.fault = new InputError({ file, line, column: cells.length + 1 }, problem);
    }
    yield row;
  }
}

/** For short lines, this is more than twice as fast as `split`. */
function splitAtTabs(text: string): string[] {
  const cells: string[] = [];
  let from = 0;
  for (let tab; (tab = text.indexOf('\t', from)) >= 0; from = tab + 1) cells.push(text.slice(from, tab));
  cells.push(text.slice(from));
  return cells;
}

/**
 * A record reaches to its END, unless that is before its start. Without END, it reaches as far as its longest
 * allele: REF, the SVLEN of a symbolic allele (VCF 4.4), or the LEN of a reference block (VCF 4.5).
 */
function variantEnd(cells: string[], start: number): number {
  const [, , , ref, alt, , , info = '', format = ''] = cells;
  const field = (name: string, pattern: RegExp): number[] =>
    integersIn(name, pattern.exec(info)?.[1].split(','));
  const [given] = field('END', /(?:^|;)END=([^;]*)/);
  if (given >= start && given > 0) return given;
  let end = start + ref.length - 1;
  if (!alt.includes('<')) return Math.max(start, end);
  const lengths = field('SVLEN', /(?:^|;)SVLEN=([^;]*)/);
  const alleles = alt.split(',');
  alleles.forEach((allele, i) => {
    const length = lengths[lengths.length === 1 ? 0 : i] ?? 0;
    if (/^<(DEL|DUP|INV|CNV)\b/.test(allele)) end = Math.max(end, start + Math.abs(length));
  });
  const at = format.split(':').indexOf('LEN');
  if (at >= 0 && alleles.some((allele) => allele === '<*>' || allele === '<NON_REF>')) {
    const samples = cells.slice(VCF.names.length).map((sample) => sample.split(':')[at] ?? '.');
    for (const length of integersIn('LEN', samples)) end = Math.max(end, start + length - 1);
  }
  return Math.max(start, end);
}

/** A missing value counts as 0. */
function integersIn(name: string, texts: string[] = []): number[] {
  return texts.map((text) => {
    const value = text === '.' ? 0 : Number(text);
    if (!Number.isSafeInteger(value)) throw invalid(`${name} must be a whole number, not ${show(text)}.`);
    return value;
  });
}

import { invalid, show } from '../../../errors.js';
import { counted, option, say } from '../../advice.js';
import { InputError } from '../../faults.js';
import { plainNumber } from '../keys/numbers.js';
import { nameOf, type Positions, simplify, type Table } from '../tables/table.js';
import { type Layout, reversed } from './layout.js';
import { isPositionName } from './names.js';

/** Tables that count from 1 and include their end. Each tests the start column's name and those of all columns. */
const COUNTING_FROM_ONE: [
  kind: string,
  test: (start: string, names: Set<string>, file: string) => boolean,
][] = [
  ['MAF', (start, names) => start === 'startposition' && names.has('chromosome')],
  [
    'BioMart',
    (start, names) =>
      start.endsWith('startbp') || names.has('chromosomename') || names.has('chromosomescaffoldname'),
  ],
  [
    'SEG',
    (start, names, file) =>
      start === 'locstart' ||
      names.has('segmentmean') ||
      names.has('segmean') ||
      /\.seg(\.txt)?(\.gz)?$/i.test(file),
  ],
  ['a table of variants', (start) => isPositionName(start)],
  ['GRanges', (start, names) => start === 'start' && names.has('seqnames') && names.has('width')],
  [
    'ANNOVAR',
    (start, names) => start === 'start' && [...names].slice(0, 5).join() === 'chr,start,end,ref,alt',
  ],
];

/** Returns the name of the table's format, if that format is known to count positions from 1. */
export function kindCountingFromOne(table: Table, start: number): string | undefined {
  const names = new Set(table.names.map(simplify));
  return COUNTING_FROM_ONE.find(([, test]) => test(simplify(table.names[start]), names, table.file))?.[0];
}

/** Refuses a table with the header of BEDPE. Each row has two intervals, and only the user can choose one. */
export function refusePairs({ names, file }: Table): void {
  const sequences = names.filter((name) => /^(chrom|chr|seqnames)[12ab]$/.test(simplify(name)));
  if (sequences.length < 2) return;
  throw new InputError(
    { file },
    say`Each row has two intervals, as in BEDPE. Choose one with ${option('begin')}, ${option('end')} and ${option('group', sequences[0])}.`,
  );
}

/** Returns 0-based, half-open coordinates, so that any genomic file can be searched with any other. */
export function positionLayout(table: Table, { columns, first, endOf }: Positions): Layout {
  const [from, to = from] = columns;
  let zeroLength = 0;
  return {
    description:
      to === from && !endOf
        ? `position ${nameOf(table, from)}`
        : `begin ${nameOf(table, from)}, ${endOf ? 'to the end of REF or to END' : `end ${nameOf(table, to)}`}`,
    columns,
    read(cursor) {
      // A variant at a telomere has the position 0.
      const start = readPosition(cursor.text(from), endOf ? 0 : first);
      const end = endOf ? endOf(cursor.row.cells, start) : readPosition(cursor.text(to), first);
      if (start > end) throw reversed(cursor.text(from), cursor.text(to));
      if (start - first < end) return start < first ? [0, Math.max(end, 1)] : [start - first, end];
      // As bedtools reads it: an insertion touches the base on each side.
      zeroLength++;
      cursor.isWidened = true;
      return [start - 1, end + 1];
    },
    notes: () => [
      first === 1 && 'The 1-based, inclusive positions are stored 0-based and half-open, like BED.',
      zeroLength > 0 &&
        `${counted(zeroLength, 'row has', 'rows have')} zero length. As in bedtools, each overlaps the base on either side.`,
    ],
  };
}

function readPosition(text: string, first: 0 | 1): number {
  let position = text.length > 0 ? 0 : NaN;
  for (let i = 0; i < text.length; i++) {
    const digit = text.charCodeAt(i) - 48;
    position = digit >= 0 && digit <= 9 ? position * 10 + digit : NaN;
  }
  // 1.000 is a thousand in much of the world.
  if (Number.isNaN(position) && !/^\d{1,3}\.\d{3}$/.test(text)) position = Number(plainNumber(text, 'point'));
  if (Number.isSafeInteger(position) && position >= first) return position;
  throw invalid(`${show(text)} is not a position. Write a whole number from ${first}, without a point.`);
}

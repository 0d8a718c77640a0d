import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { exportIndex, importFile } from 'spanlite/formats';
import { expectError, testStore } from '../../support/stores.js';
import { fileOf, notesOf, read } from '../files.js';

const tabbed = (text: string) => text.replaceAll(' ', '\t');
const VCF = '##fileformat=VCFv4.2\n#CHROM POS ID REF ALT QUAL FILTER INFO';
const GFF = '##gff-version 3\n2L\tx\tgene\t1\t1\t.\t+\t.\tID=a b\n';

test.each([
  ['a.bed', '7 99 102'],
  ['a.bed', '"chrom" "start" "end"\n"7" 99 1.02e+02 "peak"'],
  ['a.txt', `${VCF}\n7 100 . ACG A . . CIEND=5,900`],
  ['a.vcf', `${VCF}\n7 100 . A <DEL> . . SVLEN=-9;END=102`],
  ['a.vcf', `${VCF}\n7 100 . A <DUP:TANDEM> . . SVLEN=2`],
  ['a.vcf', `${VCF}\n7 100 . ACG <INS> . . END=3;SVLEN=500`],
  ['a.vcf', `${VCF}\n7 100 . A <INS>,<DEL>,<DUP> . . SVLEN=900,1,2`],
  ['a.vcf', `${VCF} FORMAT a b c\n7 100 . A <*> . . . GT:LEN 0/0:2 0/0:3 ./.`],
  ['a.tsv', 'CHROM POS END\n7 100 102'],
  ['baits', '@HD VN:1.6\n@SQ SN:7 LN:5000\n7 100 102 + bait'],
  ['a.maf', '#version 2.4\nHugo_Symbol Chromosome Start_position End_position\nABC 7 100 102'],
  ['a.txt', 'ID chrom loc.start loc.end num.mark seg.mean\ns 7 100 102 3 0.5'],
  ['a.seg', 'Sample Chromosome Start End Value\ns 7 100 102 0.5'],
  ['a.csv', 'ensembl_gene_id,chromosome_name,start_position,end_position\nG,7,100,102'],
  ['a.csv', 'Chromosome/scaffold_name,Transcript_start_(bp),Transcript_end_(bp)\n7,100,102'],
  ['a.csv', '"","seqnames","start","end","width","strand"\n"1","7",100,102,3,"*"'],
])('%s %j covers bases 100 to 102', (name, text) => {
  expect(read(name, tabbed(text))).toMatchObject([{ group: '7', begin: 99, end: 102 }]);
});

test('positions from 1 stay as written with `closed`, also in an append', () => {
  const text = 'Chromosome,Start_Position,End_Position\n7,100,102';
  expect(notesOf(text)).toContain('`closed: false`');
  for (const [closed, begin] of [
    [true, 100],
    [false, 100],
    [undefined, 99],
  ] as const) {
    const store = testStore();
    importFile(store, 'i', fileOf('a.csv', text), { closed });
    importFile(store, 'i', fileOf('a.csv', text), { append: true });
    expect([...store.segmentTree('i').scan()]).toMatchObject([
      { begin, end: 102 },
      { begin, end: 102 },
    ]);
  }
});

test('BED widens a zero-length record as bedtools does', () => {
  expect(read('peaks', 'track name=x\nchr1 5 9\nchr1\t7\t7\tan insertion\t\n')).toEqual([
    { id: 1, group: 'chr1', begin: 5, end: 9 },
    { id: 2, group: 'chr1', begin: 6, end: 8, data: { name: 'an insertion', zeroLength: true } },
  ]);
});

test.each([
  ['a.narrowPeak', 'c 1 9 p 5 . 7 12 9 4', { signalValue: 7, peak: 4 }],
  ['a.bed', 'c 1 9 p 5 . 7.5 -1 -1', { signalValue: 7.5, qValue: -1 }],
  ['a.bed', 'c 1 9 p 5 . 2 8 0', { thickStart: 2 }],
  ['a.bg', 'c 1 9 -0.5', { value: -0.5 }],
])('%s %j has its own names, and is exported as it was', (name, text, data) => {
  expect(read(name, tabbed(text))[0].data).toMatchObject(data);
  const store = testStore();
  importFile(store, 'i', fileOf(name, tabbed(text)));
  expect([...exportIndex(store, 'i')]).toEqual([`${tabbed(text)}\n`]);
});

test('a VCF names its samples, and is a plain table if its columns are named', () => {
  const text = tabbed(`${VCF} FORMAT NA1\n7 100 rs1 A G 50.0 PASS . GT 0/1`);
  expect(read('a.vcf', text)[0].data).toMatchObject({ ID: 'rs1', QUAL: 50, NA1: '0/1' });
  expect(read('a.vcf', text, { begin: 'POS' })).toMatchObject([{ begin: 100, end: 100 }]);
});

test('GFF becomes 0-based and half-open, and its sequences hide no feature and no damage', () => {
  const entry = { group: '2L', begin: 0, end: 1, data: { attributes: 'ID=a b' } };
  expect(read('genes', `${GFF}##FASTAMQ\n${GFF}##FASTA\n>2L\nACGT\n${GFF}`)).toMatchObject([
    entry,
    entry,
    entry,
  ]);
  expectError(() => read('a.gtf', GFF.replace('\t1\t', '\t0\t')), 'INVALID_INPUT', 'line 2, column 4');
  const packed = gzipSync(`${GFF}##FASTA\n>2L\n${'ACGT\n'.repeat(50_000)}`);
  packed[packed.length - 6] ^= 1;
  expectError(() => read('a.gff.gz', packed), 'INVALID_INPUT', 'damaged');
});

test('bgzip must end with its empty block', () => {
  const block = (text: string) =>
    Buffer.concat([Buffer.from('1f8b08040000000000ff0600424302000000', 'hex'), gzipSync(text).subarray(10)]);
  const whole = Buffer.concat([block('c\t1\t5\n'), block('')]);
  expect(read('a.bed.gz', Buffer.concat([whole, gzipSync('c\t7\t9\n')]))).toHaveLength(2);
  expectError(
    () => read('a.bed.gz', Buffer.concat([whole, block('c\t7\t9\n')])),
    'INVALID_INPUT',
    'cut short',
  );
});

test.each([
  ['a.bed', 'c\t1.000\t2.000', '"1.000" is not a position'],
  ['a.vcf', tabbed(`${VCF}\n7 100 . A <DEL> . . SVLEN=5kb`), 'SVLEN must be'],
  ['a.bedpe', tabbed('chr1 1 9 chr5 20 30'), 'BEDPE'],
  ['loops.txt', tabbed('chr7 1 9 X 20 30 a'), 'BEDPE'],
  ['a.tsv', tabbed('chrom1 start1 end1 chrom2 start2 end2\nchr1 1 9 chr5 20 30'), 'BEDPE'],
  ['dump', '-- made today\n\nCOPY stay (a, b) FROM stdin;\n1\t2\n', 'SQL dump'],
  ['a.vcf', 'BEGIN:VCARD\nFN:A', 'vCard'],
  ['a.ics', 'BEGIN:VCALENDAR\r\n', 'iCalendar'],
  ['a.sam', tabbed('@HD VN:1.6\nr 0 c 5 60 4M * 0 0 ACGT IIII'), 'SAM'],
  ['a.bam', gzipSync('BAM\x01'), 'BAM'],
  ['a.wig', 'track type=wiggle_0\nfixedStep chrom=c start=1 step=1\n5', 'wiggle'],
  ['a.maf', '##maf version=1\na score=0', 'multiple alignment'],
])('%s is refused by its cause', (name, text, message) => {
  expectError(() => read(name, text), 'INVALID_INPUT', message);
});

test.each([
  ['CHR POS SNP\n7 100 v'],
  ['#CHROM POS ID P\n7 100 v 0.1'],
  ['SNP CHR BP\nv 7 100', { begin: 'BP' }],
  ['chromosome base_pair_location\n7 100'],
  ['contig position_hg38\n7 100'],
])('%j is base 100', (text, options?: object) => {
  expect(read('a.tsv', tabbed(text), options)).toMatchObject([{ group: '7', begin: 99, end: 100 }]);
});

test('pairs that are read as BED get a note', () => {
  expect(notesOf(tabbed('chr1 1 9 chr5 20 30'), { format: 'bed' }, 'a.bedpe')).toContain('Only the first');
});

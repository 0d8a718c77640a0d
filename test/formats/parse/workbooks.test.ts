import { expect, test } from 'vitest';
import { importFile, readEntries } from 'spanlite/formats';
import { expectError, testStore } from '../../support/stores.js';
import { fileOf } from '../files.js';
import { zip } from './geo/writers.js';

/** The position of a format in this list is its style. */
const FORMATS = [0, 14, 22, 20, '[h]:mm', 'dd\\.mm\\.yyyy', '00000', '[Red]0.0" days"', '[$-409]h:mm AM/PM'];
const styled = (format: string | number, value: number) =>
  `<c s="${FORMATS.indexOf(format)}"><v>${value}</v></c>`;
const cell = (value: string | number) => {
  if (typeof value === 'number') return styled(0, value);
  return value.startsWith('<c') ? value : `<c t="inlineStr"><is><t>${value}</t></is></c>`;
};
type Rows = (string | number)[][];

/** A sheet whose name begins with an underscore is hidden. */
function workbook(sheets: Record<string, Rows>, { is1904 = false, texts = '', after = '' } = {}) {
  const names = Object.keys(sheets);
  const related = (id: string, type: string, target: string) =>
    `<Relationship Id="${id}" Type="http://example.com/${type}" Target="${target}"/>`;
  const listed = names.map(
    (name, i) => `<sheet name="${name}" r:id="s${i}" state="${name[0] === '_' ? 'hidden' : 'visible'}"/>`,
  );
  const defined = FORMATS.map((code, i) => `<numFmt numFmtId="${164 + i}" formatCode='${code}'/>`);
  const used = FORMATS.map((code, i) => `<xf numFmtId="${typeof code === 'number' ? code : 164 + i}"/>`);
  const sheetOf = (rows: Rows) =>
    `<x:worksheet><x:sheetData>${rows.map((row) => `<row>${row.map(cell).join('')}</row>`).join('')}</x:sheetData>${after}</x:worksheet>`;
  const files = {
    'xl/workbook.xml': `<workbook><workbookPr date1904="${is1904}"/><sheets>${listed.join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': `<Relationships>${names.map((_, i) => related(`s${i}`, 'worksheet', `/xl/${i}.xml`)).join('')}
      ${related('a', 'styles', 'styles.xml')}${related('b', 'sharedStrings', 'texts.xml')}</Relationships>`,
    'xl/styles.xml': `<styleSheet><numFmts>${defined.join('')}</numFmts><cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>
      <cellXfs>${used.join('')}</cellXfs></styleSheet>`,
    'xl/texts.xml': `\ufeff<sst>${texts}</sst>`,
    ...Object.fromEntries(names.map((name, i) => [`xl/${i}.xml`, sheetOf(sheets[name])])),
  };
  return fileOf('a.xlsx', zip(files));
}

const HEADER = ['start', 'end', 'it'];
const TEXTS = '<si><r><t>To</t></r><r><t>kyo_x000A_&amp;</t></r><rPh><t>hint</t></rPh></si>';
const withCell = (xml: string, is1904 = false) =>
  workbook({ A: [HEADER, [1, 2, xml]] }, { is1904, texts: TEXTS });

test.each([
  [styled(14, 46083), false, '2026-03-02'],
  [styled(14, 44621), true, '2026-03-02'],
  [styled(14, 0), true, '1904-01-01'],
  [styled(14, 59), false, '1900-02-28'],
  [styled(14, 61), false, '1900-03-01'],
  [styled('dd\\.mm\\.yyyy', 46083.5), false, '2026-03-02 12:00:00'],
  [styled(22, 46083), false, '2026-03-02 00:00:00'],
  [styled(22, 46083.999999999), false, '2026-03-03 00:00:00'],
  [styled(20, 0.3958333333333333), true, '09:30:00'],
  [styled('[$-409]h:mm AM/PM', 46083.75), false, '2026-03-02 18:00:00'],
  [styled('[h]:mm', 2.5), false, '60:00:00'],
  [styled('00000', 501), false, '00501'],
  [styled('[Red]0.0" days"', 1.5), false, 1.5],
  ['<c t="d" s="1"><v>2026-03-02T00:00:00</v></c>', false, '2026-03-02'],
  ['<c><v>1.1000000000000001</v></c>', false, 1.1],
  ['<c><f>1+2</f><v>3</v></c>', false, 3],
  ['<c t="b"><v>1</v></c>', false, 'TRUE'],
  ['<c t="e"><v>#N/A</v></c>', false, '#N/A'],
  ['<c t="s"><v>0</v></c>', false, 'Tokyo\n&'],
])('%s (from 1904: %s) is %j', (xml, is1904, it) => {
  expect([...readEntries(withCell(xml, is1904))][0].data).toEqual({ it });
});

test.each([
  ['<c><f>1+2</f><v/></c>', 'no stored result'],
  ['<c t="s"><v>1</v></c>', 'damaged'],
  ['<c><v>12x</v></c>', 'damaged'],
  [styled(14, 1e9), 'not one'],
])('%s is refused at its place', (xml, message) => {
  expectError(
    () => [...readEntries(withCell(xml))],
    'INVALID_INPUT',
    new RegExp(`line 2, column 3.*${message}`),
  );
});

test('a title, gaps and columns of days and clock times are read as in CSV', () => {
  const rows = [
    ['Rota'],
    [],
    ['Date', 'Start', 'End', 'Note', 'Post'],
    [styled(14, 46083), styled(20, 22 / 24), styled(20, 6 / 24), '<c r="E4" t="str"><v>yard</v></c>'],
  ];
  const csv = fileOf('a.csv', 'Date,Start,End,Note,Post\n2026-03-02,22:00,06:00,,yard\n');
  expect([...readEntries(workbook({ A: rows }))]).toEqual([...readEntries(csv)]);
});

test('an empty margin is not data, unless a late row has a value in it', () => {
  const rows = [['', 'start', 'end'], ...Array(1001).fill(['', 1, 2]), ['late', 1, 2]];
  const entries = [...readEntries(workbook({ A: rows }))];
  expect([entries[0].data, entries.at(-1)?.data]).toEqual([undefined, { column1: 'late' }]);
});

test('numbers keep their value beside text with a decimal comma', () => {
  const path = workbook({ A: [HEADER, ['0,5', 1.234], ['0,25', '7,5']] });
  expectError(() => [...readEntries(path)], 'INVALID_INPUT', 'decimal');
  expect([...readEntries(path, { decimal: 'comma' })][0]).toMatchObject({ begin: 0.5, end: 1.234 });
});

test('the only sheet with keys is read, and otherwise `layer` chooses', () => {
  const table = (end: number) => [HEADER, [1, end]];
  const store = testStore(':memory:');
  const one = workbook({ Notes: [['Read me']], _Old: table(2), Data: table(3), Empty: [] });
  expect(importFile(store, 'a', one).notes.join()).toMatch(/sheet "Data".*not read: "Notes", "_Old"/);
  expect([...readEntries(one, { layer: '_old' })][0]).toMatchObject({ end: 2 });
  expectError(() => [...readEntries(one, { layer: 'May' })], 'INVALID_INPUT', /no layer "May".*"Data"/);
  const two = workbook({ May: table(2), June: table(3) });
  expectError(() => [...readEntries(two)], 'INVALID_INPUT', /`layer`: "May", "June"/);
});

test('cells that are merged across rows are pointed out', () => {
  const after = '<mergeCells><mergeCell ref="A1:B1"/><mergeCell ref="C2:C3"/></mergeCells>';
  const path = workbook({ A: [HEADER, [1, 2, 'hall'], [3, 4]] }, { after });
  expect(importFile(testStore(':memory:'), 'a', path).notes.join()).toContain('1 range, first "C2:C3"');
});

test('plain numbers as dates in a workbook that counts from 1904 are pointed out', () => {
  const path = workbook({ A: [HEADER, [44621, 44622]] }, { is1904: true });
  expect(importFile(testStore(':memory:'), 'a', path, { key: 'date' }).notes.join()).toContain('from 1904');
});

test('a row that repeats a long shared text has the limit of other rows', () => {
  const texts = `<si><t>${'x'.repeat(2 ** 16)}</t></si>`;
  const path = workbook({ A: [HEADER, Array(300).fill('<c t="s"><v>0</v></c>')] }, { texts });
  expectError(() => [...readEntries(path)], 'LIMIT', 'line 2');
});

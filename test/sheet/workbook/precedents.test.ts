import { copyFileSync } from 'node:fs';
import {
  absAddress,
  absRange,
  type Address,
  type NameOptions,
  parseReference,
  toAbs,
  Workbook,
} from 'spanlite/sheet';
import { expect, test } from 'vitest';
import { expectError, tempPath, testStore } from '../../support/stores.js';

const SHEETS = ['Main', 'Costs'];
const HOME = absAddress(0, 40, 20);

function newBook() {
  const book = new Workbook(testStore(':memory:'), 'book');
  for (const name of SHEETS) book.addSheet(name);
  return book;
}

/** Returns those of the cells whose change makes the formula at HOME dirty. */
function followed(book: Workbook, cells: string) {
  return cells.split(' ').filter((text) => {
    book.setResult(HOME, 0);
    const { address } = parseReference(text, { sheets: SHEETS }) as { address: Address };
    book.setValue(toAbs(address, absAddress(0, 0, 0)), 1);
    return book.dirty().length > 0;
  });
}

// prettier-ignore
test.each<[string, string, string, [string, string, NameOptions?][]?]>([
  ['SUMIF(A1:B9,">0",D2)', 'D2 E10', 'D11 F2'],
  ['averageif(A:A,1,Costs!B3:B4)', 'Costs!B900', 'Costs!B2 B5'],
  ['SUMIF(A1:A3,1,INDEX(C1:C5,D1))', 'C7', 'C8'],
  ['SUM(A1:CHOOSE(D1,A5,A9))', 'A3 A8 D1', 'B3 A10'],
  ['SUM(IF(D1>0,A1,A2):_xlfn.XLOOKUP(1,F1:F9,B7:B9))', 'A5 B3', 'C3'],
  ['SUM(A1:OFFSET(B9,-4,1))', 'C5 B3', 'C6'],
  ['SUM(OFFSET(A1,1,,3))', 'A4', 'A5 B2'],
  ['SUM(C2#)', 'C2', 'C1'],
  ['RATE*2', 'Costs!B2', 'B2', [['Rate', 'costs!B2']]],
  ['Rate', 'A2', 'A1 A3', [['Rate', 'Main!A1'], ['Rate', 'A2', { sheet: 0 }], ['Rate', 'Main!A3', { sheet: 1 }]]],
  ['Costs!Rate', 'Costs!A3', 'A3', [['Rate', 'A3', { sheet: 'Costs' }]]],
  ['SUM(Top:Bottom)', 'A5', 'B5', [['Top', '$A$1'], ['Bottom', 'Last'], ['Last', '$A$9']]],
  ['SUM(A1:End)', 'A5', 'B5', [['End', '$A$9']]],
  ['SUMIF(Tested,1,Summed)', 'B9', 'B10', [['Tested', 'A1:A9'], ['Summed', 'B1']]],
  ['Above+TooFar', 'U40', 'A1', [['Above', 'R[-1]C', { syntax: 'excelR1C1' }], ['TooFar', 'R[-99]C', { syntax: 'excelR1C1' }]]],
  ['Taxed(1)+FILTER(1)', 'A1', 'A2', [['Taxed', 'LAMBDA(x,x*A1)'], ['Filter', 'A2']]],
  ['SUM(Sales[Qty])', 'B3', 'C3', [['Sales', 'A1:B9']]],
  ['Ping', 'A1', 'A2', [['Ping', 'Pong'], ['Pong', 'Ping+A1']]],
])('%s reads %s, and not %s', (formula, read, unread, names = []) => {
  const book = newBook();
  book.setFormula(HOME, formula);
  for (const definition of names) book.defineName(...definition);
  expect(followed(book, `${read} ${unread}`)).toEqual(read.split(' '));
});

test('a spilled range follows every result of its group', () => {
  const book = newBook();
  const cells = [absAddress(0, 0, 0), absAddress(0, 1, 0)];
  book.setFormula(absRange(cells[0], cells[1]), 'SEQUENCE(2)');
  book.setFormula(HOME, 'SUM(A1#)');
  for (const cell of book.dirty()) book.setResult(cell, 1);
  book.setResult(cells[1], 2);
  expect(book.dirty()).toEqual([HOME]);
});

test('a definition that is refused changes nothing', () => {
  const book = newBook();
  book.defineName('Rate', '=0.2');
  for (const name of ['', 'A1', 'rc', 'True', '2x', 'a b'])
    expectError(() => book.defineName(name, '1'), 'INVALID_INPUT');
  expectError(() => book.defineName('Rate', 'Nope!A1'), 'INVALID_INPUT', 'no sheet');
  expectError(() => book.defineName('Rate', '1', { sheet: 2 }), 'OUT_OF_RANGE');
  expect(book.names()).toEqual([{ name: 'Rate', formula: '0.2' }]);
  expect(book.getNameTokens('RATE', 1)).toEqual([{ kind: 'number', value: 0.2 }]);
});

test('a workbook of format 2 gains the dependencies that it was written without', () => {
  // Its cell U41 is SUMIF(A1:A9,1,B1)+SUM(D1:(D2,D9))+Rate, and has a result.
  const path = tempPath();
  copyFileSync(new URL('../../compatibility/fixtures/workbook-2.db', import.meta.url), path);
  const store = testStore(path);
  const book = new Workbook(store, 'book');
  expect(followed(book, 'B5 D5 F1')).toEqual(['B5', 'D5']);
  book.defineName('Rate', 'Main!F1');
  expect(book.dirty()).toEqual([HOME]);
  expect(followed(book, 'F1')).toEqual(['F1']);
  book.clear(HOME);
  expect(store.rectangleSet('book/dependencies').size).toBe(0);
});

// What the ixion traces cover is in test/conformance.
import { expect, test } from 'vitest';
import {
  absAddress,
  absRange,
  absRcAddress,
  absRcRange,
  address,
  allColumns,
  allRows,
  compare,
  contains,
  equals,
  expand,
  formulaGroup,
  fromAbs,
  getFormulaErrorName,
  getName,
  hash,
  invalidAbsRange,
  range,
  rcAddress,
  reorder,
  rowUnset,
  setAbsolute,
  setAllColumns,
  setAllRows,
  toAbs,
  toRc,
  valid,
} from 'spanlite/sheet';
import { expectError } from '../support/stores.js';
import { cells } from './cells.js';

test('whole rows and columns contain their cells', () => {
  const holds = (outer: string, inner: string) => {
    const answer = contains(cells(outer), cells(inner).first);
    expect(contains(toRc(cells(outer)), toRc(cells(inner).first))).toBe(answer);
    return answer;
  };
  expect(['B1', 'C1048576', 'A1', 'D5'].map((cell) => holds('B:C', cell))).toEqual([
    true,
    true,
    false,
    false,
  ]);
  expect(['A2', 'XFD3', 'A1', 'B4'].map((cell) => holds('2:3', cell))).toEqual([true, true, false, false]);
  expect(['A1', 'A2', 'B999'].map((cell) => holds('A2:B', cell))).toEqual([false, true, true]);
  expect(holds('C:B', 'B1')).toBe(false);
  expect(contains(cells('B:C'), cells('Data!B1').first)).toBe(false);
  expect(contains(toRc(cells('B:C')), cells('Data!B1').first)).toBe(true);
});

test('expand fits unset ends to the sheet', () => {
  const size = { rows: 100, cols: 26 };
  expect(expand(cells('Data!B:C'), size)).toEqual(cells('Data!B1:C100'));
  expect(expand(cells('2:3'), size)).toEqual(cells('A2:Z3'));
  expect(expand(cells('A2:B'), size)).toEqual(cells('A2:B100'));
  expect(expand(cells('B2:C3'), size)).toEqual(cells('B2:C3'));
  expectError(() => expand(cells('B:C'), { rows: 0, cols: 1 }), 'INVALID_INPUT', /rows/);
});

test('converts between the families', () => {
  expect(fromAbs(absAddress(1, 2, 3))).toStrictEqual(address(1, 2, 3));
  expect(fromAbs(absRcAddress(2, 3))).toStrictEqual(rcAddress(2, 3, true, true));
  expect(fromAbs(absRange(1, 2, 3, 2, 2))).toStrictEqual(range(address(1, 2, 3), address(1, 3, 4)));
  expect(toRc(address(1, 2, 3, true, false, true))).toStrictEqual(rcAddress(2, 3, false, true));
  expect(toRc(absRange(1, 2, 3))).toStrictEqual(absRcRange(absRcAddress(2, 3)));
  expect(absRange(absAddress(0, 1, 1), absAddress(1, 0, 0))).toEqual(cells('Sheet1:Data!B2:A1'));
});

test('the forms without a sheet work like those with one', () => {
  expect(toAbs(rcAddress(-1, 3, false, true), absRcAddress(5, 5))).toStrictEqual(absRcAddress(4, 3));
  expect(setAbsolute(rcAddress(1, 2), false)).toStrictEqual(rcAddress(1, 2, false, false));
  expect([valid(rcAddress(-1, 0, false)), valid(rcAddress(-1, 0))]).toEqual([true, false]);
  expect(compare(rcAddress(9, 9, false), rcAddress(0, 0))).toBe(-1);
  expect(reorder(toRc(cells('A5:C1')))).toStrictEqual(toRc(cells('A1:C5')));
  expect(getName(toRc(cells('A1:C2')))).toBe('(row=0; column=0)-(row=1; column=2)');
});

test('hash tells apart exactly the values that differ', () => {
  const make = () => [
    absAddress(0, 1, 11),
    absAddress(0, 11, 1),
    absRcAddress(1, 11),
    address(0, 1, 11),
    address(0, 1, 11, false),
    rcAddress(1, 11),
    absRange(0, 1, 11),
    absRange(0, 1, 11, 2),
  ];
  expect(new Set([...make(), ...make()].map(hash)).size).toBe(make().length);
  expect(equals({ column: 2, row: -0, sheet: 0 }, absAddress(0, 0, 2))).toBe(true);
  expect(equals(range(address(0, 1, 1)), range(address(0, 1, 1, true, false)))).toBe(false);
});

test('leaves its arguments as they are', () => {
  const frozen = Object.freeze({
    first: Object.freeze(absAddress(1, 5, 5)),
    last: Object.freeze(absAddress(0, 2, 2)),
  });
  const whole = setAllColumns(setAllRows(reorder(frozen)));
  expect([allRows(whole), allColumns(whole), allRows(frozen)]).toEqual([true, true, false]);
  expect(whole.last).toEqual(absAddress(1, rowUnset, rowUnset));
  expect(() => Object.assign(invalidAbsRange.first, { row: 0 })).toThrow(TypeError);
});

test('a copy of a formula group keeps every field', () => {
  const group = { size: { rows: 2, cols: 3 }, identity: 7, grouped: true };
  expect(formulaGroup(group)).toEqual(group);
  expect(formulaGroup(group).size).not.toBe(group.size);
  expect(formulaGroup()).toEqual({ size: { rows: 0, cols: 0 }, identity: 0, grouped: false });
});

test('names #N/A, and refuses what is no formula error', () => {
  expect(getFormulaErrorName('noValueAvailable')).toBe('#N/A');
  expectError(() => getFormulaErrorName('toString' as never), 'INVALID_INPUT', /"toString"/);
});

test('refuses malformed addresses and those of the wrong type', () => {
  const relative = address(0, -1, 0, false, false, false);
  const refusals: [() => unknown, RegExp][] = [
    [() => absAddress(0, 1.5), /row.*1\.5/],
    [() => absAddress(NaN), /sheet.*NaN/],
    [() => absRange(0, 0, 0, '2' as never), /row span.*"2"/],
    [() => absRange(null as never), /null/],
    [() => address(0, 0, 0, 1 as never), /absSheet/],
    [() => setAbsolute(relative, undefined as never), /undefined/],
    [() => contains(cells('A1:B2'), { sheet: 0, row: 0, col: 0 } as never), /column.*undefined/],
    [() => contains(cells('A1:B2'), relative as never), /toAbs/],
    [() => contains(cells('A1:B2'), absRcAddress()), /no sheet/],
    [() => contains(cells('A1:B2'), cells('A1') as never), /not a range/],
    [() => reorder(range(relative) as never), /toAbs/],
    [() => toAbs(relative, relative as never), /toAbs/],
    [() => toAbs(absAddress() as never, absAddress()), /fromAbs/],
    [() => compare(absAddress(), absRcAddress()), /AbsAddress.*AbsRcAddress/],
    [() => allRows(absAddress() as never), /Expected a range/],
  ];
  for (const [call, message] of refusals) expectError(call, 'INVALID_INPUT', message);
});

test('valid answers false for anything malformed', () => {
  const malformed = [
    null,
    'A1',
    {},
    { row: 0.5, column: 0 },
    { first: absAddress() },
    { first: absAddress(), last: address() },
  ];
  expect(malformed.filter((value) => valid(value as never))).toEqual([]);
});

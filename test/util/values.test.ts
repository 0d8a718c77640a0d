import { isDeepStrictEqual } from 'node:util';
import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { compareByCodePoint } from '../../src/util/labels.js';
import { isDate, isDeepEqual, isDeferred } from '../../src/util/values.js';

test("deep equality agrees with Node's", () => {
  const values = () => [
    ...[0, -0, 1n, '1', null, undefined, [], {}, [1, 2], [2, 1], { 0: 1, 1: 2 }, new Date(0), new Date(1)],
    ...[{ a: 1, b: [2] }, { b: [2], a: 1 }, { a: undefined }, { b: undefined }, new Set(), new Map()],
    ...[new Set([[1], [1], [2]]), new Set([[2], [1], [1]]), new Set([[1], [2], [2]]), new Map([[1, 2]])],
  ];
  for (const a of values()) for (const b of values()) expect(isDeepEqual(a, b)).toBe(isDeepStrictEqual(a, b));
});

test('dates and async functions of another realm are recognized, and imitations are not', () => {
  expect([runInNewContext('new Date()'), { [Symbol.toStringTag]: 'Date' }].map(isDate)).toEqual([
    true,
    false,
  ]);
  expect(runInNewContext('[async () => {}, function* () {}, () => {}]').map(isDeferred).join()).toBe(
    'true,true,false',
  );
});

test('strings are ordered as their UTF-8 is', () => {
  const texts = ['', 'a', 'ab', '\uffff', '\ue000', '😀', '😁', '😀a', '𐀀'];
  for (const a of texts)
    for (const b of texts) expect(compareByCodePoint(a, b)).toBe(Buffer.from(a).compare(Buffer.from(b)));
});

import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as browser from '../../src/util/native.browser.js';
import * as node from '../../src/util/native.js';
import { sha256 as browserSha256 } from '../../src/sheet/sha256.browser.js';
import { sha256 } from '../../src/sheet/sha256.js';

const SETTINGS = { seed: 1, numRuns: 200 };
const unit = fc.constantFrom('a', '\0', '\x7f', 'é', '\ufeff', '語', '😀', '\ud800', '\udfff');
const anyText = fc.oneof(fc.string({ maxLength: 60, size: 'max' }), fc.string({ unit, maxLength: 60 }));

test('a browser has every function that Node has', () => {
  expect(Object.keys(browser).sort()).toEqual(Object.keys(node).sort());
});

test.each([
  ['Node', node],
  ['a browser', browser],
])("the CRC in %s is zlib's", (_, native) => {
  const data = fc.oneof(fc.uint8Array({ minLength: 1, maxLength: 3000, size: 'max' }), anyText);
  fc.assert(
    fc.property(data, fc.nat(2 ** 32 - 1), (bytes, seed) => native.crc32(bytes, seed) === crc32(bytes, seed)),
    SETTINGS,
  );
});

test('both platforms write the same bytes for a text, and read the same text back', () => {
  const results = (native: typeof node, text: string) => {
    const [utf8, utf16] = [new Uint8Array(400), new Uint8Array(400)];
    const [end8, end16] = [1 + native.writeUtf8(utf8, text, 1), 1 + native.writeUtf16(utf16, text, 1)];
    expect(native.readUtf8(utf8, 1, end8)).toBe(text.toWellFormed());
    expect(native.readUtf16(utf16, 1, end16)).toBe(text);
    const cut = utf8.subarray(0, end8 - 1);
    return [utf8, utf16, native.utf8Length(text), native.isAscii(utf8), native.isUtf8(cut)].join();
  };
  fc.assert(
    fc.property(anyText, (text) => {
      expect(results(browser, text)).toBe(results(node, text));
      expect([...browserSha256(text)]).toEqual([...sha256(text)]);
    }),
    SETTINGS,
  );
});

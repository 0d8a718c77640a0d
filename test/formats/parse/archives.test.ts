import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { importFile, readEntries, readFeatures } from 'spanlite/formats';
import { expectError, testStore } from '../../support/stores.js';
import { fileOf, point } from '../files.js';
import { type Files, zip } from './geo/writers.js';

const CSV = 'start,end\n1,2\n3,4\n';
const load = (bytes: Buffer) => importFile(testStore(':memory:'), 'a', fileOf('a.zip', bytes));

test.each<Files>([
  { 'a.csv': CSV },
  { 'no extension': CSV },
  { 'a.csv.gz': gzipSync(CSV) },
  { 'data/': '', 'data/a.csv': CSV, '__MACOSX/data/._a.csv': 'x', 'README.txt': 'x', 'map.pdf': 'x' },
])('the one table in a zip archive is read (%#)', (files) => {
  expect([...readEntries(fileOf('a.zip', zip(files)))]).toEqual([...readEntries(fileOf('a.csv', CSV))]);
});

test('the name inside the archive decides the format, and appears in errors', () => {
  expect(load(zip({ 'a.bed': 'chr1\t1\t5\n' })).format).toBe('bed');
  const archive = fileOf('a.zip', zip({ 'a.geojson': JSON.stringify(point(1, 2)) }));
  expect([...readFeatures(archive)]).toEqual([point(1, 2)]);
  expectError(() => load(zip({ 'a.csv': `${CSV}5,soon\n` })), 'INVALID_INPUT', 'a.zip/a.csv, line 4');
});

test.each([
  [zip({ 'a.csv': CSV, 'b.csv': CSV }), '"a.csv", "b.csv"'],
  [zip({}), 'no file of data'],
  [zip({ 'b.zip': zip({ 'a.csv': CSV }) }), 'inside a zip archive'],
  [zip({ 'a.csv': CSV }, { size: 12 }), 'damaged'],
  [
    Buffer.from(zip({ 'a.csv': CSV }, { method: 0 }).toString('latin1').replace('3,4', '3,5'), 'latin1'),
    'damaged',
  ],
])('an unclear or damaged archive is refused (%#)', (bytes, message) => {
  expectError(() => load(bytes), 'INVALID_INPUT', message);
});

test('a zip bomb is refused before it is unpacked', () => {
  expectError(() => load(zip({ 'a.csv': CSV }, { size: 2 ** 30 })), 'LIMIT', 'times its size');
});

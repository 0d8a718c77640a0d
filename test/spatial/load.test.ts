import Database from 'better-sqlite3';
import { readdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { Readable } from 'node:stream';
import { describe, expect, test } from 'vitest';
import { RowSorter } from '../../src/storage/row-file.js';
import { TemporaryFile } from '../../src/storage/node/spill-file.js';
import { layoutOf } from '../../src/storage/tables/entry-table.js';
import { Random } from '../support/random.js';
import { compareIds, expectError, tempPath, testStore, times } from '../support/stores.js';

const scattered = (i: number) => (Math.imul(i, 0x9e3779b1) >>> 0).toString(16);
const span = (i: number) => ({ id: scattered(i), begin: i, end: i + 1, data: i, group: i % 3 });

describe('a load of scattered ids', () => {
  const COUNT = 26_000;
  const REPEATED: Record<number, number> = { 23_000: 22_000, 24_000: 5, 25_000: 22_000 };
  const entries = () => times(COUNT, (i) => ({ ...span(i), id: scattered(REPEATED[i] ?? i) }));
  const treeWith = () => testStore(':memory:', { cacheBytes: 2 ** 20 }).segmentTree('t');

  test('names the first duplicate of the input', () => {
    const tree = treeWith();
    expect(expectError(() => tree.insertMany(entries()), 'DUPLICATE_ID').position).toBe(23_000);
    expect(tree.size).toBe(0);
  });

  test.each([
    ['skip', COUNT - 3, [22_000, 5]],
    ['replace', COUNT, [25_000, 24_000]],
  ] as const)('with %s keeps the right one of each id', (onDuplicate, stored, kept) => {
    const tree = treeWith();
    expect(tree.insertMany(entries(), { onDuplicate })).toBe(stored);
    expect([22_000, 5].map((i) => tree.get(scattered(i))?.data)).toEqual(kept);
    expect([tree.count(0, COUNT), tree.find(25_999)]).toEqual([COUNT - 3, [span(25_999)]]);
  });

  test.each([undefined, 'bigint'])('is sorted whole through many runs, with the key %s', (key) => {
    const random = new Random(1);
    const rows = Array.from({ length: 2000 }, (_, position) => ({
      coordinates: key
        ? [-Infinity, 2n ** 127n + BigInt(position)]
        : [-Infinity, 0.1, random.next(), Infinity],
      id: random.pick([random.int(500), `é\0${random.int(500)}`]),
      group: random.pick([null, 1, '1']),
      data: random.pick([null, '"\\u0000"']),
      position,
    }));
    const file = new TemporaryFile(tempPath());
    const sorter = new RowSorter(file, layoutOf(key), 150);
    for (const row of rows) sorter.push(row);
    const sorted: unknown[] = [];
    sorter.forEachSorted((row) => sorted.push(row));
    expect(sorted).toEqual(rows.toSorted((a, b) => compareIds(a.id, b.id)));
    file.close();
  });
});

describe('insertManyAsync', () => {
  test('holds no transaction while it waits, and then stores everything', async () => {
    const path = tempPath();
    const db = new Database(path);
    const tree = testStore(db).segmentTree('t');
    const phases = new Set<string>();
    async function* stream() {
      yield* times(5000, span);
      await new Promise(setImmediate);
      expect([db.inTransaction, tree.size, tree.insert(-1, 0, 'meanwhile')]).toEqual([false, 0, true]);
    }
    expect(await tree.insertManyAsync(stream(), { onProgress: ({ phase }) => phases.add(phase) })).toBe(5000);
    expect([tree.size, tree.find(4321), [...phases]]).toEqual([5001, [span(4321)], ['load', 'build']]);
    expect(readdirSync(dirname(path))).toEqual(['test.db']);
  });

  test('stores nothing, and ends the stream, if an entry is bad', async () => {
    const tree = testStore().segmentTree('t');
    const stream = Readable.from(times(5000, (i) => ({ ...span(i), end: i === 3000 ? NaN : i + 1 })));
    await expect(tree.insertManyAsync(stream)).rejects.toMatchObject({
      code: 'INVALID_INPUT',
      position: 3000,
    });
    await expect(tree.insertManyAsync([span(1), span(1)])).rejects.toMatchObject({ code: 'DUPLICATE_ID' });
    await expect(tree.insertManyAsync(5 as never)).rejects.toMatchObject({ code: 'INVALID_INPUT' });
    expect([stream.destroyed, tree.size]).toEqual([true, 0]);
  });

  test('passes on the error of the stream, and can be aborted while the stream stalls', async () => {
    const tree = testStore().segmentTree('t');
    const controller = new AbortController();
    async function* stream(last: () => Promise<never>) {
      yield span(1);
      await last();
    }
    const mine = new Error('mine');
    await expect(tree.insertManyAsync(stream(() => Promise.reject(mine)))).rejects.toBe(mine);
    const stalled = stream(() => new Promise(() => controller.abort()));
    await expect(tree.insertManyAsync(stalled, { signal: controller.signal })).rejects.toMatchObject({
      code: 'ABORTED',
    });
    expect(tree.size).toBe(0);
  });
});

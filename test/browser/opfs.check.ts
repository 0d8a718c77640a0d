// The browser build in headless Chromium, in a worker, on OPFS.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { BrowserContext, Page } from 'playwright-core';
import { open, type RectangleEntry } from 'spanlite';
import { featureIndex } from 'spanlite/geo';
import { StringPool } from 'spanlite/sheet';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { installTools, tool } from '../runtimes/tools.js';
import { tempPath, testStore } from '../support/stores.js';
import { startChromium } from './chromium.js';
import { shapes } from './shapes.js';
import { call, NEWEST_SQLITE, serveWorker } from './worker-page.js';

const WAL = 'PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL';
const SOUND = { ok: true, problems: [] };

let browser: BrowserContext;
beforeAll(async () => {
  installTools();
  browser = await startChromium();
});
afterAll(() => browser.close());

async function newPage(sqlite?: string) {
  const { origin, stop } = await serveWorker(join(import.meta.dirname, 'worker.js'), sqlite);
  const page = await browser.newPage();
  onTestFinished(() => page.close().finally(stop));
  await page.goto(origin);
  return page;
}

async function expectShapes(page: Page, model: RectangleEntry[]) {
  const byId = (entries: RectangleEntry[]) => entries.toSorted((a, b) => Number(a.id) - Number(b.id));
  for (const [x1, y1, x2, y2] of [
    [-20, -20, 30, 30],
    [500, 500, 560, 520],
  ]) {
    const expected = model.filter((s) => s.x1 < x2 && s.x2 > x1 && s.y1 < y2 && s.y2 > y1);
    expect(expected).not.toEqual([]);
    expect(byId(await call(page, 'find', x1, y1, x2, y2))).toEqual(byId(expected));
  }
  expect(await call(page, 'sizes')).toContainEqual(['shapes', model.length]);
  expect(await call(page, 'verify')).toEqual(SOUND);
}

test.each([
  ['the newest SQLite, with its default journal', NEWEST_SQLITE, ''],
  ['SQLite 3.53, with a WAL', tool('sqlite-wasm-3.53'), WAL],
  ['SQLite 3.53, with its default journal', tool('sqlite-wasm-3.53'), ''],
])('a load and edits survive a reload, and a worker that ends in a write: %s', async (_, sqlite, pragmas) => {
  const page = await newPage(sqlite);
  await call(page, 'open', pragmas);
  await call(page, 'load', 'shapes', 50_000);
  const [removed, loaded] = [[1, 2, 3], [...shapes(50_000)]];
  const moved = loaded.slice(0, 300).map((shape) => ({ ...shape, x1: 510, y1: 510, x2: 511, y2: 1e300 }));
  await call(page, 'edit', moved, removed);
  const model = [...moved, ...loaded.slice(300)].filter(({ id }) => !removed.includes(id));

  await page.reload();
  await call(page, 'open', pragmas);
  await expectShapes(page, model);

  await call(page, 'beginEndlessWrite');
  await page.evaluate('endWorker()');
  await call(page, 'open', pragmas);
  await expectShapes(page, model);
  expect(await call(page, 'close')).toMatchObject({ statements: 0 });
});

test('a load that outgrows its memory spills to a file, which is gone afterwards', async () => {
  const page = await newPage();
  await call(page, 'open', '');
  expect(await call(page, 'load', 'shapes', 150_000)).toBe(1);
  await expectShapes(page, [...shapes(150_000)]);
  expect(await call(page, 'close')).toEqual({ statements: 0, files: ['/test.db'] });
});

test.each([
  ['its default journal', ''],
  ['a WAL', WAL],
])('a full quota is DISK_FULL and loses nothing, with %s', async (_, pragmas) => {
  const page = await newPage();
  const { origin } = new URL(page.url());
  const devtools = await browser.newCDPSession(page);
  await devtools.send('Storage.overrideQuotaForOrigin', { origin, quotaSize: 14_000_000 });
  await call(page, 'open', pragmas);
  await call(page, 'load', 'shapes', 5000);
  // The larger load fills the quota with its scratch space.
  for (const count of [60_000, 400_000]) {
    await expect(call(page, 'load', 'more', count)).rejects.toMatchObject({ code: 'DISK_FULL' });
    await expectShapes(page, [...shapes(5000)]);
  }

  await devtools.send('Storage.overrideQuotaForOrigin', { origin });
  await call(page, 'load', 'more', 60_000);
  await page.reload();
  await call(page, 'open', pragmas);
  expect(await call(page, 'sizes')).toContainEqual(['more', 60_000]);
  await expectShapes(page, [...shapes(5000)]);
});

test.each(['', WAL])('a file of Node opens in the browser, and the reverse (%s)', async (pragmas) => {
  const [first, second] = [tempPath(), tempPath()];
  const store = open(first);
  store.rectangleSet('shapes').insertMany(shapes(3000));
  const point = { type: 'Point' as const, coordinates: [1, 2] };
  featureIndex(store, 'places').insert({ type: 'Feature', properties: {}, geometry: point }, 'well');
  new StringPool(store, 'words').add('south');
  store.close();

  const page = await newPage();
  await call(page, 'open', pragmas, [...readFileSync(first)]);
  await expectShapes(page, [...shapes(3000)]);
  expect(await call(page, 'useOtherParts')).toEqual([['well'], [1, 0]]);
  await call(page, 'edit', [], [0]);
  await call(page, 'close');

  writeFileSync(second, Uint8Array.from(await call<number[]>(page, 'exportFile')));
  const returned = testStore(second);
  expect(returned.rectangleSet('shapes').size).toBe(2999);
  expect(new StringPool(returned, 'words').getIdentifier('north')).toBe(1);
});

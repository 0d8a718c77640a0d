// Drives the map example in headless Chromium, found through CHROMIUM or on the PATH.
// Usage: npx tsx test/geo/map-page.ts [screenshot.png]
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { startChromium } from '../browser/chromium.js';
import { startMapServer } from './map-server.js';

const screenshot = process.argv[2] ?? 'out/map.png';

async function moveTo(page: Page, longitude: number, latitude: number) {
  const { x, y } = await page
    .locator('#globe')
    .evaluate(
      (globe: SVGGraphicsElement, place) =>
        new DOMPoint(...place).matrixTransform(globe.getScreenCTM()!).toJSON(),
      [longitude, latitude],
    );
  await page.mouse.move(x, y, { steps: 3 });
}

async function drag(page: Page, from: [number, number], to: [number, number]) {
  await moveTo(page, ...from);
  await page.mouse.down();
  await moveTo(page, ...to);
  await page.mouse.up();
}

async function zoom(page: Page, longitude: number, latitude: number, pixels: number) {
  await moveTo(page, longitude, latitude);
  await page.mouse.wheel(0, pixels);
}

/** Waits for the text, and then checks which counties are highlighted. */
async function expectShown(page: Page, role: string, text: string, ids: string[]) {
  await page.locator(`#${role}`, { hasText: text }).waitFor();
  const paths = page.locator(`path.${role}`);
  assert.deepEqual(await paths.evaluateAll((all) => all.map((path) => path.dataset.id).sort()), ids);
  console.log(`ok: ${text}`);
}

async function check(page: Page, url: string) {
  const problems: string[] = [];
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
  await page.goto(url);
  await page.locator('path').nth(3230).waitFor({ state: 'attached' });

  await moveTo(page, -87.8, 41.85);
  await expectShown(page, 'hovered', 'Cook, Illinois', ['17031']);
  await moveTo(page, -90, 26);
  await expectShown(page, 'hovered', 'No county here.', []);
  await drag(page, [-108.9, 36.8], [-109.2, 37.2]);
  await expectShown(page, 'selected', '4 selected: Apache, Arizona', ['04001', '08083', '35045', '49037']);
  await drag(page, [-92, 26], [-88, 27]);
  await expectShown(page, 'selected', 'None selected.', []);

  await drag(page, [-104, 42], [-93, 35]);
  await moveTo(page, -116.5, 38.3);
  await expectShown(page, 'hovered', 'Nye, Nevada', ['32023']);
  await page.locator('.cluster').first().waitFor();
  await page.screenshot({ path: screenshot });

  await zoom(page, -95, 38, 1200);
  await page
    .locator('.cluster', { hasText: /^\d\dK$/ })
    .first()
    .waitFor();
  await page.screenshot({ path: screenshot.replace(/(\.png)?$/, '-world.png') });
  await zoom(page, -87.63, 41.88, -3900);
  await page.locator('.city', { hasText: /^Oak Park$/ }).waitFor();
  console.log('ok: clusters part into cities');
  await page.screenshot({ path: screenshot.replace(/(\.png)?$/, '-city.png') });
  assert.deepEqual(problems, []);
  console.log(`The screenshots are in and beside ${screenshot}.`);
}

const folder = mkdtempSync(join(tmpdir(), 'spanlite-browser-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
const server = await startMapServer(join(folder, 'counties.db'));
try {
  await using browser = await startChromium({ width: 880, height: 540 });
  await check(await browser.newPage(), server.url);
} finally {
  await server.stop();
}

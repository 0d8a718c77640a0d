// Uses the canvas example as a person does. It leaves screenshots in `out`.
import { join } from 'node:path';
import { createServer } from 'vite';
import { expect, onTestFinished, test } from 'vitest';
import { startChromium } from './chromium.js';

test('the shapes can be clicked, dragged, panned and zoomed, and are there after a reload', async () => {
  const root = join(import.meta.dirname, '../../examples/canvas');
  const server = await createServer({ root, server: { host: '127.0.0.1', port: 0 }, logLevel: 'warn' });
  onTestFinished(() => server.close());
  await server.listen();
  await using browser = await startChromium();
  const page = await browser.newPage();
  const problems: string[] = [];
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
  page.setDefaultTimeout(90_000);
  const shown = (text: string | RegExp) => page.locator('footer span', { hasText: text }).waitFor();
  const screenshot = (name: string) => page.screenshot({ path: `out/canvas-${name}.png` });

  await page.goto(server.resolvedUrls!.local[0]);
  await shown('shapes in view');
  const box = (await page.locator('canvas').boundingBox())!;
  const at = (dx: number, dy: number) => [box.x + box.width / 2 + dx, box.y + box.height / 2 + dy] as const;
  const drag = async (from: readonly [number, number], to: readonly [number, number]) => {
    await page.mouse.move(...from);
    await page.mouse.down();
    await page.mouse.move(...to, { steps: 5 });
    await page.mouse.up();
  };

  await page.mouse.click(...at(0, 0));
  await shown('Shape 0 is at 0, 0.');
  await drag(at(0, 0), at(150, -60));
  await shown('Shape 0 is at 150, -60. Saved.');
  await screenshot('moved');
  // The place that the shape has left is now background.
  await drag(at(0, 0), at(-100, 0));
  await shown('Click a shape');

  await page.getByText('Show all').click();
  await shown('200,000 shapes in view');
  await screenshot('all');
  await page.mouse.move(...at(80, 80));
  await page.mouse.wheel(0, -1000);
  await shown(/^\d,\d+ shapes in view/);
  await screenshot('zoomed');

  await page.evaluate('sessionStorage.clear()');
  await page.reload();
  await shown('shapes in view');
  await page.mouse.click(...at(150, -60));
  await shown('Shape 0 is at 150, -60.');
  expect(problems).toEqual([]);
});

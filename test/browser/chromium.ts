import assert from 'node:assert/strict';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

function findChromium() {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const names = ['chromium', 'chromium-browser', 'google-chrome'];
  const found =
    process.env.CHROMIUM ??
    names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
  assert(found, 'Chromium is not on the PATH. Install it, or set CHROMIUM to its path.');
  return found;
}

/** Starts headless Chromium with a new profile on disk. Without a profile, its OPFS would be in memory. */
export async function startChromium(viewport = { width: 1100, height: 700 }) {
  const profile = mkdtempSync(join(tmpdir(), 'spanlite-chromium-'));
  process.on('exit', () => rmSync(profile, { recursive: true, force: true, maxRetries: 3 }));
  return chromium.launchPersistentContext(profile, {
    executablePath: findChromium(),
    args: ['--disable-gpu', '--disable-quic'],
    viewport,
  });
}

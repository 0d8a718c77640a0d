// Usage: npm run test:real -- [folder that holds data/ and samples/] [vitest filters]
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';

const [given = '../shared', ...filters] = process.argv.slice(2);
const folder = [given, join(given, '..')]
  .map((path) => resolve(path))
  .find((path) => existsSync(join(path, 'data')));
if (!folder) {
  console.error(`There is no data folder in ${given}. Usage: npm run test:real -- <folder>`);
  process.exit(2);
}
const { status } = spawnSync(process.execPath, ['node_modules/vitest/vitest.mjs', 'run', ...filters], {
  stdio: 'inherit',
  env: { ...process.env, SPANLITE_SHARED: folder },
});
process.exit(status ?? 1);

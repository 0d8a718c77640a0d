// Runs the library's tests on the drivers that `npm test` does not use.
// Usage: npm run test:drivers -- [adapters | wasm | 13 | node] [vitest filters]
import { spawnSync } from 'node:child_process';
import { BUN, installTools, NODE_22, NODE_24 } from './tools.js';

// Reading files, the command and the docs use no driver but through the library.
const OTHER_TESTS = ['test/{cli,formats,docs}/**', 'test/reliability/power/**'];
const ADAPTERS = 'test/runtimes/adapters.js';
const VITEST = ['node_modules/vitest/vitest.mjs', 'run'];

const args = process.argv.slice(2);

function run(title: string, command: string, parameters: string[], variables = {}) {
  console.log(`\n${title}`);
  const { status } = spawnSync(command, parameters, {
    stdio: 'inherit',
    env: { ...process.env, ...variables },
  });
  if (status !== 0) process.exitCode = 1;
}

function runSwapped(title: string, driver: string) {
  run(title, NODE_24, [...VITEST, ...OTHER_TESTS.map((pattern) => `--exclude=${pattern}`), ...args], {
    SPANLITE_TEST_DRIVER: driver,
    NODE_OPTIONS: `--import=${new URL('swap-driver.js', import.meta.url)}`,
  });
}

const SUITES: Record<string, () => void> = {
  adapters() {
    run('Node 22 with node:sqlite', NODE_22, ['--disable-warning=ExperimentalWarning', ADAPTERS, 'node']);
    run('Bun with bun:sqlite', BUN, ['--no-install', ADAPTERS, 'bun']);
    run('Node 24 with WebAssembly', NODE_24, [ADAPTERS, 'wasm'], { SQLITE_WASM: '@sqlite.org/sqlite-wasm' });
    run('The browser build with WebAssembly', NODE_24, [ADAPTERS, 'browser']);
  },
  wasm() {
    const config = '--config=test/runtimes/wasm/vitest.config.ts';
    run('The model tests on WebAssembly', NODE_24, [...VITEST, config, ...args], {
      SPANLITE_TEST_DRIVER: 'wasm',
    });
  },
  13: () => runSwapped('Node 24 with better-sqlite3 13', '13'),
  node: () => runSwapped('Node 24 with node:sqlite', 'node'),
};

const chosen = Object.hasOwn(SUITES, args[0]) ? args.splice(0, 1) : Object.keys(SUITES);
installTools();
for (const name of chosen) SUITES[name]();

// Runs the model tests on the browser build and SQLite's WebAssembly build.
import { join } from 'node:path';
import { defineConfig } from 'vitest/config';
import base from '../../../vitest.config.js';

const here = (path: string) => join(import.meta.dirname, path);

export default defineConfig({
  resolve: {
    alias: [
      { find: /^spanlite$/, replacement: here('spanlite.js') },
      { find: /^spanlite\/(geo|sheet)$/, replacement: here('../../../dist/browser/$1/index.js') },
      { find: /^better-sqlite3$/, replacement: here('handle.js') },
    ],
  },
  test: { ...base.test, include: ['test/**/*model*.test.ts', 'test/**/model/*.test.ts'] },
});

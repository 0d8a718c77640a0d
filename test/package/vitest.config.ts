import { defineConfig } from 'vitest/config';

// These install from the registry, so they are `npm run test:package` and no part of `npm test`.
export default defineConfig({
  test: {
    include: ['test/package/*.check.ts'],
    globalSetup: 'test/package/install.ts',
    testTimeout: 180_000,
    maxWorkers: '100%',
  },
});

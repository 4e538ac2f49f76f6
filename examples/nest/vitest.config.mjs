import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  resolve: { alias: { '#kit': fileURLToPath(new URL('test/kit/vitest.ts', import.meta.url)) } },
  test: {
    include: ['test/*.test.ts'],
    // The first test loads SQLite and the HTTP platform.
    testTimeout: 30_000,
    // Importing Nest and TypeORM takes longer than the tests, so the files share one worker's modules.
    isolate: false,
    maxWorkers: 1,
  },
});

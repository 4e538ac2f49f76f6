import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  resolve: { alias: { '#kit': fileURLToPath(new URL('test/kit/vitest.ts', import.meta.url)) } },
  // A test's time includes the start of Postgres.
  test: { include: ['test/*.test.ts'], testTimeout: 60_000 },
});

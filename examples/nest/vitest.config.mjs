import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  resolve: { alias: { '#kit': fileURLToPath(new URL('test/kit/vitest.ts', import.meta.url)) } },
  // A file's first test loads SQLite and the HTTP platform.
  test: { include: ['test/*.test.ts'], testTimeout: 30_000 },
});

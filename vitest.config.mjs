import { join } from 'node:path';
import { configDefaults, defineConfig } from 'vitest/config';
import { entries, root } from './scripts/entries.mjs';

const sources = Object.fromEntries(entries.map(({ specifier, source }) => [specifier, source]));
const aliases = {
  ...sources,
  '#adapter': sources['beanbed/vitest'],
  '#runner': join(root, 'test/support/runner.vitest.ts'),
};

export default defineConfig({
  resolve: {
    alias: Object.entries(aliases).map(([specifier, replacement]) => ({
      find: new RegExp(`^${specifier}$`),
      replacement,
    })),
  },
  // Node 20 cannot parse `await using`.
  oxc: { target: 'es2022' },
  test: {
    include: ['test/**/*.test.ts', 'test/kit/**/*.suite.ts'],
    exclude: [...configDefaults.exclude, '**/fixtures/**'],
    // Some tests take seconds, and several times that on a busy machine.
    testTimeout: 30_000,
  },
});

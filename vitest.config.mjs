import { join } from 'node:path';
import { configDefaults, defineConfig } from 'vitest/config';
import { entries, root } from './scripts/entries.mjs';

const sources = Object.fromEntries(entries.map(({ specifier, source }) => [specifier, source]));
const aliases = {
  ...sources,
  '#adapter': sources['beanbed/vitest'],
  '#runner': join(root, 'test/support/runner.vitest.ts'),
};

// Those that start a runner, a compiler or another process.
const SLOW = 'test/**/*.slow.test.ts';

function project(name, include, others) {
  const exclude = [...configDefaults.exclude, '**/fixtures/**', 'test/bench/**', ...others];
  return { extends: true, test: { name, include, exclude } };
}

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
    projects: [
      project('quick', ['test/**/*.{test,suite}.ts'], [SLOW]),
      project('slow', [SLOW], []),
    ],
    // The default leaves a core idle, which is half of a small machine.
    maxWorkers: '100%',
    // Some tests take seconds, and several times that on a busy machine.
    testTimeout: 30_000,
  },
});

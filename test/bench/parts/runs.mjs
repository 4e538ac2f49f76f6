import { existsSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { installIn } from '../support/install.mjs';
import { FEATURES, sourcesFor, styles, TESTS_PER_FILE } from '../support/library-application.mjs';
import { project, runners } from '../support/runners.mjs';
import { interleave, mapValues, median } from '../support/statistics.mjs';
import { bench } from '../support/workspace.mjs';

// These have Nest 11, which Jest loads as it is, and so a folder of packages of their own.
const home = join(bench, 'runs');
const SETTINGS = {
  isolated: { runner: 'vitest', flags: [] },
  shared: { runner: 'vitest', flags: ['--no-isolate'] },
  jest: { runner: 'jest', flags: [] },
};
const tsconfig = {
  compilerOptions: {
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
    useDefineForClassFields: false,
  },
};

// Suites takes the first adapter that it finds installed, whichever runner is running.
function withAdapterFor(runner, run) {
  const other = join(
    home,
    'node_modules/@suites',
    `doubles.${runner === 'jest' ? 'vitest' : 'jest'}`,
  );
  if (existsSync(other)) {
    rmSync(`${other}.off`, { recursive: true, force: true });
    renameSync(other, `${other}.off`);
  }
  try {
    return run();
  } finally {
    renameSync(`${other}.off`, other);
  }
}

/** The ms that a runner's process takes for all tests of an application, by its settings and the tests' style. */
export default async function runs({ quick, only = Object.keys(styles) }) {
  installIn(home);
  const files = quick ? 2 : FEATURES;
  const results = {};
  for (const [setting, { runner, flags }] of Object.entries(SETTINGS)) {
    const runOf = (style) => {
      const sources = {
        ...sourcesFor(style, runner, runners[runner], files),
        'tsconfig.json': JSON.stringify(tsconfig),
      };
      const run = project(runner, join('..', 'runs', 'dist', setting, style), sources, {
        tests: files * TESTS_PER_FILE,
        flags,
      });
      return [style, () => withAdapterFor(runner, run)];
    };
    const byStyle = Object.fromEntries(only.map(runOf));
    // Jest keeps transformed files on disk, so its first run is not like the others.
    if (runner === 'jest') for (const run of Object.values(byStyle)) run();
    const rounds = quick ? 1 : setting === 'shared' ? 7 : 3;
    results[setting] = mapValues(
      await interleave(only, rounds, (style) => byStyle[style]()),
      median,
    );
  }
  return results;
}

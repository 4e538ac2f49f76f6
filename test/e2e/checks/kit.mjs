import assert from 'node:assert/strict';
import { mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { root } from '../../../scripts/entries.mjs';
import { assertPassed, runTests } from '../support/runners.mjs';

const FOLDERS = ['adapters', 'container', 'modules', 'support', 'testing'];
const NOT_IMPORTED = /\.(suite|test)\.ts$|^adapters\/runners\/|^support\/runner\./;
const SUITES = /\/(sinon\/|clock\/clock\.|doubles\/(?!stubbing))/;
const LEAST_TESTS = 100;

// What a suite may make doubles of. No peer is among them, so the checkout's copies will do.
const CLIENTS = [
  '@electric-sql/pglite',
  'axios',
  'drizzle-orm',
  'ioredis',
  'pino',
  'reflect-metadata',
  'rxjs',
  'zod',
  'stripe',
];

/** Lets a project's tests import those. */
export function linkClients(project) {
  for (const name of CLIENTS) {
    const path = join(project.folder, 'node_modules', name);
    mkdirSync(dirname(path), { recursive: true });
    symlinkSync(join(root, 'node_modules', name), path, 'junction');
  }
}

/** Copies the suites whose path below `test` matches, with all that they can import, and gives their paths. */
function copySuites(project, pattern) {
  const files = FOLDERS.flatMap((folder) =>
    readdirSync(join(root, 'test', folder), { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map((entry) =>
        relative(join(root, 'test'), join(entry.parentPath, entry.name)).replaceAll('\\', '/'),
      ),
  );
  for (const name of files.filter((name) => !NOT_IMPORTED.test(name)))
    project.copy(join(root, 'test', name), `test/${name}`);
  return files
    .filter((name) => name.endsWith('.suite.ts') && pattern.test(name))
    .map((name) => {
      const path = `test/${name.replace('.suite.', '.test.')}`;
      project.copy(join(root, 'test', name), path);
      return path;
    });
}

/** Lets a project's tests import `#adapter` and `#runner`, as the kit's own suites do. */
export function linkRunner(project, runner, type) {
  project.copy(join(root, `test/support/runner.${runner}.ts`), 'test/runner.ts');
  const imports = { '#adapter': './test/adapter.ts', '#runner': './test/runner.ts' };
  project.write({
    'package.json': { type, imports },
    'test/adapter.ts': `export * from 'beanbed/${runner}';`,
  });
}

/** Runs the suites that match `pattern`, in which at least `least` tests, and all of them, have to pass. */
export async function runSuites(project, runner, { type, files, nodeOptions }, pattern, least) {
  const suites = copySuites(project.write(files), pattern);
  assert.ok(suites.length > 0, `No suite matches ${pattern}`);
  linkRunner(project, runner, type);
  const result = await runTests(project, runner, { args: suites, nodeOptions });
  assertPassed(result, Math.max(result.tests.length, least));
  assert.equal(new Set(result.tests.map(({ file }) => file)).size, suites.length, result.output);
}

/** The kit's own suites for doubles and clocks, which lean hardest on a peer's version. */
export function kitSuites(runner, compiler, mode) {
  function check(consumer) {
    const project = consumer.variant(`kit ${runner}`);
    linkClients(project);
    return runSuites(project, runner, compiler(mode), SUITES, LEAST_TESTS);
  }
  return { name: `the kit's suites for doubles and clocks under ${runner}`, check };
}

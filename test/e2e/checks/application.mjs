import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { assertNodeTests, runTests } from '../support/runners.mjs';

const APPLICATION_TESTS = 12;
const API = { vitest: 'vitest', jest: '@jest/globals' };

/** Profiles, a mock, `@Lookup`, a scan, teardown, `shared` and error locations, under one set-up. */
export function application(runner, compiler, mode) {
  const words = [mode.decorators, mode.metadata && 'metadata', !mode.define && 'assigned fields'];
  const name = `${compiler.name}: ${words.filter(Boolean).join(', ')}`;
  async function check(consumer) {
    const { type, files, precompiled, nodeOptions, noReturnTypes } = compiler(mode);
    const project = consumer.variant(name, type).copy('app').write(files);
    project.write({
      'test/runner.ts': `export * from 'beanbed/${runner}';
        export { expect, test } from '${API[runner]}';
        export const compiler = ${JSON.stringify(mode)};`,
    });
    if (mode.metadata)
      removeKeys(project, ['Service', 'Autowired', ...(noReturnTypes ? [] : ['Lookup'])]);
    if (precompiled) await project.tool('typescript/bin/tsc');

    const { output, passed, failed } = await runTests(project, runner, { nodeOptions });
    assert.ok(passed.length === APPLICATION_TESTS && failed.length === 1, output);
    assert.match(output, /^\s*the shared context closed$/m);
    assert.equal(failed[0].title, 'never ends');
    // Vitest has a code frame only for a file that it has compiled itself.
    const place = precompiled ? /test\/timeout\.test\.ts:5:/ : /^[ >]*5 ?\| test\('never ends'/m;
    assert.ok(place.test(output), `The timeout does not show the test's line\n${output}`);
    assert.doesNotMatch(output, /^[ >]*\d+ ?\|.*\bchosen\b/m);
    assert.doesNotMatch(output, /Unhandled|Failed Suites|failed to run/);
  }
  return { name, check };
}

function removeKeys(project, decorators) {
  const text = readFileSync(join(project.folder, 'src/checkout.ts'), 'utf8');
  const keys = new RegExp(`(?<=@(?:${decorators.join('|')})\\()[^)]+`, 'g');
  assert.equal(text.match(keys).length, decorators.length);
  project.write({ 'src/checkout.ts': text.replace(keys, '') });
}

/** The same job in plain JavaScript, through `import` and `require`. */
export const plainJavaScript = {
  name: 'node:test without decorators',
  check(consumer) {
    const files = ['test/import.test.mjs', 'test/require.test.cjs'];
    return assertNodeTests(consumer.variant('plain').copy('plain'), files, 12);
  },
};

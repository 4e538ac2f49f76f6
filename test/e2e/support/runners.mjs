import assert from 'node:assert/strict';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { attempt, run } from './command.mjs';

const COMMANDS = {
  vitest: ['vitest/vitest.mjs', 'run', '--reporter=default', '--reporter=json', '--maxWorkers=1'],
  jest: ['jest/bin/jest.js', '--json', '--runInBand', '--cacheDirectory=.cache'],
};

/** Runs Vitest or Jest, and lists the tests that `passed` and `failed`. */
export async function runTests(project, runner, { args = [], nodeOptions = [], env } = {}) {
  const [script, ...flags] = COMMANDS[runner];
  const file = join(project.folder, 'report.json');
  rmSync(file, { force: true });
  const { status, output } = await attempt(
    project.folder,
    [
      ...[project.node, ...nodeOptions, join(project.modules, script)],
      ...[...flags, `--outputFile=${file}`, ...args],
    ],
    env,
  );
  assert.ok(existsSync(file), output);
  const tests = JSON.parse(readFileSync(file, 'utf8')).testResults.flatMap(
    ({ name, assertionResults }) => assertionResults.map((test) => ({ ...test, file: name })),
  );
  const having = (outcome) => tests.filter((test) => test.status === outcome);
  return { status, output, tests, passed: having('passed'), failed: having('failed') };
}

/** Fails unless the run succeeded, with `count` tests, none of them skipped. */
export function assertPassed({ status, output, tests, passed }, count) {
  assert.ok(
    status === 0 && tests.length === count && passed.length === count,
    `Expected ${count} tests to pass. ${passed.length} of ${tests.length} did.\n${output}`,
  );
}

/** Runs `node:test` files, of which `count` tests have to pass. */
export async function assertNodeTests(project, args, count) {
  const output = await run(project.folder, [
    project.node,
    '--test',
    '--test-reporter=tap',
    ...args,
  ]);
  assert.match(output, new RegExp(`^# pass ${count}$`, 'm'));
}

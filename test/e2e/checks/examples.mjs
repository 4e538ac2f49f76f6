import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { root } from '../../../scripts/entries.mjs';
import { assertNodeTests, assertPassed, runTests } from '../support/runners.mjs';

const TESTS = { vitest: 16, jest: 15 };
const SEED = process.env.E2E_SEED ?? '7';
const SHUFFLE = {
  vitest: ['--sequence.shuffle.files', '--sequence.shuffle.tests', `--sequence.seed=${SEED}`],
  jest: ['--randomize', `--seed=${SEED}`],
};

const shop = (consumer, name) => consumer.variant(name).copy(join(root, 'examples/shop'));

export function shuffled(runner) {
  const name = `${runner}, shuffled with seed ${SEED}`;
  async function check(consumer) {
    const args = SHUFFLE[runner];
    assertPassed(await runTests(shop(consumer, name), runner, { args }), TESTS[runner]);
  }
  return { name, check };
}

export function concurrent(runner) {
  const name = `${runner}, concurrent`;
  async function check(consumer) {
    const project = shop(consumer, name);
    if (runner === 'jest') markConcurrent(project);
    const args = runner === 'vitest' ? ['--sequence.concurrent'] : [];
    assertPassed(await runTests(project, runner, { args }), TESTS[runner]);
  }
  return { name, check };
}

// Jest has no flag for it. The tests with a fake clock stay in turn, as timers are global.
function markConcurrent(project) {
  let marked = 0;
  for (const name of readdirSync(join(project.folder, 'test/jest'))) {
    const file = `test/jest/${name}`;
    const text = readFileSync(join(project.folder, file), 'utf8');
    const start = /^(test\.with\(.*\)(?=\()|(test|unit|slice)(?=[(.]))/gm;
    project.write({ [file]: text.replace(start, (found) => (marked++, `${found}.concurrent`)) });
  }
  assert.ok(marked >= TESTS.jest - 3, `Only ${marked} tests were made concurrent`);
}

export function sharded(runner) {
  const name = `${runner}, in two shards`;
  async function check(consumer) {
    const project = shop(consumer, name);
    const names = [];
    for (const shard of ['1/2', '2/2']) {
      const result = await runTests(project, runner, { args: [`--shard=${shard}`] });
      assertPassed(result, Math.max(result.tests.length, 1));
      names.push(...result.passed.map(({ file, fullName }) => `${file} ${fullName}`));
    }
    assert.deepEqual([names.length, new Set(names).size], [TESTS[runner], TESTS[runner]]);
  }
  return { name, check };
}

export const onNodeTest = {
  name: 'node:test with Sinon',
  check: (consumer) => assertNodeTests(shop(consumer, 'node'), ['test/node/reminders.test.mjs'], 2),
};

function findChromium() {
  const found =
    process.env.CHROMIUM ||
    process.env.PATH.split(delimiter)
      .flatMap((folder) => ['chromium', 'chromium-browser'].map((name) => join(folder, name)))
      .find((path) => existsSync(path));
  assert.ok(found, 'Chromium is not on PATH. Install it, or set CHROMIUM to its path.');
  return found;
}

export const inChromium = {
  name: 'the DOM example in Chromium',
  async check(consumer) {
    const project = shop(consumer, 'browser').copy('browser');
    project.write({ 'chromium.json': { executablePath: findChromium() } });
    assertPassed(await runTests(project, 'vitest'), 4);
  },
};

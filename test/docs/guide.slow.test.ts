import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import type { JsonTestResults } from 'vitest/reporters';
import jestConfig from '../../jest.config.mjs';
import { root } from '../../scripts/entries.mjs';
import { runNode } from '../support/run-node.js';
import { fileNameOf, guide, readme, readPage } from './pages.js';

const samples = [readme, ...guide].flatMap(({ blocks }) =>
  blocks.filter(({ language }) => /^(js|tsx?)$/.test(language)),
);
// A later sample of the same name replaces the earlier, as it does for the reader.
const files = Object.fromEntries(samples.map((block) => [fileNameOf(block), block.code]));
const leaks = readPage('docs/guide/leaks.md').blocks;

/** What the pages say will fail: the file, and what its error must mention. */
const failures = [
  {
    what: 'a changed stub',
    name: 'wrong.test.ts',
    code: files['checkout.test.ts'].replace('Value(false)', 'Value(true)'),
    mentions: ["'paid'"],
  },
  {
    what: 'a missing bean',
    name: 'no-tax.test.ts',
    code: files['orders.test.ts'].replace('Vat, NoTax]', 'Vat]'),
    mentions: ['No bean of type Tax', 'orders', 'vat: it needs profile "eu"'],
  },
  {
    what: 'the whole Nest application',
    name: 'whole.test.ts',
    code: files['users.test.ts'].replace('lazy: true,', ''),
    mentions: ['There is no database here'],
  },
  {
    what: 'a missing property',
    name: 'no-host.test.ts',
    code: files['wiring.test.ts'].replace(/properties: .*/, ''),
    mentions: ['mail.host'],
  },
  {
    what: 'a leak',
    name: 'leaking/poller.test.ts',
    code: leaks[0].code,
    mentions: leaks[1].code.trim().split(/\s{2,}/),
  },
];

const workspace = realpathSync(mkdtempSync(join(tmpdir(), 'beanbed-guide-')));
afterAll(() => rmSync(workspace, { recursive: true }));

/** A folder outside the checkout with the README's tsconfig, and the built package linked in. */
function createProject(name: string, sources: Record<string, string>) {
  const project = join(workspace, name);
  const modules = join(project, 'node_modules');
  mkdirSync(modules, { recursive: true });
  symlinkSync(root, join(modules, 'beanbed'), 'junction');
  for (const name of readdirSync(join(root, 'node_modules')).filter((name) => name[0] !== '.'))
    symlinkSync(join(root, 'node_modules', name), join(modules, name), 'junction');
  const tsconfig = readme.blocks.find(({ language }) => language === 'json')!.code;
  const all = { 'package.json': '{}', 'tsconfig.json': tsconfig, ...sources };
  for (const [name, text] of Object.entries(all)) {
    mkdirSync(dirname(join(project, name)), { recursive: true });
    writeFileSync(join(project, name), text);
  }
  return project;
}

describe('the samples of the README and the guide', () => {
  let results: Map<string, JsonTestResults['testResults'][number]>;
  let output: string;

  beforeAll(async () => {
    const broken = Object.fromEntries(failures.map(({ name, code }) => [name, code]));
    const project = createProject('vitest', { ...files, ...broken });
    const report = join(workspace, 'report.json');
    const options = ['--reporter=default', '--reporter=json', `--outputFile=${report}`];
    // Without isolation, Nest and the kit load once.
    options.push('--no-isolate', '--maxWorkers=1', '--testTimeout=60000');
    const vitest = ['node_modules/vitest/vitest.mjs', 'run', '--root', project];
    ({ output } = await runNode([...vitest, ...options]));
    const { testResults }: JsonTestResults = JSON.parse(readFileSync(report, 'utf8'));
    const nameOf = (file: string) => relative(project, file).replaceAll('\\', '/');
    results = new Map(testResults.map((file) => [nameOf(file.name), file]));
  }, 280_000);

  test('are whole files, with a name', () => {
    expect(samples.filter((block) => !fileNameOf(block))).toEqual([]);
  });

  test.each(Object.keys(files).filter((name) => name.includes('.test.')))('pass: %s', (name) => {
    const { status, assertionResults } = results.get(name)!;
    // The file's own status covers what closes after its last test.
    expect(status, output).toBe('passed');
    expect([...new Set(assertionResults.map(({ status }) => status))]).toEqual(['passed']);
  });

  test('leave no unhandled error', () => {
    expect(output).not.toContain('Unhandled');
  });

  test.each(failures)('fail as the page says on $what', ({ name, mentions }) => {
    const messages = results.get(name)!.assertionResults.flatMap((one) => one.failureMessages);
    for (const text of mentions) expect(messages.join('\n')).toContain(text);
  });
});

test("the README's tests run under Jest, and a wrong one fails", { timeout: 120_000 }, async () => {
  const forJest = (code: string) =>
    code
      .replace("from 'beanbed/vitest'", "from 'beanbed/jest'")
      .replace("from 'vitest'", "from '@jest/globals'");
  const rootDir = createProject('jest', {
    'checkout.test.ts': forJest(files['checkout.test.ts']),
    'signup.test.ts': forJest(files['signup.test.ts']),
    'wrong.test.ts': forJest(failures[0].code),
  });
  const config = `--config=${JSON.stringify({ rootDir, transform: jestConfig.transform })}`;
  const jest = ['node_modules/jest/bin/jest.js', '--runInBand', config];
  const { output } = await runNode(jest, { FORCE_COLOR: '0' });
  expect(output).toMatch(/Tests: +1 failed, 2 passed/);
  expect(output).toMatch(/FAIL .*wrong\.test\.ts/);
  expect(output).toContain('Received: "paid"');
});

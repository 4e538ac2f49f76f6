import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import jestConfig from '../../jest.config.mjs';
import { root } from '../../scripts/entries.mjs';
import { runNode } from '../runners/run-node.js';
import { readme } from './pages.js';

const block = (wanted: string) => readme.blocks.find(({ language }) => language === wanted)!.code;

/** A folder outside the checkout with the README's two files, and the built package linked in. */
function createProject(sample: string) {
  const project = realpathSync(mkdtempSync(join(tmpdir(), 'beanbed-readme-')));
  onTestFinished(() => rmSync(project, { recursive: true }));
  mkdirSync(join(project, 'node_modules'));
  symlinkSync(root, join(project, 'node_modules/beanbed'), 'junction');
  for (const name of ['vitest', '@jest', '@swc'])
    symlinkSync(join(root, 'node_modules', name), join(project, 'node_modules', name), 'junction');
  writeFileSync(join(project, 'package.json'), '{}');
  writeFileSync(join(project, 'tsconfig.json'), block('json'));
  writeFileSync(join(project, 'checkout.test.ts'), sample);
  writeFileSync(join(project, 'wrong.test.ts'), sample.replace('Value(false)', 'Value(true)'));
  return project;
}

describe.each([
  {
    runner: 'Vitest',
    sample: block('ts'),
    command: (project: string) => ['node_modules/vitest/vitest.mjs', 'run', '--root', project],
  },
  {
    runner: 'Jest',
    sample: block('ts')
      .replace("from 'beanbed/vitest'", "from 'beanbed/jest'")
      .replace("from 'vitest'", "from '@jest/globals'"),
    command: (rootDir: string) => [
      'node_modules/jest/bin/jest.js',
      '--runInBand',
      `--config=${JSON.stringify({ rootDir, transform: jestConfig.transform })}`,
    ],
  },
])("the README's test under $runner", ({ sample, command }) => {
  test('passes, and fails once its stub is changed', { timeout: 120_000 }, async () => {
    const { output } = await runNode(command(createProject(sample)), { FORCE_COLOR: '0' });
    expect(output).toMatch(/Tests:? +1 failed[ |,]+1 passed/);
    expect(output).toMatch(/FAIL .*wrong\.test\.ts/);
    expect(output).toContain('Received: "paid"');
  });
});

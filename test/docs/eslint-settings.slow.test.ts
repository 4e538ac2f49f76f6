import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ESLint } from 'eslint';
import { afterAll, describe, expect, test } from 'vitest';

const page = readFileSync(new URL('../../docs/setup.md', import.meta.url), 'utf8');
const blocks = [...page.matchAll(/```js\n([^]+?)\n```/g)].map(([, code]) => code);
const folder = mkdtempSync(join(tmpdir(), 'beanbed-'));
afterAll(() => rmSync(folder, { recursive: true }));

describe.each([
  ['vitest', 'vitest', '@vitest/eslint-plugin'],
  ['jest', '@jest/globals', 'eslint-plugin-jest'],
])("the manual's ESLint settings for %s", { timeout: 60_000 }, (runner, globals, plugin) => {
  const overrideConfigFile = join(folder, `${runner}.config.mjs`);
  const installed = pathToFileURL(createRequire(import.meta.url).resolve(plugin)).href;
  const settings = blocks.find((code) => code.includes(plugin))!;
  writeFileSync(overrideConfigFile, settings.replace(plugin, installed));
  const eslint = new ESLint({ overrideConfigFile });

  const heads = {
    'made in the file': `import { contextTest } from 'beanbed/${runner}'; const test = contextTest({});`,
    imported: `import { test } from './support.js';`,
  };
  async function lint(head: string, code: string) {
    const text = `import { describe, expect } from '${globals}';\n${head}\n${code}`;
    const [{ messages }] = await eslint.lintText(text);
    return messages.map(({ ruleId, message }) => ruleId ?? message);
  }

  test.for(Object.entries(heads))('accept expect in a test that is %s', async ([, head]) => {
    const code = `describe('orders', () => {
      test.beforeEach(({ db }) => { expect(db).toBeDefined(); });
      test('plain', ({ db }) => { expect(db).toBe(1); });
      test.concurrent('concurrent', ({ db }) => { expect(db).toBe(1); });
      test.for([1])('for', (n) => { expect(n).toBe(1); });
      test.each([[1]])('each', (n) => { expect(n).toBe(1); });
      test.with({})('with', ({ db }) => { expect(db).toBe(1); });
      test.with({}).concurrent.for([1])('chain', (n) => { expect(n).toBe(1); });
      test.eachProfile(['a'])('profile', ({ db }) => { expect(db).toBe(1); });
    });`;
    expect(await lint(head, code)).toEqual([]);
  });

  test.for(Object.entries(heads))('catch only on a test that is %s', async ([, head]) => {
    for (const call of [
      'test.only',
      'test.concurrent.only',
      'test.with({}).only',
      'test.only.each([1])',
    ])
      expect(await lint(head, `${call}('one', () => { expect(1).toBe(1); });`)).toEqual([
        'no-restricted-syntax',
      ]);
  });

  test('still refuse an expect outside any test', async () => {
    expect(await lint(heads.imported, `describe('orders', () => { expect(1).toBe(1); });`)).toEqual(
      [`${runner}/no-standalone-expect`],
    );
  });
});

import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { entries, root } from '../../../scripts/entries.mjs';
import { run } from '../support/command.mjs';
import { metadata, swc, vite } from '../support/compilers.mjs';
import { assertPassed, runTests } from '../support/runners.mjs';
import { withPostgres, withRedis } from '../support/servers.mjs';
import { linkRunner, runSuites } from './kit.mjs';
import { compile } from './package.mjs';

const SUITES = /^adapters\/nest\//;
const LEAST_TESTS = 40;
const RECIPE_TESTS = 19;
const LIBRARY_TESTS = 44;

/** The adapter's own suites, on the consumer's version of Nest. */
export function nestSuites(runner, compiler, suites = SUITES) {
  const name = `the Nest suites under ${runner} with ${compiler.name}`;
  const check = (consumer) =>
    runSuites(consumer.variant(name), runner, compiler(metadata), suites, LEAST_TESTS);
  return { name, check };
}

/** An application on published libraries, as plain Nest, as a whole and as slices. */
export function onLibraries(runner, compiler) {
  const name = `an application on published libraries, under ${runner}`;
  async function check(consumer) {
    const { type, files, nodeOptions } = compiler(metadata);
    const project = consumer.variant(`libraries ${runner}`).write(files).copy('libraries');
    linkRunner(project, runner, type);
    const args = ['--testTimeout=60000'];
    await withRedis(async (port) => {
      const env = { REDIS_PORT: port };
      assertPassed(await runTests(project, runner, { args, nodeOptions, env }), LIBRARY_TESTS);
    });
  }
  return { name, check };
}

/** The manual's JavaScript blocks, each under the file name in its first line. */
function recipesIn(...pages) {
  const text = pages.map((page) => readFileSync(join(root, 'docs', page), 'utf8')).join('');
  const blocks = text.matchAll(/^```js\n\/\/ (\S+)\.js\n(.*?)^```/gms);
  return Object.fromEntries(Array.from(blocks, ([, name, code]) => [`recipes/${name}.ts`, code]));
}

/** The manual's recipes for rolling back, on PostgreSQL, and for libraries with global state. */
export function recipes(runner, compiler) {
  const name = `the manual's recipes under ${runner}`;
  async function check(consumer) {
    const { type, files, nodeOptions } = compiler(metadata);
    const project = consumer.variant(`recipes ${runner}`).copy('databases');
    project.write({ ...files, ...recipesIn('nest-databases.md', 'nest-settings.md') });
    linkRunner(project, runner, type);
    const prisma = [project.node, join(project.modules, 'prisma/build/index.js')];
    // Unless it is told not to, Prisma asks its makers' server for news.
    await run(project.folder, [...prisma, 'generate', '--schema=schema.prisma'], {
      CHECKPOINT_DISABLE: '1',
    });
    await withPostgres(async (url) => {
      const options = { args: ['--testTimeout=60000'], nodeOptions, env: { DATABASE_URL: url } };
      assertPassed(await runTests(project, runner, options), RECIPE_TESTS);
    });
  }
  return { name, check };
}

/** Fixture types are inferred from Nest's tokens, in an ES module and in CommonJS. */
export const nestTypes = {
  name: 'the types of beanbed/nest',
  async check(consumer) {
    const project = consumer.variant('nest types');
    const files = { 'vitest.mts': 'vitest', 'jest.cts': 'jest' };
    for (const [file, runner] of Object.entries(files)) {
      project.copy('types/nest.ts', file);
      project.write({ 'package.json': { imports: { '#adapter': `beanbed/${runner}` } } });
      await compile(project, 'typescript', 6, [file], {
        experimentalDecorators: true,
        types: ['node'],
      });
    }
  },
};

/** Where Nest is absent, beanbed/nest says so, and each other entry point loads. */
export function withoutNest(runner) {
  const name = `${runner}, entry points without Nest`;
  async function check(consumer) {
    assert.ok(!consumer.has('@nestjs'), 'Nest was installed');
    const [api, compiler, other] =
      runner === 'vitest' ? ['vitest', vite, 'jest'] : ['@jest/globals', swc, 'vitest'];
    const specifiers = entries
      .map(({ specifier }) => specifier)
      .filter((specifier) => !['beanbed/nest', `beanbed/${other}`].includes(specifier));
    const loads = specifiers.map(
      (specifier) => `test('${specifier}', async () => {
        expect(Object.keys(await import('${specifier}'))).not.toEqual([]);
      }, 60_000);`,
    );
    const { type, files } = compiler(metadata);
    const project = consumer.variant(name, type).write({
      ...files,
      'test/entries.test.ts': `import { expect, test } from '${api}';
        ${loads.join('\n')}
        test('beanbed/nest', async () => {
          await expect(import('beanbed/nest')).rejects.toThrow(/Cannot find (package|module) '@nestjs\\//);
        }, 60_000);`,
    });
    assertPassed(await runTests(project, runner), specifiers.length + 1);
  }
  return { name, check };
}

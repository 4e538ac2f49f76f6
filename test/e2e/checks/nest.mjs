import assert from 'node:assert/strict';
import { entries } from '../../../scripts/entries.mjs';
import { metadata, swc, vite } from '../support/compilers.mjs';
import { assertPassed, runTests } from '../support/runners.mjs';
import { withRedis } from '../support/redis.mjs';
import { linkRunner, runSuites } from './kit.mjs';
import { compile } from './package.mjs';

const SUITES = /^nest-.+\.suite\.ts$/;
const LEAST_TESTS = 40;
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

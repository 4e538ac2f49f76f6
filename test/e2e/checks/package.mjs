import assert from 'node:assert/strict';
import { join } from 'node:path';
import { entries, root } from '../../../scripts/entries.mjs';
import { attempt, run } from '../support/command.mjs';

export const publint = {
  name: 'publint',
  async check(consumer, tarball) {
    assert.match(await consumer.tool('publint/src/cli.js', '--strict', tarball), /All good/);
  },
};

export const areTheTypesWrong = {
  name: 'are-the-types-wrong',
  async check(consumer, tarball) {
    const output = await consumer.tool('@arethetypeswrong/cli/dist/index.js', tarball);
    assert.match(output, /No problems found/);
    for (const { specifier } of entries) assert.ok(output.includes(`"${specifier}"`), output);
  },
};

export const command = {
  name: 'the beanbed command',
  async check(consumer) {
    const { folder } = consumer.variant('command').copy('app/src', 'src');
    const index = [join(consumer.modules, '.bin/beanbed'), 'index', 'src', '--out', 'src/all.ts'];
    assert.notEqual((await attempt(folder, [...index, '--check'])).status, 0);
    await run(folder, index);
    await run(folder, [...index, '--check']);
  },
};

const PEERS = {
  vitest: 'vitest',
  jest: '@jest/globals',
  sinon: 'sinon',
  dom: '@testing-library/dom',
};

/** The entry points whose peers are absent, and have to say so. */
export function missingPeers(...adapters) {
  async function check(consumer) {
    for (const adapter of adapters) {
      const peer = PEERS[adapter];
      assert.ok(!consumer.has(peer), `${peer} was installed`);
      for (const load of ['import', 'require']) {
        const script = `(async () => ${load}('beanbed/${adapter}'))().catch((e) => console.log(e.message))`;
        const output = await run(consumer.folder, [consumer.node, '-e', script]);
        assert.match(output, new RegExp(`^Cannot find (package|module) '${peer}['/]`));
      }
    }
  }
  return { name: `names the missing peer of ${adapters.join(', ')}`, check };
}

/** Type-checks `files`, with the declarations of the libraries that they import. */
export async function compile(project, compiler, version, files, options) {
  const tsc = `${compiler}/bin/tsc`;
  assert.match(await project.tool(tsc, '--version'), new RegExp(`^Version ${version}\\.`));
  const compilerOptions = {
    target: 'ES2022',
    module: 'NodeNext',
    strict: true,
    noEmit: true,
    skipLibCheck: false,
    ...options,
  };
  await project.write({ 'tsconfig.json': { compilerOptions, files } }).tool(tsc);
}

/** The entry points that need neither a peer nor node:http, with no types but those of the language. */
export function coreTypes(version, compiler = 'typescript') {
  const name = `TypeScript ${version} without @types/node`;
  async function check(consumer) {
    assert.ok(!consumer.has('@types/node'));
    const files = ['core.mts', 'core.cts'];
    const project = consumer.variant(name);
    for (const file of files) project.copy('types/core.ts', file);
    await compile(project, compiler, version, files, { lib: ['ES2022'], types: [] });
    await compile(project, compiler, version, files, { module: 'Preserve' });
  }
  return { name, check };
}

/** Fixture types are inferred, and each wrong override or stub is a compile error. */
export function fixtureTypes(runner, version, { skipLibCheck = false } = {}) {
  async function check(consumer) {
    const project = consumer.variant('types');
    const files = ['inference.ts', 'contexts.ts'];
    if (consumer.has('sinon') && consumer.has('@testing-library/dom')) files.push('adapters.ts');
    for (const file of files)
      project.copy(join(root, 'test/adapters/runners/fixtures/types', file), file);
    project.write({
      'package.json': { type: 'module', imports: { '#adapter': `beanbed/${runner}` } },
    });
    await compile(project, 'typescript', version, files, {
      skipLibCheck,
      types: consumer.has('@types/node') ? ['node'] : [],
    });
  }
  return { name: `fixture types on TypeScript ${version}`, check };
}

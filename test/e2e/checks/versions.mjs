import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { manifest } from '../../../scripts/entries.mjs';
import { attempt, run } from '../support/command.mjs';
import { metadata, vite } from '../support/compilers.mjs';
import { linkClients, runSuites } from './kit.mjs';

const PARSING_SUITES = /environment\/(?!.*jsdom)|\/xml\/|config\/scan|doubles\/spies/;

const EXTRACT = `
const { extract } = require('beanbed/jest-dependencies');
const code = "import { scan } from 'beanbed'; export @Service() class A { accessor b = scan('./src') satisfies object; }";
console.log([...extract(code, require('path').resolve('a.test.ts'), () => [])].join());`;

export const oldestDependencies = {
  name: 'the least version of each dependency',
  async check(consumer) {
    for (const [name, range] of Object.entries(manifest.dependencies)) {
      const { version } = JSON.parse(readFileSync(join(consumer.modules, name, 'package.json')));
      assert.equal(`^${version}`, range);
      assert.ok(!existsSync(join(consumer.modules, 'beanbed/node_modules', name)), name);
    }
    const project = consumer.variant('parsers');
    linkClients(project);
    await runSuites(project, 'vitest', vite(metadata), PARSING_SUITES, 300);

    const watched = consumer.variant('watch', 'commonjs').write({ 'src/in.ts': '', 'out.ts': '' });
    const files = await run(watched.folder, [consumer.node, '-e', EXTRACT]);
    assert.deepEqual(files.match(/\w+\.ts/g), ['in.ts']);
  },
};

export const oldPeers = {
  name: 'works beside old peers, and names each where it is used',
  async check(consumer) {
    const project = consumer.variant('old peers').write({
      'a.spec.js': "import 'beanbed/vitest';",
      'b.test.cjs': "require('beanbed/jest');",
      'jest.config.json': { testMatch: ['**/*.test.cjs'], transform: {} },
    });
    const outputOf = async (...args) =>
      (await attempt(project.folder, [consumer.node, ...args])).output;
    const script = (code) => outputOf('--input-type=module', '-e', code);
    const tool = (path, ...args) => outputOf(join(consumer.modules, path), ...args);
    const kit = "const { withContext } = await import('beanbed/testing');";
    assert.match(await script(`${kit} await withContext({}, () => console.log('ran'));`), /^ran/);
    const nest = `${kit} const { nestModule } = await import('beanbed/nest'); await withContext({ config: [nestModule({})] }, () => {});`;
    assert.match(await script(nest), /cannot drive Nest 9\.4\.3, which is too old/);
    assert.match(
      await script("await import('beanbed/sinon')"),
      /needs sinon 19 or later, but 17\.0\.1/,
    );
    assert.match(await script("await import('beanbed/dom')"), /dom 10 or later, but 9\.3\.4/);
    assert.match(
      await tool('vitest/vitest.mjs', 'run', 'a.spec'),
      /needs vitest 3\.2 or later, but 2\.1\.9/,
    );
    assert.match(await tool('jest/bin/jest.js'), /globals 29 or later, but 28\.1\.3/);
  },
};

const CLOCK_TEST = `import { contextTest, fakeClock } from 'beanbed/vitest';
import { expect, vi } from 'vitest';
vi.useFakeTimers({ now: 5 });
contextTest({ fixtures: { clock: fakeClock({ now: 0, toNotFake: ['setImmediate'] }) } })('is on', () =>
  expect([Date.now(), performance.now(), 'clock' in setImmediate]).toEqual([0, 0, false]));
contextTest({})('has handed back', () => expect([Date.now(), 'clock' in performance]).toEqual([5, false]));`;

export const toNotFakeSetting = {
  name: "the clock beside Vitest's toNotFake setting",
  async check(consumer) {
    const project = consumer.variant('toNotFake').write({
      'vitest.config.mjs':
        "export default { test: { fakeTimers: { toNotFake: ['performance'] } } };",
      'clock.test.js': CLOCK_TEST,
    });
    assert.match(await project.tool('vitest/vitest.mjs', 'run'), /2 passed/);
  },
};

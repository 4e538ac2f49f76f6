import { join } from 'node:path';
import { classesSource, importsOf } from '../support/contenders.mjs';
import { project, runners } from '../support/runners.mjs';
import { interleave, mapValues, median, range } from '../support/statistics.mjs';
import { needsOf, REPLACED } from '../support/workload.mjs';

const BEANS = 200;
// A run takes Vitest more than twice as long as Jest.
const ROUNDS = { vitest: 3, jest: 5 };
const Gateway = `Bean${REPLACED}`;
const Service = `Bean${REPLACED * 2}`;

const MEMBERS = {
  [REPLACED]: ` fetch() { throw new Error('The real method ran'); }`,
  [REPLACED * 2]: ` run(id) { return this.a.fetch(id) + 1; }`,
};

function wireByHand(index) {
  if (index === REPLACED) return `const bean${index} = gateway;`;
  return `const bean${index} = new Bean${index}(${needsOf(index).map((need) => `bean${need}`)});`;
}

// Each test gets the whole application afresh, with one bean mocked.
const styles = {
  plain: {
    app: `export function wire(gateway) {
${range(BEANS).map(wireByHand).join('\n')}
return bean${REPLACED * 2};
}`,
    header: ({ module, mocker }) => `import { beforeEach, test, ${mocker} } from '${module}';
import { wire } from './app.js';
let gateway, service;
beforeEach(() => {
  gateway = { fetch: ${mocker}.fn() };
  service = wire(gateway);
});`,
  },
  beanbed: {
    parameters: '{ gateway, service }',
    header: (_, runner) => `import { contextTest, mockBean } from 'beanbed/${runner}';
import { classes, ${Gateway}, ${Service} } from './app.js';
const test = contextTest({
  config: classes,
  fixtures: { gateway: mockBean(${Gateway}), service: ${Service} },
});`,
  },
  nest: {
    esm: true,
    header: ({
      module,
      mocker,
    }) => `import { afterEach, beforeEach, test, ${mocker} } from '${module}';
import { Test } from '@nestjs/testing';
import { classes, ${Gateway}, ${Service} } from './app.js';
let module, gateway, service;
beforeEach(async () => {
  gateway = { fetch: ${mocker}.fn() };
  module = await Test.createTestingModule({ providers: classes })
    .overrideProvider(${Gateway})
    .useValue(gateway)
    .compile();
  service = module.get(${Service});
});
afterEach(() => module.close());`,
  },
};

function suiteOf(runner, name, files, testsPerFile) {
  const { app = '', parameters = '', header, esm } = styles[name];
  const test = (index) => `test('case ${index}', (${parameters}) => {
  gateway.fetch.mockReturnValue(${index});
  expect(service.run('id')).toBe(${index + 1});
  expect(gateway.fetch).toHaveBeenCalledTimes(1);
  expect(counter.built).toBe(${(index + 1) * (BEANS - 1)});
});`;
  const spec = `import { expect } from '${runners[runner].module}';
import { counter } from './app.js';
${header(runners[runner], runner)}
${range(testsPerFile).map(test).join('\n')}
`;
  const sources = {
    'app.js': `${importsOf(name)}
${classesSource(name, BEANS, (index) => MEMBERS[index] ?? '')}
export { classes, counter, ${Gateway}, ${Service} };
${app}`,
    ...Object.fromEntries(range(files).map((index) => [`file${index}.spec.js`, spec])),
  };
  return project(runner, join('suites', runner, name), sources, {
    tests: files * testsPerFile,
    esm,
  });
}

/** The ms that a runner's process takes for the whole suite, by runner and way of wiring. */
export default async function suite({ quick, only = ['plain', 'beanbed'] }) {
  const files = quick ? 2 : 20;
  const results = {};
  for (const runner of Object.keys(runners)) {
    const rounds = quick ? 1 : ROUNDS[runner];
    const runs = Object.fromEntries(only.map((name) => [name, suiteOf(runner, name, files, 50)]));
    // Nest's run takes up to a minute, so it gets one, and only when asked for.
    const close = only.filter((name) => name !== 'nest');
    // Jest keeps transformed files on disk, so its first run is not like the others.
    if (runner === 'jest') for (const name of close) runs[name]();
    const samples = await interleave(close, rounds, (name) => runs[name]());
    if (runs.nest) samples.nest = [runs.nest()];
    results[runner] = { files, tests: files * 50, beans: BEANS, ...mapValues(samples, median) };
  }
  return results;
}

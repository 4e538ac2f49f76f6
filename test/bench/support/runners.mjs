import { readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { node, output, root, write } from './workspace.mjs';

const require = createRequire(import.meta.url);
const bin = (name, file) => join(dirname(require.resolve(`${name}/package.json`)), file);

/** Where each runner's `test` and `expect` come from, and how a mock function is made there. */
export const runners = {
  vitest: { module: 'vitest', mocker: 'vi' },
  jest: { module: '@jest/globals', mocker: 'jest' },
};

function vitestArguments(directory) {
  const config = write(join(directory, 'vitest.config.mjs'), 'export default {};\n');
  return [bin('vitest', 'vitest.mjs'), 'run', '--root', dirname(config), '--config', config];
}

// Jest runs as CommonJS, its default, unless the tests need a package that is ESM only.
function jestArguments(directory, esm) {
  const swc = [require.resolve('@swc/jest'), { jsc: { target: 'es2022' } }];
  const parser = { syntax: 'typescript', decorators: true };
  const transform = {
    legacyDecorator: true,
    decoratorMetadata: true,
    useDefineForClassFields: false,
  };
  const typescript = [swc[0], { jsc: { target: 'es2022', parser, transform } }];
  const settings = {
    transform: esm ? {} : { '\\.m?js$': swc, '\\.ts$': typescript },
    transformIgnorePatterns: ['/node_modules/(?!tinybench/)', '\\.cjs$'],
    cacheDirectory: join(output, 'jest-cache'),
    modulePaths: [join(root, 'node_modules')],
  };
  const config = write(join(directory, 'jest.config.json'), JSON.stringify(settings));
  const flags = esm ? ['--experimental-vm-modules'] : [];
  return [...flags, bin('jest', 'bin/jest.js'), '--config', config];
}

/** Writes test files, and returns a function that runs them in a real runner and gives the ms taken. */
export function project(runner, directory, files, { tests, esm = false, flags = [] }) {
  rmSync(join(output, directory), { recursive: true, force: true });
  for (const [name, text] of Object.entries(files)) write(join(directory, name), text);
  const report = join(output, directory, 'report.json');
  const args =
    runner === 'vitest'
      ? [...vitestArguments(directory), '--reporter=default', '--reporter=json']
      : [...jestArguments(directory, esm), '--json'];
  return () => {
    const start = performance.now();
    node([...args, ...flags, `--outputFile=${report}`]);
    const elapsed = performance.now() - start;
    const { numPassedTests } = JSON.parse(readFileSync(report, 'utf8'));
    if (numPassedTests !== tests) throw new Error(`${numPassedTests} of ${tests} tests passed`);
    return elapsed;
  };
}

/**
 * Calls the `measure` function of the module at `path` with an adapter's API, and returns its result.
 * Vitest's and Jest's adapters run inside their runners, Sinon's in plain Node. The package named
 * `peer` is imported there too.
 */
export function measureWith(adapter, path, input, peer) {
  const directory = join('adapters', adapter);
  const result = join(output, directory, 'result.json');
  const source = (start) => `import { writeFileSync } from 'node:fs';
import * as testing from 'beanbed/testing';
import * as adapter from 'beanbed/${adapter}';
import { measure } from ${JSON.stringify(path)};
${peer ? `import * as peer from '${peer}';` : 'const peer = undefined;'}
async function run() {
  const result = await measure({ ...testing, ...adapter, peer }, ${JSON.stringify(input)});
  writeFileSync(${JSON.stringify(result)}, JSON.stringify(result));
}
${start}
`;
  if (adapter === 'sinon') {
    node([write(join(directory, 'main.mjs'), source('await run();'))]);
  } else {
    const start = `import { test } from '${runners[adapter].module}';\ntest('measures', run, 300_000);`;
    project(adapter, directory, { 'measure.spec.js': source(start) }, { tests: 1 })();
  }
  return JSON.parse(readFileSync(result, 'utf8'));
}

export const adapters = ['vitest', 'jest', 'sinon'];

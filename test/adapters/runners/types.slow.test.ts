import { expect, test } from 'vitest';
import { runNode } from '../../support/run-node.js';

// Each wrong line carries @ts-expect-error, so tsc also fails when one of them starts to compile.
test.each(['vitest', 'jest'])(
  'beanbed/%s infers fixtures, and wrong overrides and stubs do not compile',
  async (runner) => {
    const project = `test/adapters/runners/fixtures/types/tsconfig.${runner}.json`;
    const result = await runNode(['node_modules/typescript/bin/tsc', '-p', project]);
    expect(result).toEqual({ exitCode: 0, output: '' });
  },
  300_000,
);

import { bean, token } from 'beanbed';
import { withContext } from 'beanbed/testing';
import { mockBean } from 'beanbed/vitest';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { runNode } from '../runners/run-node.js';

const fixtures = 'test/package/fixtures/memory';
const jestConfig = JSON.stringify({ roots: [fixtures], testRegex: 'jest.spec.cjs', transform: {} });

describe.each([
  ['Vitest', ['node_modules/vitest/vitest.mjs', 'run', '-c', `${fixtures}/vitest.config.mjs`]],
  ['Jest', ['node_modules/jest/bin/jest.js', '--config', jestConfig]],
  ['Sinon', [`${fixtures}/sinon.cjs`]],
])('after 10,000 contexts with mocks and spies from %s', (_, args) => {
  let memory: Record<string, unknown>;
  beforeAll(async () => {
    const { exitCode, output } = await runNode(args);
    expect(exitCode, output).toBe(0);
    memory = JSON.parse(/MEMORY (\{.*\})/.exec(output)![1]!);
  }, 120_000);

  test('the heap is flat', () => {
    // One retained stub takes some thousands of bytes. The allowance is for compiled code.
    expect(memory.bytesPerCycle).toBeLessThan(100);
  });

  test('closed contexts, their beans and their doubles are collected', () => {
    expect(memory).toMatchObject({ watched: 8, retained: 0 });
  });

  test('a double that the test holds keeps its record', () => {
    expect(memory.callsAfterClose).toEqual([1, 1]);
  });
});

test("Vitest's clearAllMocks() reaches a mock until its context closes", async () => {
  class Gateway {
    charge() {}
  }
  const { add } = Set.prototype;
  const closed = await withContext({ fixtures: { gateway: mockBean(Gateway) } }, ({ gateway }) => {
    gateway.charge();
    vi.clearAllMocks();
    expect(gateway.charge).not.toHaveBeenCalled();
    gateway.charge();
    return gateway;
  });
  vi.clearAllMocks();
  expect(closed.charge).toHaveBeenCalledTimes(1);
  expect(Set.prototype.add).toBe(add);
});

test.each(['first', 'last'])(
  'a chain 10,000 deep, listed deepest %s, starts and closes in order',
  async (position) => {
    const keys = Array.from({ length: 10_000 }, (_, index) => token<object>(`link${index}`));
    const closed: number[] = [];
    const links = keys.map((key, index) =>
      bean(key, {
        inject: index ? [keys[index - 1]!] : [],
        factory: () => ({ close: () => closed.push(index) }),
      }),
    );
    await withContext({ config: position === 'first' ? links.reverse() : links }, () => {});
    expect(closed).toEqual([...keys.keys()].reverse());
  },
  60_000,
);

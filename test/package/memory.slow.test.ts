import { bean, token } from 'beanbed';
import { withContext } from 'beanbed/testing';
import { mockBean } from 'beanbed/vitest';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { runNode } from '../support/run-node.js';

interface Measurement {
  bytesPerCycle: number;
  growth: number[];
  watched: number;
  survivors: Record<string, number>;
}

/** Bytes a cycle. One retained stub takes many times as much. */
const FLAT = 100;

const fixtures = 'test/package/fixtures/memory';
const jestConfig = JSON.stringify({ roots: [fixtures], testRegex: 'jest.spec.cjs', transform: {} });

describe.each([
  ['Vitest', ['node_modules/vitest/vitest.mjs', 'run', '-c', `${fixtures}/vitest.config.mjs`]],
  ['Jest', ['node_modules/jest/bin/jest.js', '--config', jestConfig]],
  ['Sinon', [`${fixtures}/sinon.cjs`]],
])('after 1,000 contexts with mocks and spies from %s', (_, args) => {
  let memory: Record<'plain' | 'stubEachCycle' | 'singleStub', Measurement> & {
    callsAfterClose: number[];
  };
  beforeAll(async () => {
    const { exitCode, output } = await runNode(args);
    expect(exitCode, output).toBe(0);
    memory = JSON.parse(/MEMORY (\{.*\})/.exec(output)![1]!);
  }, 120_000);

  test('the heap is flat', () => {
    const { bytesPerCycle, growth } = memory.plain;
    expect(bytesPerCycle, `bytes a cycle in each batch: ${growth.join(', ')}`).toBeLessThan(FLAT);
  });

  test('the heap is not flat if each context leaves one stub behind', () => {
    expect(memory.stubEachCycle.bytesPerCycle).toBeGreaterThan(5 * FLAT);
  });

  test('every closed context is collected, with its beans, doubles and stubs', () => {
    expect(memory.plain.watched).toBe(6 * 1000);
    expect(memory.plain.survivors).toEqual({});
  });

  test('a single stub that is left behind is found', () => {
    expect(memory.singleStub.survivors.charge).toBe(1);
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

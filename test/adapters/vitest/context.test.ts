import { bean } from 'beanbed';
import { contextTest } from 'beanbed/vitest';
import { afterAll, afterEach, describe, expect } from 'vitest';

describe("Vitest's own test context", () => {
  const test = contextTest({ config: [bean('n', { value: 1 })], fixtures: { n: 'n' } });

  test('comes beside the fixtures', ({ n, task, expect, signal, onTestFinished }) => {
    expect.assertions(4);
    expect(n).toBe(1);
    expect(task.name).toBe('comes beside the fixtures');
    expect(signal.aborted).toBe(false);
    expect(onTestFinished).toBeTypeOf('function');
  });

  test('takes an options object', { timeout: 12_345, retry: 1 }, ({ task }) => {
    expect(task).toMatchObject({ timeout: 12_345, retry: 1 });
  });

  test.for(['a'])('comes to the cases of `for`: %s', (item, { task }) => {
    expect(task.name).toBe(`comes to the cases of \`for\`: ${item}`);
  });

  describe('skip()', () => {
    let closed = 0;
    const config = [bean('db', { factory: () => ({ close: () => closed++ }) })];
    test.with({ config })('still closes the context', ({ skip }) => skip());
    afterAll(() => expect(closed).toBe(1));
  });
});

describe("test.afterEach sees the test's result as a plain hook does", () => {
  const test = contextTest({});
  const seen: Record<'kit' | 'plain', unknown[]> = { kit: [], plain: [] };
  const noting =
    (list: unknown[]) =>
    ({ task: { result } }) =>
      void list.push([result.state, result.errors?.map(({ message }) => message)]);

  describe('of tests that', () => {
    test.afterEach(noting(seen.kit));
    afterEach(noting(seen.plain));
    test('pass', () => {});
    test.fails('throw', () => {
      throw new Error('wrong total');
    });
    test('skip', ({ skip }) => skip());
  });

  test('in each case', () => {
    expect(seen.kit).toEqual([
      ['pass', undefined],
      ['fail', ['wrong total']],
      ['skip', undefined],
    ]);
    expect(seen.plain).toEqual(seen.kit);
  });
});

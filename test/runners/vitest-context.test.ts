import { bean } from 'beanbed';
import { contextTest } from 'beanbed/vitest';
import { afterAll, describe, expect } from 'vitest';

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

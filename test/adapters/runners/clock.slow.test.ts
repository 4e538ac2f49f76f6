import { beforeAll, describe, expect, test } from 'vitest';
import { runScenarios } from './run-scenarios.js';

// Jest runs these with its legacy fake timers on from before beanbed loads.
describe.each(['vitest', 'jest'] as const)('a fake clock in a real %s process', (runner) => {
  let run: Awaited<ReturnType<typeof runScenarios>>;
  beforeAll(async () => void (run = await runScenarios(runner, 'fixtures/clock')), 120_000);

  const outcome = (title: string) => run.tests.find((each) => each.title === title)!;

  test('lists the timers of a test that timed out, with their lines and what to do', () => {
    const errors = outcome('waits for timers').failureMessages.join('\n');
    expect(errors).toMatch(/3 timers pending:\n\s+setImmediate .*hangs.timers.ts:12\n/);
    expect(errors).toMatch(/setInterval of 700 ms, due in 500 ms .*hangs.timers.ts:9\n/);
    expect(errors).toMatch(/AbortSignal.timeout of 9000 ms, due in 8800 ms .*hangs.timers.ts:10\n/);
    expect(errors).toContain("toNotFake: ['setImmediate']");
  });

  test('lets a test that is meant to fail pass', () => {
    expect(outcome('is meant to hang').status).toBe('passed');
  });

  test("keeps time limits, and gives the runner's timers back", () => {
    expect(outcome('has a callback that hangs').failureMessages.join()).toContain('50 ms');
    expect(run.events).toEqual([['afterwards', `legacy: ${runner === 'jest'}`]]);
  });
});

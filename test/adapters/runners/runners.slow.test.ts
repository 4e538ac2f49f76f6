import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { runScenarios } from './run-scenarios.js';

describe.each(['vitest', 'jest'] as const)('contextTest in a real %s process', (runner) => {
  let run: Awaited<ReturnType<typeof runScenarios>>;
  beforeAll(async () => void (run = await runScenarios(runner)), 120_000);

  function outcome(title: string) {
    const found = run.tests.find((each) => each.title === title);
    return {
      status: found?.status.replace('pending', 'skipped'),
      errors: found?.failureMessages.join('\n'),
      events: run.events.filter(([scenario]) => scenario === title).map(([, event]) => event),
    };
  }

  const passed = (...events: string[]) => ({ status: 'passed', errors: '', events });
  const failed = (pattern: RegExp, ...events: string[]) => ({
    status: 'failed',
    errors: expect.stringMatching(pattern),
    events,
  });
  // Vitest's JSON report holds the stack alone, and a timeout's stack has a placeholder for its message.
  const TIMEOUT = /timed out in \d+ms|Exceeded timeout of \d+ ms for a test|STACK_TRACE_ERROR/;
  const OPEN_CLOSE = ['open db', 'close db'];

  test.each(['passes', 'not skipped', 'only', 'concurrent.only'])(
    'closes once after "%s"',
    (title) => {
      expect(outcome(title)).toEqual(passed('open db', 'body', 'close db'));
    },
  );

  test('closes once after a failed assertion, which points at the test', () => {
    expect(outcome('throws')).toEqual(
      failed(/expected total[^]*outcomes\.scenario\.ts/, ...OPEN_CLOSE),
    );
  });

  test('closes and cleans up after a timeout, before the next test', () => {
    expect(outcome('times out')).toEqual(failed(TIMEOUT, ...OPEN_CLOSE, 'cleanup', 'next test'));
    expect(outcome('for timeout')).toEqual(failed(TIMEOUT, ...OPEN_CLOSE));
  });

  test('does not close again when a timed-out body ends after all', () => {
    expect(outcome('ends late')).toEqual(failed(TIMEOUT, ...OPEN_CLOSE));
    expect(outcome('outlasts a late end').status).toBe('passed');
  });

  test('after a timeout during start, finishes the running callback and builds nothing more', () => {
    expect(outcome('slow start')).toEqual(
      failed(
        TIMEOUT,
        'open first',
        'open slow',
        'close slow',
        'close first',
        'cleanup',
        'next test',
      ),
    );
  });

  test('after a timeout while a fixture prepares, cleans up and starts nothing', () => {
    expect(outcome('slow fixture')).toEqual(failed(TIMEOUT, 'cleanup'));
  });

  test('fails the test when the start fails, and closes what had started', () => {
    expect(outcome('failed start')).toEqual(failed(/no connection/, ...OPEN_CLOSE));
  });

  test('fails a passing test, once, when a destroy callback fails', () => {
    expect(outcome('destroy fails')).toEqual(failed(/socket stuck/, ...OPEN_CLOSE));
    expect(run.tests.find(({ title }) => title === 'destroy fails')?.failureMessages).toHaveLength(
      1,
    );
  });

  test("shows a destroy failure beside the test's own error", () => {
    expect(outcome('both fail')).toEqual(failed(/socket stuck/, ...OPEN_CLOSE));
    expect(outcome('both fail').errors).toContain('expected total');
  });

  test('shows a destroy failure beside a timeout', () => {
    expect(outcome('timeout and destroy fail')).toEqual(failed(TIMEOUT, ...OPEN_CLOSE));
    expect(outcome('timeout and destroy fail').errors).toContain('socket stuck');
  });

  test('gives each retry a context of its own, after a throw or a timeout', () => {
    const events = [1, 2, 3].flatMap((n) => ['open db', `attempt ${n}`, 'close db']);
    expect(outcome('retries')).toMatchObject({ status: 'passed', events });
  });

  test('keeps a concurrent context open while its neighbours end', () => {
    expect(outcome('waits')).toEqual(passed('open db', 'body', 'close db'));
    expect(outcome('releases')).toEqual(passed('open db', 'body', 'close db'));
  });

  test('closes once, and blames the right test, when concurrent tests fail', () => {
    expect(outcome('concurrent timeout')).toEqual(failed(TIMEOUT, ...OPEN_CLOSE));
    expect(outcome('concurrent throw')).toEqual(failed(/own error/, ...OPEN_CLOSE));
    expect(outcome('concurrent destroy')).toEqual(failed(/socket stuck/, ...OPEN_CLOSE));
  });

  test.each([
    'skip',
    'skipIf',
    'runIf',
    'skip.for',
    'concurrent.skip',
    'in a skipped suite',
    'beside only',
    'concurrent beside only',
  ])('starts no context for "%s"', (title) => {
    expect(outcome(title)).toEqual({ status: 'skipped', errors: '', events: [] });
  });

  test('closes once after an expected failure', () => {
    expect(outcome('fails')).toEqual(passed(...OPEN_CLOSE));
  });

  test('reports a todo', () => {
    expect(outcome('todo')).toEqual({ status: 'todo', errors: '', events: [] });
  });

  test('names each case of `for`, and gives it a context', () => {
    expect(['case 1', 'case 2', 'size 3'].map((title) => outcome(title).status)).toEqual(
      Array(3).fill('passed'),
    );
    expect(outcome('for').events).toEqual(
      [1, 2, 3].flatMap((n) => ['open db', `body ${n}`, 'close db']),
    );
  });

  test('names each test of `eachProfile` after its profile', () => {
    const titles = run.tests
      .map(({ title }) => title)
      .filter((title) => title.includes('keeps orders'));
    expect(titles).toEqual([expect.stringContaining('memory'), expect.stringContaining('file')]);
    expect(outcome('profiles').events).toEqual(
      ['memory', 'file'].flatMap((p) => ['open db', p, 'close db']),
    );
  });

  test.each(['hooked timeout', 'hooked concurrent timeout', 'slow hook'])(
    'runs test.afterEach in the open context, and nothing else, after "%s"',
    (title) => {
      expect(outcome(title)).toEqual(failed(TIMEOUT, 'open db', 'after, db: true', 'close db'));
    },
  );

  test("shows a hook's error beside the test's own, and runs the other hooks", () => {
    expect(outcome('hook and body fail')).toEqual(
      failed(/own error[^]*hook error/, 'open db', 'after, db: true', 'close db'),
    );
  });

  test('reports the line of each kind of test', () => {
    const lines = readFileSync(new URL('fixtures/habits.scenario.ts', import.meta.url), 'utf8')
      .split('\n')
      .flatMap((text, index) => (text.includes("'line: ") ? [index + 1] : []));
    const located = run.tests.filter(({ title }) => title.startsWith('line: '));
    expect(lines).toHaveLength(7);
    expect(new Set(located.map(({ location }) => location?.line))).toEqual(new Set(lines));
  });

  test('exits by itself, with no unhandled error', () => {
    expect(run.exitCode).toBe(1);
    expect(run.output).not.toMatch(/unhandled|did not exit|failed to run|Failed Suites/i);
  });
});

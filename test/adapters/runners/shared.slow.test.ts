import { beforeAll, describe, expect, test } from 'vitest';
import { runScenarios } from './run-scenarios.js';

describe.each([
  ['Vitest', 'vitest', []],
  ['Vitest without isolation', 'vitest', ['--no-isolate']],
  ['Jest', 'jest', []],
] as const)('shared contexts under %s', (_, runner, flags) => {
  let run: Awaited<ReturnType<typeof runScenarios>>;
  beforeAll(
    async () => void (run = await runScenarios(runner, 'fixtures/shared', [...flags])),
    120_000,
  );

  const eventsOf = (name: string) =>
    run.events.filter(([scenario]) => scenario === name).map(([, event]) => event);

  test('start once for each file that imports a helper, and close after its last test', () => {
    const oneTest = ['open own', 'body', 'close own'];
    const oneFile = ['open db', ...oneTest, ...oneTest, 'close db'];
    expect(eventsOf('helper')).toEqual([...oneFile, ...oneFile]);
  });

  test('outlast a block and a failed test, and close innermost first', () => {
    expect(eventsOf('blocks')).toEqual([
      'open db',
      'body',
      'open server',
      'body',
      'body',
      'close server',
      'close db',
    ]);
  });

  test('serve blocks that each call contextTest with the same object', () => {
    expect(eventsOf('siblings')).toEqual(['open db', 'body', 'body', 'close db']);
  });

  test.each(['slow start', 'slow concurrent start'])('start outside the timeout: %s', (name) => {
    expect(run.tests.find(({ title }) => title === name)?.status).toBe('passed');
    expect(eventsOf(name)).toEqual(['open db', 'body', 'close db']);
  });

  test("start after the user's hooks, and under Jest close with the last block that uses them", () => {
    expect(eventsOf('port')).toEqual(
      runner === 'jest'
        ? ['own hook', 'open first', 'close first', 'own hook', 'open second', 'close second']
        : ['own hook', 'open first', 'own hook', 'open second', 'close second', 'close first'],
    );
  });

  test('last for a worker that keeps its modules, and elsewhere for a file', () => {
    const oneFile = ['open db', 'body', 'close db'];
    expect(eventsOf('worker')).toEqual(
      flags.length > 0 ? ['open db', 'body', 'body', 'close db'] : [...oneFile, ...oneFile],
    );
  });

  test("give a worker's files one scan of a Nest application, and its shared providers", () => {
    const events = eventsOf('nest').filter((it, at, all) => it !== 'scan' || all[at - 1] !== it);
    const oneFile = ['scan', 'open db', 'body', 'close db'];
    expect(events).toEqual(
      flags.length > 0 ? oneFile.toSpliced(2, 0, 'body') : [...oneFile, ...oneFile],
    );
  });

  test('fail every test after a failed start, which is not retried', () => {
    expect(eventsOf('failed start')).toEqual(['open db', 'attempt', 'close db']);
    expect(run.tests.filter(({ title }) => title.startsWith('failed start'))).toMatchObject(
      Array(3).fill({
        status: 'failed',
        failureMessages: [expect.stringMatching(/not tried again[^]*no connection/)],
      }),
    );
  });

  test('do not start for a skipped test', () => {
    expect(run.tests.map(({ title }) => title)).toContain('skipped');
    expect(eventsOf('skipped')).toEqual([]);
  });

  test('report a failure to close', () => {
    expect(eventsOf('stuck')).toEqual(['open db', 'body', 'close db']);
    expect(run.output).toContain('socket stuck');
    expect(run.output).toContain('server stuck');
  });

  test('fail no other test, and let the process exit', () => {
    expect(run.tests.filter(({ status }) => status === 'failed')).toHaveLength(4);
    expect(run.exitCode).toBe(1);
    expect(run.output).not.toMatch(/unhandled|did not exit/i);
  });
});

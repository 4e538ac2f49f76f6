// What the adapter needs of Vitest beyond its test API. Each part has a fallback for when it is gone.
import * as vitest from 'vitest';
import type { RunnerTestSuite, RunnerTestCase, TestContext } from 'vitest';
import { messageOf } from '../../src/support/errors/bean-error.js';
import { ignore } from '../../src/support/values.js';

/** The hooks of a suite, as Vitest calls them. */
export interface SuiteHooks {
  readonly beforeEach: ((context: TestContext) => unknown)[];
  readonly beforeAll: object[];
  readonly afterAll: (() => unknown)[];
}

type HooksOf = (suite: RunnerTestSuite) => SuiteHooks;

interface RunnerStatics {
  getSuiteHooks?: HooksOf;
  getCurrentSuite?(): { tasks: RunnerTestCase[] };
}

interface WorkerState {
  readonly ctx?: { pool?: string };
  readonly config?: {
    isolate?: boolean;
    poolOptions?: Record<string, { isolate?: boolean } | undefined>;
    hookTimeout?: number;
    sequence?: { hooks?: string };
  };
  onCleanup?(listener: () => unknown): void;
}

// From Vitest 4.1 on. Before that, `vitest/suite` has these, a module that Vitest 5 lacks.
const statics = Reflect.get(vitest, 'TestRunner') as unknown as RunnerStatics | undefined;
const SUITE_MODULE = 'vitest/suite';

const worker = (): WorkerState | undefined =>
  (globalThis as { __vitest_worker__?: WorkerState }).__vitest_worker__;

/** The function that gives a suite's hooks, unless it is out of reach, as in a browser before 4.1. */
export async function loadHooksOf(): Promise<HooksOf | undefined> {
  if (statics?.getSuiteHooks) return statics.getSuiteHooks;
  try {
    return ((await import(/* @vite-ignore */ SUITE_MODULE)) as { getHooks?: HooksOf }).getHooks;
  } catch {
    return undefined;
  }
}

/** Whether `after…` hooks run in the reverse of the order in which they were declared. */
export function reversesHooks(): boolean {
  return (worker()?.config?.sequence?.hooks ?? 'stack') === 'stack';
}

/** The milliseconds that a hook may take unless it says otherwise. */
export function hookTimeout(): number {
  return worker()?.config?.hookTimeout ?? 10_000;
}

/** Whether a `beforeAll` hook was declared with a timeout. Vitest wraps the function, and keeps that under a symbol. */
export function hasTimeout(hook: object, timeout: number): boolean {
  return Object.getOwnPropertySymbols(hook).some((key) => Reflect.get(hook, key) === timeout);
}

/** Has a running test's `task.result` say how it has gone, until the function that it returns is called. */
export function showResult({ result }: RunnerTestCase, errors: readonly unknown[]): () => void {
  if (!result) return ignore;
  // Vitest records an error only once the test's function has thrown it. `skip()` throws one too.
  const isSkipped = (errors[0] as { code?: unknown } | undefined)?.code === 'VITEST_PENDING';
  const shown = isSkipped ? [] : (errors as NonNullable<typeof result.errors>);
  const { state } = result;
  const outcome = isSkipped ? 'skip' : shown.length > 0 ? 'fail' : 'pass';
  if (state === 'run') result.state = outcome;
  if (shown.length > 0) result.errors = [...(result.errors ?? []), ...shown];
  return () => {
    if (outcome !== 'fail' && result.state === outcome) result.state = state;
    result.errors = result.errors?.filter((it) => !shown.includes(it));
  };
}

/** Has `listener` run when the worker ends, if its modules outlive a test file. Says whether they do. */
export function onWorkerEnd(listener: () => Promise<void>): boolean {
  const state = worker();
  const pool = state?.ctx?.pool ?? '';
  const isolates = state?.config?.poolOptions?.[pool]?.isolate ?? state?.config?.isolate;
  if (isolates !== false || !['threads', 'forks'].includes(pool) || !state?.onCleanup) return false;
  // Vitest drops this listener's error, and has stopped relaying the console.
  const print = (error: unknown): unknown =>
    process.stderr.write(
      `A shared context failed to close with its worker.\n${messageOf(error)}\n`,
    );
  state.onCleanup(() => listener().catch(print));
  return true;
}

/** The tests that the current suite has so far, from Vitest 4.1 on. */
export function collectedTests(): RunnerTestCase[] {
  return statics?.getCurrentSuite?.().tasks ?? [];
}

/**
 * Gives tests the line of the call that is declaring them. Vitest looks ten frames up for it, and
 * `for` and each `extend` use some, so the line is taken from a plain test that is then withdrawn.
 */
export function locate(tests: RunnerTestCase[]): void {
  if (tests.every(({ location }) => location)) return;
  vitest.test.todo('');
  const { location } = collectedTests().pop()!;
  if (location) for (const test of tests) test.location = { ...location };
}

/** Before Vitest 4, an extended test drops its options, but it passes on those of its chain. */
export function withOptions<T extends { fails: T }>(chain: T, options: object): T {
  const fresh = chain.fails as T & { mergeContext?(context: object): void };
  if (!fresh.mergeContext) return chain;
  fresh.mergeContext(options);
  return fresh;
}

/** Makes `handler` show Vitest other parameters. Vitest reads from them which fixtures to set up. */
export function withParameters<T extends object>(handler: T, parameters: () => string): T {
  return Object.assign(handler, { toString: () => `(${parameters()}) => {}` });
}

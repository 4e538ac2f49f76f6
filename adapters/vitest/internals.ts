// The adapter's uses of Vitest beyond its public test API. Each has a fallback for versions that lack it.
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

// `TestRunner` exists from Vitest 4.1 on. Earlier versions have its functions in `vitest/suite`, which Vitest 5 lacks.
const statics = Reflect.get(vitest, 'TestRunner') as unknown as RunnerStatics | undefined;
const SUITE_MODULE = 'vitest/suite';

const worker = (): WorkerState | undefined =>
  (globalThis as { __vitest_worker__?: WorkerState }).__vitest_worker__;

/** Loads Vitest's accessor for a suite's hooks. It is `undefined` where unavailable, as in a browser before 4.1. */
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

/** Whether a `beforeAll` hook was declared with this timeout, which Vitest stores under a symbol on its wrapper. */
export function hasTimeout(hook: object, timeout: number): boolean {
  return Object.getOwnPropertySymbols(hook).some((key) => Reflect.get(hook, key) === timeout);
}

/** Writes the outcome so far to a running test's `task.result`. The returned function undoes that. */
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

/** Registers `listener` for the end of the worker, if modules outlive a test file. Returns whether it did. */
export function onWorkerEnd(listener: () => Promise<void>): boolean {
  const state = worker();
  const pool = state?.ctx?.pool ?? '';
  const isolates = state?.config?.poolOptions?.[pool]?.isolate ?? state?.config?.isolate;
  if (isolates !== false || !['threads', 'forks'].includes(pool) || !state?.onCleanup) return false;
  // Writes to stderr, because Vitest ignores this listener's error and no longer relays the console at that point.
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
 * Sets the tests' location to the line that is declaring them. Vitest searches only ten stack frames for it, and
 * `for` and each `extend` use some up, so the location is copied from a temporary plain test.
 */
export function locate(tests: RunnerTestCase[]): void {
  if (tests.every(({ location }) => location)) return;
  vitest.test.todo('');
  const { location } = collectedTests().pop()!;
  if (location) for (const test of tests) test.location = { ...location };
}

/** Puts options on the chain. Before Vitest 4, an extended test ignores its options argument but honours these. */
export function withOptions<T extends { fails: T }>(chain: T, options: object): T {
  const fresh = chain.fails as T & { mergeContext?(context: object): void };
  if (!fresh.mergeContext) return chain;
  fresh.mergeContext(options);
  return fresh;
}

/** Overrides `handler.toString()` to show other parameters, which Vitest parses to choose the fixtures to set up. */
export function withParameters<T extends object>(handler: T, parameters: () => string): T {
  return Object.assign(handler, { toString: () => `(${parameters()}) => {}` });
}

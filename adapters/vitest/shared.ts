// Starts and closes shared contexts under Vitest, and registers `test.beforeAll` and `test.afterAll` hooks.
import { beforeAll, type RunnerTestSuite } from 'vitest';
import { LONGEST_TIMER } from '../../src/support/timers.js';
import { ignore } from '../../src/support/values.js';
import { endBlock, runBlockHook, type BlockHook } from '../../src/testing/session/block-hooks.js';
import { finishAll } from '../../src/testing/session/session.js';
import { SharedContexts, type SharedSpec } from '../../src/testing/session/shared.js';
import {
  hasTimeout,
  hookTimeout,
  loadHooksOf,
  onWorkerEnd,
  reversesHooks,
  withParameters,
  type SuiteHooks,
} from './internals.js';

type Suite = RunnerTestSuite;
type Task = Suite['tasks'][number];

/** The key in a test's `meta` that holds its `SharedSpec`, until `prepareSuite` removes it. */
export const SHARED: unique symbol = Symbol('shared');

/** The open shared contexts. With `isolate: false`, all the files of a worker use this one object. */
export const sharedContexts: SharedContexts = new SharedContexts();

const specs = new WeakMap<Task, SharedSpec>();
const hooksBySuite = new WeakMap<Task, BlockHook[]>();
const prepared = new WeakSet<Suite>();
const withEndHooks = new WeakSet<Suite>();
let workerOutlivesFile: boolean | undefined;

function outlivesFile({ given }: SharedSpec): boolean {
  return (
    given.scope === 'worker' && (workerOutlivesFile ??= onWorkerEnd(() => sharedContexts.close()))
  );
}

const closeForFile = (): Promise<void> => sharedContexts.close(outlivesFile);

/** Adds an internal `beforeAll` hook. Its timeout, `LONGEST_TIMER`, distinguishes it from the user's hooks. */
export function beforeSuite(callback: (suite: Suite) => unknown): void {
  // The suite is the only argument before Vitest 4.1, and then the second.
  const hook = (...args: unknown[]): unknown => callback(args.at(-1) as Suite);
  // Vitest would parse `...args` for fixtures and reject it, so it is shown no parameters.
  beforeAll(
    withParameters(hook, () => ''),
    LONGEST_TIMER,
  );
}

function takeSpecs(task: Task): void {
  if ('tasks' in task) return task.tasks.forEach(takeSpecs);
  const { [SHARED]: spec, ...meta } = task.meta as { [SHARED]?: SharedSpec };
  if (!spec) return;
  specs.set(task, spec);
  task.meta = Object.assign(Object.create(null) as object, meta);
}

function specsIn(task: Task, except: Suite): SharedSpec[] {
  if (task === except) return [];
  if (!('tasks' in task)) return specs.has(task) ? [specs.get(task)!] : [];
  const ofHooks = (hooksBySuite.get(task) ?? []).flatMap(({ shared }) => shared ?? []);
  return [...ofHooks, ...task.tasks.flatMap((it) => specsIn(it, except))];
}

function endOf(suite: Suite, runnerHooks: SuiteHooks | undefined): () => Promise<void> {
  const hasPlainPair =
    !!runnerHooks?.afterAll.length &&
    runnerHooks.beforeAll.some((it) => !hasTimeout(it, LONGEST_TIMER));
  const usedOutside = (): SharedSpec[] => specsIn(suite.file, suite);
  return () => {
    const hooks = (hooksBySuite.get(suite) ?? []).filter(({ kind }) => kind === 'afterAll');
    if (reversesHooks()) hooks.reverse();
    return endBlock(
      { hooks, hasPlainPair, usedOutside },
      sharedContexts,
      hookTimeout(),
      outlivesFile,
    );
  };
}

/**
 * Adds the hooks that start and close the shared contexts of a suite's tests. A file-scoped Vitest fixture would
 * do most of this, but its start counts against the test's timeout, and once a test has fixtures, Vitest rejects
 * any hook that does not destructure its argument.
 */
export async function prepareSuite(suite: Suite): Promise<unknown> {
  if (prepared.has(suite)) return undefined;
  prepared.add(suite);
  if (!withEndHooks.has(suite.file)) takeSpecs(suite.file);
  const hooksOf = await loadHooksOf();
  if (!hooksOf) return () => finishAll([endOf(suite, undefined), closeForFile]);
  // The shared context starts after the user's own hooks, which may prepare what it needs.
  hooksOf(suite).beforeEach.push(({ task }) => {
    const spec = (task.suite ?? task.file) === suite && specs.get(task);
    return spec ? sharedContexts.settled(spec) : undefined;
  });
  const [first, last] = reversesHooks()
    ? (['push', 'unshift'] as const)
    : (['unshift', 'push'] as const);
  for (let next = suite; !withEndHooks.has(next); next = next.suite ?? next.file) {
    withEndHooks.add(next);
    const hooks = hooksOf(next);
    const end = endOf(next, hooks);
    let ended: Promise<void>;
    // Vitest skips the hooks after one that fails, so the error is held back and thrown from the last hook.
    hooks.afterAll[first](() => (ended = end()).catch(ignore));
    const steps = [() => ended, ...(next === next.file ? [closeForFile] : [])];
    hooks.afterAll[last](() => finishAll(steps));
  }
  return undefined;
}

/** Adds `test.beforeAll` or `test.afterAll` to the suite that is being declared. */
export function addBlockHook(hook: BlockHook): void {
  beforeSuite(prepareSuite);
  beforeSuite(async (suite) => {
    const hooks = hooksBySuite.get(suite) ?? [];
    hooksBySuite.set(suite, hooks);
    hooks.push(hook);
    const cleanup =
      hook.kind === 'beforeAll' && (await runBlockHook(hook, sharedContexts, hookTimeout()));
    if (cleanup) hooks.push(cleanup);
  });
}

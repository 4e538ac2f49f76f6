import {
  afterEach,
  beforeAll,
  beforeEach,
  test,
  type RunnerTestCase,
  type RunnerTestSuite,
  type TestAPI,
  type TestContext,
} from 'vitest';
import { loadSyntaxParser } from '../src/support/syntax-tree.js';
import { CLOSE_TIMEOUT, type Runner } from '../src/testing/context-test.js';
import { SharedContexts, type SharedSpec } from '../src/testing/shared.js';
import type { TestHook, TestRun } from '../src/testing/test-run.js';
import { patternFor } from './vitest-base.js';
import {
  collectedTests,
  loadHooksOf,
  locate,
  onWorkerEnd,
  reversesHooks,
  withOptions,
  withParameters,
} from './vitest-internals.js';

/** The key in a test's `meta` under which it carries its spec, until its suite starts. */
const SHARED = Symbol('shared');

// Without isolation, this module serves all the files of a worker.
const sharedContexts = new SharedContexts();
const prepared = new WeakSet<RunnerTestSuite>();
const closedAtEnd = new WeakSet<RunnerTestSuite>();
const hooksByTest = new WeakMap<object, Set<TestHook>>();
const runsByTest = new WeakMap<object, TestRun>();
let workerKeeps: boolean | undefined;

function closeForFile(): Promise<void> {
  return sharedContexts.close(
    ({ given }) =>
      given.scope === 'worker' && (workerKeeps ??= onWorkerEnd(() => sharedContexts.close())),
  );
}

function takeSpecs(suite: RunnerTestSuite): Map<object, SharedSpec> {
  const specs = new Map<object, SharedSpec>();
  for (const task of suite.tasks) {
    const { [SHARED]: spec, ...meta } = task.meta as { [SHARED]?: SharedSpec };
    if (!spec) continue;
    specs.set(task, spec);
    task.meta = Object.assign(Object.create(null) as object, meta);
  }
  return specs;
}

// A file fixture would do most of this, but its start counts against the test's timeout, and a test
// that has fixtures refuses each hook that does not destructure its argument.
const prepareSuite = withParameters(
  async (...args: unknown[]): Promise<unknown> => {
    // The suite is the only argument before Vitest 4.1, and then the second.
    const suite = args.at(-1) as RunnerTestSuite;
    if (prepared.has(suite)) return undefined;
    prepared.add(suite);
    const specs = takeSpecs(suite);
    const hooksOf = await loadHooksOf();
    if (!hooksOf) return closeForFile;
    // After the user's own hooks, which may prepare what the shared context needs.
    hooksOf(suite).beforeEach.push(({ task }) => {
      const spec = specs.get(task);
      return spec && sharedContexts.settled(spec);
    });
    if (!closedAtEnd.has(suite.file))
      hooksOf(suite.file).afterAll[reversesHooks() ? 'unshift' : 'push'](closeForFile);
    closedAtEnd.add(suite.file);
    return undefined;
  },
  () => '',
);

const loadParser = async (): Promise<void> => void (await loadSyntaxParser());

function hooksFor(task: object): TestHook[] {
  const hooks = [...(hooksByTest.get(task) ?? [])];
  const ofKind = (kind: string): TestHook[] => hooks.filter((hook) => hook.kind === kind);
  return [...ofKind('beforeEach'), ...ofKind('afterEach').reverse()];
}

/** Connects one `contextTest` call to Vitest, on top of `base` if there is one. */
export function connect(base: TestAPI | undefined): Runner {
  return {
    todo: (name) => test.todo(name),
    // A plain hook knows which tests are in its block, and tells them of this one.
    hook(hook, provided) {
      const attach = ({ task }: TestContext): void =>
        void hooksByTest.set(task, (hooksByTest.get(task) ?? new Set<TestHook>()).add(hook));
      if (base) beforeAll(loadParser);
      beforeEach(
        base ? withParameters(attach, () => patternFor(hook.callback, 0, provided())) : attach,
      );
      // After a timeout, this is the last moment at which the fixtures of `base` are still set up.
      if (hook.kind === 'afterEach')
        afterEach(({ task }) => runsByTest.get(task)?.interrupt(), CLOSE_TIMEOUT);
    },
    declare({ name, modifiers, options, table, shared, body, position, provided, run }) {
      const attempt = (task: RunnerTestCase, item?: unknown): Promise<void> =>
        run({
          item,
          values: task.context,
          hooks: hooksFor(task),
          takesCleanups: true,
          reportsErrors: true,
          shared: sharedContexts,
          onStart(started) {
            runsByTest.set(task, started);
            task.context.onTestFinished(() => {
              runsByTest.delete(task);
              return started.finish();
            }, CLOSE_TIMEOUT);
          },
        });
      const meta = shared && { ...(options as { meta?: object }).meta, [SHARED]: shared };
      const given: object = meta ? { ...options, meta } : options;
      let chosen = [...modifiers].reduce((chain, word) => chain[word], (base ?? test) as Chain);
      if (base) chosen = withOptions(chosen, { fails: modifiers.has('fails'), ...given });
      if (base) beforeAll(loadParser);
      if (shared) beforeAll(prepareSuite, CLOSE_TIMEOUT);

      const asking = <T extends object>(handler: T, before: string): T =>
        base
          ? withParameters(handler, () => before + patternFor(body, position, provided()))
          : handler;
      const count = collectedTests().length;
      if (table) {
        const handler = (item: unknown, { task }: TestContext): Promise<void> =>
          attempt(task, item);
        chosen.for(...(table as unknown as [unknown[]]))(name, given, asking(handler, 'item, '));
      } else {
        const handler = ({ task }: TestContext): Promise<void> => attempt(task);
        chosen(name, given, asking(handler, ''));
      }
      if (table ?? base) locate(collectedTests().slice(count));
    },
  };
}

type Chain = typeof test.only;

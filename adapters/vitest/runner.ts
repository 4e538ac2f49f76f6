import {
  afterEach,
  beforeEach,
  test,
  type RunnerTestCase,
  type TestAPI,
  type TestContext,
} from 'vitest';
import { loadSyntaxParser } from '../../src/support/syntax-tree.js';
import { CLOSE_TIMEOUT, type Runner } from '../../src/testing/session/context-test.js';
import type { TestHook, TestRun } from '../../src/testing/session/test-run.js';
import { patternFor } from './base.js';
import { collectedTests, locate, showResult, withOptions, withParameters } from './internals.js';
import { addBlockHook, beforeSuite, prepareSuite, SHARED, sharedContexts } from './shared.js';

const hooksByTest = new WeakMap<object, Set<TestHook>>();
const runsByTest = new WeakMap<object, TestRun>();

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
    // A plain `beforeEach` runs for exactly the tests of this block, so one is used to attach the hook to each of them.
    hook(hook, provided) {
      const attach = ({ task }: TestContext): void =>
        void hooksByTest.set(task, (hooksByTest.get(task) ?? new Set<TestHook>()).add(hook));
      if (base) beforeSuite(loadParser);
      beforeEach(
        base ? withParameters(attach, () => patternFor(hook.callback, 0, provided())) : attach,
      );
      // After a timeout, this is the last moment at which the fixtures of `base` are still set up.
      if (hook.kind === 'afterEach')
        afterEach(({ task }) => runsByTest.get(task)?.interrupt(), CLOSE_TIMEOUT);
    },
    blockHook: addBlockHook,
    declare({ name, modifiers, options, table, shared, body, position, provided, run }) {
      const attempt = (task: RunnerTestCase, item?: unknown): Promise<void> =>
        run({
          item,
          values: task.context,
          hooks: hooksFor(task),
          takesCleanups: true,
          reportsErrors: true,
          shared: sharedContexts,
          showResult: (errors) => showResult(task, errors),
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
      if (base) beforeSuite(loadParser);
      if (shared) beforeSuite(prepareSuite);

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

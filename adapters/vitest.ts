import {
  test,
  type Mock,
  type Mocked,
  type MockInstance,
  type TestContext,
  type TestOptions as VitestOptions,
} from 'vitest';
import {
  CLOSE_TIMEOUT,
  createContextTest,
  type ContextTest,
  type Runner,
} from '../src/testing/context-test.js';
import type { MockBean, MockTypes, SpyBean } from '../src/testing/double-types.js';
import { createDoubles } from '../src/testing/doubles.js';
import type { ShallowMock } from '../src/testing/mock-types.js';
import type { Fixtures, NoFixtures, TestOptions } from '../src/testing/options.js';
import { SharedContexts } from '../src/testing/shared.js';
import type { ShapeOf, StubShape } from '../src/testing/stub-types.js';
import type { Answers } from './stub-types.js';
import { stubsFor } from './vitest-stubs.js';

export * from '../src/testing/index.js';
export { fakeClock } from './vitest-clock.js';

type VitestMock<T> = T extends (...args: infer A) => infer R
  ? Mock<(...args: A) => R> & Mocked<T>
  : Mocked<T>;

// It leaves out `mock`, from which an assigned `vi.fn()` takes its type.
interface OtherAnswers<S extends StubShape> extends Answers<S> {
  mockResolvedValue(value: Awaited<S['result']>): this;
  mockResolvedValueOnce(value: Awaited<S['result']>): this;
}

type VitestStub<S extends StubShape> = Answers<S> &
  MockInstance<(...args: S['args']) => S['result']>;

/** How Vitest types a mock. A module that exports a `test` needs this name for its declarations. */
export interface VitestMocks extends MockTypes {
  mock: ShallowMock<this['subject'], VitestMocks>;
  native: VitestMock<this['subject']>;
  stub: OtherAnswers<ShapeOf<this['subject'], false>>;
  partialStub: VitestStub<ShapeOf<this['subject'], true>>;
}

/** What Vitest adds to a `ContextTest`. */
export interface VitestTypes<M extends MockTypes> {
  mocks: M;
  values: TestContext;
  options: VitestOptions;
}

const doubles = createDoubles<VitestMocks>(stubsFor);

/** Replaces a bean with a mock whose methods are `vi.fn()`s. The test receives the mock. */
export const mockBean: MockBean<VitestMocks> = doubles.mockBean;

/** Runs the real bean with `vi.fn()`s around its methods. The test receives the spy. */
export const spyBean: SpyBean<VitestMocks> = doubles.spyBean;

// One extension for all tests: each further `extend` would get its own copy of a file fixture.
const sharingTest = test.extend<{ sharedContexts: SharedContexts }>({
  sharedContexts: [
    // eslint-disable-next-line no-empty-pattern -- Vitest reads a fixture's needs from this pattern.
    async ({}, use) => {
      const contexts = new SharedContexts();
      await use(contexts);
      await contexts.close();
    },
    { scope: 'file' },
  ],
});

const runner: Runner = {
  todo: (name) => test.todo(name),
  declare({ name, modifiers, options, cases, usesShared, run }) {
    const base = (usesShared ? sharingTest : test) as typeof sharingTest.only;
    const chosen = [...modifiers].reduce((chain, modifier) => chain[modifier], base);
    const attempt = (
      values: TestContext,
      contexts: SharedContexts,
      item?: unknown,
    ): Promise<void> =>
      run({
        item,
        values,
        reportsErrors: true,
        onFinished: (finish) => values.onTestFinished(finish, CLOSE_TIMEOUT),
        shared: (spec) => contexts.get(spec),
      });
    if (cases) {
      chosen.for(cases)(name, options, (item, { task, sharedContexts }) =>
        attempt(task.context, sharedContexts, item),
      );
    } else {
      chosen(name, options, ({ task, sharedContexts }) => attempt(task.context, sharedContexts));
    }
  },
};

/** Vitest's `test`, with a fresh context for each test. A test also receives Vitest's own values. */
export function contextTest<F extends Fixtures = NoFixtures, M extends MockTypes = VitestMocks>(
  options: TestOptions<F, M> = {},
): ContextTest<F, VitestTypes<M>> {
  return createContextTest(options, () => runner);
}

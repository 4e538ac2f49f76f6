import {
  test,
  vi,
  type Mock,
  type Mocked,
  type TestContext,
  type TestOptions as VitestOptions,
} from 'vitest';
import {
  CLOSE_TIMEOUT,
  createContextTest,
  type Attempt,
  type ContextTest,
  type Runner,
} from '../src/testing/context-test.js';
import {
  createDoubles,
  type MockBean,
  type MockTypes,
  type SpyBean,
} from '../src/testing/doubles.js';
import type { StubFactory } from '../src/testing/mock-object.js';
import type { Fixtures, NoFixtures, TestOptions } from '../src/testing/options.js';

export * from '../src/testing/index.js';

type VitestMock<T> = T extends (...args: infer A) => infer R ? Mock<(...args: A) => R> : Mocked<T>;

interface VitestMocks extends MockTypes {
  mock: VitestMock<this['subject']>;
}

interface VitestTypes {
  values: TestContext;
  options: VitestOptions;
}

const stub: StubFactory = (name, implementation) => vi.fn(implementation).mockName(name);
const doubles = createDoubles<VitestMocks>(() => stub);

/** Replaces a bean with a mock whose methods are `vi.fn()`s. The test receives the mock. */
export const mockBean: MockBean<VitestMocks> = doubles.mockBean;

/** Runs the real bean with `vi.fn()`s around its methods. The test receives the spy. */
export const spyBean: SpyBean<VitestMocks> = doubles.spyBean;

function attemptIn(values: TestContext, item?: unknown): Attempt {
  return {
    item,
    values,
    reportsErrors: true,
    onFinished: (finish) => values.onTestFinished(finish, CLOSE_TIMEOUT),
  };
}

const runner: Runner = {
  todo: (name) => test.todo(name),
  declare({ name, modifiers, options, cases, run }) {
    const chosen = [...modifiers].reduce(
      (chain, modifier) => chain[modifier],
      test as typeof test.only,
    );
    if (cases) chosen.for(cases)(name, options, (item, values) => run(attemptIn(values, item)));
    else chosen(name, options, (values) => run(attemptIn(values)));
  },
};

/** Vitest's `test`, with a fresh context for each test. A test also receives Vitest's own values. */
export function contextTest<F extends Fixtures = NoFixtures>(
  options: TestOptions<F> = {},
): ContextTest<F, VitestTypes> {
  return createContextTest(options, () => runner);
}

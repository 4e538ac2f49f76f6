import type {
  Mock,
  Mocked,
  MockInstance,
  TestAPI,
  TestContext,
  TestOptions as VitestOptions,
} from 'vitest';
import { checkValue, isRecord, rule } from '../../src/support/errors/options.js';
import { createContextTest } from '../../src/testing/session/context-test.js';
import type { MockBean, MockTypes, SpyBean } from '../../src/testing/doubles/double-types.js';
import { createDoubles } from '../../src/testing/doubles/doubles.js';
import type { ShallowMock } from '../../src/testing/doubles/mock-types.js';
import type {
  Fixtures,
  NoFixtures,
  TestOptions,
  WithShared,
} from '../../src/testing/session/options.js';
import type { ShapeOf, StubShape } from '../../src/testing/doubles/stub-types.js';
import type { ContextTest } from '../../src/testing/session/test-types.js';
import { requirePeer } from '../../src/support/peers.js';
import type { Answers } from '../../src/testing/doubles/stubs/mock-function-types.js';
import { connect } from './runner.js';
import { stubsFor } from './stubs.js';

requirePeer('vitest', 'vitest', 3, 2);

export * from '../../src/testing/index.js';
export { fakeClock } from './clock.js';

type VitestMock<T> = T extends (...args: infer A) => infer R
  ? Mock<(...args: A) => R> & Mocked<T>
  : Mocked<T>;

// Omits the `mock` property, because a `vi.fn()` assigned to the method would infer its type from it.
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

/** What Vitest adds to a `ContextTest`. `B` has the fixtures of `base`. */
export interface VitestTypes<M extends MockTypes, B = unknown> {
  mocks: M;
  values: TestContext & B;
  options: VitestOptions;
}

const doubles = createDoubles<VitestMocks>(stubsFor);

/** Replaces a bean with a mock whose methods are `vi.fn()`s. The test receives the mock. */
export const mockBean: MockBean<VitestMocks> = doubles.mockBean;

/** Runs the real bean with `vi.fn()`s around its methods. The test receives the spy. */
export const spyBean: SpyBean<VitestMocks> = doubles.spyBean;

const A_VITEST_TEST = rule(
  "Vitest's test, or what its extend() returns",
  (value) => typeof value === 'function' && 'extend' in value,
);

/** Vitest's `test`, with a fresh context for each test. A test also receives Vitest's own values. */
export function contextTest<
  F extends Fixtures = NoFixtures,
  M extends MockTypes = VitestMocks,
  S extends Fixtures = NoFixtures,
  B = unknown,
>(
  options: TestOptions<F, M, S> & {
    /** A `test.extend()` to declare the tests with. They receive its fixtures too. */
    base?: TestAPI<B>;
  } = {},
): ContextTest<WithShared<F, S>, VitestTypes<M, B>, S> {
  if (!isRecord(options) || !('base' in options))
    return createContextTest(options, () => connect(undefined));
  const { base, ...rest } = options;
  if (base !== undefined) checkValue('The option "base" of contextTest()', base, A_VITEST_TEST);
  return createContextTest(rest, () => connect(base as TestAPI | undefined));
}

import type { jest } from '@jest/globals';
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
import { connect } from './runner.js';
import { stubsFor } from './stubs.js';
import type { Answers } from '../../src/testing/doubles/stubs/mock-function-types.js';

export * from '../../src/testing/index.js';
export { fakeClock } from './clock.js';

type JestMock<T> = T extends object ? jest.Mocked<T> : T;

type JestStub<S extends StubShape> = Answers<S> &
  jest.SpiedFunction<(...args: S['args']) => S['result']>;

/** How Jest types a mock. A module that exports a `test` needs this name for its declarations. */
export interface JestMocks extends MockTypes {
  mock: ShallowMock<this['subject'], JestMocks>;
  native: JestMock<this['subject']>;
  stub: JestStub<ShapeOf<this['subject'], false>>;
  partialStub: JestStub<ShapeOf<this['subject'], true>>;
}

/** What Jest adds to a `ContextTest`. */
export interface JestTypes<M extends MockTypes> {
  mocks: M;
  values: object;
  options: { timeout?: number };
}

const doubles = createDoubles<JestMocks>(stubsFor);

/** Replaces a bean with a mock whose methods are `jest.fn()`s. The test receives the mock. */
export const mockBean: MockBean<JestMocks> = doubles.mockBean;

/** Runs the real bean with `jest.fn()`s around its methods. The test receives the spy. */
export const spyBean: SpyBean<JestMocks> = doubles.spyBean;

/** Jest's `test`, with a fresh context for each test. */
export function contextTest<
  F extends Fixtures = NoFixtures,
  M extends MockTypes = JestMocks,
  S extends Fixtures = NoFixtures,
>(options: TestOptions<F, M, S> = {}): ContextTest<WithShared<F, S>, JestTypes<M>, S> {
  return createContextTest(options, connect);
}

import { afterAll, afterEach, type jest, test } from '@jest/globals';
import { checkOptions, is } from '../src/errors/options.js';
import {
  CLOSE_TIMEOUT,
  createContextTest,
  type ContextTest,
  type Modifier,
  type Runner,
} from '../src/testing/context-test.js';
import type { MockBean, MockTypes, SpyBean } from '../src/testing/double-types.js';
import { createDoubles } from '../src/testing/doubles.js';
import type { ShallowMock } from '../src/testing/mock-types.js';
import type { Fixtures, NoFixtures, TestOptions } from '../src/testing/options.js';
import { finishAll } from '../src/testing/session.js';
import { SharedContexts } from '../src/testing/shared.js';
import type { ShapeOf, StubShape } from '../src/testing/stub-types.js';
import { stubsFor } from './jest-stubs.js';
import type { Answers } from './stub-types.js';

export * from '../src/testing/index.js';
export { fakeClock } from './jest-clock.js';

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

type Finish = () => Promise<void>;

const doubles = createDoubles<JestMocks>(stubsFor);

/** Replaces a bean with a mock whose methods are `jest.fn()`s. The test receives the mock. */
export const mockBean: MockBean<JestMocks> = doubles.mockBean;

/** Runs the real bean with `jest.fn()`s around its methods. The test receives the spy. */
export const spyBean: SpyBean<JestMocks> = doubles.spyBean;

// Jest's words chain in one order only.
function chainOf(modifiers: ReadonlySet<Modifier>): typeof test.failing {
  const base = modifiers.has('concurrent') ? test.concurrent : test;
  const chosen = modifiers.has('skip') ? test.skip : modifiers.has('only') ? base.only : base;
  return (modifiers.has('fails') ? chosen.failing : chosen) as typeof test.failing;
}

// Jest loads this module anew for each test file.
const sharedContexts = new SharedContexts();

function connect(): Runner {
  // Jest has no hook for the end of one concurrent test, so those that time out close with the block.
  const inTurn: Finish[] = [];
  const concurrent: Finish[] = [];
  afterEach(() => finishAll(inTurn.splice(0)), CLOSE_TIMEOUT);
  afterAll(
    () => finishAll([...concurrent.splice(0), () => sharedContexts.close(inTurn)]),
    CLOSE_TIMEOUT,
  );
  return {
    todo: (name) => test.todo(name),
    declare({ name, modifiers, options, cases, run }) {
      checkOptions(`The test "${name}" under Jest`, options, { timeout: is.number });
      const pending = modifiers.has('concurrent') ? concurrent : inTurn;
      const attempt = (item?: unknown): Promise<void> =>
        run({
          item,
          shared: (spec) => sharedContexts.get(spec, inTurn),
          reportsErrors: pending === inTurn,
          onFinished: (finish) => pending.push(finish),
        });
      const chosen = chainOf(modifiers);
      if (!cases) return chosen(name, () => attempt(), options.timeout);
      if (cases.length === 0) return;
      // Jest spreads the rows of a table over the arguments.
      const isTable = cases.every(Array.isArray);
      chosen.each(cases as unknown[][])(
        name,
        (...row) => attempt(isTable ? row : row[0]),
        options.timeout,
      );
    },
  };
}

/** Jest's `test`, with a fresh context for each test. */
export function contextTest<F extends Fixtures = NoFixtures, M extends MockTypes = JestMocks>(
  options: TestOptions<F, M> = {},
): ContextTest<F, JestTypes<M>> {
  return createContextTest(options, connect);
}

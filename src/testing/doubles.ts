import { A_KEY, isClass, labelOf, type Key } from '../definition/key.js';
import { checkOptions, checkValue, is, type Rules } from '../errors/options.js';
import { captureSite } from '../errors/site.js';
import { ignore, isThenable } from '../support/values.js';
import { located, type Fixture, type FixtureSetup, type OverrideTarget } from './fixture.js';
import { createMock, type MockSubject, type StubFactory } from './mock-object.js';
import { fixtureFailed } from './setup.js';
import { createSpier } from './spy-object.js';

/** How a mocking library types a mock: an adapter defines `mock` in terms of `this['subject']`. */
export interface MockTypes {
  subject: unknown;
  mock: unknown;
}

/** The type of a mock of `T`. */
export type MockOf<M extends MockTypes, T> = (M & { subject: T })['mock'];

/** The options of `spyBean`. */
export interface SpyOptions<Double> extends OverrideTarget {
  /** Stubs methods before any bean is initialised with the double. */
  setup?: (double: Double) => unknown;
}

/** The options of `mockBean`. */
export interface MockOptions<Double> extends SpyOptions<Double> {
  /** Makes a call to a method that is not stubbed throw. */
  strict?: boolean;
  /** Fails if there is no bean to replace, instead of adding the mock. */
  enforceOverride?: boolean;
  /** Makes the mock itself a function, for a token of a function type. */
  callable?: boolean;
}

type AnyMethods = Record<string, (...args: unknown[]) => unknown>;

/** The type of `mockBean`. */
export interface MockBean<M extends MockTypes> {
  readonly '~types'?: M;
  <T = AnyMethods>(
    key: Key<T>,
    ...options: [T] extends [(...args: never[]) => unknown]
      ? [options: MockOptions<MockOf<M, NoInfer<T>>> & { callable: true }]
      : [options?: MockOptions<MockOf<M, NoInfer<T>>> & { callable?: false }]
  ): Fixture<MockOf<M, T>>;
}

/** The type of `spyBean`. */
export interface SpyBean<M extends MockTypes> {
  <T = AnyMethods>(key: Key<T>, options?: SpyOptions<MockOf<M, NoInfer<T>>>): Fixture<MockOf<M, T>>;
}

const SPY_RULES: Rules = { name: is.name, setup: is.function };
const MOCK_RULES: Rules = {
  ...SPY_RULES,
  strict: is.boolean,
  enforceOverride: is.boolean,
  callable: is.boolean,
};

function subjectOf(caller: string, key: Key, options: object, rules: Rules): MockSubject {
  checkValue(`The key of ${caller}()`, key, A_KEY);
  checkOptions(`${caller}(${labelOf(key)})`, options, rules);
  return {
    label: typeof key === 'string' ? key : labelOf(key),
    type: isClass(key) ? key : undefined,
  };
}

/** `mockBean` and `spyBean` on the stubs of one mocking library. */
export function createDoubles<M extends MockTypes>(
  stubsFor: (test: FixtureSetup) => StubFactory,
): { mockBean: MockBean<M>; spyBean: SpyBean<M> } {
  function mockBean(key: Key, options: MockOptions<unknown> = {}): Fixture {
    const subject = subjectOf('mockBean', key, options, MOCK_RULES);
    const { name, enforceOverride, setup } = options;
    return located(captureSite(mockBean), (test) => {
      const mock = createMock(subject, stubsFor(test), options);
      test.replace(key, { value: mock, name, enforceOverride });
      const stubbing = setup?.(mock);
      const get = (): unknown => mock;
      return isThenable(stubbing) ? stubbing.then(() => get) : get;
    });
  }

  function spyBean(key: Key, options: SpyOptions<unknown> = {}): Fixture {
    const subject = subjectOf('spyBean', key, options, SPY_RULES);
    return located(captureSite(spyBean), (test) => {
      const spier = createSpier(subject.label, stubsFor(test));
      let spy: unknown;
      let stubbing: unknown;
      function adopt(double: unknown): void {
        if (spy !== undefined) return;
        try {
          stubbing = options.setup?.(double);
        } catch (error) {
          throw fixtureFailed(test.name, error);
        }
        spy = double;
        // It is awaited below, unless the start fails first.
        if (isThenable(stubbing)) stubbing.then(ignore, ignore);
      }
      function wrap(bean: unknown, owned: boolean): unknown {
        const double = spier.spyOn(bean, owned);
        adopt(double);
        return double;
      }
      const target = test.intercept(key, wrap, { name: options.name });
      test.onCleanup(() => spier.restore());
      return () => {
        const value = target.scope === 'singleton' ? spy : spier.standIn(subject.type);
        adopt(value);
        return isThenable(stubbing) ? stubbing.then(() => value) : value;
      };
    });
  }

  return { mockBean: mockBean as MockBean<M>, spyBean: spyBean as SpyBean<M> };
}

import { A_KEY, isClass, labelOf, type Key } from '../definition/key.js';
import { checkOptions, checkValue, is, type Rules } from '../errors/options.js';
import { captureSite } from '../errors/site.js';
import { ignore, isThenable } from '../support/values.js';
import type { MockBean, MockOptions, MockTypes, SpyBean, SpyOptions } from './double-types.js';
import { located, type Fixture, type FixtureSetup } from './fixture.js';
import { createMock, type MockSubject, type StubFactory } from './mock-object.js';
import { fixtureFailed } from './setup.js';
import { createSpier } from './spy-object.js';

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

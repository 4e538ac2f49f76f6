// The `mockBean` and `spyBean` fixtures, independent of the mocking library.
import {
  A_KEY_OR_SYMBOL,
  isClass,
  labelOf,
  type Class,
  type Key,
} from '../../container/definition/key.js';
import { checkOptions, checkValue, is, rule, type Rules } from '../../support/errors/options.js';
import { combineErrors, errorFrom } from '../../support/errors/problem.js';
import { captureSite } from '../../support/errors/site.js';
import { isPromise } from '../../support/methods.js';
import { ignore, isThenable } from '../../support/values.js';
import type { MockBean, MockTypes, SpyBean } from './double-types.js';
import {
  boxThenable,
  located,
  type Fixture,
  type FixtureSetup,
  type OverrideTarget,
  type InternalSetup,
  type InternalTarget,
} from '../fixture.js';
import { loadSpies } from './load-spies.js';
import { noteBlankMock } from '../overrides/mocked-settings.js';
import { createMock, type MockStyle, type MockSubject } from './mocks/mock.js';
import { fixtureFailed } from '../session/fixture-registry.js';
import type { Spy } from './spies/spy.js';
import type { Stubs } from './stubs/stubs.js';

interface DoubleOptions extends OverrideTarget, Omit<MockStyle, 'values'> {
  readonly values?: object | (() => unknown);
  readonly setup?: (double: unknown) => unknown;
  readonly enforceOverride?: boolean;
}

/** One test's spies by bean id, and the beans for which a fixture asked for a deep spy. */
interface Spies {
  readonly made: Map<unknown, Spy>;
  readonly deep: InternalTarget[];
}

const SPY_RULES: Rules = { name: is.name, setup: is.function, deep: is.boolean };
const MOCK_RULES: Rules = {
  ...SPY_RULES,
  strict: rule('true, false or "verify"', (it) => typeof it === 'boolean' || it === 'verify'),
  enforceOverride: is.boolean,
  callable: is.boolean,
  values: rule(
    'an object, or a function that returns one',
    (it) => typeof it === 'function' || is.record.accepts(it),
  ),
  emitter: is.boolean,
};
const ONE_TEST = Symbol.for('beanbed.spies.test');

function subjectOf(caller: string, key: Key, options: object, rules: Rules): MockSubject {
  checkValue(`The key of ${caller}()`, key, A_KEY_OR_SYMBOL);
  checkOptions(`${caller}(${labelOf(key)})`, options, rules);
  return {
    label: typeof key === 'string' ? key : labelOf(key),
    type: isClass(key) ? key : undefined,
  };
}

/** The bean's class if it extends the key's class or the key is not a class. Otherwise the key's class. */
function narrower(ofKey: Class | undefined, ofBean: Class | undefined): Class | undefined {
  return !ofKey || ofBean?.prototype instanceof ofKey ? ofBean : ofKey;
}

function valuesFor(label: string, { values }: DoubleOptions): object | undefined {
  if (typeof values !== 'function') return values;
  const made = (values as () => unknown)();
  const isValues = (it: unknown): boolean => is.record.accepts(it) && !isPromise(it);
  checkValue(
    `What "values" of mockBean(${label}) returns`,
    made,
    rule('an object, and no promise', isValues),
  );
  return made as object;
}

/** Returns a callback that collects a strict mock's unstubbed calls, which fail the test after its context closes. */
function verifyAtClose(test: InternalSetup): MockStyle['onRefusal'] {
  const refused = new Map<string, Error>();
  (test.onFinalCheck ?? test.onCleanup)(() => {
    const failures = Array.from(refused, ([name, cause]) =>
      errorFrom({
        code: 'UNSTUBBED_CALL',
        headline: `${name} was called on a mock with strict: 'verify', but had not been stubbed`,
        rows: [{ label: 'fixture', text: test.name }],
        advice: 'Give it a result, or see why it is called. The "cause" has the stack of the call.',
        cause,
      }),
    );
    if (failures.length > 0) throw combineErrors('A strict mock refused calls', failures);
  });
  return (name, call) => void (refused.has(name) || refused.set(name, call));
}

/** Creates `mockBean` and `spyBean` for one mocking library. */
export function createDoubles<M extends MockTypes>(
  stubsFor: (test: FixtureSetup) => Stubs,
): { mockBean: MockBean<M>; spyBean: SpyBean<M> } {
  function mockBean(key: Key, options: DoubleOptions = {}): Fixture {
    const { label, type } = subjectOf('mockBean', key, options, MOCK_RULES);
    const { name, enforceOverride, setup } = options;
    return located(captureSite(mockBean), (test: InternalSetup) => {
      // At run time a token does not show whether its type is a function.
      const mayBeCalled = !type && (options.deep || test.automatic) ? 'maybe' : false;
      const style: MockStyle = {
        ...options,
        callable: options.callable ?? mayBeCalled,
        values: valuesFor(label, options),
        onRefusal: options.strict === 'verify' ? verifyAtClose(test) : undefined,
      };
      let bean: Class | undefined;
      const replaced = (): Class | undefined => narrower(type, bean);
      const mock = createMock({ label, type, replaced }, stubsFor(test), style);
      if (test.automatic && type && !setup && !options.values) noteBlankMock(mock, type);
      const target = test.replace(key, { value: mock, name, enforceOverride }) as InternalTarget;
      test.onPlanned?.(() => (bean = target.type));
      const stubbing = setup?.(mock);
      const get = (): unknown => boxThenable(mock);
      return stubbing !== mock && isThenable(stubbing) ? stubbing.then(() => get) : get;
    });
  }

  function spyBean(key: Key, options: DoubleOptions = {}): Fixture {
    const { label, type } = subjectOf('spyBean', key, options, SPY_RULES);
    return located(captureSite(spyBean), (test) => {
      const stubs = stubsFor(test);
      const spies = test.once(spyBean, (): Spies => ({ made: new Map(), deep: [] }));
      const ofTest = test.once(ONE_TEST, () => ({}));
      let Spy: Awaited<ReturnType<typeof loadSpies>>;
      function spy(): Spy {
        const { id } = target;
        const deep = spies.deep.some((other) => other.id === id);
        if (!spies.made.has(id)) spies.made.set(id, new Spy(label, stubs, deep, ofTest));
        return spies.made.get(id)!;
      }

      let first: unknown;
      let stubbing: unknown;
      function adopt<T>(double: T): T {
        if (first !== undefined) return double;
        try {
          stubbing = options.setup?.(double);
        } catch (error) {
          throw fixtureFailed(test.name, error);
        }
        first = double;
        if (stubbing === double) stubbing = undefined;
        // Avoids an unhandled rejection: `get` awaits the promise, but not if the context fails to start.
        if (isThenable(stubbing)) stubbing.then(ignore, ignore);
        return double;
      }
      const wrap = Object.assign((bean: unknown, owned: boolean) => adopt(spy().on(bean, owned)), {
        around(make: () => unknown): unknown {
          const likely = narrower(type, target.type);
          return likely ? spy().construct(likely, make) : make();
        },
      });
      const target = test.intercept<unknown>(key, wrap, { name: options.name }) as InternalTarget;
      if (options.deep) spies.deep.push(target);
      test.onCleanup(() => spies.made.forEach((made) => made.close()));
      const get = (): unknown => {
        const value = boxThenable(
          target.scope === 'singleton' ? first : adopt(spy().standIn(type)),
        );
        return isThenable(stubbing) ? stubbing.then(() => value) : value;
      };
      const ready = (loaded: typeof Spy): typeof get => {
        Spy = loaded;
        return get;
      };
      const loading = loadSpies();
      return typeof loading === 'function' ? ready(loading) : loading.then(ready);
    });
  }

  return { mockBean: mockBean as MockBean<M>, spyBean: spyBean as SpyBean<M> };
}

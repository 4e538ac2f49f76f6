import { createSandbox, type SinonSandbox, type SinonStub, type SinonStubbedInstance } from 'sinon';
import { ignore, type Callable } from '../src/support/values.js';
import {
  beforeRelease,
  createFakeClock,
  type ClockOptions,
  type FakeClock,
} from '../src/testing/clock.js';
import {
  createDoubles,
  type MockBean,
  type MockTypes,
  type SpyBean,
} from '../src/testing/doubles.js';
import { FAKED } from '../src/testing/fake-timers.js';
import type { Fixture, FixtureSetup } from '../src/testing/fixture.js';
import type { StubFactory } from '../src/testing/mock-object.js';

export type { ClockOptions, FakeClock };

type SinonMock<T> = T extends (...args: infer A) => infer R
  ? SinonStub<A, R>
  : SinonStubbedInstance<T>;

interface SinonMocks extends MockTypes {
  mock: SinonMock<this['subject']>;
}

const SANDBOX = Symbol.for('beanbed.sandbox.v1');

// Made on first use: a test whose mocks are never touched pays nothing.
function sandboxOf(test: FixtureSetup): () => SinonSandbox {
  return test.once(SANDBOX, () => {
    let made: SinonSandbox | undefined;
    const restore = (): void => made?.restore();
    test.onCleanup(restore);
    beforeRelease(test).push(restore);
    return () => (made ??= createSandbox());
  });
}

function stubsFor(test: FixtureSetup): StubFactory {
  const box = sandboxOf(test);
  return (name, implementation) => {
    // Given no object, a sandbox searches each of the new stub's own properties for further stubs, which is slow.
    const holder = Object.create(null) as { method: Callable };
    holder.method = implementation ?? ignore;
    const stub = box().stub(holder).method.named(name);
    if (!implementation) return stub;
    // A stub with no behaviour asks its parent, as those of withArgs() do. With callsFake() instead,
    // the implementation would still run after yields() or resolvesArg(), and be lost on reset().
    const parent = {
      behaviors: [],
      defaultBehavior: {
        invoke: (self: unknown, args: unknown[]): unknown => implementation.apply(self, args),
      },
    };
    return Object.defineProperty(stub, 'parent', { value: parent, configurable: true });
  };
}

const doubles = createDoubles<SinonMocks>(stubsFor);

/** Replaces a bean with a mock whose methods are Sinon stubs. The test receives the mock. */
export const mockBean: MockBean<SinonMocks> = doubles.mockBean;

/** Runs the real bean with Sinon stubs around its methods. The test receives the spy. */
export const spyBean: SpyBean<SinonMocks> = doubles.spyBean;

/** The test's Sinon sandbox, which holds its mocks and spies and is restored after the context closes. */
export function sandbox(): Fixture<SinonSandbox> {
  return { prepare: sandboxOf };
}

/** Puts the test on Sinon's fake timers, from before its beans start until they are destroyed. */
export const fakeClock: (options?: ClockOptions) => Fixture<FakeClock> = createFakeClock({
  install(now, test) {
    const config = {
      now,
      toFake: [...FAKED],
      global: globalThis,
      ignoreMissingTimers: true,
      shouldClearNativeTimers: true,
    };
    const clock = sandboxOf(test)().useFakeTimers(config as { now: number });
    return () => clock.restore();
  },
});

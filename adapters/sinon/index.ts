import type { SinonSandbox } from 'sinon';
import {
  createFakeClock,
  type ClockOptions,
  type FakeClock,
} from '../../src/testing/clock/clock.js';
import type { MockBean, MockTypes, SpyBean } from '../../src/testing/doubles/double-types.js';
import { createDoubles } from '../../src/testing/doubles/doubles.js';
import type { Fixture } from '../../src/testing/fixture.js';
import type { ShallowMock } from '../../src/testing/doubles/mock-types.js';
import type { ShapeOf } from '../../src/testing/doubles/stub-types.js';
import { requirePeer } from '../../src/support/peers.js';
import type { SinonMock, SinonStubOf } from './types.js';
import { sandboxOf, stubsFor } from './stubs.js';

requirePeer('sinon', 'sinon', 19);

export type { ClockOptions, FakeClock };

/** How Sinon types a mock. A module that exports a `test` needs this name for its declarations. */
export interface SinonMocks extends MockTypes {
  mock: ShallowMock<this['subject'], SinonMocks>;
  native: SinonMock<this['subject']>;
  stub: SinonStubOf<ShapeOf<this['subject'], false>>;
  partialStub: SinonStubOf<ShapeOf<this['subject'], true>>;
}

const doubles = createDoubles<SinonMocks>(stubsFor);

/** Replaces a bean with a mock whose methods are Sinon stubs. The test receives the mock. */
export const mockBean: MockBean<SinonMocks> = doubles.mockBean;

/** Runs the real bean with Sinon stubs around its methods. The test receives the spy. */
export const spyBean: SpyBean<SinonMocks> = doubles.spyBean;

/** The test's Sinon sandbox, which holds its mocks and spies and is restored after the context closes. */
export function sandbox(): Fixture<SinonSandbox> {
  return {
    prepare(test) {
      const box = sandboxOf(test);
      return () => box.get();
    },
  };
}

/** Puts the test on Sinon's fake timers, from before its beans start until they are destroyed. */
export const fakeClock: (options?: ClockOptions) => Fixture<FakeClock> = createFakeClock({
  install(now, toFake, test) {
    const config = {
      now,
      toFake,
      global: globalThis,
      ignoreMissingTimers: true,
      shouldClearNativeTimers: true,
    };
    const clock = sandboxOf(test).get().useFakeTimers(config);
    return () => clock.restore();
  },
});

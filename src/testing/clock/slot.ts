import type { ApplicationContext } from '../../container/context/application-context.js';
import { ignore } from '../../support/values.js';
import type { FixtureSetup } from '../fixture.js';
import type { FixtureRegistry } from '../session/fixture-registry.js';

/** What a clock needs to know of the teardown that it runs through. */
export interface Teardown {
  /** The real milliseconds that each callback may take. */
  readonly limit: number;
  /** Grows with each callback that is waited for. */
  waitsBegun(): number;
}

/** What a session asks of its test's fake clock. */
export interface SessionClock {
  /** Keeps the beans that a parent, or its own parents, build from here on off the clock. */
  spare(parent: ApplicationContext): void;
  /** The pending timers and what to do about them, if there are any. */
  pending(): string | undefined;
  /** Lets time pass by itself until the clock is removed. */
  run(teardown: Teardown): void;
}

/** The global that says who has the clock. All adapters, in both module formats, agree on it. */
export const CLAIM: unique symbol = Symbol.for('beanbed.clock.v1');

const SLOT = Symbol.for('beanbed.clock.slot.v1');

/** Where a test's clock leaves itself for the session. */
export function slotOf(test: FixtureSetup): { clock?: SessionClock } {
  return test.once(SLOT, () => ({}));
}

/** The clock that one of a test's fixtures has turned on. */
export function clockOf(fixtureRegistry: FixtureRegistry): SessionClock | undefined {
  if (!(CLAIM in globalThis)) return undefined;
  let clock: SessionClock | undefined;
  void fixtureRegistry.prepare('clock', {
    prepare(test) {
      ({ clock } = slotOf(test));
      return ignore;
    },
  });
  return clock;
}

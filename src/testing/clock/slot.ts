// Lets a test's session reach its fake clock without importing the clock's implementation.
import type { ApplicationContext } from '../../container/context/application-context.js';
import { ignore } from '../../support/values.js';
import type { FixtureSetup } from '../fixture.js';
import type { FixtureRegistry } from '../session/fixture-registry.js';

/** The timeout and progress of a teardown, by which the clock paces itself. */
export interface Teardown {
  /** The real milliseconds that each callback may take. */
  readonly limit: number;
  /** A counter of the callbacks awaited so far. It grows while teardown makes progress. */
  waitsBegun(): number;
}

/** The operations that a session uses on its test's fake clock. */
export interface SessionClock {
  /** Makes `parent` and its ancestors use real time for the beans that they create from here on. */
  spare(parent: ApplicationContext): void;
  /** A message that lists the pending timers, with advice. `undefined` if there are none. */
  pending(): string | undefined;
  /** Advances the clock automatically during teardown, until it is uninstalled. */
  run(teardown: Teardown): void;
}

/** The key of the global that records which fixture holds the clock, shared by all adapters and both builds. */
export const CLAIM: unique symbol = Symbol.for('beanbed.clock.v1');

const SLOT = Symbol.for('beanbed.clock.slot.v1');

/** The per-test slot in which `fakeClock` stores its clock for the session. */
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

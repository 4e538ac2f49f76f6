import type { FakeTimers } from './fake-timers.js';
import type { FixtureSetup } from '../fixture.js';

/** How `clock.advance()` moves time in one test. */
export interface Advancing {
  tick: (timers: FakeTimers, ms: number) => Promise<unknown>;
}

const ADVANCING = Symbol.for('beanbed.clock.advancing.v1');

/** Returns the test's `tick` hook. `dom()` replaces it so that React renders between timers. */
export function advancing(test: FixtureSetup): Advancing {
  return test.once<Advancing>(ADVANCING, () => ({ tick: (timers, ms) => timers.tickAsync(ms) }));
}

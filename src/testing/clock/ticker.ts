import type { FakeTimers } from './fake-timers.js';
import type { FixtureSetup } from '../fixture.js';

/** How `clock.advance()` moves time in one test. */
export interface Ticker {
  tick: (timers: FakeTimers, ms: number) => Promise<unknown>;
}

const ADVANCING = Symbol.for('beanbed.clock.advancing.v1');

/** The test's one `Ticker`. `dom()` replaces its `tick` so that React renders between timers. */
export function tickerOf(test: FixtureSetup): Ticker {
  return test.once<Ticker>(ADVANCING, () => ({ tick: (timers, ms) => timers.tickAsync(ms) }));
}

import { jest } from '@jest/globals';
import { createFakeClock, type ClockOptions, type FakeClock } from '../src/testing/clock.js';
import { clockBehind, FAKED } from '../src/testing/fake-timers.js';
import type { Fixture } from '../src/testing/fixture.js';

const LEFT_REAL = ['nextTick', 'queueMicrotask'] as const;

/** Puts the test on Jest's fake timers, from before its beans start until they are destroyed. */
export const fakeClock: (options?: ClockOptions) => Fixture<FakeClock> = createFakeClock({
  suspend() {
    const before = setTimeout;
    const clock = clockBehind('setTimeout') ?? clockBehind('Date');
    const doNotFake = [...FAKED, ...LEFT_REAL].filter((name) => !clock?.methods.includes(name));
    jest.useRealTimers();
    if (clock) return () => jest.useFakeTimers({ now: clock.now, doNotFake: doNotFake as [] });
    return setTimeout === before ? undefined : () => jest.useFakeTimers({ legacyFakeTimers: true });
  },
  install(now) {
    jest.useFakeTimers({
      now,
      doNotFake: [...LEFT_REAL],
      advanceTimers: false,
      legacyFakeTimers: false,
    });
    return () => jest.useRealTimers();
  },
});

import { vi } from 'vitest';
import { createFakeClock, type ClockOptions, type FakeClock } from '../src/testing/clock.js';
import { clockBehind, FAKED } from '../src/testing/fake-timers.js';
import type { Fixture } from '../src/testing/fixture.js';

type Fakeable = NonNullable<Parameters<typeof vi.useFakeTimers>[0]>['toFake'];

/** Puts the test on Vitest's fake timers, from before its beans start until they are destroyed. */
export const fakeClock: (options?: ClockOptions) => Fixture<FakeClock> = createFakeClock({
  suspend() {
    const now = vi.getMockedSystemTime();
    if (!now) return undefined;
    const hadTimers = vi.isFakeTimers();
    const toFake = (clockBehind('setTimeout') ?? clockBehind('Date'))?.methods.slice() as Fakeable;
    vi.useRealTimers();
    return () => (hadTimers ? vi.useFakeTimers({ now, toFake }) : vi.setSystemTime(now));
  },
  install(now) {
    vi.useFakeTimers({
      now,
      toFake: [...FAKED] as Fakeable,
      shouldAdvanceTime: false,
      shouldClearNativeTimers: true,
    });
    return () => vi.useRealTimers();
  },
});

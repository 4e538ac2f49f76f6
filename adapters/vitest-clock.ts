import { vi } from 'vitest';
import { createFakeClock, type ClockOptions, type FakeClock } from '../src/testing/clock.js';
import { installedClock, settingsOf } from '../src/testing/fake-timers.js';
import type { Fixture } from '../src/testing/fixture.js';

type Fakeable = NonNullable<Parameters<typeof vi.useFakeTimers>[0]>['toFake'];

/** Puts the test on Vitest's fake timers, from before its beans start until they are destroyed. */
export const fakeClock: (options?: ClockOptions) => Fixture<FakeClock> = createFakeClock({
  suspend() {
    const now = vi.getMockedSystemTime();
    if (!now) return undefined;
    const clock = vi.isFakeTimers() ? installedClock() : undefined;
    const settings = clock && settingsOf(clock);
    vi.useRealTimers();
    if (!clock || !settings) return () => vi.setSystemTime(now);
    return () => {
      vi.useFakeTimers({
        now,
        toFake: settings.methods as Fakeable,
        loopLimit: clock.loopLimit,
        shouldAdvanceTime: settings.step !== undefined,
        advanceTimeDelta: settings.step,
        shouldClearNativeTimers: clock.shouldClearNativeTimers,
      });
      settings.restore();
    };
  },
  install(now, toFake) {
    vi.useFakeTimers({
      now,
      toFake: toFake as Fakeable,
      shouldAdvanceTime: false,
      shouldClearNativeTimers: true,
    });
    return () => vi.useRealTimers();
  },
});

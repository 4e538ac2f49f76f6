import { vi } from 'vitest';
import { messageOf } from '../../src/support/errors/bean-error.js';
import {
  createFakeClock,
  type ClockOptions,
  type FakeClock,
} from '../../src/testing/clock/clock.js';
import {
  FAKED,
  installedClock,
  LEFT_REAL,
  settingsOf,
} from '../../src/testing/clock/fake-timers.js';
import type { Fixture } from '../../src/testing/fixture.js';

type Options = NonNullable<Parameters<typeof vi.useFakeTimers>[0]>;

function useFakeTimers(names: readonly string[], options: Options): void {
  try {
    vi.useFakeTimers({ ...options, toFake: names as Options['toFake'] });
  } catch (error) {
    // Vitest 5 merges in the `toNotFake` of its configuration, and refuses that beside `toFake`.
    if (!messageOf(error).includes('toNotFake')) throw error;
    const toNotFake = [...FAKED, ...LEFT_REAL].filter((name) => !names.includes(name));
    vi.useFakeTimers(Object.assign({ toNotFake }, options));
  }
}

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
      useFakeTimers(settings.methods, {
        now,
        loopLimit: clock.loopLimit,
        shouldAdvanceTime: settings.step !== undefined,
        advanceTimeDelta: settings.step,
        shouldClearNativeTimers: clock.shouldClearNativeTimers,
      });
      settings.restore();
    };
  },
  install(now, toFake) {
    useFakeTimers(toFake, { now, shouldAdvanceTime: false, shouldClearNativeTimers: true });
    return () => vi.useRealTimers();
  },
});

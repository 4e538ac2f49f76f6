import { jest } from '@jest/globals';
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

// The `doNotFake` list. It is typed as `[]` because the names that Jest's types allow differ between versions.
function allBut(faked: readonly string[]): [] {
  return [...FAKED, ...LEFT_REAL].filter((name) => !faked.includes(name)) as [];
}

/** Puts the test on Jest's fake timers, from before its beans start until they are destroyed. */
export const fakeClock: (options?: ClockOptions) => Fixture<FakeClock> = createFakeClock({
  suspend() {
    const before = setTimeout;
    const clock = installedClock();
    const settings = clock && settingsOf(clock);
    jest.useRealTimers();
    if (!clock || !settings)
      return setTimeout === before
        ? undefined
        : () => jest.useFakeTimers({ legacyFakeTimers: true });
    // The fake timers belong to another library, so Jest could not turn them off.
    if (installedClock() === clock) return undefined;
    return () => {
      jest.useFakeTimers({
        now: clock.now,
        doNotFake: allBut(settings.methods),
        timerLimit: clock.loopLimit,
        advanceTimers: settings.step ?? false,
        legacyFakeTimers: false,
      });
      settings.restore();
    };
  },
  install(now, toFake) {
    jest.useFakeTimers({
      now,
      doNotFake: allBut(toFake),
      advanceTimers: false,
      legacyFakeTimers: false,
    });
    return () => jest.useRealTimers();
  },
});

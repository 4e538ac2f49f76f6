// The `fakeClock` fixture, independent of the library that supplies the fake timers.
import { BeanError } from '../../support/errors/bean-error.js';
import { checkValue, invalidOption, rule } from '../../support/errors/options.js';
import { captureSite, formatSite, type Site } from '../../support/errors/site.js';
import { tickerOf } from './ticker.js';
import { fakeTemporal, postdateEvents, retireFakes } from './extras.js';
import { readClockOptions, type ClockOptions, type ClockSettings } from './options.js';
import { CLAIM, slotOf } from './slot.js';
import { ClockInterceptors } from './interceptors.js';
import { keepRunning } from './teardown.js';
import {
  FAKED,
  globalNamed,
  hasLegacyTimers,
  installedClock,
  saveGlobals,
  type Fakeable,
  type FakeTimers,
} from './fake-timers.js';
import type { Fixture, FixtureSetup } from '../fixture.js';
import { explainPending } from './pending-timers.js';

export type { ClockOptions };

/** One test's control of time. */
export interface FakeClock {
  /** Moves time on. Timers fire in order, and promises settle between them. */
  advance(ms: number): Promise<void>;
  /** The fake time, in milliseconds since 1970. */
  now(): number;
}

/** How one library's fake timers are turned on and off. */
export interface ClockDriver {
  /** Turns off the library's fake timers if they are already on. Returns a function that turns them on again. */
  suspend?(): (() => void) | undefined;
  /** Turns on fake timers for these globals. Returns a function that turns them off. */
  install(now: number, toFake: Fakeable[], test: FixtureSetup): () => void;
}

interface Claim {
  readonly fixture: string;
  readonly site: Site;
}

interface TestClock {
  readonly clock: FakeClock;
  /** Merges in the settings of one `fakeClock` fixture. Throws if they conflict with another's in the same test. */
  join(settings: ClockSettings, fixture: string): void;
}

const BEFORE_RELEASE = Symbol.for('beanbed.clock.beforeRelease.v1');
const claims = globalThis as { [CLAIM]?: Claim };

const A_DURATION = rule(
  'a finite number of milliseconds, 0 or more',
  (value) => Number.isFinite(value) && (value as number) >= 0,
);

/** The callbacks that run before the test's fake clock, if any, is uninstalled. They undo stubs on fake timers. */
export function beforeRelease(test: FixtureSetup): (() => void)[] {
  return test.once(BEFORE_RELEASE, () => []);
}

/** Creates the `fakeClock` function for one library's fake timers. */
export function createFakeClock(
  driver: ClockDriver,
): (options?: ClockOptions) => Fixture<FakeClock> {
  return function fakeClock(options = {}) {
    const settings = readClockOptions(options);
    const site = captureSite(fakeClock);
    return {
      prepare(test) {
        const shared = test.once(CLAIM, () => install(driver, test, site, settings));
        shared.join(settings, test.name);
        return () => shared.clock;
      },
    };
  };
}

function install(
  driver: ClockDriver,
  test: FixtureSetup,
  site: Site,
  settings: ClockSettings,
): TestClock {
  const claim = { fixture: test.name, site };
  if (claims[CLAIM]) throw inUse(claim, claims[CLAIM]);
  const wanted = settings.toFake ?? FAKED;
  const toFake = wanted.filter(globalNamed);
  // The fake-timer libraries read an empty list as "fake everything".
  if (toFake.length === 0) throw nothingToFake(claim, wanted);
  const start = settings.now ?? Date.now();
  const resume = driver.suspend?.();
  if (installedClock() ?? hasLegacyTimers()) {
    resume?.();
    throw alreadyFake(claim);
  }

  const interceptors = new ClockInterceptors();
  // Fake timers delete a global that has been spied on, instead of restoring it.
  const restoreGlobals = saveGlobals();
  claims[CLAIM] = claim;
  test.onCleanup(() => {
    interceptors.remove();
    restoreGlobals();
    delete claims[CLAIM];
    resume?.();
  });
  const realTemporal = globalNamed('Temporal');
  test.onCleanup(driver.install(start, toFake, test));

  const installed = installedClock();
  if (!installed) throw nothingToFake(claim, wanted);
  let timers = interceptors.attach(installed);
  const held = (): boolean => claims[CLAIM] === claim;
  // The test may reinstall the runner's fake timers, so look the clock up on each use.
  const current = (): FakeTimers =>
    (timers = interceptors.attach((held() && installedClock()) || timers));
  if (toFake.includes('Temporal') && globalNamed('Temporal') === realTemporal)
    test.onCleanup(fakeTemporal(() => current().now));
  if (toFake.includes('Date')) test.onCleanup(postdateEvents());
  test.onCleanup(retireFakes(installed));
  let stop: (() => unknown[]) | undefined;
  slotOf(test).clock = {
    spare: (parent) => interceptors.spare(parent, current),
    pending: () => (held() ? explainPending(describe(claim), current(), interceptors) : undefined),
    run(teardown) {
      if (held()) stop ??= keepRunning(current, interceptors, teardown);
    },
  };
  test.onCleanup(() => {
    const errors = stop?.() ?? [];
    for (const undo of beforeRelease(test)) undo();
    if (errors.length > 0) throw errors[0];
  });

  let first: { now: number; fixture: string } | undefined;
  return {
    join({ now, toFake: own = wanted }, fixture) {
      if (own.join() !== wanted.join()) throw twoChoices(claim.fixture, fixture);
      if (now === undefined) return;
      first ??= { now, fixture };
      if (first.now !== now) throw twoStarts(first.fixture, fixture);
      timers.setSystemTime(now);
    },
    clock: {
      now: () => current().now,
      async advance(ms) {
        checkValue('The argument of advance()', ms, A_DURATION);
        if (!held()) throw released(claim);
        await tickerOf(test).tick(current(), ms);
      },
    },
  };
}

function describe({ fixture, site }: Claim): string {
  const place = formatSite(site);
  return `"${fixture}"${place && ` (${place})`}`;
}

function inUse(wanted: Claim, holder: Claim): BeanError {
  return new BeanError(
    'CLOCK_IN_USE',
    `Two concurrent tests both want the global clock: the fixture ${describe(wanted)} cannot have it while another test's ${describe(holder)} does.\n` +
      `Run tests that use fakeClock() in turn, without "concurrent". If these are not concurrent, an earlier withContext() or openContext() has not closed.`,
  );
}

function alreadyFake(wanted: Claim): BeanError {
  return new BeanError(
    'CLOCK_IN_USE',
    `The fixture ${describe(wanted)} cannot have the global clock: fake timers that it cannot turn off are on already.\n` +
      `Remove the useFakeTimers() call or the runner's "fakeTimers" setting. If they are Vitest's or Jest's, you can instead import fakeClock from that runner's adapter.`,
  );
}

function twoStarts(first: string, second: string): BeanError {
  return invalidOption(
    `The fixtures "${first}" and "${second}" start the test's one clock at different times.\n` +
      `Give "now" to one of them, or give both the same name so that the later replaces the earlier.`,
  );
}

function twoChoices(first: string, second: string): BeanError {
  return invalidOption(
    `The fixtures "${first}" and "${second}" want the test's one clock to fake different things.\n` +
      `Give "toFake" or "toNotFake" to "${first}" alone, or give both the same name so that the later replaces the earlier.`,
  );
}

function nothingToFake(claim: Claim, names: readonly string[]): BeanError {
  return invalidOption(
    `The clock ${describe(claim)} has nothing to fake: this environment has none of ${names.join(', ')}.\n` +
      `Add "Date" or "setTimeout" to "toFake", or run the test in an environment that has them.`,
  );
}

function released(claim: Claim): BeanError {
  return new BeanError(
    'CONTEXT_CLOSED',
    `The clock ${describe(claim)} cannot advance: its test has ended. Look for a missing await.`,
  );
}

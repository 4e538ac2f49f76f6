import { BeanError } from '../errors/bean-error.js';
import { checkOptions, checkValue, invalidOption, rule } from '../errors/options.js';
import { captureSite, formatSite, type Site } from '../errors/site.js';
import { clockBehind, keepRunning, saveGlobals, type FakeTimers } from './fake-timers.js';
import type { Fixture, FixtureSetup } from './fixture.js';

/** The options of `fakeClock`. */
export interface ClockOptions {
  /** When the clock starts: a date, milliseconds since 1970 or an ISO string. The default is the present. */
  now?: Date | number | string;
}

/** One test's control of time. */
export interface FakeClock {
  /** Moves time on. Timers fire in order, and promises settle between them. */
  advance(ms: number): Promise<void>;
  /** The fake time, in milliseconds since 1970. */
  now(): number;
}

/** How one library's fake timers are turned on and off. */
export interface ClockDriver {
  /** Turns off the library's timers if they are on already, and gives what turns them on again. */
  suspend?(): (() => void) | undefined;
  /** Turns on fake timers, and gives what turns them off. */
  install(now: number, test: FixtureSetup): () => void;
}

interface Claim {
  readonly fixture: string;
  readonly site: Site;
}

interface TestClock {
  readonly clock: FakeClock;
  startAt(now: number, fixture: string): void;
}

// Registered, so that all adapters in both module formats agree on who has the clock.
const CLAIM = Symbol.for('beanbed.clock.v1');
const BEFORE_RELEASE = Symbol.for('beanbed.clock.beforeRelease.v1');
const claims = globalThis as { [CLAIM]?: Claim };

const ISO_DATE = /^(?:\d{4}|[+-]\d{6})-\d\d(?:-\d\d(?:T.+)?)?$/;

function timeOf(value: unknown): number {
  const readable =
    typeof value === 'number' ||
    (typeof value === 'string' && ISO_DATE.test(value)) ||
    Object.prototype.toString.call(value) === '[object Date]';
  return readable ? new Date(value as number).getTime() : NaN;
}

const A_TIME = rule(
  'a valid Date, milliseconds since 1970 or an ISO string such as "2030-01-31T09:00:00Z"',
  (value) => !Number.isNaN(timeOf(value)),
);
const A_DURATION = rule(
  'a finite number of milliseconds, 0 or more',
  (value) => Number.isFinite(value) && (value as number) >= 0,
);

/** What runs before the test's clock, if it has one, is removed: for undoing stubs on fake timers. */
export function beforeRelease(test: FixtureSetup): (() => void)[] {
  return test.once(BEFORE_RELEASE, () => []);
}

/** `fakeClock` on one library's fake timers. */
export function createFakeClock(
  driver: ClockDriver,
): (options?: ClockOptions) => Fixture<FakeClock> {
  return function fakeClock(options = {}) {
    checkOptions('fakeClock()', options, { now: A_TIME });
    const now = options.now === undefined ? undefined : timeOf(options.now);
    const site = captureSite(fakeClock);
    return {
      prepare(test) {
        const shared = test.once(CLAIM, () => install(driver, test, site, now));
        if (now !== undefined) shared.startAt(now, test.name);
        return () => shared.clock;
      },
    };
  };
}

function install(driver: ClockDriver, test: FixtureSetup, site: Site, now?: number): TestClock {
  const claim = { fixture: test.name, site };
  if (claims[CLAIM]) throw inUse(claim, claims[CLAIM]);
  const start = now ?? Date.now();
  const resume = driver.suspend?.();
  if (clockBehind('setTimeout') ?? clockBehind('Date')) throw alreadyFake(claim);

  // Read here: with fake timers on in the runner's configuration, they were fake when this module loaded.
  const real = {
    setTimeout: setTimeout.bind(globalThis),
    clearTimeout: clearTimeout.bind(globalThis),
  };
  // Fake timers delete a global that has been spied on, instead of restoring it.
  const restoreGlobals = saveGlobals();
  claims[CLAIM] = claim;
  test.onCleanup(() => {
    restoreGlobals();
    delete claims[CLAIM];
    resume?.();
  });
  test.onCleanup(driver.install(start, test));

  let timers = clockBehind('setTimeout')!;
  const held = (): boolean => claims[CLAIM] === claim;
  // The test may install the runner's timers anew.
  const current = (): FakeTimers => (timers = (held() && clockBehind('setTimeout')) || timers);
  let stop: (() => unknown[]) | undefined;
  test.beforeClose(() => void (stop = keepRunning(current, real)));
  test.onCleanup(() => {
    const errors = stop?.() ?? [];
    for (const undo of beforeRelease(test)) undo();
    if (errors.length > 0) throw errors[0];
  });

  let first: { now: number; fixture: string } | undefined;
  return {
    startAt(time, fixture) {
      first ??= { now: time, fixture };
      if (first.now !== time) throw twoStarts(first.fixture, fixture);
      timers.setSystemTime(time);
    },
    clock: {
      now: () => current().now,
      async advance(ms) {
        checkValue('The argument of advance()', ms, A_DURATION);
        if (!held()) throw released(claim);
        await current().tickAsync(ms);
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

function released(claim: Claim): BeanError {
  return new BeanError(
    'CONTEXT_CLOSED',
    `The clock ${describe(claim)} cannot advance: its test has ended. Look for a missing await.`,
  );
}

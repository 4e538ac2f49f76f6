// Fills gaps in the fake-timer libraries. Each export returns a clean-up to run when the clock is uninstalled.
import { ignore, type Callable, type Indexable } from '../../support/values.js';
import { FAKED, globalNamed, type FakeTimers } from './fake-timers.js';

interface ZonedDateTime {
  readonly timeZoneId?: unknown;
  /** The name of `timeZoneId` in early versions of Temporal. */
  readonly timeZone?: unknown;
}

interface TemporalApi {
  readonly Now: Record<string, Callable>;
  readonly Instant: {
    fromEpochMilliseconds(ms: number): {
      toZonedDateTimeISO(zone: unknown): Record<string, Callable>;
    };
  };
}

/** Makes `Temporal.Now` follow the fake clock, for libraries that do not fake Temporal. */
export function fakeTemporal(now: () => number): () => void {
  const { Now, Instant } = globalNamed('Temporal') as TemporalApi;
  const instant = (): ReturnType<typeof Instant.fromEpochMilliseconds> =>
    Instant.fromEpochMilliseconds(Math.floor(now()));
  const realZoned = Now.zonedDateTimeISO!.bind(Now);
  function zoned(zone: unknown): Record<string, Callable> {
    const { timeZoneId, timeZone } = realZoned(zone) as ZonedDateTime;
    return instant().toZonedDateTimeISO(timeZoneId ?? timeZone);
  }
  const fakes: Record<string, Callable> = {
    instant,
    zonedDateTimeISO: zoned,
    plainDateTimeISO: (zone) => zoned(zone).toPlainDateTime!(),
    plainDateISO: (zone) => zoned(zone).toPlainDate!(),
    plainTimeISO: (zone) => zoned(zone).toPlainTime!(),
  };
  const reals = Object.fromEntries(Object.keys(fakes).map((name) => [name, Now[name]]));
  Object.assign(Now, fakes);
  return () => void Object.assign(Now, reals);
}

/**
 * Vue stamps an event with `Date.now()` in `_vts`, and skips further handlers attached at or after that time. With
 * `Date` frozen it would skip them all, so every event is given a `_vts` of `Infinity`.
 */
export function postdateEvents(): () => void {
  if (typeof document === 'undefined' || !document.createEvent) return ignore;
  const prototype = Object.getPrototypeOf(document.createEvent('Event')) as object;
  Reflect.defineProperty(prototype, '_vts', {
    value: Infinity,
    writable: true,
    configurable: true,
  });
  return () => void Reflect.deleteProperty(prototype, '_vts');
}

const PROMISIFIED = Symbol.for('nodejs.util.promisify.custom');

/**
 * Makes this clock's fake globals delegate to the real ones once it is uninstalled. A runner that restores a spy on
 * a timer function may put such a stale fake back.
 */
export function retireFakes(clock: FakeTimers): () => void {
  const members = clock as unknown as Indexable;
  const fakes = FAKED.filter(
    (name) =>
      typeof members[name] === 'function' &&
      typeof members[`_${name}`] === 'function' &&
      clock.methods.includes(name),
  ).map((name) => ({
    name,
    fake: globalNamed(name) as Indexable,
    real: members[`_${name}`] as Callable,
  }));
  return () => {
    for (const { name, fake, real } of fakes) {
      if (name === 'Date') {
        if (globalThis.Date !== (fake as unknown))
          retireDate(fake, real as unknown as DateConstructor);
        continue;
      }
      members[name] = real.bind(globalThis);
      delete fake.clock;
      for (const key of [PROMISIFIED, 'bigint'])
        if (key in real) Reflect.defineProperty(fake, key, { value: Reflect.get(real, key) });
    }
  };
}

// A fake `Date` reads `clock.now`. The new `clock` has no `methods`, so `installedClock()` ignores it.
function retireDate(fake: Indexable, real: DateConstructor): void {
  fake.clock = Object.defineProperty({}, 'now', { get: () => real.now() });
  Reflect.deleteProperty(fake, 'isFake');
}

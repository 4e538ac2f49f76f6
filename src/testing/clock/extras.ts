// What the libraries' fake timers leave undone. Each function gives what to do when the clock ends.
import { ignore, type Callable, type Indexable } from '../../support/values.js';
import { FAKED, globalNamed, type FakeTimers } from './fake-timers.js';

interface ZonedDateTime {
  readonly timeZoneId?: unknown;
  /** Its name in early versions of Temporal. */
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

/** Has `Temporal.Now` follow a clock whose library does not know it. */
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
 * Vue stamps an event with `Date.now()` in `_vts`, and skips each further handler that was attached no
 * earlier. While time stands still that is all of them, so events come stamped as later than any handler.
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
 * A runner restores a spy to what it replaced, which may be a fake whose clock has ended since.
 * So the fakes that are on now do what the real ones do, once this clock has ended.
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

// It reads the time from its `clock`. Without `methods`, that is not taken for one that is on.
function retireDate(fake: Indexable, real: DateConstructor): void {
  fake.clock = Object.defineProperty({}, 'now', { get: () => real.now() });
  Reflect.deleteProperty(fake, 'isFake');
}

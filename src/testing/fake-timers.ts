interface Timer {
  readonly callAt: number;
  readonly interval?: number;
}

/** A clock of @sinonjs/fake-timers, on which Sinon, Vitest and Jest all build theirs. */
export interface FakeTimers {
  readonly now: number;
  /** The names of the functions that it fakes. */
  readonly methods: readonly string[];
  readonly timers?: Map<number, Timer> | Record<number, Timer>;
  next(): unknown;
  tickAsync(ms: number): Promise<unknown>;
  setSystemTime(now: number): void;
}

/** What a fake clock replaces, where the environment has it. */
export const FAKED = [
  'setTimeout',
  'clearTimeout',
  'setInterval',
  'clearInterval',
  'setImmediate',
  'clearImmediate',
  'requestAnimationFrame',
  'cancelAnimationFrame',
  'requestIdleCallback',
  'cancelIdleCallback',
  'Date',
  'Intl',
  'Temporal',
  'performance',
  'hrtime',
] as const;

/** The clock behind a global, if that is fake, whoever installed it. */
export function clockBehind(name: 'setTimeout' | 'setImmediate' | 'Date'): FakeTimers | undefined {
  return (globalThis[name] as { clock?: FakeTimers } | undefined)?.clock;
}

/** Notes the globals that a clock replaces, and gives the function that puts them back. */
export function saveGlobals(): () => void {
  const saved = FAKED.map((name) => ({
    name,
    descriptor: Reflect.getOwnPropertyDescriptor(globalThis, name),
    value: Reflect.get(globalThis, name) as unknown,
  }));
  return () => {
    for (const { name, descriptor, value } of saved) {
      if (!descriptor || Reflect.get(globalThis, name) === value) continue;
      Reflect.defineProperty(globalThis, name, descriptor);
      if (descriptor.set) Reflect.set(globalThis, name, value);
    }
  };
}

/** Takes `setImmediate` back from a fake clock, and gives the function that returns it. */
export function withRealImmediates(): () => void {
  const clock = clockBehind('setImmediate') as Record<string, unknown> | undefined;
  const globals = globalThis as Record<string, unknown>;
  const names = clock ? ['setImmediate', 'clearImmediate'] : [];
  const fakes = names.map((name) => globals[name]);
  for (const name of names) globals[name] = clock![`_${name}`];
  // A test may have turned the clock off meanwhile.
  return () =>
    names.forEach(
      (name, index) =>
        clockBehind('setTimeout') === (clock as unknown) && (globals[name] = fakes[index]),
    );
}

const FIRST_PAUSE = 10;
const LARGEST_BATCH = 4096;

// Intervals never run out, so only the other timers are worth hurrying to.
function lastTimeout({ timers = {} }: FakeTimers): number {
  let last = -Infinity;
  for (const timer of 'values' in timers ? timers.values() : Object.values(timers)) {
    if (timer.interval === undefined) last = Math.max(last, timer.callAt);
  }
  return last;
}

/**
 * Fires a clock's timers in order until it is stopped, with real pauses in which I/O can finish.
 * Stopping gives the errors that the timers threw.
 */
export function keepRunning(
  current: () => FakeTimers,
  real: Pick<typeof globalThis, 'setTimeout' | 'clearTimeout'>,
): () => unknown[] {
  const errors: unknown[] = [];
  let stopped = false;
  let pause = real.setTimeout(() => void round(1), FIRST_PAUSE);

  async function round(batch: number): Promise<void> {
    const clock = current();
    const goal = lastTimeout(clock);
    let fired = 0;
    do {
      try {
        clock.next();
      } catch (error) {
        errors.push(error);
      }
      await Promise.resolve();
    } while (!stopped && ++fired < batch && clock.now < goal);
    const next = clock.now < goal ? Math.min(batch * 2, LARGEST_BATCH) : 1;
    if (!stopped) pause = real.setTimeout(() => void round(next), 1);
  }

  return () => {
    stopped = true;
    real.clearTimeout(pause);
    return errors;
  };
}

import { ignore, type Callable } from './values.js';

type Timing = Callable & { clock?: Record<string, Callable | undefined>; _isMockFunction?: true };

// Finds the real timer function even if the runner faked it before beanbed loaded: the fake clock keeps the original.
// Jest's legacy fake timers are mock functions without a clock, so `node:timers` is used instead.
function real<N extends 'setTimeout' | 'clearTimeout'>(name: N): (typeof globalThis)[N] {
  let current = globalThis[name] as Timing;
  if ((setTimeout as Timing)._isMockFunction && typeof process !== 'undefined')
    current = (process.getBuiltinModule?.('timers')[name] as Timing | undefined) ?? current;
  return (current.clock?.[`_${name}`] ?? current).bind(globalThis) as (typeof globalThis)[N];
}

/** The timer functions, which go on working while a test fakes the global ones. */
export const realTimers: Pick<typeof globalThis, 'setTimeout' | 'clearTimeout'> = {
  setTimeout: real('setTimeout'),
  clearTimeout: real('clearTimeout'),
};

/** The longest delay that `setTimeout` honours. */
export const LONGEST_TIMER = 2 ** 31 - 1;

let waits = 0;

/** The number of `race` calls so far. The fake clock uses it to tell whether a teardown is making progress. */
export function waitsBegun(): number {
  return waits;
}

/** Waits for `work` for up to `limit` real milliseconds. `late` gets a result that comes after that. */
export function race(
  work: PromiseLike<unknown>,
  limit: number,
  timeoutError: () => Error,
  late: (result: unknown) => void = ignore,
): Promise<unknown> {
  waits++;
  if (limit > LONGEST_TIMER) return Promise.resolve(work);
  return new Promise((resolve, reject) => {
    let expired = false;
    const timer = realTimers.setTimeout(() => {
      expired = true;
      reject(timeoutError());
    }, limit);
    Promise.resolve(work)
      .finally(() => realTimers.clearTimeout(timer))
      .then((result) => (expired ? late(result) : resolve(result)))
      .catch(reject);
  });
}

/** Waits for a real zero-delay timer, so that all pending promise callbacks have run. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => realTimers.setTimeout(resolve, 0));
}

import { ignore, type Callable } from './values.js';

// A runner may have faked the timers before beanbed loaded. Its clock then holds the originals.
function real<N extends 'setTimeout' | 'clearTimeout'>(name: N): (typeof globalThis)[N] {
  const current = globalThis[name] as Callable & { clock?: Record<string, Callable | undefined> };
  return (current.clock?.[`_${name}`] ?? current).bind(globalThis) as (typeof globalThis)[N];
}

/** The timer functions, which go on working while a test fakes the global ones. */
const realTimers: Pick<typeof globalThis, 'setTimeout' | 'clearTimeout'> = {
  setTimeout: real('setTimeout'),
  clearTimeout: real('clearTimeout'),
};

/** The longest delay that `setTimeout` honours. */
export const LONGEST_TIMER = 2 ** 31 - 1;

/** Waits for `work` for up to `limit` real milliseconds. `late` gets a result that comes after that. */
export function race(
  work: PromiseLike<unknown>,
  limit: number,
  timeoutError: () => Error,
  late: (result: unknown) => void = ignore,
): Promise<unknown> {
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

/** Waits until all that only needs promises to settle has run. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => realTimers.setTimeout(resolve, 0));
}

import { ignore } from './values.js';

/** The timer functions as they were when beanbed loaded, before a test could fake them. */
export const realTimers: Pick<typeof globalThis, 'setTimeout' | 'clearTimeout'> = {
  setTimeout: setTimeout.bind(globalThis) as typeof setTimeout,
  clearTimeout: clearTimeout.bind(globalThis),
};

const LONGEST_TIMER = 2 ** 31 - 1;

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

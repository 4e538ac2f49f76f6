// Versions of Testing Library's `waitFor` and `findBy*` that work on any library's fake clock.
import {
  getConfig,
  getQueriesForElement,
  waitFor as waitOnRealTimers,
  type BoundFunctions,
  type queries,
  type waitForOptions,
} from '@testing-library/dom';
import { checkValue, is } from '../../src/support/errors/options.js';
import { isThenable, type Callable } from '../../src/support/values.js';
import { selfDriven } from './drive.js';
import { clockOf, type Clock } from './timers.js';

type WaitFor = <T>(callback: () => T | Promise<T>, options?: waitForOptions) => Promise<T>;

const TIMED_OUT = 'Timed out in waitFor.';

/** Testing Library's queries for one element, whose `findBy*` move a fake clock. */
export function within(container: HTMLElement): BoundFunctions<typeof queries> {
  const bound = getQueriesForElement(container);
  const byName = bound as unknown as Record<string, Callable>;
  for (const name of Object.keys(byName)) {
    if (!name.startsWith('find')) continue;
    const get = byName[name.replace('find', 'get')]!;
    byName[name] = function find(matcher, options, waiting): Promise<unknown> {
      return wait(find, () => get(matcher, options), { container, ...(waiting as waitForOptions) });
    };
  }
  return bound;
}

/** `waitFor` for one element. */
export function waitingIn(container: HTMLElement): WaitFor {
  return function waitFor(callback, options) {
    return wait(waitFor, callback, { container, ...options });
  };
}

async function wait<T>(
  callee: (...args: never[]) => unknown,
  callback: () => T | Promise<T>,
  options: waitForOptions,
): Promise<T> {
  checkValue('The first argument of waitFor()', callback, is.function);
  const caller = new Error();
  Error.captureStackTrace?.(caller, callee);
  const clock = clockOf('setTimeout');
  try {
    return await (clock
      ? selfDriven(() => poll(clock, callback, options))
      : waitOnRealTimers(callback, options));
  } catch (error) {
    const original = (options as { showOriginalStackTrace?: boolean }).showOriginalStackTrace;
    if (!(original ?? getConfig().showOriginalStackTrace)) pointAt(caller, error);
    throw error;
  }
}

// Adds the caller's frames to an error's stack trace: the last retry ran from a timer, so it lacks the test's.
function pointAt(caller: Error, thrown: unknown): void {
  const { name, message, stack } = Object(thrown) as Partial<Error>;
  if (typeof stack !== 'string' || typeof message !== 'string') return;
  const frames = (caller.stack ?? '').replace(/^Error.*\n/, '');
  // Any other error keeps its own frames first: they show the assertion that failed.
  const isOfWait = name === 'TestingLibraryElementError' || message.startsWith(TIMED_OUT);
  Reflect.set(thrown as Error, 'stack', `${isOfWait ? `${name}: ${message}` : stack}\n${frames}`);
}

async function poll<T>(
  clock: Clock,
  callback: () => T | Promise<T>,
  options: waitForOptions,
): Promise<T> {
  const config = getConfig();
  const { container, timeout = config.asyncUtilTimeout, interval = 50, onTimeout } = options;
  const state: { passed?: { value: T }; error?: unknown; pending?: boolean } = {};
  const pass = (value: T): void => void (state.passed = { value });
  const fail = (error: unknown): void => void Object.assign(state, { error, pending: false });
  const advance = (ms: number): unknown =>
    config.unstable_advanceTimersWrapper(() => clock.tickAsync(ms));

  for (let left = timeout; !state.passed;) {
    if (!state.pending) {
      try {
        const value = left > 0 ? withoutDiagnostics(callback) : callback();
        if (!isThenable(value)) return value;
        state.pending = true;
        value.then(pass, fail);
        await advance(0);
      } catch (error) {
        fail(error);
      }
    }
    if (state.passed || !(left > 0)) break;
    const step = Math.min(Math.max(interval, 1), left);
    left -= step;
    await advance(step);
  }
  if (state.passed) return state.passed.value;

  const error = (state.error ?? new Error(TIMED_OUT)) as Error;
  if (onTimeout) throw onTimeout(error) ?? error;
  // A query's error shows the DOM already.
  if (error.name !== 'TestingLibraryElementError' && typeof error.message === 'string') {
    const { message } = config.getElementError(error.message, container!);
    Reflect.defineProperty(error, 'message', { value: message });
  }
  throw error;
}

// Listing every ARIA role in the error of an attempt that will be retried is slow. Testing Library skips it too.
function withoutDiagnostics<T>(callback: () => T): T {
  const config = getConfig() as { _disableExpensiveErrorDiagnostics?: boolean };
  const before = config._disableExpensiveErrorDiagnostics;
  config._disableExpensiveErrorDiagnostics = true;
  try {
    return callback();
  } finally {
    config._disableExpensiveErrorDiagnostics = before;
  }
}

import { inBothFormats } from '../src/support/symbols.js';
import {
  getConfig,
  getQueriesForElement,
  waitFor as waitOnRealTimers,
  type BoundFunctions,
  type queries,
  type waitForOptions,
} from '@testing-library/dom';
import { token, type Token } from '../src/definition/key.js';
import { BeanError } from '../src/errors/bean-error.js';
import { checkOptions, checkValue, is } from '../src/errors/options.js';
import { captureSite } from '../src/errors/site.js';
import { ignore, isThenable, type Callable } from '../src/support/values.js';
import { clockBehind, type FakeTimers } from '../src/testing/fake-timers.js';
import { located, type Fixture } from '../src/testing/fixture.js';

/** The options of `dom`. */
export interface DomOptions {
  /** The markup that the root starts with. It is parsed as HTML, not escaped. */
  html?: string;
}

/** One test's part of the document, with Testing Library's queries bound to it. */
export type Dom = BoundFunctions<typeof queries> & {
  /** The element that is attached to the body for this test. */
  root: HTMLElement;
  /** Retries `callback` until it stops throwing. Under a fake clock it moves that clock on. */
  waitFor<T>(callback: () => T | Promise<T>, options?: waitForOptions): Promise<T>;
  /** The same queries, bound to another element. */
  within(element: HTMLElement): BoundFunctions<typeof queries>;
};

// The ESM and CommonJS builds must hand out one token.
/** The key under which beans receive the test's root element. */
export const DomRoot: Token<HTMLElement> = inBothFormats('domRoot', () =>
  token<HTMLElement>('DomRoot'),
);

/** Gives the test its own element in the document, from before its beans start until they are destroyed. */
export function dom(options: DomOptions = {}): Fixture<Dom> {
  checkOptions('dom()', options, { html: is.string });
  const { html = '' } = options;
  return located(captureSite(dom), (test) => {
    if (typeof document === 'undefined') throw noDom(test.name);
    const root = document.createElement('div');
    test.onCleanup(() => root.remove());
    document.body.append(root);
    root.innerHTML = html;
    test.replace(DomRoot, { value: root });
    return () => ({
      ...within(root),
      root,
      within,
      waitFor: (callback, waiting) => waitFor(callback, { container: root, ...waiting }),
    });
  });
}

function noDom(fixture: string): BeanError {
  return new BeanError(
    'NO_DOM',
    `The fixture "${fixture}" needs a DOM, but this test has no document.\n` +
      `Vitest: set test.environment to "jsdom" or "happy-dom", or start the file with the comment "@vitest-environment jsdom".\n` +
      `Jest: set testEnvironment to "jsdom" (install jest-environment-jsdom), or start the file with the docblock "@jest-environment jsdom".`,
  );
}

function within(container: HTMLElement): BoundFunctions<typeof queries> {
  const bound = getQueriesForElement(container);
  const byName = bound as unknown as Record<string, Callable>;
  for (const [name, find] of Object.entries(byName)) {
    if (!name.startsWith('find')) continue;
    const get = byName[name.replace('find', 'get')]!;
    byName[name] = (matcher, options, waiting) =>
      clockBehind('setTimeout')
        ? waitFor(() => get(matcher, options), { container, ...(waiting as waitForOptions) })
        : find(matcher, options, waiting);
  }
  return bound;
}

// Testing Library can only move Jest's clock, and under Jest it takes every fake clock for that one.
async function waitFor<T>(callback: () => T | Promise<T>, options: waitForOptions): Promise<T> {
  checkValue('The first argument of waitFor()', callback, is.function);
  const clock = clockBehind('setTimeout');
  if (!clock) return waitOnRealTimers(callback, options);
  const timedOut = new Error('Timed out in waitFor.');
  let polling: Promise<T> | undefined;
  let settled = false;
  const result = getConfig().asyncWrapper(
    () => (polling = poll(clock, callback, options, timedOut)),
  ) as Promise<T>;
  const settle = (): void => void (settled = true);
  result.then(settle, settle);
  await polling?.catch(ignore);
  // React Testing Library's wrapper ends by waiting for a timer.
  while (!settled) await clock.tickAsync(0);
  return result;
}

async function poll<T>(
  clock: FakeTimers,
  callback: () => T | Promise<T>,
  options: waitForOptions,
  timedOut: Error,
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

  const error = (state.error ?? timedOut) as Error;
  if (onTimeout) throw onTimeout(error) ?? error;
  // A query's error shows the DOM already.
  if (error.name !== 'TestingLibraryElementError' && typeof error.message === 'string') {
    const { message } = config.getElementError(error.message, container!);
    Reflect.defineProperty(error, 'message', { value: message });
  }
  throw error;
}

// Listing every role for an attempt that will be retried is slow. Testing Library skips it likewise.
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

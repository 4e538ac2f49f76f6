import { BeanError, createContext } from 'beanbed';
import { expect, onTestFinished } from 'vitest';

export type Options = NonNullable<Parameters<typeof createContext>[0]>;
export type Config = NonNullable<Options['config']>;

/** Starts a context that ignores the real environment and closes with the test. */
export async function start(config: Config, options: Omit<Options, 'config'> = {}) {
  const context = await createContext({ env: {}, ...options, config });
  // Tests of failing teardown await close() themselves.
  onTestFinished(() => context.close().catch(() => undefined));
  return context;
}

/** The BeanError that `action` throws or rejects with. */
export async function failure(action: () => unknown) {
  try {
    await action();
  } catch (error) {
    if (error instanceof BeanError) return error;
    throw error;
  }
  return expect.unreachable('expected a BeanError, but nothing was thrown');
}

/** The BeanError with which a context refuses to start. */
export function startFailure(config: Config, options: Omit<Options, 'config'> = {}) {
  return failure(() => start(config, options));
}

/** Lets pending promises and I/O callbacks run. */
export function tick() {
  return new Promise<void>((resolve) => setImmediate(resolve));
}

/** A promise that the test resolves when it chooses. */
export function gate() {
  let open!: () => void;
  const opened = new Promise<void>((resolve) => (open = resolve));
  return { open, opened };
}

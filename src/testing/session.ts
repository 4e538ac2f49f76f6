import type { ApplicationContext } from '../context/application-context.js';
import { prepareContext } from '../context/create-context.js';
import { begin } from '../context/requests.js';
import { teardownError, withCleanupFailures } from '../context/teardown.js';
import type { Key } from '../definition/key.js';
import type { Need } from '../definition/need.js';
import { BeanError, messageOf } from '../errors/bean-error.js';
import { kindOf } from '../errors/options.js';
import { race } from '../support/timers.js';
import { isThenable } from '../support/values.js';
import { requestFor } from '../wiring/choose.js';
import { NONE } from '../wiring/graph.js';
import type { LocatedFixture } from './fixture.js';
import { isFixture, type TestOptions, type TestValues } from './options.js';
import { Arrangements, type Hook } from './setup.js';

const CALLBACK_TIMEOUT = 10_000;

/** One test's context and fixtures, from start to clean-up. It can be closed at any point. */
export class Session {
  private readonly arrangements = new Arrangements();
  private readonly callbackTimeout: number;
  private readonly failures: BeanError[] = [];
  private context: ApplicationContext | undefined;
  private starting: Promise<void> | undefined;
  private closing: Promise<void> | undefined;

  constructor(private readonly options: TestOptions) {
    this.callbackTimeout = options.callbackTimeout ?? CALLBACK_TIMEOUT;
  }

  /** Starts the context and gives the test's values. If that fails, nothing is left running. */
  async open(): Promise<TestValues> {
    try {
      return await this.start();
    } catch (error) {
      const interrupted = this.closing !== undefined;
      await (this.closing ??= this.tearDown());
      // A fixture that was still preparing when the session closed may have added a clean-up since.
      await this.runHooks(this.arrangements.cleanups);
      throw interrupted ? error : withCleanupFailures(error, this.failures);
    }
  }

  /** Closes the context, then cleans up the fixtures. Each call rejects with what went wrong. */
  async close(): Promise<void> {
    await (this.closing ??= this.tearDown());
    if (this.failures.length > 0)
      throw teardownError('The context did not close cleanly', this.failures);
  }

  private async start(): Promise<TestValues> {
    const { options, arrangements, callbackTimeout } = this;
    const requests: Need[] = [];
    const getters: [string, ((context: ApplicationContext) => unknown) | undefined][] = [];
    for (const [name, fixture] of Object.entries(options.fixtures ?? {})) {
      if (!isFixture(fixture)) {
        requests.push(requestFor(fixture as Key, name));
        getters.push([name, undefined]);
        continue;
      }
      let getter;
      try {
        getter = fixture.prepare(
          arrangements.setupFor(name, (fixture as LocatedFixture<unknown>)['~site']),
        );
        if (isThenable(getter)) getter = await getter;
        if (typeof getter !== 'function') {
          throw new TypeError(
            `prepare() returned ${kindOf(getter)}. Return a function that gives the value.`,
          );
        }
      } catch (error) {
        throw fixtureFailed(name, error);
      }
      getters.push([name, getter]);
      this.requireOpen();
    }

    const { entries, overrides } = arrangements;
    const config = entries.length > 0 ? [...(options.config ?? []), ...entries] : options.config;
    const { context, container, roots, edges } = prepareContext(
      { ...options, config, callbackTimeout },
      { overrides, requests },
    );
    arrangements.targets = container.plan.overrideTargets;
    this.context = context;
    try {
      await (this.starting = context.start(roots, () => this.runHooks(arrangements.beforeClose)));
    } finally {
      if (!this.closing) this.starting = undefined;
    }

    const values: Record<string, unknown> = {};
    let requested = 0;
    for (const [name, getter] of getters) {
      this.requireOpen();
      if (!getter) {
        const task = begin(container, { edge: edges[requested++]!, args: NONE }, false);
        if (task.state === 'running') await task.ended();
        values[name] = task.result();
        continue;
      }
      try {
        const value = getter(context);
        values[name] = isThenable(value) ? await value : value;
      } catch (error) {
        throw fixtureFailed(name, error);
      }
    }
    this.requireOpen();
    values.context = context;
    return values as TestValues;
  }

  private requireOpen(): void {
    if (this.closing)
      throw new BeanError('CONTEXT_CLOSED', 'The test ended before its context had started.');
  }

  private async tearDown(): Promise<void> {
    const { arrangements, failures } = this;
    if (arrangements.beforeClose.length > 0) await this.runHooks(arrangements.beforeClose);
    try {
      await this.context?.close();
    } catch (error) {
      failures.push(...(error as BeanError).problems!);
    }
    // The test has given up on its start, so this is the only way to tell why that took so long.
    await this.starting?.catch(
      (error: BeanError) => error.code === 'CONTEXT_CLOSED' || failures.unshift(error),
    );
    if (arrangements.cleanups.length > 0) await this.runHooks(arrangements.cleanups);
  }

  private async runHooks(hooks: Hook[]): Promise<void> {
    for (let hook; (hook = hooks.pop());) {
      try {
        const result = hook.callback();
        const late = (): Error =>
          new Error(`it did not finish within ${this.callbackTimeout} ms (callbackTimeout)`);
        if (isThenable(result)) await race(result, this.callbackTimeout, late);
      } catch (cause) {
        const message = `Cleaning up the fixture "${hook.fixture}" failed: ${messageOf(cause)}`;
        this.failures.push(new BeanError('FIXTURE_FAILED', message, { cause }));
      }
    }
  }
}

/** The error for a fixture whose own code threw. */
export function fixtureFailed(name: string, cause: unknown): BeanError {
  if (cause instanceof BeanError) return cause;
  return new BeanError('FIXTURE_FAILED', `The fixture "${name}" failed: ${messageOf(cause)}`, {
    cause,
  });
}

import type { ApplicationContext } from '../../container/context/application-context.js';
import { labelOf, type Key, type TypeKey } from '../../container/definition/key.js';
import { BeanError, messageOf } from '../../support/errors/bean-error.js';
import { teardownError, withCleanupFailures } from '../../support/errors/teardown.js';
import { race, waitsBegun } from '../../support/timers.js';
import { isThenable, type Awaitable } from '../../support/values.js';
import { clockOf, type SessionClock } from '../clock/slot.js';
import { containerDriver } from '../container-driver.js';
import { driverIn, type Application, type Request } from '../driver.js';
import { unboxThenable } from '../fixture.js';
import { mockOfFor } from '../overrides/mock-of.js';
import { isFixture, type TestOptions, type TestValues } from './options.js';
import { withPendingTimers } from '../clock/pending-timers.js';
import { FixtureRegistry, fixtureFailed, type Getter, type Hook } from './fixture-registry.js';

const CALLBACK_TIMEOUT = 10_000;

/** One test's context and fixtures, from start to clean-up. It can be closed at any point. */
export class Session {
  private readonly fixtureRegistry = new FixtureRegistry();
  private readonly callbackTimeout: number;
  private readonly failures: BeanError[] = [];
  /** By fixture name: the function that gives its value or, for a real bean, its index in the driver's requests. */
  private readonly getters = new Map<string, Getter | number>();
  private readonly autoMocks = new Map<TypeKey, Getter>();
  private application: Application | undefined;
  private clock: SessionClock | undefined;
  /** The fake timers that were pending when the start failed. */
  private pendingAtFailure: string | undefined;
  private starting: Promise<void> | undefined;
  private closing: Promise<void> | undefined;

  constructor(
    private readonly options: TestOptions,
    private readonly sharedParent?: () => Promise<ApplicationContext>,
  ) {
    this.callbackTimeout = options.callbackTimeout ?? CALLBACK_TIMEOUT;
  }

  /** Starts the context and gives the test's values. If that fails, nothing is left running. */
  async open(): Promise<TestValues> {
    try {
      const application = await this.prepare(false);
      await this.start(application);
      return await this.values(application);
    } catch (error) {
      throw await this.abandon(withPendingTimers(error, this.pendingAtFailure));
    }
  }

  /** Checks all of the wiring, and gives a context that never starts. */
  async verify(): Promise<ApplicationContext> {
    const { context } = await this.prepare(true).catch(async (error: unknown) => {
      throw await this.abandon(error);
    });
    await this.close();
    return context;
  }

  /** Closes the context, then cleans up the fixtures. If any of that failed, every call rejects with the failures. */
  async close(): Promise<void> {
    await (this.closing ??= this.tearDown());
    if (this.failures.length > 0)
      throw teardownError('The context did not close cleanly', this.failures);
  }

  /**
   * Closes the session of a test that has timed out. If fake timers are pending, it throws an error that lists
   * them.
   */
  async closeAfterTimeout(): Promise<void> {
    const pending = this.closing ? undefined : this.clock?.pending();
    if (pending === undefined) return this.close();
    await (this.closing = this.tearDown());
    const error = new BeanError('TIMERS_PENDING', `The test did not finish. ${pending}`);
    throw withCleanupFailures(error, this.failures);
  }

  private async prepare(validateAll: boolean): Promise<Application> {
    const { options, fixtureRegistry, callbackTimeout, getters } = this;
    // The shared context starts before the fixtures are prepared, so that its beans never use one test's fake clock.
    const parent = this.sharedParent ? await this.sharedParent() : options.parent;
    const requests: Request[] = [];
    for (const [name, fixture] of Object.entries(options.fixtures ?? {})) {
      this.requireOpen();
      const getter = isFixture(fixture)
        ? fixtureRegistry.prepare(name, fixture)
        : requests.push({ fixture: name, key: fixture as Key }) - 1;
      getters.set(name, isThenable(getter) ? await getter : getter);
      if (!this.clock && (this.clock = clockOf(fixtureRegistry)) && parent)
        this.clock.spare(parent);
    }

    const { entries, overrides } = fixtureRegistry;
    const config = entries.length > 0 ? [...(options.config ?? []), ...entries] : options.config;
    const { autoMock } = options;
    const application = await (driverIn(config) ?? containerDriver).open({
      options: Object.assign({}, options, { config, parent, callbackTimeout }),
      fixtureEntries: entries,
      recorders: fixtureRegistry.recorders,
      onCleanup: (callback) => void fixtureRegistry.cleanups.push({ fixture: 'config', callback }),
      overrides: [...overrides],
      requests,
      validateAll,
      inspection: fixtureRegistry.inspection,
      autoMock:
        autoMock &&
        (async (key) => {
          const before = overrides.length;
          this.autoMocks.set(key, await fixtureRegistry.prepareAutoMock(key, autoMock));
          return overrides.slice(before);
        }),
    });
    this.requireOpen();
    fixtureRegistry.planned(overrides.map((override) => application.targetOf(override)));
    return application;
  }

  private async start(application: Application): Promise<void> {
    this.requireOpen();
    this.application = application;
    try {
      await (this.starting = application.start(() => {
        this.pendingAtFailure = this.clock?.pending();
        this.runClock();
        return this.runHooks(this.fixtureRegistry.beforeClose);
      }));
    } finally {
      if (!this.closing) this.starting = undefined;
    }
  }

  private async values(application: Application): Promise<TestValues> {
    const { context } = application;
    const values: Record<string, unknown> = {};
    for (const [name, getter] of this.getters) {
      this.requireOpen();
      if (typeof getter === 'number') {
        const boxed = application.get(getter);
        values[name] = (isThenable(boxed) ? await boxed : boxed)[0];
      } else {
        const value = valueFrom(name, getter, context);
        values[name] = unboxThenable(isThenable(value) ? await value : value);
      }
    }
    const mocks = new Map<Key, unknown>();
    for (const [key, getter] of this.autoMocks)
      mocks.set(key, unboxThenable(await valueFrom(labelOf(key), getter, context)));
    this.requireOpen();
    values.context = context;
    return Object.defineProperty(values, 'mockOf', {
      value: mockOfFor(application, mocks),
    }) as TestValues;
  }

  private async abandon(error: unknown): Promise<unknown> {
    const interrupted = this.closing !== undefined;
    await (this.closing ??= this.tearDown());
    // A fixture that was still preparing when the session closed may have added a clean-up since.
    await this.runHooks(this.fixtureRegistry.cleanups);
    return interrupted ? error : withCleanupFailures(error, this.failures);
  }

  private requireOpen(): void {
    if (this.closing)
      throw new BeanError('CONTEXT_CLOSED', 'The test ended before its context had started.');
  }

  // Starts advancing the fake clock. Called before any teardown callback, since each of them may wait for a timer.
  private runClock(): void {
    (this.clock ??= clockOf(this.fixtureRegistry))?.run({
      limit: this.callbackTimeout,
      waitsBegun,
    });
  }

  private async tearDown(): Promise<void> {
    const { fixtureRegistry, failures } = this;
    this.runClock();
    if (fixtureRegistry.beforeClose.length > 0) await this.runHooks(fixtureRegistry.beforeClose);
    try {
      await this.application?.close();
    } catch (error) {
      failures.push(...(error as BeanError).problems!);
    }
    // The test ended while the context was still starting. Only the start's own error can explain the delay.
    await this.starting?.catch(
      (error: BeanError) => error.code === 'CONTEXT_CLOSED' || failures.unshift(error),
    );
    if (fixtureRegistry.cleanups.length > 0) await this.runHooks(fixtureRegistry.cleanups);
  }

  private async runHooks(hooks: Hook[]): Promise<void> {
    for (let hook; (hook = hooks.pop());) {
      try {
        const result = hook.callback();
        const late = (): Error =>
          new Error(`it did not finish within ${this.callbackTimeout} ms (callbackTimeout)`);
        if (hook.isFinalCheck) await result;
        else if (isThenable(result)) await race(result, this.callbackTimeout, late);
      } catch (cause) {
        const message = `Cleaning up the fixture "${hook.fixture}" failed: ${messageOf(cause)}`;
        if (hook.isFinalCheck && cause instanceof BeanError)
          this.failures.push(...(cause.problems ?? [cause]));
        else this.failures.push(new BeanError('FIXTURE_FAILED', message, { cause }));
      }
    }
  }
}

function valueFrom(name: string, getter: Getter, context: ApplicationContext): Awaitable<unknown> {
  const fail = (error: unknown): never => {
    throw fixtureFailed(name, error);
  };
  try {
    const value = getter(context);
    return isThenable(value) ? Promise.resolve(value).catch(fail) : value;
  } catch (error) {
    return fail(error);
  }
}

/** Runs every step in order, even after a failure, then throws the error, or an `AggregateError` if several failed. */
export async function finishAll(steps: readonly (() => Promise<void>)[]): Promise<void> {
  const errors: unknown[] = [];
  for (const step of steps) await step().catch((error: unknown) => errors.push(error));
  if (errors.length > 1) throw new AggregateError(errors, errors.map(messageOf).join('\n\n'));
  if (errors.length > 0) throw errors[0];
}

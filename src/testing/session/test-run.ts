import { race } from '../../support/timers.js';
import { isThenable } from '../../support/values.js';
import type { TestValues } from './options.js';
import type { Session } from './session.js';
import type { SharedContexts } from './shared.js';
import { bothFailed } from './with-context.js';

/** A callback given to `test.beforeEach` or `test.afterEach`. */
export interface TestHook {
  readonly kind: 'beforeEach' | 'afterEach';
  readonly callback: (values: TestValues) => unknown;
  readonly timeout: number | undefined;
  /** Identifies the `test` function on which the hook was declared. */
  readonly owner: object;
}

/** What an adapter gives to one attempt at a test. */
export interface Attempt {
  /** The case of `for`, or the row of `each`. */
  readonly item?: unknown;
  /** The runner's own values for the test. */
  readonly values?: object;
  /** The hooks of the blocks around the test. Those of one kind are in the order in which they run. */
  readonly hooks: readonly TestHook[];
  /** Whether a function that `beforeEach` returns is called after the test. */
  readonly takesCleanups: boolean;
  /** Called as the run starts. The adapter must call `run.finish()` once the runner is done with the attempt. */
  onStart(run: TestRun): void;
  /** Whether an error that `finish` throws is shown with this test. */
  readonly reportsErrors: boolean;
  readonly shared: SharedContexts;
  /** Shows the errors so far in the runner's result for the test. The returned function undoes that. */
  showResult?(errors: readonly unknown[]): () => void;
}

/** How long a hook may take once its test's own timeout has passed. */
const LATE_HOOK_TIMEOUT = 10_000;

/** One attempt at a test: open, `beforeEach` hooks, body, `afterEach` hooks, close. */
export class TestRun {
  private values: TestValues | undefined;
  private readonly after: TestHook[];
  private readonly unreported: unknown[] = [];
  private hideResult: (() => void) | undefined;
  private interruption: Promise<void> | undefined;

  constructor(
    // Dropped at the end, as a runner may keep the run until its file is done.
    private session: Session | undefined,
    private readonly hooks: readonly TestHook[],
    private readonly attempt: Pick<Attempt, 'reportsErrors' | 'takesCleanups' | 'showResult'>,
    private readonly expectsFailure: boolean,
  ) {
    this.after = hooks.filter(({ kind }) => kind === 'afterEach');
  }

  /** Runs the whole attempt. `complete` adds the values that do not come from fixtures, such as the runner's own. */
  async run(
    complete: (values: TestValues) => void,
    body: (values: TestValues) => unknown,
  ): Promise<void> {
    const session = this.session!;
    try {
      const values = await session.open();
      complete(values);
      this.values = values;
      const errors: unknown[] = [];
      try {
        for (const hook of this.hooks)
          if (hook.kind === 'beforeEach' && !this.interruption) await this.setUp(hook, values);
        if (!this.interruption) await body(values);
      } catch (error) {
        errors.push(error);
      }
      // Under Jest, a failed `afterEach` is not the failure that `fails` expects.
      const apart = this.expectsFailure && this.attempt.reportsErrors;
      if (!this.interruption && this.after.length > 0)
        await this.runAfter(apart ? this.unreported : errors, errors);
      // After a timeout the runner has stopped listening, and `interrupt` does the rest.
      if (this.interruption) return;
      await session.close().catch((error: unknown) => errors.push(error));
      if (this.interruption || errors.length === 0) return;
      if (!this.attempt.reportsErrors) throw errors.reduce(bothFailed);
      // Thrown on its own, the test's error keeps its diff and its stack.
      this.unreported.push(...errors.slice(1));
      throw errors[0];
    } finally {
      this.session = undefined;
      if (!this.interruption) this.values = undefined;
    }
  }

  /** If the test is still running, as after a timeout, runs the hooks that are left and closes. */
  interrupt(): Promise<void> | undefined {
    const { session } = this;
    if (session) this.interruption ??= this.abort(session);
    return this.interruption;
  }

  /** Interrupts the test if it is still running, then throws the errors that the test itself has not reported. */
  async finish(): Promise<void> {
    await this.interrupt();
    if (this.unreported.length > 0) throw this.unreported.splice(0).reduce(bothFailed);
  }

  private async abort(session: Session): Promise<void> {
    this.hideResult?.();
    if (this.values) await this.runAfter(this.unreported, undefined);
    // Under Jest, the list of pending timers would fail a test that is meant to time out.
    const explains = this.attempt.reportsErrors && !this.expectsFailure;
    const closing = explains ? session.closeAfterTimeout() : session.close();
    await closing.catch((error: unknown) => this.unreported.push(error));
    this.values = undefined;
  }

  private async setUp(hook: TestHook, values: TestValues): Promise<void> {
    const result = await callHook(hook, values, hook.timeout);
    if (this.attempt.takesCleanups && isCleanup(result))
      this.after.splice(this.after.findLastIndex(({ kind }) => kind === 'afterEach') + 1, 0, {
        ...hook,
        callback: () => result(),
      });
  }

  /**
   * Runs the remaining `afterEach` hooks, and adds their failures to `errors`. `result` holds the test's errors;
   * it is `undefined` after a timeout, which the runner has already recorded.
   */
  private async runAfter(errors: unknown[], result: readonly unknown[] | undefined): Promise<void> {
    const late = !result;
    const values = this.values!;
    for (let hook; (late || !this.interruption) && (hook = this.after.shift());) {
      if (result) this.hideResult = this.attempt.showResult?.(result);
      try {
        await callHook(hook, values, hook.timeout ?? (late ? LATE_HOOK_TIMEOUT : undefined));
      } catch (error) {
        errors.push(error);
      }
      if (!this.interruption) this.hideResult?.();
      this.hideResult = undefined;
    }
  }
}

/** Calls a hook with a timeout of `limit` ms. 0 means no timeout. */
export function callHook(
  { kind, callback }: Pick<TestHook, 'callback'> & { kind: string },
  values: TestValues,
  limit = 0,
): unknown {
  const result = callback(values);
  if (limit <= 0 || !isThenable(result)) return result;
  return race(result, limit, () => new Error(`test.${kind}() did not finish within ${limit} ms.`));
}

/**
 * Whether a hook's return value is a clean-up function. Stubs are excluded, since a hook such as `() =>
 * mock.charge.mockReturnValue(1)` returns one by accident.
 */
export function isCleanup(value: unknown): value is () => unknown {
  return typeof value === 'function' && !('_isMockFunction' in value || 'isSinonProxy' in value);
}

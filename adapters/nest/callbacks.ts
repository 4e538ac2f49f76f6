import { BeanError, messageOf, type BeanErrorCode } from '../../src/support/errors/bean-error.js';
import { nextTurn, race } from '../../src/support/timers.js';
import { ignore, isThenable, type Callable } from '../../src/support/values.js';
import { isMock } from '../../src/testing/doubles/mocks/handlers.js';
import { HOOKS, labelOfNode, STARTING_HOOKS, type ProviderNode } from './graph/model.js';
import type { OverrideInstaller } from './overrides/installer.js';

type Hooks = Record<string, Callable | undefined>;
type NodeGetter = () => ProviderNode | undefined;

const TOLD_IN_FULL = new Set<BeanErrorCode>([
  'FIXTURE_FAILED',
  'INVALID_OVERRIDE',
  'CONTEXT_CLOSED',
  'NETWORK_ACCESS',
]);

/** Wraps the constructors, factories and lifecycle hooks that Nest calls, to name each failure and bound each wait. */
export class Callbacks {
  /** What went wrong in closing. */
  readonly failures: BeanError[] = [];
  /** Whether the start has failed, or been given up on. */
  stopped = false;
  /** The first thing that went wrong in starting. */
  private failure: BeanError | undefined;
  private interrupt: () => void = ignore;
  private readonly pending = new Set<Promise<unknown>>();
  private readonly guards = new Map<unknown, object>();
  private readonly closed = new Set<unknown>();

  constructor(
    private readonly limit: number,
    /** Runs when a factory or a hook that was given up on has finished after all. */
    private readonly late: () => void,
    /** Adds to the error of a node that did not start. */
    private readonly explain: (node: ProviderNode, error: BeanError) => BeanError,
  ) {}

  /** Runs a step of the start. If it fails or is stopped, this waits for what is under way, and throws. */
  async step(doing: string, work: () => PromiseLike<unknown>): Promise<void> {
    if (!this.stopped) {
      const interrupted = new Promise<void>((resolve) => (this.interrupt = resolve));
      await Promise.race([(async () => work())(), interrupted]).catch((cause: unknown) =>
        this.fail(cause instanceof BeanError ? cause : failed('CREATION_FAILED', doing, cause)),
      );
    }
    if (!this.stopped) return;
    do {
      await Promise.all(this.pending);
      await nextTurn();
    } while (this.pending.size > 0);
    throw (
      this.failure ??
      new BeanError('CONTEXT_CLOSED', 'The test ended before its application had started.')
    );
  }

  /** Gives up on the start. */
  stop(): void {
    this.stopped = true;
    this.interrupt();
  }

  /** Follows an instance that Nest is making. */
  watchCreation(
    subject: NodeGetter,
    instance: Promise<unknown>,
    by: string,
    mayWait: boolean,
  ): void {
    const doing = (): string => `Creating ${labelOf(subject)} failed in its ${by}`;
    if (mayWait) void this.starting(doing, () => instance, subject);
    else
      instance.catch((cause: unknown) =>
        this.fail(failed('CREATION_FAILED', doing(), cause), subject),
      );
  }

  /** Runs one callback of the start under the time limit. It never rejects: `step` throws for it. */
  starting(
    doing: () => string,
    work: () => unknown,
    subject?: NodeGetter,
  ): Promise<void> | undefined {
    const running = this.attempt(
      'CREATION_FAILED',
      doing,
      work,
      (error) => this.fail(error, subject),
      this.late,
    );
    if (running) this.pending.add(running);
    return running?.then(() => void this.pending.delete(running));
  }

  /** Runs one callback of the close under the time limit, and notes a failure. */
  closing(doing: () => string, work: () => unknown): Promise<void> | undefined {
    return this.attempt('DESTROY_FAILED', doing, work, (error) => this.failures.push(error));
  }

  /** An object whose lifecycle hooks call those of an instance under the time limit, or nothing if Nest is to skip the instance. */
  guard(
    given: unknown,
    subject: NodeGetter,
    { finished, shared, behind }: OverrideInstaller,
  ): object | undefined {
    const instance = (behind.get(given) ?? given) as Hooks | undefined;
    if (
      instance === undefined ||
      instance === null ||
      finished.has(instance) ||
      this.closed.has(instance)
    )
      return undefined;
    const known = this.guards.get(instance);
    if (known) return known;
    if (isMock(instance) || !HOOKS.some((hook) => typeof instance[hook] === 'function'))
      return undefined;
    const guard: Hooks = {};
    for (const hook of HOOKS) {
      const starts = HOOKS.indexOf(hook) < STARTING_HOOKS.length;
      const doing = (): string =>
        `${starts ? 'Starting' : 'Destroying'} ${labelOf(subject)} failed in ${hook}()`;
      let called = false;
      guard[hook] = (...args) => {
        const skips = (starts && this.stopped) || (called && shared.has(instance));
        if (skips || typeof instance[hook] !== 'function') return undefined;
        called = true;
        const work = (): unknown => instance[hook]!(...args);
        return starts ? this.starting(doing, work, subject) : this.closing(doing, work);
      };
    }
    this.guards.set(instance, guard);
    return guard;
  }

  /** Notes that all instances so far are closed. A further round is for those that arrive later. */
  endRound(): void {
    for (const instance of this.guards.keys()) this.closed.add(instance);
  }

  private fail(error: BeanError, subject?: NodeGetter): void {
    const node = TOLD_IN_FULL.has(error.code) ? undefined : subject?.();
    this.failure ??= node ? this.explain(node, error) : error;
    this.stop();
  }

  private attempt(
    code: BeanErrorCode,
    doing: () => string,
    work: () => unknown,
    report: (error: BeanError) => void,
    late?: () => void,
  ): Promise<void> | undefined {
    let timeout: BeanError | undefined;
    const fail = (cause: unknown): void => report(timeout ?? failed(code, doing(), cause));
    const expired = (): BeanError =>
      (timeout = new BeanError(
        'CALLBACK_TIMEOUT',
        `${doing()}: it did not finish within ${this.limit} ms.\n   If it needs longer, raise callbackTimeout.`,
      ));
    try {
      const result = work();
      return isThenable(result)
        ? race(result, this.limit, expired, late).then(ignore, fail)
        : undefined;
    } catch (cause) {
      return void fail(cause);
    }
  }
}

function labelOf(subject: NodeGetter): string {
  const node = subject();
  return node ? labelOfNode(node) : 'a provider of a lazy module';
}

function failed(code: BeanErrorCode, doing: string, cause: unknown): BeanError {
  if (code === 'CREATION_FAILED' && cause instanceof BeanError && TOLD_IN_FULL.has(cause.code))
    return cause;
  return new BeanError(code, `${doing}: ${messageOf(cause)}`, { cause });
}

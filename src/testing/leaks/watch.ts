import { BeanError } from '../../support/errors/bean-error.js';
import type { Observed, Observer, Origin } from '../../container/definition/observer.js';
import { combineErrors } from '../../support/errors/problem.js';
import { builtin } from '../../support/host.js';
import { globalSingleton } from '../../support/symbols.js';
import type { Inspected, Inspection } from '../driver.js';
import type { InternalSetup } from '../fixture.js';
import type { NoLeaksOptions } from './options.js';
import { resolveOwners } from './ownership.js';
import { isOpen, KINDS, type Handle } from './handles.js';
import { canTellReceivers } from './receivers.js';
import { leakError, stillOpen } from './report.js';
import { Tracker } from './tracker.js';
import type { ContextHandles, Opened } from './attribution.js';

/** Passes one container's bean instances and calls to the tracker, and holds the handles that they open. */
class HandleObserver implements Observer, ContextHandles {
  opened: Map<object, Opened> | undefined;

  constructor(
    private readonly tracker: Tracker,
    /** Whether the context has `noLeaks` or `noNetwork` itself, and is not tracked only as a parent. */
    readonly isWatched: boolean,
    /** How many running tests use this context as a parent. */
    public children = 0,
  ) {}

  get isParent(): boolean {
    return this.children > 0;
  }

  run: Observer['run'] = (bean, code) => this.tracker.runAsBean({ bean, account: this }, code);
  made: Observer['made'] = (bean, made) => this.tracker.add({ bean, account: this }, made);
}

// Concurrent tests share one tracker. It slows every promise, so it is stopped when the last of them ends.
const shared = globalSingleton('leaks', () => ({
  tracker: undefined as Tracker | undefined,
  users: 0,
}));

const WATCH = Symbol.for('beanbed.watch.v1');

/** Tracks what one test's beans do. `noLeaks` and `noNetwork` share it, and add their checks to it. */
export class Watch implements Inspection {
  readonly tracker = (shared.tracker ??= new Tracker());
  readonly observer = new HandleObserver(this.tracker, true);
  /** The checks to run after every other clean-up. Each throws a `BeanError` if it finds a problem. */
  readonly checks: (() => unknown)[] = [];
  /** The `host:port` of each server that the driver has started. */
  readonly addresses: string[] = [];
  private readonly spared = new HandleObserver(this.tracker, false, 1);
  private readonly releases: (() => void)[] = [];
  private container: Inspected | undefined;

  constructor(private readonly refusal: (cause: unknown) => BeanError) {
    shared.users++;
  }

  attach(container: Inspected): void {
    this.container = container;
    container.calls.observer = this.observer;
    this.releases.push(() => (container.calls.observer = undefined));
    for (let parent = container.parent; parent; parent = parent.parent)
      this.releases.push(trackParent(parent, this.tracker));
  }

  spare(instance: unknown): void {
    this.spared.made({ name: 'a shared provider' }, instance);
  }

  runUntracked<R>(code: () => R): R {
    return this.tracker.runAsBean(undefined, code);
  }

  allowServer(address: string): void {
    this.addresses.push(address);
  }

  /** The dependency chain from a fixture to a bean, for an error message. */
  originOf(bean: Observed): Origin {
    return bean.origin?.() ?? this.container?.originOf?.(bean) ?? { rows: [], advice: 'Mock it.' };
  }

  /** Starts recording the beans' handles and adds the leak check. Each `noLeaks` adds its options to the result. */
  lookForLeaks(): NoLeaksOptions[] {
    const options: NoLeaksOptions[] = [];
    const opened = (this.observer.opened = new Map<object, Opened>());
    this.checks.push(async () => {
      const leaks = await stillOpen(opened, options, () =>
        resolveOwners(this.tracker, this.observer),
      );
      if (leaks.length > 0) throw leakError(leaks, this.container?.siteOf ?? (({ site }) => site));
    });
    return options;
  }

  async finish(): Promise<void> {
    const { tracker } = this;
    const found: BeanError[] = [];
    for (const check of this.checks) {
      try {
        await check();
      } catch (error) {
        found.push(error as BeanError);
      }
    }
    for (const release of this.releases) release();
    for (const account of [this.observer, this.spared]) tracker.forget(account);
    if (--shared.users === 0) {
      tracker.stop();
      shared.tracker = undefined;
    }
    if (tracker.failure) throw this.refusal(tracker.failure);
    if (found.length > 1)
      throw combineErrors(
        'The beans failed both noLeaks() and noNetwork()',
        found.flatMap((it) => it.problems ?? it),
      );
    if (found[0]) throw found[0];
  }
}

/** Gets or creates a test's `Watch`. `maker` is `noLeaks` or `noNetwork`, for error messages. */
export function watchOf(test: InternalSetup, maker: string): Watch {
  if (!test.observe) {
    throw new BeanError(
      'FIXTURE_FAILED',
      `The fixture "${test.name}" gave ${maker}() a different object than its prepare() was given. Pass on the argument of prepare().`,
    );
  }
  const refusal = (cause?: unknown): BeanError => unsupported(test.name, maker, cause);
  if (!isSupported()) throw refusal();
  return test.once(WATCH, () => {
    const watch = new Watch(refusal);
    test.observe!(watch);
    return watch;
  });
}

/** Tracks a parent context's beans separately, so their handles are not blamed on the test. Returns the undo. */
function trackParent(parent: Inspected, tracker: Tracker): () => void {
  const { calls } = parent;
  const keeper = (calls.observer ??= new HandleObserver(tracker, false)) as HandleObserver;
  if (keeper.children++ === 0) parent.reportSingletons(keeper);
  return () => {
    // A parent that has `noLeaks` or `noNetwork` itself stays tracked.
    if (--keeper.children > 0 || keeper.isWatched) return;
    calls.observer = undefined;
    tracker.forget(keeper);
  };
}

// Bun has async_hooks but does not call them for handles, so this opens a socket to see whether the hook fires.
function isSupported(): boolean {
  try {
    if (!canTellReceivers()) return false;
    const seen: Handle[] = [];
    const init = (_: number, type: string, __: number, resource: object): void =>
      void (KINDS.get(type) === 'socket' && seen.push({ kind: 'socket', resource }));
    const { createSocket } = builtin('dgram');
    const hook = builtin('async_hooks').createHook({ init }).enable();
    // It is never bound, so it takes no port.
    const socket = createSocket('udp4');
    hook.disable();
    const isSeen = seen.some(isOpen);
    socket.close();
    return isSeen;
  } catch {
    return false;
  }
}

function unsupported(fixture: string, maker: string, cause?: unknown): BeanError {
  return new BeanError(
    'UNSUPPORTED_PLATFORM',
    `The fixture "${fixture}" cannot ${maker === 'noLeaks' ? 'look for leaks' : 'watch the network'} here: ${maker}() needs Node's async hooks and V8's stack frames, which Bun and browsers lack.\n` +
      `Run this test under Node, or list ${maker}() only there.`,
    cause === undefined ? {} : { cause },
  );
}

import { BeanError } from '../../support/errors/bean-error.js';
import type { Observed, Observer, Origin } from '../../container/definition/observer.js';
import { combineErrors } from '../../support/errors/problem.js';
import { builtin } from '../../support/host.js';
import { inBothFormats } from '../../support/symbols.js';
import type { Inspected, Inspection } from '../driver.js';
import type { OwnSetup } from '../fixture.js';
import type { NoLeaksOptions } from './options.js';
import { settleBlame } from './blame.js';
import { isOpen, KINDS, type Handle } from './handles.js';
import { canTellReceivers } from './receivers.js';
import { leakError, stillOpen } from './report.js';
import { Tracker } from './tracker.js';
import type { Account, Opened } from './trails.js';

/** An observer whose handles go to an account. */
class HandleObserver implements Observer, Account {
  opened: Map<object, Opened> | undefined;

  constructor(
    private readonly tracker: Tracker,
    /** Whether its context is watched for its own sake, and not only as a parent. */
    readonly isWatched: boolean,
    /** How many running tests have its beans from a parent. */
    public children = 0,
  ) {}

  get isParent(): boolean {
    return this.children > 0;
  }

  run: Observer['run'] = (bean, code) => this.tracker.runAsBean({ bean, account: this }, code);
  made: Observer['made'] = (bean, made) => this.tracker.add({ bean, account: this }, made);
}

// One tracker for all tests that run at a time. It slows every promise, so it stops with the last.
const shared = inBothFormats('leaks', () => ({
  tracker: undefined as Tracker | undefined,
  users: 0,
}));

const WATCH = Symbol.for('beanbed.watch.v1');

/** Follows the work of one test's beans, for the fixtures that check it. */
export class Watch implements Inspection {
  readonly tracker = (shared.tracker ??= new Tracker());
  readonly observer = new HandleObserver(this.tracker, true);
  /** They run after every other clean-up, and throw a `BeanError` for what they have found. */
  readonly checks: (() => unknown)[] = [];
  /** Where the servers listen that the driver has started. */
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
      this.releases.push(setApart(parent, this.tracker));
  }

  spare(instance: unknown): void {
    this.spared.made({ name: 'a shared provider' }, instance);
  }

  aside<R>(code: () => R): R {
    return this.tracker.runAsBean(undefined, code);
  }

  serves(address: string): void {
    this.addresses.push(address);
  }

  /** The chain from a fixture to a bean. */
  originOf(bean: Observed): Origin {
    return bean.origin?.() ?? this.container?.originOf?.(bean) ?? { rows: [], advice: 'Mock it.' };
  }

  /** Has the handles that the beans open noted, and checked at the end. It gives the list for the fixtures' options. */
  lookForLeaks(): NoLeaksOptions[] {
    const options: NoLeaksOptions[] = [];
    const opened = (this.observer.opened = new Map<object, Opened>());
    this.checks.push(async () => {
      const leaks = await stillOpen(opened, options, () =>
        settleBlame(this.tracker, this.observer),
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
        'The beans failed two checks',
        found.flatMap((it) => it.problems ?? it),
      );
    if (found[0]) throw found[0];
  }
}

/** The one watch of a test. `maker` is the name of the function that made the fixture. */
export function watchOf(test: OwnSetup, maker: string): Watch {
  if (!test.observe) {
    throw new BeanError(
      'FIXTURE_FAILED',
      `The fixture "${test.name}" gave ${maker}() a setup of its own making. Pass on the one that prepare() was given.`,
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

/** Keeps what a parent's beans open off the test's account, and gives the function that ends that. */
function setApart(parent: Inspected, tracker: Tracker): () => void {
  const { calls } = parent;
  const keeper = (calls.observer ??= new HandleObserver(tracker, false)) as HandleObserver;
  if (keeper.children++ === 0) parent.introduce(keeper);
  return () => {
    // A parent that has such a fixture of its own goes on being followed.
    if (--keeper.children > 0 || keeper.isWatched) return;
    calls.observer = undefined;
    tracker.forget(keeper);
  };
}

// Bun has async_hooks, but does not call the hooks for handles, so this tries them instead of asking.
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

import { BeanError } from '../../errors/bean-error.js';
import type { Observer } from '../../definition/observer.js';
import { builtin } from '../../support/host.js';
import { inBothFormats } from '../../support/symbols.js';
import type { Inspected, Inspection } from '../driver.js';
import { isOpen, KINDS, type Handle } from './handles.js';
import { canTellReceivers } from './receivers.js';
import { leakError, stillOpen } from './report.js';
import { Tracker, type Account, type Opened } from './tracker.js';

/** An observer whose handles go to an account. */
class Bookkeeper implements Observer, Account {
  /** How many running tests have its context for a parent. */
  children = 0;

  constructor(
    private readonly tracker: Tracker,
    readonly opened: Map<object, Opened> | undefined,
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
let supported = false;

/** Begins to follow one test's beans. */
export function watchForLeaks(fixture: string): Inspection {
  if (!(supported ||= isSupported())) throw unsupported(fixture);
  const tracker = (shared.tracker ??= new Tracker());
  shared.users++;
  const opened = new Map<object, Opened>();
  const observer = new Bookkeeper(tracker, opened);
  let declared: Inspected['siteOf'] = ({ site }) => site;
  const releases: (() => void)[] = [];
  return {
    observer,
    attach(container) {
      container.calls.observer = observer;
      declared = container.siteOf;
      releases.push(() => (container.calls.observer = undefined));
      for (let parent = container.parent; parent; parent = parent.parent)
        releases.push(setApart(parent, tracker));
    },
    async finish() {
      try {
        const leaks = await stillOpen(opened);
        if (tracker.failure) throw unsupported(fixture, tracker.failure);
        if (leaks.length > 0) throw leakError(leaks, declared);
      } finally {
        for (const release of releases) release();
        tracker.forget(observer);
        if (--shared.users === 0) {
          tracker.stop();
          shared.tracker = undefined;
        }
      }
    },
  };
}

/** Keeps what a parent's beans open off the test's account, and gives the function that ends that. */
function setApart(parent: Inspected, tracker: Tracker): () => void {
  const { calls } = parent;
  const keeper = (calls.observer ??= new Bookkeeper(tracker, undefined)) as Bookkeeper;
  if (keeper.children++ === 0) parent.introduce(keeper);
  return () => {
    // A parent that has a noLeaks() of its own goes on being followed.
    if (--keeper.children > 0 || keeper.opened) return;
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

function unsupported(fixture: string, cause?: unknown): BeanError {
  return new BeanError(
    'UNSUPPORTED_PLATFORM',
    `The fixture "${fixture}" cannot look for leaks here: noLeaks() needs Node's async hooks and V8's stack frames, which Bun and browsers lack.\n` +
      `Run this test under Node, or list noLeaks() only there.`,
    cause === undefined ? {} : { cause },
  );
}
